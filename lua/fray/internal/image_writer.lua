-- Turns an image into plain data for a file; image_reader.lua turns it back, and docs/snapshots.md describes it.
local image = require "fray.internal.image"
local item_image = require "fray.internal.item_image"
local native = require "fray.native"
local setup = require "fray.internal.setup"
local vec = require "fray.internal.vec"
local words = require "fray.internal.words"

local image_writer = {}

local function refuse(path, what)
  error(string.format("%s is %s, which can't be saved. A snapshot holds numbers, strings, booleans, vectors, "
    .. "rotations, shapes, the scene's own bodies, anchors and subscriptions, and tables of them", path, what), 0)
end

---@param value number
---@return number|table
function image_writer.number(value)
  return value - value == 0 and value or { number = value ~= value and "nan" or value > 0 and "inf" or "-inf" }
end

---@param value number|Vec
---@return number|table
function image_writer.quantity(value)
  if type(value) == "number" then return image_writer.number(value) end
  return { x = image_writer.number(value.x), y = image_writer.number(value.y), z = image_writer.number(value.z) }
end

local function write_object(writer, value, path)
  local state = writer.state
  local identity = state.history.identities.of[value]
  if identity then
    -- An older handle of the same identity has been removed for good.
    local current = state.history.identities.handle[identity] == value
    return { handle = current and identity or string.gsub(identity, "^(%a+ %d+) %d+", "%1 0") }
  end
  if value == state.scene then return { scene = true } end
  local item = native.item_key(state.scene, value)
  if item then return { item = item } end
  local noun = native.noun(value)
  if noun == "a subscription" then return { subscription = writer.call_numbers[debug.getfenv(value)] or 0 } end
  local packed = native.pack_value(value)
  return packed and { packed = packed } or refuse(path(), noun and noun .. " of another scene" or "a userdata")
end

-- `path` gives the way to the value, for messages.
local function write_value(writer, value, path)
  local kind = type(value)
  if kind == "string" or kind == "boolean" then return value end
  if kind == "number" or vec.is(value) then return image_writer.quantity(value) end
  if kind == "userdata" then return write_object(writer, value, path) end
  if kind ~= "table" then refuse(path(), "a " .. kind) end
  if image.library[value] then refuse(path(), "a library") end
  if not writer.numbers[value] then
    writer.queue[#writer.queue + 1] = value
    writer.numbers[value], writer.paths[value] = #writer.queue, string.sub(path(), -200)
  end
  return { table = writer.numbers[value] }
end

local function write_table(writer, original)
  local record, way, key = writer.record, writer.paths[original], nil
  local function path()
    return type(key) == "string" and way .. "." .. key or way .. "[" .. words.show(key) .. "]"
  end
  local metatable = writer.picture.metatables[original]
  local written = { name = record.name[original], metatable = record.name[metatable], fields = {}, pairs = {} }
  if metatable and not written.metatable then refuse(way, "a table with a metatable that was made after the set-up") end
  for name, value in next, writer.picture.tables[original] do
    key = name
    local plain_key, plain_value = write_value(writer, key, path), write_value(writer, value, path)
    if type(plain_key) == "table" then
      table.insert(written.pairs, { key = plain_key, value = plain_value })
    else
      written.fields[plain_key] = plain_value
    end
  end
  return written
end

local function write_call(writer, call)
  local entry, record = call.entry, writer.record
  local written = {
    name = record.name[entry], event = entry.event, order = entry.order, due = call.due, count = call.count,
    start = entry.start, period = entry.period,
  }
  local function path() return "the data of a " .. setup.kind(entry) end
  if entry.data ~= nil then written.data = write_value(writer, entry.data, path) end
  written.strand = entry.strand and write_value(writer, entry.strand, path)
  written.callback = not written.name and record.name[entry.callback] or nil
  if written.name or written.callback then return written end
  written.lost = item_image.describe(entry.callback, setup.kind(entry))
  return written
end

local function write_probes(state, picture)
  local probes = {}
  for column, probe in ipairs(picture.row_count > 0 and state.recording.probes or {}) do
    local values = {}
    for i = 1, picture.row_count do
      local value = picture.rows[i][column]
      values[i] = type(value) == "number" and string.format("%.17g", value)
        or string.format("%.17g,%.17g,%.17g", value.x, value.y, value.z)
    end
    probes[probe.name] = table.concat(values, " ")
  end
  return probes
end

---Raises an error that names any value that can't be saved.
---@param state SceneState
---@param picture Image
---@return table
function image_writer.write(state, picture)
  local writer = {
    state = state, picture = picture, record = state.history.setup, queue = {}, numbers = {}, paths = {},
    call_numbers = {},
  }
  local data = {
    calls = {}, tables = {}, fields = picture.fields, slots = picture.roster.latest, removed = picture.roster.removed,
    probes = write_probes(state, picture), functions = item_image.write(picture.items, writer.record),
  }
  for i, call in ipairs(picture.calls) do writer.call_numbers[call.entry] = i end
  data.state = write_value(writer, picture.root, function() return "scene.state" end)
  for i, call in ipairs(picture.calls) do data.calls[i] = write_call(writer, call) end
  for i, original in ipairs(writer.queue) do data.tables[i] = write_table(writer, original) end
  return data
end

return image_writer
