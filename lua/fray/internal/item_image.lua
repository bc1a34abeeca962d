-- The share of an image that is about emitters, fields and constraints: their handles and custom functions.
local native = require "fray.native"

local item_image = {}

---@class ItemImage
---@field handles table<string, userdata> by the keys of src/script/items.c
---@field functions table<string|integer, function|table<string, function>> by the keys of callbacks.lua

local function is_in_use(state, key)
  if type(key) == "number" then return native.item_exists(state.scene, "constraint", 0, 0, key) end
  local slot, id = string.match(key, "^(%d+):(%d+)$")
  local identity = slot and state.history.identities.latest["body " .. slot]
  return identity and native.item_exists(state.scene, "field", slot, string.match(identity, "^%a+ %d+ (%d+)"), id)
end

---@param state SceneState
---@return ItemImage
function item_image.take(state)
  local items = { handles = {}, functions = {} }
  for key, handle in pairs(state.items) do items.handles[key] = handle end
  for key, callback in pairs(state.callbacks or {}) do
    if is_in_use(state, key) then items.functions[key] = callback end
  end
  return items
end

---The handles of any other items are removed, since their ids may be given out again.
---@param state SceneState
---@param items ItemImage
function item_image.restore(state, items)
  for key, handle in pairs(state.items) do
    native.number_item(handle, 0)
    state.items[key] = nil
  end
  for key, handle in pairs(items.handles) do
    native.number_item(handle, string.match(key, "%d+$"))
    state.items[key] = handle
  end
  state.callbacks = {}
  for key, callback in pairs(items.functions) do state.callbacks[key] = callback end
end

---@param callback function
---@param noun string
---@return string
function item_image.describe(callback, noun)
  local info = debug.getinfo(callback, "S")
  return string.format("the %s at %s:%d", noun, info.source:sub(2), info.linedefined)
end

---@param items ItemImage
---@param record Setup
---@return table[] list the names of each item's functions, or why it is lost
function item_image.write(items, record)
  local list = {}
  for key, callback in pairs(items.functions) do
    local written, is_field = { key = key }, type(callback) == "function"
    for role, part in pairs(is_field and { field = callback } or callback) do
      written[role] = record.name[part]
      if not written[role] then written.lost = item_image.describe(part, is_field and "field" or "constraint") end
    end
    list[#list + 1] = written
  end
  return list
end

return item_image
