-- The text of a baseline; docs/formats.md describes it.
local files = require "fray.internal.files"
local vec = require "fray.internal.vec"

local baseline_file = { VERSION = 1 }

---@class Trace
---@field probes { name: string, kind: "number"|"vector" }[]
---@field rows table[] each has its `frame`, and a number or vector for each probe

local function spell(number) return string.format("%.9g", number) end

---What a value becomes once it has been written and read back.
---@param value number|Vec
---@return number|Vec
function baseline_file.rounded(value)
  if type(value) == "number" then return tonumber(spell(value)) end
  return vec.make(tonumber(spell(value.x)), tonumber(spell(value.y)), tonumber(spell(value.z)))
end

---@param trace Trace
---@return string
function baseline_file.write(trace)
  local lines = { "fray baseline " .. baseline_file.VERSION }
  for _, probe in ipairs(trace.probes) do lines[#lines + 1] = "probe " .. probe.kind .. " " .. probe.name end
  lines[#lines + 1] = "# Each row is a frame's number, then the probes in that order."
  for _, row in ipairs(trace.rows) do
    local cells = { row.frame }
    for i, value in ipairs(row) do
      cells[i + 1] = type(value) == "number" and spell(value)
        or spell(value.x) .. " " .. spell(value.y) .. " " .. spell(value.z)
    end
    lines[#lines + 1] = table.concat(cells, "  ")
  end
  return table.concat(lines, "\n") .. "\nend\n"
end

local function read_row(trace, line)
  local numbers = {}
  for word in line:gmatch("%S+") do
    local number = tonumber(word)
    if not number or number - number ~= 0 then return string.format("'%s' is not a number", word:sub(1, 40)) end
    numbers[#numbers + 1] = number
  end
  local row, used = { frame = numbers[1] }, 1
  for i, probe in ipairs(trace.probes) do
    local x, y, z = numbers[used + 1], numbers[used + 2], numbers[used + 3]
    row[i] = probe.kind == "number" and x or z and vec.make(x, y, z)
    used = used + (probe.kind == "number" and 1 or 3)
  end
  if used ~= #numbers then return string.format("it has %d numbers, not %d", #numbers, used) end
  local last = trace.rows[#trace.rows]
  if row.frame % 1 ~= 0 or row.frame <= (last and last.frame or 0) then return "the frames are out of order" end
  trace.rows[#trace.rows + 1] = row
end

---@param text string
---@return Trace? trace
---@return string? problem completes "the baseline ..."
---@return boolean? newer
function baseline_file.read(text)
  local version, rest = files.header(text, "baseline")
  if version and version > baseline_file.VERSION then
    return nil, string.format("has version %d, from a newer Fray; this one reads version %d", version,
      baseline_file.VERSION), true
  elseif version ~= baseline_file.VERSION then
    return nil, "is damaged: its first line must be 'fray baseline " .. baseline_file.VERSION .. "'"
  end
  local trace, ended = { probes = {}, rows = {} }, false
  local number = select(2, text:sub(1, #text - #rest):gsub("\n", ""))
  for whole in rest:gmatch("([^\n]*)\n?") do
    number = number + 1
    local line = whole:match("^%s*(.*%S)") or ""
    local kind, name = line:match("^probe%s+(%a+)%s+(.+)$")
    local problem
    if line == "end" then
      ended = true
    elseif (kind == "number" or kind == "vector") and not trace.rows[1] then
      trace.probes[#trace.probes + 1] = { name = name, kind = kind }
    elseif line:find("^[^#]") then
      problem = ended and "it comes after 'end'" or read_row(trace, line)
    end
    if problem then return nil, string.format("is damaged at line %d: %s", number, problem) end
  end
  if not ended then return nil, "is damaged: it is cut short before its last line, 'end'" end
  if not trace.rows[1] then return nil, "is damaged: it has no frames" end
  return trace
end

return baseline_file
