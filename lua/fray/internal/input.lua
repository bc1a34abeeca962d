-- Keys and the pointer. Real input and scene:emit both come through input.emit.
local events = require "fray.internal.events"
local native = require "fray.native"

local input = {}

---@param scene userdata
---@return number x, number y
function input.pointer(scene)
  local state = debug.getfenv(scene)
  if state.pointer_x then return state.pointer_x, state.pointer_y end
  local width, height = scene:screen()
  return width / 2, height / 2
end

---@param scene userdata
---@param key string
---@return boolean
function input.key_down(scene, key)
  return debug.getfenv(scene).keys[key] == true
end

---@param scene userdata
---@param button? string
---@return boolean
function input.button_down(scene, button)
  return debug.getfenv(scene).buttons[button or "left"] == true
end

local function checked_copy(kind, data)
  native.check("scene:emit", kind, "data", data)
  local event = {}
  for key, value in pairs(data) do event[key] = value end
  return event
end

local function key_event(state, name, data)
  local event = checked_copy("KeyEvent", type(data) == "string" and { key = data } or data)
  event.down = name == "key" and event.down ~= false
  state.keys[event.key] = event.down
  return event.down and "key" or "keyup", event
end

local function pointer_event(state, name, data)
  local event = checked_copy("PointerEvent", data == nil and {} or data)
  local x, y = input.pointer(state.scene)
  event.x, event.y = event.x or x, event.y or y
  state.pointer_x, state.pointer_y = event.x, event.y
  local origin, direction = state.scene:ray(event.x, event.y)
  event.origin = native.vector("scene:emit", "origin", event.origin or origin)
  event.direction = native.vector("scene:emit", "direction", event.direction or direction):normalized()
  if name == "scroll" then event.amount = event.amount or 0 end
  return name, event
end

local function button_event(state, name, data)
  local _, event = pointer_event(state, name, data)
  event.button = event.button or "left"
  event.down = name == "click" and event.down ~= false
  state.buttons[event.button] = event.down
  return event.down and "click" or "release", event
end

local COMPLETE = {
  key = key_event, keyup = key_event, click = button_event, release = button_event,
  move = pointer_event, scroll = pointer_event,
}

---@param scene userdata
---@param name string
---@param data any
function input.emit(scene, name, data)
  local state = debug.getfenv(scene)
  events.check_name(state, name, "emit")
  if COMPLETE[name] then name, data = COMPLETE[name](state, name, data) end
  events.fire(state, name, data)
end

return input
