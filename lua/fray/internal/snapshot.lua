-- scene:save and scene:load, checkpoints, and snapshots in memory.
local files = require "fray.internal.files"
local image = require "fray.internal.image"
local image_reader = require "fray.internal.image_reader"
local image_writer = require "fray.internal.image_writer"
local native = require "fray.native"
local origin = require "fray.internal.origin"
local params = require "fray.internal.params"
local place = require "fray.internal.place"
local plain_data = require "fray.internal.plain_data"
local setup = require "fray.internal.setup"

local snapshot = {}

local MAX_NAMED = 8

---What a scene keeps for its snapshots.
---@class History
---@field identities Identities
---@field setup? Setup
---@field kept table<string, { digest: string, picture: Image }> by path, for the files that this scene saved
---@field pending function[] saves and loads that wait for the frame's end
---@field warned table<string, true>
---@field loaded? boolean

local function prepare(state)
  params.check_settings()
  if not state.history.setup then setup.seal(state) end
end

local function listed(names)
  local more = #names > MAX_NAMED and string.format(" and %d more", #names - MAX_NAMED) or ""
  return table.concat(names, ", ", 1, math.min(#names, MAX_NAMED)) .. more
end

-- Each thing is reported once a scene, however many checkpoints there are.
local function warn(state, format, shown, names)
  local fresh = {}
  for _, name in ipairs(names) do
    if not state.history.warned[name] then fresh[#fresh + 1], state.history.warned[name] = name, true end
  end
  if fresh[1] then io.stderr:write("fray: ", string.format(format, shown, listed(fresh)), "\n") end
end

local function write(state, path, shown)
  prepare(state)
  local record, picture = state.history.setup, image.take(state)
  local data = image_writer.write(state, picture)
  data.origin, data.left_out, data.set_up_calls = origin.write(state), setup.changes(record, picture), {}
  for name in pairs(record.calls) do data.set_up_calls[name] = true end
  local ok, text = plain_data.write(data)
  local packed, problem = nil, text
  if ok then packed, problem = native.pack_scene(state.scene, text) end
  if packed then ok, problem = native.write_snapshot(path, packed) end
  if not (packed and ok) then error(problem, 0) end
  state.history.kept[path] = { digest = native.digest(text), picture = picture }

  local lost = {}
  for _, list in ipairs { data.calls, data.functions } do
    for _, call in ipairs(list) do lost[#lost + 1] = call.lost end
  end
  warn(state, "%s leaves out what has changed outside scene.state: %s", shown, data.left_out)
  warn(state, "%s can be loaded only into the scene that saved it, because of a function made after the set-up: %s",
    shown, lost)
  for _, name in ipairs(lost) do table.insert(data.left_out, name) end
  return data.left_out
end

local function find_kept(state, text)
  local digest = native.digest(text)
  for _, kept in pairs(state.history.kept) do
    if kept.digest == digest then return kept.picture end
  end
end

local function interpret(state, text, frame, strict)
  local ok, data = plain_data.read(text, 1)
  if not ok then error("it is damaged: in the script's part, " .. data, 0) end
  local doubts = origin.check(state, data.origin, strict)
  local picture, absent = image_reader.read(state, data, frame)
  if strict and absent[1] then
    error("it is of another scene, or the script has changed: it needs " .. listed(absent), 0)
  end
  for _, name in ipairs(absent) do doubts[#doubts + 1] = "this scene lacks " .. name end
  for _, name in ipairs(image_reader.typed(data.left_out, "table", "a variable", {})) do
    doubts[#doubts + 1] = "it leaves out " .. tostring(name)
  end
  if picture.fields.pointer_x and data.origin.width ~= state.scene:screen() then
    doubts[#doubts + 1] = "its screen had another shape"
  end
  return picture, doubts
end

-- Reads and checks everything. Returns the function that then changes the scene, and the doubts about it.
local function read(state, path, shown, strict)
  prepare(state)
  local packed, problem = native.read_snapshot(path)
  if not packed then error(problem, 0) end
  local staged, text, frame, same_rate = native.stage_scene(state.scene, packed)
  if not staged then error("it is damaged or from a newer Fray: " .. text, 0) end
  if not same_rate then error("it is of another scene: its 'fps' is different", 0) end
  local picture, doubts = find_kept(state, text), {}
  if not picture then picture, doubts = interpret(state, text, frame, strict) end
  return function()
    image.restore(state, picture, staged, true)
    state.history.loaded = true
    warn(state, "the run may not go on from %s as it would have: %s", shown, doubts)
  end, doubts
end

local function attempt(title, path, action, ...)
  local ok, result, more = pcall(action, ...)
  if ok then return result, more end
  -- The reason may quote the file.
  local message = string.format("can't %s %s: %s", title, path, (string.gsub(tostring(result), "%c", "?")))
  return nil, message
end

local function perform(title, path, where, action, ...)
  local result, more = attempt(title, path, action, ...)
  if not result then error(string.format("%s: scene:%s: %s", where, title, more), 0) end
  return result, more
end

---@param scene userdata
---@param path string
---@return string[] left_out
function snapshot.save(scene, path)
  local state, where = debug.getfenv(scene), place.find("save")
  local permitted, refusal = files.writable(path)
  if not permitted then place.fail("scene:save", "%s", refusal) end
  local function save() return (perform("save", path, where, write, state, permitted, path)) end
  if not state.stepping then return save() end
  table.insert(state.history.pending, save)
  return {}
end

---@param scene userdata
---@param path string
---@return string[] doubts
function snapshot.load(scene, path)
  local state, where = debug.getfenv(scene), place.find("load")
  local permitted, refusal = files.readable(path)
  if not permitted then place.fail("scene:load", "%s", refusal) end
  local function check() return perform("load", path, where, read, state, permitted, path, false) end
  if state.stepping and state.history.pending[1] then
    -- The file may be one that has yet to be saved.
    table.insert(state.history.pending, function() check()() end)
    return {}
  end
  local commit, doubts = check()
  if state.stepping then table.insert(state.history.pending, commit) else commit() end
  return doubts
end

---@param state SceneState
---@param path string
---@return string? problem
function snapshot.checkpoint(state, path)
  local saved, problem = attempt("write the checkpoint", path, write, state, path, path)
  return not saved and problem or nil
end

---@param state SceneState
---@param path string
---@return string? problem
function snapshot.resume(state, path)
  local commit, problem = attempt("resume from", path, read, state, path, path, true)
  if not commit then return problem end
  commit()
end

---@class Memory
---@field packed string
---@field meshes userdata[] that it names
---@field picture Image
---@field input? table see replay.mark

---@param state SceneState
---@return Memory
---@return integer bytes
function snapshot.take(state)
  local packed, meshes = native.pack_in_memory(state.scene)
  if not packed then error(meshes, 0) end
  local picture = image.take(state)
  return { packed = packed, meshes = meshes, picture = picture }, #packed + picture.bytes
end

---@param state SceneState
---@param memory Memory
function snapshot.restore(state, memory)
  local staged, problem = native.stage_scene(state.scene, memory.packed)
  if not staged then error(problem, 0) end
  image.restore(state, memory.picture, staged, false)
end

return snapshot
