-- Keeps a scene's callbacks and calls them.
local native = require "fray.native"
local place = require "fray.internal.place"
local words = require "fray.internal.words"

local events = {}

---@class Listener
---@field callback function
---@field order integer among all the callbacks of its scene
---@field subscription? userdata
---@field cancelled? boolean
---@field stays? boolean added after the set-up but by no callback, so loads leave it alone
---@field state? SceneState with `event`, for one that waits for an event
---@field event? string

local BUILT_IN = {
  step = true, tear = true, contact = true, key = true, keyup = true, click = true, release = true,
  move = true, scroll = true, draw = true, finish = true, ["break"] = true,
}

-- What other engines call them.
local ELSEWHERE = {
  update = "step", collision = "contact", collide = "contact", keydown = "key", keypress = "key",
  keypressed = "key", mousedown = "click", mouseup = "release", mousemove = "move", render = "draw",
}

local function script_calls(method, name)
  local pattern = "%f[%w_]" .. method .. "%s*%(?%s*[\"']" .. name:gsub("%p", "%%%0") .. "[\"']"
  for _, text in pairs(place.sources) do
    if text:find(pattern) then return true end
  end
  return false
end

---Refuses a name that looks like a slip for a built-in one. It is the script's own if both ends use it.
---@param state SceneState
---@param name string
---@param method "on"|"emit" the one being called
function events.check_name(state, name, method)
  if BUILT_IN[name] or state.listeners[name] or state.counts[name] then return end
  local meant = ELSEWHERE[name] or words.nearest(name, BUILT_IN)
  if not meant or not ELSEWHERE[name] and words.distance(name, meant) > (#name > 5 and 2 or 1) then return end
  local other = method == "on" and "emit" or "on"
  if not script_calls(other, name) then
    place.fail("scene:" .. method, "unknown event '%s'; did you mean '%s'? (For an event of your own, the script "
      .. 'must also hold scene:%s("%s", ...).)', name, meant, other, name)
  end
end

-- Lists are replaced, never changed, so callbacks can come and go while one is being walked.
local function relist(state, name, added)
  local list = {}
  for _, listener in ipairs(state.listeners[name] or list) do
    if not listener.cancelled then list[#list + 1] = listener end
  end
  list[#list + 1] = added
  state.listeners[name] = list
end

---@param scene userdata
---@param name string
---@param callback function
---@return userdata subscription
function events.on(scene, name, callback)
  local state = debug.getfenv(scene)
  events.check_name(state, name, "on")
  state.callback_count = state.callback_count + 1
  local listener = { callback = callback, state = state, event = name, order = state.callback_count }
  listener.stays = not (state.stepping or state.returned)
  listener.subscription = native.subscription(listener)
  relist(state, name, listener)
  return listener.subscription
end

---@param subscription userdata
function events.cancel(subscription)
  local listener = debug.getfenv(subscription)
  listener.cancelled = true
  if listener.event then relist(listener.state, listener.event) end
end

---@param state SceneState
---@param name string
---@param data any
function events.fire(state, name, data)
  state.counts[name] = (state.counts[name] or 0) + 1
  local list = state.listeners[name]
  for i = 1, list and #list or 0 do
    if not list[i].cancelled then place.invoke(list[i].callback, data) end
  end
end

---Fires the events that wait in the engine, and those that their callbacks cause.
---@param state SceneState
function events.deliver(state)
  while true do
    local name, data = native.next_event(state.scene, state.listeners.contact)
    if not name then return end
    events.fire(state, name, data)
  end
end

return events
