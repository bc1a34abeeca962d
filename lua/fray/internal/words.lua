-- The wording that messages share: how values are shown, and which word was probably meant.
local native = require "fray.native"

local words = {}

---@param map table
---@return string[] keys those that are strings, sorted
function words.sorted_keys(map)
  local keys = {}
  for key in pairs(map) do
    if type(key) == "string" then keys[#keys + 1] = key end
  end
  table.sort(keys)
  return keys
end

local function show(value, depth)
  local kind = type(value)
  if kind == "number" then
    return value ~= value and "NaN" or string.format("%.9g", value)
  elseif kind == "string" then
    return string.format("%q", #value > 60 and value:sub(1, 57) .. "..." or value):gsub("\\\n", "\\n")
  elseif kind == "function" or kind == "thread" then
    return "a " .. kind
  elseif kind ~= "table" then
    local noun = native.noun(value)
    return noun and not tostring(value):find("[ (]") and noun or tostring(value)
  elseif depth > 2 then
    return "{...}"
  end
  local parts = {}
  for i = 1, math.min(#value, 7) do parts[i] = show(rawget(value, i), depth + 1) end
  for _, key in ipairs(words.sorted_keys(value)) do
    if #parts > 6 then break end
    parts[#parts + 1] = key .. " = " .. show(value[key], depth + 1)
  end
  if #parts > 6 then parts[7] = "..." end
  return "{" .. table.concat(parts, ", ") .. "}"
end

---A value on one short line.
---@param value any
---@return string
function words.show(value)
  return (show(value, 1))
end

---Counts the letters to add, drop, change or swap, whatever their case.
---@param a string
---@param b string
---@return integer
function words.distance(a, b)
  a, b = a:sub(1, 64):lower(), b:lower()
  local rows = {}
  for i = 0, #a do
    local row, above = { [0] = i }, rows[i - 1]
    rows[i] = row
    for j = 1, #b do
      if i == 0 then
        row[j] = j
      else
        row[j] = math.min(above[j] + 1, row[j - 1] + 1, above[j - 1] + (a:byte(i) == b:byte(j) and 0 or 1))
        if i > 1 and j > 1 and a:byte(i) == b:byte(j - 1) and a:byte(i - 1) == b:byte(j) then
          row[j] = math.min(row[j], rows[i - 2][j - 2] + 1)
        end
      end
    end
  end
  return rows[#a][#b]
end

---@param word string
---@param known table its keys are the right words
---@return string? nearest nil if none is near
function words.nearest(word, known)
  local best, least = nil, math.max(1, math.floor((#word + 1) / 3)) + 1
  for _, candidate in ipairs(words.sorted_keys(known)) do
    local distance = words.distance(word, candidate)
    -- Such as "pos" for "position", or "youngs_modulus" for "young".
    local related = math.min(#word, #candidate) >= 3
      and (candidate:find(word, 1, true) or word:find(candidate, 1, true))
    if related then distance = math.min(distance, 1.5 + distance / 100) end
    if distance < least then best, least = candidate, distance end
  end
  return best
end

---The end of a message about an unknown word: the nearest, or failing that all of them.
---@param word string
---@param known table its keys are the right words
---@return string
function words.advice(word, known)
  local nearest = words.nearest(word, known)
  if nearest then return string.format("; did you mean '%s'?", nearest) end
  return next(known) and "; there are: " .. table.concat(words.sorted_keys(known), ", ") or ""
end

return words
