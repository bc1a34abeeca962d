-- fray.expect.
local measure = require "fray.internal.measure"
local native = require "fray.native"
local place = require "fray.internal.place"
local series = require "fray.internal.series"
local testing = require "fray.internal.testing"
local vec = require "fray.internal.vec"
local words = require "fray.internal.words"

local expect = {}

local DEFAULT_TOLERANCE = { rel = 1e-9, abs = 1e-12 }

local function conclude(name, passed, label, expected, actual, check)
  if check then check.name = label or "fray.expect." .. name end
  series.check = not passed and check or nil
  local text = string.format("%sexpected %s, actual %s", label and label .. ": " or "", expected, actual)
  if not passed then error(place.find(name) .. ": " .. text, 0) end
  testing.detail = text
end

---@param actual any
---@param expected any
---@param tolerance? Tolerance|string
---@param label? string
function expect.near(actual, expected, tolerance, label)
  if type(tolerance) == "string" then tolerance, label = nil, tolerance end
  tolerance = measure.tolerance(tolerance, DEFAULT_TOLERANCE)
  local found, wanted = measure.quantity(actual), measure.quantity(expected)
  if not wanted then
    place.fail("fray.expect.near", "'expected' must be a number or a vector, not %s", words.show(expected))
  end
  local close, shown = false, words.show(actual)
  if type(found) == type(wanted) then
    local difference
    close, difference = measure.compare(found, wanted, tolerance)
    local size = tolerance.rel and measure.size(wanted) or 0
    shown = words.show(found)
    if difference == difference then
      shown = shown .. string.format(size > 0 and " (off by %.3g%%)" or " (off by %.3g)",
        size > 0 and 100 * difference / size or difference)
    end
  end
  conclude("near", close, label, words.show(wanted) .. " " .. measure.describe(tolerance), shown,
    { actual = actual, expected = wanted, tolerance = tolerance })
end

-- Nil if they are the same; otherwise the keys that lead to a difference, and the two values there.
local function difference(a, b, seen)
  if vec.is(a) or vec.is(b) then a, b = measure.quantity(a) or a, measure.quantity(b) or b end
  if type(a) ~= "table" or type(b) ~= "table" then
    if a == b then return nil end
    return "", a, b
  end
  if seen[a] == b then return nil end
  seen[a] = b
  for _, keys in ipairs { a, b } do
    for key in pairs(keys) do
      local path, left, right = difference(rawget(a, key), rawget(b, key), seen)
      if path then return "[" .. words.show(key) .. "]" .. path, left, right end
    end
  end
end

---@param actual any
---@param expected any
---@param label? string
function expect.equal(actual, expected, label)
  local path, found, wanted = difference(actual, expected, {})
  if not path then return conclude("equal", true, label, words.show(expected), words.show(actual)) end
  local shown_found, shown_wanted = words.show(found), words.show(wanted)
  if shown_found == shown_wanted and type(found) == type(wanted) and shown_found ~= "NaN" then
    local format = type(found) == "number" and "%.17g" or "%s"
    shown_found, shown_wanted = string.format(format, found), string.format(format, wanted)
  end
  conclude("equal", false, label, shown_wanted .. (path ~= "" and " at " .. path or ""), shown_found,
    measure.quantity(wanted) and { actual = found, expected = measure.quantity(wanted) })
end

local function ordering(name, holds)
  return function(actual, limit, label)
    if type(limit) ~= "number" then
      place.fail("fray.expect." .. name, "'limit' must be a number, not %s", words.show(limit))
    end
    local passed = type(actual) == "number" and holds(actual, limit)
    conclude(name, passed, label, name .. " than " .. words.show(limit), words.show(actual),
      { actual = actual, expected = limit, low = name == "less" and -math.huge or limit,
        high = name == "less" and limit or math.huge })
  end
end

---@type fun(actual: any, limit: number, label?: string)
expect.less = ordering("less", function(actual, limit) return actual < limit end)

---@type fun(actual: any, limit: number, label?: string)
expect.greater = ordering("greater", function(actual, limit) return actual > limit end)

---@param body function
---@param text? string
---@param label? string
---@return string message
function expect.error(body, text, label)
  local was_fatal = native.fatal()
  local ok, problem = pcall(place.invoke, body)
  if not ok and testing.is_skip(problem) then error(problem) end
  local message = tostring(problem)
  local passed = not ok and (not text or message:find(text, 1, true))
  conclude("error", passed, label, text and "an error with " .. words.show(text) or "an error",
    ok and "no error" or '"' .. message:gsub("\n", " ") .. '"')
  -- A divergence that was asked for by name is the one kind that doesn't end the run.
  if text and not was_fatal and native.fatal() == message then native.set_fatal() end
  return message
end

return expect
