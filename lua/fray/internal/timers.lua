-- scene:at and scene:every.
local native = require "fray.native"
local place = require "fray.internal.place"

local timers = {}

---@class Timer: Listener
---@field due number
---@field data any
---@field start? number with `period` and `count`, for one that repeats
---@field period? number
---@field count? integer

local function add(state, timer)
  state.callback_count = state.callback_count + 1
  timer.order = state.callback_count
  -- A timer joins the queue at the next run, so one that sets itself again can't hold up the frame.
  table.insert(state.new_timers, timer)
  timer.subscription = native.subscription(timer)
  return timer.subscription
end

---@param scene userdata
---@param time number
---@param callback fun(time: number, data: any)
---@param data any
---@return userdata subscription
function timers.at(scene, time, callback, data)
  return add(debug.getfenv(scene), { callback = callback, due = time, data = data })
end

---@param scene userdata
---@param period number
---@param callback fun(time: number, data: any)
---@param data any
---@return userdata subscription
function timers.every(scene, period, callback, data)
  local state = debug.getfenv(scene)
  return add(state, {
    callback = callback, due = state.time + period, start = state.time, period = period, count = 1, data = data,
  })
end

-- The queue ends in the timer that is due first.
local function enqueue(queue, timer)
  local low, high = 1, #queue + 1
  while low < high do
    local middle = math.floor((low + high) / 2)
    local other = queue[middle]
    if other.due > timer.due or other.due == timer.due and other.order > timer.order then
      low = middle + 1
    else
      high = middle
    end
  end
  table.insert(queue, low, timer)
end

---Calls the timers that are due, earliest first.
---@param state SceneState
function timers.run(state)
  local queue = state.timers
  if state.new_timers[1] then
    for _, timer in ipairs(state.new_timers) do enqueue(queue, timer) end
    state.new_timers = {}
  end
  -- The margin keeps rounding from putting a timer off by a frame.
  local now = state.time + 1e-6 / state.fps
  while queue[1] and queue[#queue].due <= now do
    local timer = table.remove(queue)
    if not timer.cancelled then
      if timer.period then
        timer.count = timer.count + 1
        timer.due = timer.start + timer.count * timer.period
        enqueue(queue, timer)
      end
      if timer.data == nil then
        place.invoke(timer.callback, state.time)
      else
        place.invoke(timer.callback, state.time, timer.data)
      end
    end
  end
end

return timers
