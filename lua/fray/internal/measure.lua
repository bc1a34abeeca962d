-- Compares numbers and vectors within a tolerance, for expectations and baselines alike.
local vec = require "fray.internal.vec"

local measure = {}

---@class Tolerance
---@field rel? number
---@field abs? number

---@param value any
---@return number|Vec|nil quantity nil unless it is a number, a vector or {x, y, z}
function measure.quantity(value)
  if type(value) == "number" or vec.is(value) then return value end
  if type(value) ~= "table" or #value ~= 3 and #value ~= 0 then return nil end
  local x, y, z = value[1] or value.x, value[2] or value.y, value[3] or value.z
  if type(x) == "number" and type(y) == "number" and type(z) == "number" then return vec.make(x, y, z) end
end

---@param quantity number|Vec
---@return number
function measure.size(quantity)
  return type(quantity) == "number" and math.abs(quantity) or quantity:length()
end

---@param expected number|Vec
---@param tolerance Tolerance
---@return number allowance how far a value may be from the expected one
function measure.allowance(expected, tolerance)
  return math.max(tolerance.abs or 0, (tolerance.rel or 0) * measure.size(expected))
end

---@param actual number|Vec
---@param expected number|Vec of the same kind
---@param tolerance Tolerance
---@return boolean close
---@return number difference
function measure.compare(actual, expected, tolerance)
  if actual == expected then return true, 0 end
  local difference = measure.size(actual - expected)
  return difference <= measure.allowance(expected, tolerance) and difference < math.huge, difference
end

---@param tolerance Tolerance
---@return string
function measure.describe(tolerance)
  local rel = tolerance.rel and string.format("%g%%", tolerance.rel * 100)
  local abs = tolerance.abs and string.format("%g", tolerance.abs)
  return "within " .. (rel and abs and rel .. " or " .. abs or rel or abs)
end

---@param given? Tolerance
---@param default Tolerance
---@return Tolerance tolerance a copy of the one given, unless that is empty
function measure.tolerance(given, default)
  return given and (given.rel or given.abs) and { rel = given.rel, abs = given.abs } or default
end

return measure
