local fray = require "fray"
local expect = fray.expect

-- Checked with assert, so that a broken fray.expect can't vouch for itself.
local function fails(text, check, ...)
  local ok, message = pcall(check, ...)
  assert(not ok, "it passed")
  assert(message:find(text, 1, true), message)
end

fray.test("near takes the wider of rel and abs", function()
  expect.near(101, 100, { rel = 0.011 })
  expect.near(101, 100, { rel = 0.001, abs = 1 })
  expect.near({ 3, 4, 0 }, fray.vec(), { abs = 5 })
  fails("expected 100 within 0.9%, actual 101 (off by 1%)", expect.near, 101, 100, { rel = 0.009 })
  fails("within 4.9, actual vec(3, 4, 0)", expect.near, { 3, 4, 0 }, fray.vec(), { abs = 4.9 })
  fails("expected 1", expect.near, 1.000001, 1)
end)

fray.test("NaN, infinity and other types never pass", function()
  fails("actual NaN", expect.near, 0 / 0, 1, { abs = 1e9 })
  fails("expected NaN", expect.near, 1, 0 / 0, { abs = 1e9 })
  fails("expected inf", expect.near, 1, math.huge, { rel = 1 })
  fails("actual vec", expect.near, fray.vec() / 0, fray.vec(), { abs = 1 })
  fails("actual nil", expect.near, nil, 1)
  fails('actual "1"', expect.near, "1", 1)
  fails("actual NaN", expect.less, 0 / 0, 1)
  fails("actual NaN", expect.greater, 0 / 0, 1)
  fails("actual NaN", expect.equal, 0 / 0, 0 / 0)
end)

fray.test("less and greater are strict", function()
  expect.less(1, 2)
  expect.greater(2, 1)
  fails("expected less than 1, actual 1", expect.less, 1, 1)
  fails("expected greater than 1, actual 1", expect.greater, 1, 1)
end)

fray.test("equal looks inside tables", function()
  local a, b = { 1, { x = "y" } }, { 1, { x = "y" } }
  a.self, b.self = a, b
  expect.equal(a, b)
  fails('expected 3 at ["list"][2], actual 2', expect.equal, { list = { 1, 2 } }, { list = { 1, 3 } })
  fails("expected 2 at [2], actual nil", expect.equal, { 1 }, { 1, 2 })
  fails("actual 0.30000000000000004", expect.equal, 0.1 + 0.2, 0.3)
end)

fray.test("error wants an error with the plain text", function()
  assert(expect.error(function() error("50% (off)") end, "50% (off)"):find("off"))
  fails("actual no error", expect.error, function() end)
  fails('an error with "left"', expect.error, function() error("right") end, "left")
end)

fray.test("a failure gives the label and the line", function()
  fails("sag: expected 2", expect.near, 1, 2, { abs = 0.1 }, "sag")
  fails("sag: expected 2", expect.near, 1, 2, "sag")
  fails("expect_test.lua:", expect.equal, 1, 2, "count")
end)

fray.test("misuse is refused", function()
  fails("{ rel = fraction } or { abs = amount }", expect.near, 1, 1, 0.1)
  fails("did you mean 'rel'?", expect.near, 1, 1, { relative = 0.1 })
  fails("inside another", fray.test, "inner", print)
  fails("did you mean 'equal'?", function() expect.equals(1, 1) end)
end)
