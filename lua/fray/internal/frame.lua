-- One frame of a scene, with everything of the script's that runs around the physics.
local events = require "fray.internal.events"
local identities = require "fray.internal.identities"
local native = require "fray.native"
local params = require "fray.internal.params"
local place = require "fray.internal.place"
local series = require "fray.internal.series"
local setup = require "fray.internal.setup"
local tearing = require "fray.internal.tearing"
local timers = require "fray.internal.timers"
local words = require "fray.internal.words"

local frame = {}

local MAX_FRAMES = 1e7

---The environment table of a scene and of its handles; debug.getfenv gets it from any of them.
---@class SceneState
---@field scene userdata
---@field fps number
---@field duration number 0 for none
---@field time number
---@field frame integer
---@field handles table<string, userdata> of the bodies, kept by C
---@field removed string[] keys of `handles` that waiting events may still need
---@field listeners table<string, Listener[]>
---@field counts table<string, integer> of the events so far
---@field figures table<string, number>
---@field timers Timer[]
---@field new_timers Timer[]
---@field callback_count integer
---@field keys table<string, boolean>
---@field buttons table<string, boolean>
---@field pointer_x? number
---@field pointer_y? number
---@field after_physics fun(state: SceneState)[] run before the frame's events are delivered
---@field after_frame fun(state: SceneState)[] run last
---@field items table<string, userdata> the handles of emitters, fields and constraints, kept by C
---@field callbacks? table see callbacks.lua
---@field callback_error? [any] what one of those raised in this frame
---@field stepping? boolean
---@field finished? boolean
---@field interrupted? boolean set by scene:stop
---@field returned? boolean the script has ended, and the program runs the scene
---@field rules Rule[]
---@field data table scene.state
---@field history History
---@field recording? Recording

---@param scene userdata
---@param fps number
---@param duration number
---@return SceneState
function frame.new_state(scene, fps, duration)
  return {
    scene = scene, fps = fps, duration = duration, time = 0, frame = 0, handles = {}, removed = {},
    listeners = {}, counts = {}, figures = {}, timers = {}, new_timers = {}, callback_count = 0,
    items = setmetatable({}, { __mode = "v" }),
    keys = {}, buttons = {}, after_physics = {}, after_frame = {}, rules = {}, data = {},
    history = { identities = identities.new(), kept = {}, pending = {}, warned = {} },
  }
end

local function run_physics(state, name)
  local time, count, diverged = native.step(state.scene)
  local failure = state.callback_error
  if failure then
    state.callback_error, state.time, state.frame = nil, state.scene:time(), state.scene:frame()
    error(failure[1], 0)
  end
  if not time then
    local message = place.find(name) .. ": " .. count
    if diverged then native.set_fatal("diverged", message) end
    error(message, 0)
  end
  state.time, state.frame = time, count
end

local function run_frames(state, count, name)
  for _ = 1, count do
    events.deliver(state)
    timers.run(state)
    events.fire(state, "step", 1 / state.fps)
    run_physics(state, name)
    tearing.apply(state)
    for i = 1, #state.after_physics do state.after_physics[i](state) end
    events.deliver(state)
    timers.run(state)
    for i = 1, #state.after_frame do state.after_frame[i](state) end
    while state.history.pending[1] do table.remove(state.history.pending, 1)() end
    if state.interrupted then return end
  end
end

local function step(state, count, name)
  if state.stepping then place.fail("scene:" .. name, "a scene can't be stepped from inside one of its own frames") end
  params.check_settings()
  if not state.history.setup then setup.seal(state) end
  series.state = state
  state.stepping, state.interrupted = true, false
  local ok, problem = xpcall(run_frames, place.note, state, count, name)
  state.stepping = false
  if ok then return end
  state.history.pending = {}
  error(problem, 0)
end

---@param scene userdata
function frame.step(scene)
  step(debug.getfenv(scene), 1, "step")
end

---@param state SceneState
---@param seconds number
---@return integer
function frame.count(state, seconds)
  return math.floor(seconds * state.fps + 0.5)
end

---@param scene userdata
---@param seconds number
function frame.advance(scene, seconds)
  local state = debug.getfenv(scene)
  local count = frame.count(state, seconds)
  if count > MAX_FRAMES then
    place.fail("scene:advance", "%g seconds are %g frames; one call takes at most %g", seconds, count, MAX_FRAMES)
  end
  step(state, count, "advance")
end

---@param scene userdata
---@param figures table<string, number>
function frame.report(scene, figures)
  local state = debug.getfenv(scene)
  for name, value in pairs(figures) do
    if type(name) ~= "string" then place.fail("scene:report", "write each figure as name = number") end
    if type(value) ~= "number" or value - value ~= 0 then
      place.fail("scene:report", "'%s' must be a finite number, not %s", name, words.show(value))
    end
    state.figures[name] = value
  end
end

return frame
