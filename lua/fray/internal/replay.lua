-- Records the user's input, and plays it back. The program's calls into the returned scene all pass through here.
local files = require "fray.internal.files"
local image = require "fray.internal.image"
local input = require "fray.internal.input"
local native = require "fray.native"
local params = require "fray.internal.params"
local replay_file = require "fray.internal.replay_file"
local storage = require "fray.internal.storage"
local words = require "fray.internal.words"

local replay = {}
local run = native.run

-- These depend on the pictures drawn, or on the last bits of the motion, or only repeat the input.
local UNCOUNTED = {
  step = true, draw = true, finish = true, contact = true, key = true, keyup = true, click = true, release = true,
  move = true, scroll = true,
}
local FIGURE_TOLERANCE = 1e-3

---The file being played.
---@type Replay?
local playing

---The parameters as the script began, before any slider moved.
local first_settings

---All that a rewind must take back: the steps taken, the actions so far, and the view as the script last left it.
local position = { frame = 0, count = 0, actions = {} }

local function refuse(format, ...)
  error(string.format("%s: the recorded input %s " .. format, run.path, run.replay, ...), 0)
end

-- Settings from a file grant no paths, unlike those on the command line.
local function adopt_settings()
  local given = {}
  for _, setting in ipairs(run.settings) do given[string.match(setting, "^[^=]*")] = true end
  for _, name in ipairs(words.sorted_keys(playing.settings)) do
    if not given[name] then table.insert(run.settings, name .. "=" .. playing.settings[name]) end
  end
end

---Call before the script runs.
function replay.prepare()
  if run.record_input then storage.first_loads = {} end
  if not run.replay then return end
  local text, problem = files.read_text(run.replay)
  if not text then refuse("can't be read: %s", problem) end
  playing, problem = replay_file.read(text)
  if not playing then refuse("%s", problem) end
  local name = string.match(playing.scene, "[^/]*$")
  if name ~= run.name and name ~= string.match(run.path, "[^/]*$") then
    refuse("is of the scene %s", words.show(name))
  end
  adopt_settings()
  storage.stand_ins, position.actions = image.copy(playing.storage), playing.actions
end

---Call once it has run.
---@param scene? userdata
---@return integer? frames how many are to be played
function replay.open(scene)
  first_settings = params.spelled()
  position.settings = first_settings
  if not playing then return nil end
  if not scene then refuse("needs a scene, and the script returns none") end
  for key, value in pairs(first_settings) do
    if (playing.settings[key] or value) ~= value then
      local message = string.format("%s was recorded with --set %s=%s", run.replay, key, playing.settings[key])
      native.set_fatal("usage", message)
      error(message, 0)
    end
  end
  return playing.frames
end

local function perform(scene, kind, ...)
  if kind == "key" then
    local key, way = ...
    input.emit(scene, kind, { key = key, down = way == "down" })
  elseif kind == "click" then
    local button, way, x, y = ...
    input.emit(scene, kind, { button = button, down = way == "down", x = x, y = y })
  elseif kind == "width" then
    native.set_width(...)
  elseif kind == "camera" then
    native.set_camera(scene, ...)
  elseif kind == "move" or kind == "scroll" then
    local x, y, amount = ...
    input.emit(scene, kind, { x = x, y = y, amount = amount })
  elseif kind == "tune" then
    local name, value = string.match(..., "^([^=]*)=(.*)$")
    if not params.spelled()[name] then refuse("tunes %s, which is no parameter", words.show(name)) end
    params.set(name, value)
  else
    native.play_gesture(scene, kind, ...)
  end
end

---Records an action.
---@param kind string
---@param ... string|number
function replay.add(kind, ...)
  position.count = position.count + 1
  position.actions[position.count] = { frame = position.frame, kind, ... }
  if kind == "grab" or kind == "drop" then position.grab = kind == "grab" and position.actions[position.count] end
end

---Call when the user has changed the scene in a way that isn't recorded.
function replay.spoil()
  if not run.record_input or position.spoiled then return end
  position.spoiled = true
  io.stderr:write("fray: the console isn't recorded, so the recorded input will expect no outcome\n")
end

local function note_view(scene)
  position.width, position.camera = scene:screen(), { native.get_camera(scene) }
end

