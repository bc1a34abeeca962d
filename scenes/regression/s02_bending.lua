-- Rods that bend under their own weight and under a load at the tip.
local fray = require "fray"
local support = require "support"
local expect = fray.expect

support.cases("S2 elastica", {
  { name = "gamma 1", gamma = 1, length = 0.5, radius = 0.005 },
  { name = "gamma 10", gamma = 10, length = 0.5, radius = 0.005 },
  { name = "gamma 100", gamma = 100, length = 0.5, radius = 0.005 },
  { name = "gamma 100, 20 segments", gamma = 100, length = 1, radius = 0.002, segments = 20 },
  { name = "gamma 30, a hair", gamma = 30, length = 0.2, radius = 4e-5, segments = 120 },
}, function(case)
  local scene = fray.scene { damping = 6 }
  local young = 4 * 1000 * support.g * case.length ^ 3 / (case.gamma * case.radius ^ 2)
  local rod = scene:strand {
    from = { 0, 0, 0 }, to = { case.length, 0, 0 }, segments = case.segments, radius = case.radius,
    material = { density = 1000, young = young },
  }
  rod:clamp(0)
  scene:advance(5)
  local tip = rod:position(1)
  expect.near(-tip.y / tip.x, support.elastica(case.gamma), { rel = 0.03 })
end)

support.cases("S3 cantilever", {
  { name = "10 segments", segments = 10 },
  { name = "20 segments", segments = 20 },
  { name = "80 segments", segments = 80 },
  { name = "steel", segments = 40, young = 2e11, force = 15 },
  { name = "clamped between particles", segments = 15, clamp = 0.3 },
}, function(case)
  local young, force, free = case.young or 1e9, case.force or 0.1, 0.5 * (1 - (case.clamp or 0))
  local scene = fray.scene { gravity = support.weightless, damping = 10 }
  local rod = scene:strand {
    from = { 0, 0, 0 }, to = { 0, 0, 0.5 }, segments = case.segments, radius = 0.005, material = { young = young },
  }
  local clamp = rod:clamp(case.clamp or 0)
  support.during(scene, 3, function() rod:apply_force({ force, 0, 0 }, 1) end)
  expect.near(clamp:torque().y, force * free, { rel = 0.01 })
  expect.near(rod:position(1).x, force * free ^ 3 / (3 * young * support.second_moment(0.005)), { rel = 0.03 })
end)

fray.test("a rod springs to its rest shape", function()
  local function coil(t)
    return fray.vec(0.03 * math.cos(6 * math.pi * t), 0.03 * math.sin(6 * math.pi * t), 0.1 * t)
  end
  local rest = support.curve(72, coil)
  local length = 72 * (rest[2] - rest[1]):length()
  local scene = fray.scene { gravity = support.weightless, damping = 8 }
  local rod = scene:strand {
    from = { 0, 0, 0 }, to = { length, 0, 0 }, rest = rest, segments = 72, radius = 0.002, material = { young = 1e8 },
    self_collision = false,
  }
  scene:advance(4)
  expect.near((rod:position(0.5) - rod:position(0)):length(), (coil(0.5) - coil(0)):length(), { rel = 0.01 })
  expect.near((rod:position(1) - rod:position(0)):length(), 0.1, { rel = 0.01 })
end)
