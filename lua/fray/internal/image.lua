-- The Lua half of a scene's state at one moment. It refers to the script's own tables and functions, so putting it
-- back keeps every one of them the same object.
local identities = require "fray.internal.identities"
local item_image = require "fray.internal.item_image"
local native = require "fray.native"
local words = require "fray.internal.words"

---`generator` is for src/script/snapshot.c, which saves its state.
local image = { generator = math.random }

-- Estimates for LuaJIT.
local TABLE_BYTES, ENTRY_BYTES = 120, 40

---The tables of Lua's libraries and Fray's, which are nobody's state.
---@type table<table, true>
image.library = {}

---A listener, a timer or a tear rule, with what changes in it.
---@class Call
---@field entry Listener|Timer|Rule
---@field due? number
---@field count? integer

---@class Image
---@field root table scene.state
---@field tables table<table, table> a shallow copy of each table that it reaches
---@field metatables table<table, table>
---@field calls Call[]
---@field roster Roster
---@field items ItemImage
---@field fields table those of the state that are plain data
---@field rows? table[] of the probes; the list may have grown since
---@field row_count integer
---@field bytes integer

local PLAIN_FIELDS = { "counts", "figures", "keys", "buttons", "pointer_x", "pointer_y" }

---@generic T
---@param value T
---@return T copy shallow
function image.copy(value)
  if type(value) ~= "table" then return value end
  local copy = {}
  for key, item in next, value do copy[key] = item end
  return copy
end

---The callbacks that can still be called, in a fixed order.
---@param state SceneState
---@return (Listener|Timer|Rule)[]
function image.active(state)
  local list = {}
  local function take(entries)
    for _, entry in ipairs(entries) do
      if not entry.cancelled then list[#list + 1] = entry end
    end
  end
  for _, name in ipairs(words.sorted_keys(state.listeners)) do take(state.listeners[name]) end
  take(state.timers)
  take(state.new_timers)
  take(state.rules)
  return list
end

local function copy_tables(picture)
  local queue = {}
  local function reach(value)
    if type(value) == "table" and not picture.tables[value] and not image.library[value] then
      picture.tables[value], queue[#queue + 1] = {}, value
    end
  end
  reach(picture.root)
  for _, call in ipairs(picture.calls) do reach(call.entry.data) end
  for _, original in ipairs(queue) do
    local copy = picture.tables[original]
    picture.metatables[original], picture.bytes = debug.getmetatable(original), picture.bytes + TABLE_BYTES
    for key, value in next, original do
      copy[key], picture.bytes = value, picture.bytes + ENTRY_BYTES
      reach(key)
      reach(value)
    end
  end
end

---@param state SceneState
---@return Image
function image.take(state)
  local rows = state.recording and state.recording.rows
  local picture = {
    root = state.data, tables = {}, metatables = {}, calls = {}, roster = identities.roster(state), fields = {},
    items = item_image.take(state), rows = rows, row_count = rows and #rows or 0,
  }
  for _, name in ipairs(PLAIN_FIELDS) do picture.fields[name] = image.copy(state[name]) end
  for _, entry in ipairs(image.active(state)) do
    if not entry.stays then table.insert(picture.calls, { entry = entry, due = entry.due, count = entry.count }) end
  end
  picture.bytes = TABLE_BYTES * #picture.calls
  for _ in pairs(picture.roster.latest) do picture.bytes = picture.bytes + 2 * ENTRY_BYTES end
  copy_tables(picture)
  return picture
end

local function restore_calls(state, calls)
  local staying = {}
  for _, entry in ipairs(image.active(state)) do
    if entry.stays then staying[#staying + 1] = entry else entry.cancelled = true end
  end
  state.listeners, state.timers, state.new_timers, state.rules = {}, {}, {}, {}
  local function enlist(entry)
    if entry.event then state.listeners[entry.event] = state.listeners[entry.event] or {} end
    table.insert(state.listeners[entry.event] or entry.strand and state.rules or state.new_timers, entry)
  end
  for _, call in ipairs(calls) do
    call.entry.cancelled, call.entry.due, call.entry.count = nil, call.due, call.count
    state.callback_count = math.max(state.callback_count, call.entry.order)
    enlist(call.entry)
  end
  for _, entry in ipairs(staying) do enlist(entry) end
  for _, listeners in pairs(state.listeners) do
    table.sort(listeners, function(a, b) return a.order < b.order end)
  end
end

local function restore_rows(recording, picture)
  recording.rows = {}
  for i = 1, picture.row_count do recording.rows[i] = picture.rows[i] end
  for i, probe in ipairs(recording.rows[1] and recording.probes or {}) do
    probe.kind = type(recording.rows[1][i]) == "number" and "number" or "vector"
  end
end

---Replaces the whole state of a scene. It can't fail.
---@param state SceneState
---@param picture Image
---@param staged userdata from native.stage_scene
---@param with_view boolean
function image.restore(state, picture, staged, with_view)
  native.commit_scene(state.scene, staged, with_view)
  state.time, state.frame, state.finished = state.scene:time(), state.scene:frame(), nil
  identities.restore(state, picture.roster)
  item_image.restore(state, picture.items)
  state.data = picture.root
  for original, copy in pairs(picture.tables) do
    for key in next, original do
      if copy[key] == nil then rawset(original, key, nil) end
    end
    for key, value in next, copy do rawset(original, key, value) end
    debug.setmetatable(original, picture.metatables[original])
  end
  for _, name in ipairs(PLAIN_FIELDS) do state[name] = image.copy(picture.fields[name]) end
  restore_calls(state, picture.calls)
  if state.recording then restore_rows(state.recording, picture) end
end

return image
