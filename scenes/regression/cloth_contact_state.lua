-- Cloth's contact repeats exactly, and copes with bad starts and with being trapped.
local fray = require "fray"
local cases = require "long.cloth_cases"
local crossings = require "fray.crossings"
local support = require "support"
local expect = fray.expect

local function pile()
  local scene = fray.scene {}
  scene:collider { shape = fray.plane {} }
  local sheet = scene:cloth {
    size = { 0.3, 0.6 }, resolution = { 10, 20 }, position = { 0, 0.32, 0 },
    rotation = { axis = { 1, 0.02, 0.05 }, angle = 1.54 },
  }
  return scene, sheet
end

fray.test("a heap that is loaded goes on bit for bit", function()
  local scene = pile()
  scene:rigid { shape = fray.sphere { radius = 0.05 }, position = { 0, 0.9, 0 }, mass = 0.1 }
  scene:advance(0.5)
  scene:save(fray.output("heap.snapshot"))
  scene:advance(0.25)
  local hash = scene:hash()
  scene:load(fray.output("heap.snapshot"))
  scene:advance(0.25)
  expect.equal(scene:hash(), hash)
end)

fray.test("a press that leaves a heap no room doesn't make it cross", function()
  local scene, sheet = pile()
  local press = scene:collider { shape = fray.box { size = { 1, 0.1, 1 } }, position = { 0, 0.8, 0 } }
  cases.run(scene, { sheet }, 0.75, function(t) press:move_to { 0, 0.053 + 0.747 * (1 - t) ^ 2, 0 } end)
  cases.run(scene, { sheet }, 0.25)
  cases.run(scene, { sheet }, 0.75, function(t) press:move_to { 0, 0.053 + t, 0 } end)
  local low, high = sheet:bounds()
  expect.greater(low.y, 0)
  expect.less(high.y, 0.1)
end)

fray.test("a heavy ball that lands on a heap doesn't make it cross", function()
  local scene, sheet = pile()
  local ball = scene:rigid { shape = fray.sphere { radius = 0.08 }, position = { 0, 1.5, 0 }, mass = 10 }
  cases.run(scene, { sheet }, 1)
  expect.near(ball:position().y, 0.09, { abs = 0.015 })
end)

fray.test("sheets that start crossed fall, rest and can be drawn apart", function()
  local scene = fray.scene {}
  scene:collider { shape = fray.plane {} }
  local sheets = {}
  for i = 1, 2 do
    sheets[i] = scene:cloth {
      size = 0.3, resolution = 10, position = { 0.007 * i, 0.1, 0.011 * i },
      rotation = { axis = { 0, 0, 1 }, angle = 0.8 * i - 1.2 },
    }
  end
  expect.greater(crossings.count(sheets), 10)
  scene:advance(1)
  expect.less(cases.mean_speed(sheets[1]), 0.005)
  local hand, from = sheets[1]:pin(1), sheets[1]:position(1)
  support.during(scene, 1.5, function(t) hand:move_to(from + fray.vec(-1.2, 0.2, 0) * support.smooth(t)) end)
  expect.equal(crossings.count(sheets), 0)
  expect.greater((sheets[1]:center() - sheets[2]:center()):length(), 0.4)
end)

fray.test("a thin open mesh that deforms lifts a sheet", function()
  local function corners(lift)
    return { { -0.5, 0, -0.5 }, { -0.5, 0, 0.5 }, { 0.5, 0, 0.5 }, { 0.5, 0, -0.5 }, { 0.01, lift, 0.02 } }
  end
  local scene = fray.scene {}
  local tent = scene:collider {
    shape = fray.mesh { vertices = corners(0), triangles = { { 1, 2, 5 }, { 2, 3, 5 }, { 3, 4, 5 }, { 4, 1, 5 } } },
  }
  local sheet = scene:cloth { size = 0.6, resolution = 12 }
  scene:advance(0.1)
  support.during(scene, 0.5, function(t) tent:set_vertices(corners(0.3 * support.smooth(t))) end)
  scene:advance(1)
  for _, p in ipairs(sheet:positions()) do
    expect.greater(p.y, 0.3 * (1 - math.max(math.abs(p.x - 0.01), math.abs(p.z - 0.02)) / 0.48))
  end
end)