-- Whatever has changed since the script last ran was changed by the user.
local function record_view(scene)
  local width, camera, settings = position.width, position.camera or {}, position.settings
  position.settings = params.spelled()
  for _, name in ipairs(words.sorted_keys(settings)) do
    if settings[name] ~= position.settings[name] then replay.add("tune", name .. "=" .. position.settings[name]) end
  end
  note_view(scene)
  if position.width ~= width then replay.add("width", position.width) end
  for i, value in ipairs(position.camera) do
    if value ~= camera[i] then return replay.add("camera", unpack(position.camera)) end
  end
end

local function play_due(scene)
  if position.width then
    native.set_width(position.width)
    if position.camera[1] then native.set_camera(scene, unpack(position.camera)) end
  end
  local action = position.actions[position.count + 1]
  while action and action.frame <= position.frame do
    position.count = position.count + 1
    perform(scene, unpack(action))
    action = position.actions[position.count + 1]
  end
end

---Passes on real input, unless recorded input is being played.
---@param scene userdata
---@param ... string|number an action's kind and values
function replay.input(scene, ...)
  if playing then return end
  if not run.record_input then return perform(scene, ...) end
  record_view(scene)
  replay.add(...)
  perform(scene, ...)
  note_view(scene)
end

---@param scene userdata
function replay.step(scene)
  if not (playing or run.record_input) then return scene:step() end
  if playing then play_due(scene) else record_view(scene) end
  -- A step that fails is recorded too, so that a replay shows the failure.
  position.frame = position.frame + 1
  scene:step()
  note_view(scene)
end

---Plays the input that came after the last frame.
---@param scene userdata
function replay.end_input(scene)
  if playing and position.frame == playing.frames then play_due(scene) end
end

---@return table mark for replay.rewind
function replay.mark() return image.copy(position) end

---@param scene userdata
---@param mark table
function replay.rewind(scene, mark)
  position = image.copy(mark)
  if playing then return end
  -- Later marks still need the old list.
  position.actions = {}
  for i = 1, mark.count do position.actions[i] = mark.actions[i] end
  -- No snapshot holds the hand, and letting go jolts the body, so both this run and its replay let go here.
  for _, action in ipairs(position.grab and { position.grab, { "drop" } } or {}) do
    replay.add(unpack(action))
    perform(scene, unpack(action))
  end
end

local function expect_outcome(record, state)
  record.events, record.figures = { tear = 0 }, state.figures
  for name, count in pairs(state.counts) do record.events[name] = not UNCOUNTED[name] and count or nil end
  record.hash, record.machine = state.scene:hash(), native.machine()
end

---@param state SceneState
---@param name string of the scene, as the file is to give it
---@return string
function replay.text(state, name)
  local record = {
    scene = name, settings = first_settings, storage = storage.first_loads, actions = position.actions,
    frames = position.frame, events = {}, figures = {},
  }
  if state.finished and not position.spoiled then expect_outcome(record, state) end
  return replay_file.write(record)
end

local function find_fault(state)
  for _, name in ipairs(words.sorted_keys(playing.events)) do
    local count = state.counts[name] or 0
    if count ~= playing.events[name] then
      return string.format("%g '%s' events, but there were %d", playing.events[name], name, count)
    end
  end
  for _, name in ipairs(words.sorted_keys(playing.figures)) do
    local expected, actual = playing.figures[name], state.figures[name]
    if not actual or math.abs(actual - expected) > FIGURE_TOLERANCE * math.abs(expected) + 1e-9 then
      return string.format("the figure '%s' to be %s, but it is %s", name, words.show(expected), words.show(actual))
    end
  end
  if playing.machine == native.machine() and playing.hash ~= state.scene:hash() then
    return string.format("the hash %s, but it is %s", playing.hash, state.scene:hash())
  end
end

-- A line that the user has deleted stays so.
local function update(state)
  local fresh = {}
  expect_outcome(fresh, state)
  for name in pairs(playing.events) do playing.events[name] = state.counts[name] or 0 end
  for name in pairs(playing.figures) do playing.figures[name] = state.figures[name] end
  if playing.hash then playing.hash, playing.machine = fresh.hash, fresh.machine end
  local written, problem = native.write(run.replay, replay_file.write(playing))
  if not written then refuse("can't be updated: %s", problem) end
end

---Compares a replay that has run to its end with what its file expects.
---@param state SceneState
function replay.check(state)
  if not playing or position.frame < playing.frames and not state.scene:stopped() then return end
  if run.update then return update(state) end
  local fault = find_fault(state)
  if fault then refuse("expects %s; 'fray test --update' accepts that", fault) end
end

return replay
