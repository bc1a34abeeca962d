-- fray.test and fray.skip.
local baseline = require "fray.internal.baseline"
local native = require "fray.native"
local place = require "fray.internal.place"

local testing = {}

---What the running test last found, for the line of a test that passes.
testing.detail = ""

local tests, names = {}, {}
local running
local skip_reason
local SKIP = setmetatable({}, { __metatable = "skip", __tostring = function() return "skipped: " .. skip_reason end })

---Makes math.random repeat from run to run, and a test independent of those before it.
function testing.seed()
  math.randomseed(0)
end

---@param name string
---@param body function
---@param line integer
function testing.add(name, body, line)
  names[name] = true
  tests[#tests + 1] = { name = name, body = body, line = line }
end

---@param name string
---@param body function
function testing.declare(name, body)
  if running then place.fail("fray.test", "a test can't be declared inside another") end
  if names[name] then place.fail("fray.test", "there is already a test named '%s'", name) end
  testing.add(name, body, select(2, place.find("test")))
end

---Replaces the tests with one that goes on from the script's own random numbers, as a run does.
---@param name string
---@param body function
function testing.replace(name, body)
  tests = { { name = name, body = body, line = 1, unseeded = true } }
end

---@param reason string
function testing.skip(reason)
  skip_reason = reason
  error(SKIP)
end

---Replaces the tests with one that is skipped if fray.skip ended the script. Raises any other error again.
---@param problem any
function testing.skip_file(problem)
  if not rawequal(problem, SKIP) then error(problem, 0) end
  local reason = skip_reason
  tests = {}
  testing.add(native.run.name, function() testing.skip(reason) end, 1)
end

---@param problem any
---@return boolean
function testing.is_skip(problem) return rawequal(problem, SKIP) end

---@return integer
function testing.count() return #tests end

---@param index integer
---@return string name, integer line
function testing.describe(index) return tests[index].name, tests[index].line end

local function run(test)
  place.invoke(test.body)
  testing.detail = baseline.end_test() or testing.detail
end

---Raises the test's error if it fails.
---@param index integer
---@return boolean passed false if it was skipped
---@return string detail
function testing.run(index)
  running, testing.detail = tests[index], ""
  if not running.unseeded then testing.seed() end
  baseline.begin_test(running.name)
  local ok, problem = xpcall(run, place.note, running)
  running = nil
  if ok then return true, testing.detail end
  if not testing.is_skip(problem) then error(problem, 0) end
  return false, skip_reason
end

return testing
