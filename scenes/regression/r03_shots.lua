-- Fast, small things that must not pass through thin ones.
local fray = require "fray"
local support = require "support"
local expect = fray.expect

local function shoot(scene, case, y)
  return scene:rigid {
    shape = case.shape or fray.sphere { radius = 0.01 }, position = { 0.013, y or 0, -1.03 }, mass = 0.03,
    velocity = { 0, 0, case.speed },
  }
end

local shots = {
  { name = "50 m/s", speed = 50 },
  { name = "400 m/s", speed = 400 },
  { name = "a die at 50 m/s", speed = 50, shape = support.cube(0.015) },
}

support.cases("R3 a fixed 5 mm board stops a shot", shots, function(case)
  local scene = fray.scene { gravity = support.weightless }
  scene:collider { shape = fray.box { size = { 1, 1, 0.005 } } }
  local ball = shoot(scene, case)
  scene:advance(0.2)
  expect.less(ball:position().z, -0.005)
end)

support.cases("R3 a loose 5 mm board takes a shot's momentum", shots, function(case)
  local scene = fray.scene { gravity = support.weightless }
  local board = scene:rigid { shape = fray.box { size = { 1, 1, 0.005 } }, mass = 3 }
  shoot(scene, case)
  scene:advance(0.1)
  expect.near(board:velocity().z, 0.03 * case.speed / 3.03, { rel = 0.02 })
end)

local function taut_rope(scene, case)
  local rope = scene:strand {
    from = { -0.5, 0, 0 }, to = { 0.5, 0, 0 }, length = 0.995, radius = case.radius or 0.004, segments = case.segments,
    material = { young = 1e9, bend_scale = 0.003, shear = 1e6 }, model = case.model,
  }
  rope:pin(0)
  rope:pin(1)
  return rope
end

support.cases("R3 a taut rope throws a shot back", {
  { name = "50 m/s", speed = 50 },
  { name = "a thin, fine rope", speed = 50, radius = 0.001, segments = 120 },
  { name = "a coarse rope, 120 m/s", speed = 120, segments = 9 },
  { name = "csm", speed = 50, model = "csm" },
}, function(case)
  local scene = fray.scene { gravity = support.weightless }
  taut_rope(scene, case)
  local ball, touches = shoot(scene, case), 0
  scene:on("contact", function() touches = touches + 1 end)
  scene:advance(0.15)
  expect.greater(touches, 0)
  expect.less(ball:velocity().z, 0)
end)

fray.test("a shot that misses a rope by a millimetre flies on", function()
  local scene = fray.scene { gravity = support.weightless }
  taut_rope(scene, {})
  local ball = shoot(scene, { speed = 50 }, 0.015)
  scene:advance(0.1)
  expect.near(ball:velocity(), fray.vec(0, 0, 50), { abs = 1e-6 })
end)

fray.test("a whipped rope can't cross a taut one", function()
  local scene = fray.scene { gravity = support.weightless }
  taut_rope(scene, { radius = 0.002 })
  local thrown = scene:strand {
    from = { 0.01, -0.3, -0.4 }, to = { 0.01, 0.3, -0.4 }, radius = 0.002, velocity = { 0, 0, 15 }, material = "cotton",
  }
  scene:advance(3 / 60)
  expect.less(thrown:position(0.5).z, 0.05)
end)
