-- What the program calls; see src/script/script.c.
local baseline = require "fray.internal.baseline"
local events = require "fray.internal.events"
local frame = require "fray.internal.frame"
local image = require "fray.internal.image"
local loader = require "fray.internal.loader"
local locals = require "fray.internal.locals"
local native = require "fray.native"
local params = require "fray.internal.params"
local place = require "fray.internal.place"
local replay = require "fray.internal.replay"
local sandbox = require "fray.internal.sandbox"
local series = require "fray.internal.series"
local setup = require "fray.internal.setup"
local snapshot = require "fray.internal.snapshot"
local testing = require "fray.internal.testing"
local words = require "fray.internal.words"

local entry = { materials = require "fray.materials", fabrics = require "fray.fabrics" }

-- As long as a headless run of a scene with no duration.
local DEFAULT_DURATION = 60
local PLOTTED_SECONDS = 10

---The scene that the script returned, and its state.
local scene, state

---@param modules table<string, table> by names such as "fray.expect"
function entry.prepare(modules)
  local fray = modules.fray
  fray.version, fray.headless, fray.materials = native.run.version, native.run.headless, entry.materials
  fray.fabrics = entry.fabrics
  sandbox.prepare(native.run.trust)
  local loaded = _G.package.loaded
  loaded["fray.materials"], loaded["fray.fabrics"] = entry.materials, entry.fabrics
  for name, module in pairs(modules) do
    loaded[name] = module
    if module ~= fray then fray[name:match("[^.]*$")] = module end
  end
  locals.fray = fray
  for _, module in pairs(modules) do locals.lasting[module] = true end
  locals.lasting[entry.materials], locals.lasting[entry.fabrics] = true, true
  testing.seed()
  for _, library in pairs(loaded) do image.library[library] = true end
  for _, library in pairs { _G.package, loaded } do image.library[library] = true end
end

local function planned_frames()
  return frame.count(state, state.duration > 0 and state.duration or DEFAULT_DURATION)
end

function entry.finish()
  if not state or state.finished then return end
  replay.end_input(scene)
  state.finished = true
  events.deliver(state)
  events.fire(state, "finish")
  if native.run.replay then return replay.check(state) end
  -- A run that the user cut short or let go on can be compared only as far as it goes.
  baseline.check(state, not scene:stopped() and state.frame ~= planned_frames())
end

local function run_as_test()
  while state.frame < planned_frames() and not scene:stopped() do frame.step(scene) end
  entry.finish()
end

local function replay_as_test(frames)
  for _ = 1, frames do
    if not scene:stopped() then replay.step(scene) end
  end
  entry.finish()
  testing.detail = string.format("%d frames", state.frame)
end

-- Whatever the script did before it returned is the set-up, even if it stepped the scene to let it settle.
local function take_over()
  state.returned = true
  if not state.history.loaded then setup.seal(state) end
end

---@return userdata? scene
---@return integer? frames of the recorded input
function entry.open()
  replay.prepare()
  local chunk, problem = loader.main()
  if not chunk then error(problem, 0) end
  if native.run.console then locals.watch_top_level(chunk) end
  local ok, result = xpcall(place.invoke, place.note, chunk)
  if not ok then return testing.skip_file(result) end
  params.check_settings()
  if native.noun(result) == "a scene" then scene, state = result, debug.getfenv(result) end
  locals.state = state
  baseline.check_others(state)
  if state then take_over() end
  local frames = replay.open(scene)
  if frames then
    testing.replace("replays", function() replay_as_test(frames) end)
    return scene, frames
  end
  local declared = state and state.recording and state.recording.baseline
  if declared then testing.add("matches its baseline", run_as_test, declared.line) end
  return scene
end

function entry.step()
  replay.step(scene)
end

---The keys and buttons that the user has ever pressed.
local used = { key = {}, click = {} }

---Lets go of what the scene takes to be held, as it may after a rewind.
function entry.let_go()
  for _, name in ipairs(words.sorted_keys(used.key)) do
    if state.keys[name] then replay.input(scene, "key", name, "up") end
  end
  for _, name in ipairs(words.sorted_keys(used.click)) do
    if state.buttons[name] then replay.input(scene, "click", name, "up", scene:pointer()) end
  end
end

---@param kind "key"|"click"|"move"|"scroll"
---@param name? string
---@param down boolean
---@param x number
---@param y number
---@param amount number
function entry.input(kind, name, down, x, y, amount)
  if used[kind] then used[kind][name] = true end
  local way = down and "down" or "up"
  if kind == "key" then return replay.input(scene, kind, name, way) end
  if kind == "click" then return replay.input(scene, kind, name, way, x, y) end
  if kind == "scroll" then return replay.input(scene, kind, x, y, amount) end
  replay.input(scene, kind, x, y)
end

---@param hud userdata
function entry.draw(hud)
  events.fire(state, "draw", hud)
end

---@return Series[]
function entry.probes() return series.probes(state) end

---@return Series[]
function entry.recent_probes() return series.recent(state, PLOTTED_SECONDS * scene:speed()) end

---@return Memory, integer
function entry.snapshot()
  local memory, bytes = snapshot.take(state)
  memory.input = replay.mark()
  return memory, bytes
end

---@param memory Memory
function entry.restore(memory)
  snapshot.restore(state, memory)
  replay.rewind(scene, memory.input)
end

---@param name string of the scene
---@return string
function entry.recorded_input(name) return replay.text(state, name) end

---@param path string
---@return string? problem
function entry.checkpoint(path) return snapshot.checkpoint(state, path) end

---@param path string
---@return string? problem
function entry.resume(path) return snapshot.resume(state, path) end

local function nth(map, index)
  local name = words.sorted_keys(map)[index]
  return name, map[name]
end

---@param index integer
---@return string? name, integer? count
function entry.event_count(index) return nth(state.counts, index) end

---@param index integer
---@return string? name, number? value
function entry.figure(index) return nth(state.figures, index) end

return entry
