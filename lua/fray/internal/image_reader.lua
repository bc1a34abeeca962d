-- Turns a file's plain data into an image. It trusts nothing, and changes nothing that the script can see.
local identities = require "fray.internal.identities"
local image = require "fray.internal.image"
local native = require "fray.native"
local vec = require "fray.internal.vec"

local image_reader = {}

local NUMBERS = { nan = 0 / 0, inf = math.huge, ["-inf"] = -math.huge }
local TEARABLE = { ["a strand"] = true, ["a cloth"] = true }

local function demand(value, what)
  if not value then error("it is damaged: " .. what .. " is wrong", 0) end
  return value
end

---Raises an error unless the value has the type. An absent one takes the fallback, if there is one.
---@generic T
---@param value T
---@param kind type
---@param what string
---@param fallback? T
---@return T
function image_reader.typed(value, kind, what, fallback)
  if value == nil then value = fallback end
  demand(type(value) == kind, what)
  return value
end
local typed = image_reader.typed

local function read_map(map, kind, what)
  for key, value in pairs(typed(map, "table", what, {})) do
    demand(type(key) == "string" and type(value) == kind, what)
  end
  return map or {}
end

---@param value any as image_writer.quantity gave it
---@return number|Vec
function image_reader.quantity(value)
  local function number(part)
    return type(part) == "number" and part or demand(type(part) == "table" and NUMBERS[part.number], "a number")
  end
  if type(value) ~= "table" or not value.x then return number(value) end
  return vec.make(number(value.x), number(value.y), number(value.z))
end

local function read_subscription(reader, number)
  local call = reader.calls[number]
  if not call then return native.subscription { cancelled = true } end
  call.entry.subscription = call.entry.subscription or native.subscription(call.entry)
  return call.entry.subscription
end

-- Of the scene's own handles, only those of the set-up are surely the same items.
local function read_item(reader, key)
  local state, own = reader.state, reader.state.items
  state.items = reader.items.handles
  local handle = native.item(state.scene, string.match(key, "^(%a+) (%d+) (%d+) (%d%d?%d?%d?%d?%d?%d?%d?%d?)$"))
  state.items = own
  return demand(handle, "a handle")
end

local function read_value(reader, value)
  if type(value) ~= "table" then return value end
  if value.table then return demand(reader.targets[value.table], "a table's number") end
  if value.handle then return demand(identities.handle(reader.state, tostring(value.handle)), "a handle") end
  if value.item then return read_item(reader, tostring(value.item)) end
  if value.packed then return demand(native.unpack_value(tostring(value.packed)), "a shape or rotation") end
  if value.subscription then return read_subscription(reader, value.subscription) end
  return value.scene and reader.state.scene or image_reader.quantity(value)
end

local function missing(name)
  error(string.format("it is of another scene, or the script has changed: it needs %q", name), 0)
end

-- Only a table of plain data may be overwritten in place.
local function find_target(record, name, taken)
  local target = record.named[name]
  if type(target) ~= "table" or taken[target] then return {} end
  for _, value in next, target do
    if type(value) == "function" then return {} end
  end
  taken[target] = true
  return target
end

local function read_table(reader, picture, written, target)
  local copy = {}
  for key, value in pairs(typed(written.fields, "table", "a table", {})) do copy[key] = read_value(reader, value) end
  for _, pair in ipairs(typed(written.pairs, "table", "a table", {})) do
    local key = read_value(reader, typed(pair, "table", "a table").key)
    demand(key ~= nil and key == key, "a key")
    copy[key] = read_value(reader, pair.value)
  end
  local metatable = reader.record.named[written.metatable]
  if written.metatable and type(metatable) ~= "table" then missing(tostring(written.metatable)) end
  picture.tables[target], picture.metatables[target] = copy, metatable
end

local function find_function(reader, written, role)
  if written.lost then
    error(string.format("it needs %s, whose function was made after the set-up and lives only in the scene that saved "
      .. "it. Define the function beforehand, and give it its data through scene.state or the timer",
      tostring(written.lost)), 0)
  end
  local found = reader.record.named[written[role]]
  return type(found) == "function" and found or missing(tostring(written[role]))
end

local function read_functions(reader, list)
  for _, written in ipairs(typed(list, "table", "a function", {})) do
    local key = typed(written, "table", "a function").key
    demand(type(key) == "number" or type(key) == "string", "a function")
    reader.items.functions[key] = type(key) == "string" and find_function(reader, written, "field")
      or { value = find_function(reader, written, "value"), gradient = find_function(reader, written, "gradient") }
  end
end

local function make_entry(reader, written)
  local entry = { callback = find_function(reader, written, "callback") }
  entry.order = typed(written.order, "number", "a callback")
  if written.event then
    entry.event, entry.state = typed(written.event, "string", "an event"), reader.state
  elseif written.strand then
    entry.strand = read_value(reader, written.strand)
    demand(TEARABLE[native.noun(entry.strand)], "a tear rule")
  else
    entry.due = 0
    if written.period then
      entry.period, entry.start = typed(written.period, "number", "a timer"), typed(written.start, "number", "a timer")
      demand(entry.period >= 1e-4, "a timer")
    end
  end
  return entry
