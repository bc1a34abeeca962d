-- Plain tables as text, in a subset of Lua's syntax. The text is parsed, never run.
local words = require "fray.internal.words"

local plain_data = {}

local MAX_DEPTH = 32
local CONSTANTS = { ["true"] = true, ["false"] = false }
local ESCAPES = { n = "\n", t = "\t", r = "\r", ['"'] = '"', ["\\"] = "\\" }

local function spell(value, path)
  if type(value) == "string" then
    return '"' .. value:gsub('[%c"\\]', function(c) return string.format("\\%03d", c:byte()) end) .. '"'
  elseif type(value) == "boolean" then
    return tostring(value)
  elseif type(value) ~= "number" or value - value ~= 0 then
    error(string.format("%s is %s, but only finite numbers, strings, booleans and tables of them can be saved", path,
      words.show(value)), 0)
  end
  local short = string.format("%.15g", value)
  return tonumber(short) == value and short or string.format("%.17g", value)
end

local function key_order(a, b)
  if type(a) ~= type(b) then return type(a) < type(b) end
  if type(a) == "boolean" then return b and not a end
  return a < b
end

local function write(value, path, depth)
  if type(value) ~= "table" then return spell(value, path) end
  if depth > MAX_DEPTH then error(string.format("the data holds itself, or nests more than %d deep", MAX_DEPTH), 0) end
  local keys, lines = {}, { "{" }
  for key in pairs(value) do
    spell(key, "a key of " .. path)
    keys[#keys + 1] = key
  end
  table.sort(keys, key_order)
  for _, key in ipairs(keys) do
    local bare = type(key) == "string" and key:find("^[%a_][%w_]*$")
    local name = bare and key or "[" .. spell(key) .. "]"
    local text = write(value[key], path .. (bare and "." or "") .. name, depth + 1)
    lines[#lines + 1] = string.rep("  ", depth) .. name .. " = " .. text .. ","
  end
  return table.concat(lines, "\n") .. "\n" .. string.rep("  ", depth - 1) .. "}"
end

---@param data table
---@return boolean ok
---@return string text or else the problem
function plain_data.write(data)
  return pcall(write, data, "data", 1)
end

-- A reader is { text, at }.
local function take(reader, pattern)
  local found, after = reader.text:match("^%s*(" .. pattern .. ")()", reader.at)
  reader.at = after or reader.at
  return found
end

local function refuse(reader, wanted)
  local before = reader.text:sub(1, reader.text:find("%S", reader.at) or #reader.text)
  error(string.format("line %d should have %s", select(2, before:gsub("\n", "")) + 1, wanted), 0)
end

local function read_string(reader)
  local parts = {}
  while true do
    local plain, mark, after = reader.text:match('^([^"\\\n]*)(["\\])()', reader.at)
    if not mark then refuse(reader, "a closing quote") end
    parts[#parts + 1], reader.at = plain, after
    if mark == '"' then return table.concat(parts) end
    local code = reader.text:match("^%d%d?%d?", after) or reader.text:sub(after, after)
    local character = ESCAPES[code] or (tonumber(code) or 256) < 256 and string.char(tonumber(code))
    if not character then refuse(reader, "a known escape after \\") end
    parts[#parts + 1], reader.at = character, after + #code
  end
end

local function read_scalar(reader)
  if take(reader, '"') then return read_string(reader) end
  local word = take(reader, "[%w.+-]+")
  if CONSTANTS[word] ~= nil then return CONSTANTS[word] end
  local number = word and tonumber(word)
  if not number or number - number ~= 0 then refuse(reader, "a number, string, boolean or table") end
  return number
end

local function read_value(reader, depth)
  if not take(reader, "{") then return read_scalar(reader) end
  if depth > MAX_DEPTH then refuse(reader, "fewer nested tables") end
  local result = {}
  while not take(reader, "}") do
    local key = take(reader, "[%a_][%w_]*")
    if not key then
      if not take(reader, "%[") then refuse(reader, "a key or }") end
      key = read_scalar(reader)
      if not take(reader, "%]") then refuse(reader, "]") end
    end
    if not take(reader, "=") then refuse(reader, "=") end
    result[key] = read_value(reader, depth + 1)
    if not take(reader, ",") and not reader.text:find("^%s*}", reader.at) then refuse(reader, "a comma or }") end
  end
  return result
end

local function read(reader)
  if not reader.text:find("^%s*{", reader.at) then refuse(reader, "{") end
  local data = read_value(reader, 1)
  if reader.text:find("%S", reader.at) then refuse(reader, "nothing more") end
  return data
end

---@param text string
---@param start integer where the table begins
---@return boolean ok
---@return table|string data or else the problem
function plain_data.read(text, start)
  return pcall(read, { text = text, at = start })
end

return plain_data
