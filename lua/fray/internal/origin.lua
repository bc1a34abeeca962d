-- Where a snapshot comes from, and whether that is this scene.
local image_reader = require "fray.internal.image_reader"
local image_writer = require "fray.internal.image_writer"
local measure = require "fray.internal.measure"
local native = require "fray.native"
local params = require "fray.internal.params"
local place = require "fray.internal.place"
local words = require "fray.internal.words"

local origin = {}
local run, typed = native.run, image_reader.typed

-- Other processors round differently as they make bodies.
local TOLERANCE = { rel = 1e-5, abs = 1e-6 }

local function script_digest()
  return native.digest(place.sources["@" .. run.path] or "")
end

---@param state SceneState
---@return table
function origin.write(state)
  local scene, bodies = state.history.setup.scene, {}
  for i, body in ipairs(scene) do
    bodies[i] = {
      kind = body.kind, count = body.count, mass = image_writer.number(body.mass),
      center = image_writer.quantity(body.center),
    }
  end
  return {
    fray = run.version, script = run.name, digest = script_digest(), parameters = params.spelled(), bodies = bodies,
    title = scene.title ~= run.name and scene.title or "", gravity = image_writer.quantity(scene.gravity),
    damping = scene.damping, substeps = scene.substeps, width = state.scene:screen(),
  }
end

local function near(saved, own)
  saved = image_reader.quantity(saved)
  return type(saved) == type(own) and (measure.compare(saved, own, TOLERANCE) or own ~= own or saved == own)
end

-- What completes "it is of another scene: ", or nil.
local function other_scene(saved, scene)
  local title = scene.title ~= run.name and scene.title or ""
  if typed(saved.title, "string", "the title") ~= title then
    return string.format("its title is %s, not %s", words.show(saved.title), words.show(title))
  end
  for _, name in ipairs { "gravity", "damping", "substeps" } do
    if not near(saved[name], scene[name]) then return "its '" .. name .. "' is different" end
  end
  local bodies = typed(saved.bodies, "table", "a body")
  if #bodies ~= #scene then
    return string.format("it was set up with %d %s, not %d", #bodies, #bodies == 1 and "body" or "bodies", #scene)
  end
  for i, own in ipairs(scene) do
    local body = typed(bodies[i], "table", "a body")
    if body.kind ~= own.kind then
      return string.format("its body %d is of the kind %s, not %s (%s)", i, words.show(body.kind), own.kind, own.name)
    end
    -- Another release may lay the same body out differently.
    local alike = body.count == own.count and near(body.mass, own.mass) and near(body.center, own.center)
    if saved.fray == run.version and not alike then
      return string.format("the %s %s was set up with another mass, place or resolution", own.kind, own.name)
    end
  end
end

local function other_parameters(saved)
  local own, settings = params.spelled(), {}
  for _, name in ipairs(words.sorted_keys(typed(saved.parameters, "table", "a parameter", {}))) do
    local value = tostring(saved.parameters[name])
    if own[name] and own[name] ~= value then settings[#settings + 1] = string.format("--set %s=%s", name, value) end
  end
  return settings[1] and "it was saved with other parameters: " .. table.concat(settings, " ")
end

---Raises an error that gives the reason unless the snapshot is of this scene.
---@param state SceneState
---@param saved any as origin.write gave it
---@param strict boolean for --resume, which must also be of this script and these parameters
---@return string[] doubts
function origin.check(state, saved, strict)
  local edited = typed(saved, "table", "its origin").digest ~= script_digest()
  if strict and edited and saved.script ~= run.name then
    error(string.format("it is of another scene: it was saved by %s, not %s", words.show(saved.script),
      words.show(run.name)), 0)
  end
  local parameters, scene = other_parameters(saved), other_scene(saved, state.history.setup.scene)
  if parameters and (strict or scene) then error(parameters .. (scene and "; " .. scene or ""), 0) end
  if scene then error("it is of another scene: " .. scene, 0) end
  local doubts = { parameters or nil }
  if edited and saved.script == run.name then doubts[#doubts + 1] = "the script has been edited since" end
  if saved.fray ~= run.version then doubts[#doubts + 1] = "it was saved by Fray " .. words.show(saved.fray) end
  return doubts
end

return origin