end

local function read_call(reader, written)
  local entry = reader.record.calls[typed(written, "table", "a callback").name]
  if written.name and not entry then return false end
  local call = { entry = entry or make_entry(reader, written) }
  demand(not reader.called[call.entry], "a callback")
  reader.called[call.entry] = true
  if call.entry.due then call.due = typed(written.due, "number", "a timer") end
  if call.entry.period then
    -- One that lagged far behind would be called without end.
    call.count = typed(written.count, "number", "a timer", 1)
    local next_due = call.entry.start + (call.count + 1) * call.entry.period
    demand(next_due >= reader.time - 1 / reader.state.fps and math.abs(call.count) < 2 ^ 50, "a timer")
  end
  return call
end

-- The callbacks that this script set up and the saving one didn't go on, as if they had been there all along.
local function add_strangers(reader, picture, known)
  for name, entry in pairs(reader.record.calls) do
    local call = { entry = entry, due = entry.due }
    if entry.period then
      call.count = math.max(math.floor((reader.time - entry.start) / entry.period + 1e-9), 0) + 1
      call.due = entry.start + call.count * entry.period
    end
    local is_past = call.due and call.due < reader.time
    if not (known[name] or reader.called[entry] or entry.cancelled or is_past) then
      table.insert(picture.calls, call)
    end
  end
end

local function read_probes(reader, picture, probes, frame)
  local recording, rows = reader.state.recording, {}
  for column, probe in ipairs(recording and recording.probes or {}) do
    local count = 0
    for word in string.gmatch(probes[probe.name] or "", "%S+") do
      local x, y, z = string.match(word, "^([^,]*),([^,]*),([^,]*)$")
      count, x, y, z = count + 1, tonumber(x or word), tonumber(y or 0), tonumber(z or 0)
      demand(x and y and z and (x + y + z) * 0 == 0, "a probe")
      rows[count] = rows[count] or {}
      rows[count][column] = string.find(word, ",") and vec.make(x, y, z) or x
      demand(type(rows[count][column]) == type(rows[1][column]), "a probe")
    end
    -- With a probe that the saving script lacked, all start afresh.
    if count == 0 then return end
    demand(count == #rows and #rows[count] == column, "a probe")
  end
  for i, row in ipairs(rows) do row.frame = frame - #rows + i end
  picture.rows, picture.row_count = rows, #rows
end

local function read_roster(reader, data)
  local roster = { latest = read_map(data.slots, "string", "a slot"), handle = {}, removed = {} }
  local function find(identity)
    roster.handle[identity] = read_value(reader, { handle = identity })
    return identity
  end
  for _, identity in pairs(roster.latest) do find(identity) end
  for i, identity in ipairs(typed(data.removed, "table", "a body", {})) do roster.removed[i] = find(identity or 0) end
  return roster
end

local function read_fields(fields)
  local x, y = fields.pointer_x, fields.pointer_y
  demand(x == nil and y == nil or type(x) == "number" and type(y) == "number", "the pointer")
  return {
    counts = read_map(fields.counts, "number", "a count"), figures = read_map(fields.figures, "number", "a figure"),
    keys = read_map(fields.keys, "boolean", "a key"), buttons = read_map(fields.buttons, "boolean", "a button"),
    pointer_x = x, pointer_y = y,
  }
end

---Raises an error that gives the reason for refusing the data.
---@param state SceneState
---@param data table
---@param frame integer of the saved world
---@return Image
---@return string[] absent the callbacks of the saving script's set-up that this one lacks
function image_reader.read(state, data, frame)
  local record = state.history.setup
  local reader = { state = state, record = record, targets = {}, calls = {}, called = {}, time = frame / state.fps }
  reader.items = { handles = image.copy(record.items.handles), functions = image.copy(record.items.functions) }
  read_functions(reader, data.functions)
  local picture = {
    items = reader.items, tables = {}, metatables = {}, calls = {}, row_count = 0, roster = read_roster(reader, data),
    fields = read_fields(typed(data.fields, "table", "the input", {})),
  }
  local tables, calls = typed(data.tables, "table", "a table"), typed(data.calls, "table", "a callback", {})
  local taken, absent = {}, {}
  for i, written in ipairs(tables) do
    reader.targets[i] = find_target(record, typed(written, "table", "a table").name, taken)
  end
  for i, written in ipairs(calls) do
    reader.calls[i] = read_call(reader, written)
    table.insert(reader.calls[i] and picture.calls or absent, reader.calls[i] or "the " .. tostring(written.name))
  end
  for i, call in ipairs(reader.calls) do
    if call and not record.name[call.entry] then call.entry.data = read_value(reader, calls[i].data) end
  end
  add_strangers(reader, picture, read_map(data.set_up_calls, "boolean", "a callback"))
  for i, written in ipairs(tables) do read_table(reader, picture, written, reader.targets[i]) end
  picture.root = typed(read_value(reader, data.state), "table", "scene.state")
  read_probes(reader, picture, read_map(data.probes, "string", "a probe"), frame)
  return picture, absent
end

return image_reader
