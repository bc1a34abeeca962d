-- A scene as its script set it up, before it first ran. Another run sets it up alike, so a file can name the
-- tables, functions and callbacks that existed then by the way to them.
local image = require "fray.internal.image"
local item_image = require "fray.internal.item_image"
local native = require "fray.native"
local place = require "fray.internal.place"
local words = require "fray.internal.words"

local setup = {}

-- Entries of tables and upvalues; what lies beyond gets no name, so that a scene with much data starts quickly.
local BUDGET = 100000
local WEAK = { __mode = "kv" }

---@class Setup
---@field scene table from native.describe_scene
---@field items ItemImage
---@field calls table<string, Listener|Timer|Rule> by names such as "timer 2"
---@field name table<table|function, string> of each table, function and callback
---@field named table<string, table|function> of each table and function
---@field found (table|function)[] in the order of the search
---@field contents table<table|function, table> a copy of each table, and of each function's upvalues

---@param entry Listener|Timer|Rule
---@return string
function setup.kind(entry)
  return entry.event and "'" .. entry.event .. "' callback" or entry.strand and "tear rule" or "timer"
end

local function is_scripts(value)
  if type(value) == "table" then return not image.library[value] end
  return type(value) == "function" and place.sources[debug.getinfo(value, "S").source] ~= nil
end

-- Weak, so that it keeps nothing alive that the script has let go of.
local function contents_of(item)
  local copy, count = setmetatable({}, WEAK), 0
  if type(item) == "table" then
    for key, value in next, item do copy[key], count = value, count + 1 end
    return copy, count
  end
  for slot = 1, debug.getinfo(item, "u").nups do
    local name, value = debug.getupvalue(item, slot)
    copy[name], count = value, count + 1
  end
  return copy, count
end

local function key_order(a, b)
  if type(a) ~= type(b) then return type(a) < type(b) end
  return a < b
end

local function add(record, item, name)
  if record.name[item] or record.named[name] or not is_scripts(item) then return end
  record.name[item], record.named[name], record.found[#record.found + 1] = name, item, item
end

local function explore(record, item, name)
  local contents, count = contents_of(item)
  local keys = {}
  for key, value in next, contents do
    local is_plain = type(key) == "string" or type(key) == "number"
    if is_plain and is_scripts(value) and not record.name[value] then keys[#keys + 1] = key end
  end
  table.sort(keys, key_order)
  local separator = type(item) == "table" and "." or ": "
  for _, key in ipairs(keys) do
    add(record, contents[key], type(key) == "number" and name .. "[" .. key .. "]" or name .. separator .. key)
  end
  if type(item) == "table" then add(record, debug.getmetatable(item), name .. "'s metatable") end
  record.contents[item] = contents
  return count + 1
end

local function search(record, state, entries)
  local next_index, spent = 1, 0
  local function drain()
    while record.found[next_index] and spent < BUDGET do
      local item = record.found[next_index]
      next_index, spent = next_index + 1, spent + explore(record, item, record.name[item])
    end
  end
  add(record, state.data, "scene.state")
  for _, entry in ipairs(entries) do add(record, entry.data, "the data of " .. record.name[entry]) end
  drain()
  local package = rawget(_G, "package")
  local loaded = type(package) == "table" and rawget(package, "loaded")
  for _, name in ipairs(type(loaded) == "table" and words.sorted_keys(loaded) or {}) do
    add(record, rawget(loaded, name), "the module " .. name)
  end
  for _, entry in ipairs(entries) do add(record, entry.callback, record.name[entry]) end
  local keys = {}
  for key in pairs(record.items.functions) do keys[#keys + 1] = key end
  table.sort(keys, key_order)
  for _, key in ipairs(keys) do add(record, record.items.functions[key], "custom function " .. key) end
  drain()
  record.found[#record.found + 1], record.name[_G] = _G, "_G"
  drain()
end

---@param state SceneState
function setup.seal(state)
  local record = {
    scene = native.describe_scene(state.scene), calls = {}, name = {}, named = {}, found = {}, contents = {},
    items = item_image.take(state),
  }
  local entries, counts = image.active(state), {}
  table.sort(entries, function(a, b) return a.order < b.order end)
  for _, entry in ipairs(entries) do
    local kind = setup.kind(entry)
    counts[kind], entry.stays = (counts[kind] or 0) + 1, nil
    record.name[entry] = kind .. " " .. counts[kind]
    record.calls[record.name[entry]] = entry
  end
  search(record, state, entries)
  state.history.setup = record
end

local function differs(a, b) return not rawequal(a, b) and (a == a or b == b) end

local function changed_keys(before, now)
  local keys = {}
  for key, value in next, now do
    if differs(value, before[key]) then keys[#keys + 1] = key end
  end
  for key in next, before do
    if now[key] == nil then keys[#keys + 1] = key end
  end
  return keys
end

---The script's variables and tables that have changed since the set-up, and that a snapshot doesn't hold.
---@param record Setup
---@param picture Image
---@return string[]
function setup.changes(record, picture)
  local names = {}
  for item, before in pairs(record.contents) do
    for _, key in ipairs(picture.tables[item] and {} or changed_keys(before, (contents_of(item)))) do
      if type(item) == "function" then
        names[string.format("the local '%s' in %s", key, debug.getinfo(item, "S").source:sub(2))] = true
      elseif item == _G then
        names["the global " .. words.show(key):gsub('"', "'")] = true
      else
        names["the table '" .. record.name[item]:match("[^ :][^:]*$") .. "'"] = true
      end
    end
  end
  return words.sorted_keys(names)
end

return setup
