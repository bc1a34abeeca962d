-- Wires that twist.
local fray = require "fray"
local support = require "support"
local expect = fray.expect

support.cases("S5 torsion pendulum", {
  { name = "steel", radius = 0.001, shear = 7.9e10, length = 1, mass = 2, side = 0.2, angle = 0.3 },
  {
    name = "quick, 10 segments", radius = 0.002, shear = 7.9e10, length = 0.8, mass = 1, side = 0.1, angle = 0.1,
    segments = 10,
  },
  {
    name = "nylon, three turns", radius = 0.002, shear = 1e9, length = 2, mass = 8, side = 0.1, angle = 19,
    segments = 80,
  },
  { name = "csm", radius = 0.001, shear = 7.9e10, length = 1, mass = 2, side = 0.2, angle = 0.3, model = "csm" },
}, function(case)
  local scene = fray.scene {}
  local wire = scene:strand {
    from = { 0, 0, 0 }, to = { 0, -case.length, 0 }, segments = case.segments, radius = case.radius, twist = case.angle,
    material = { density = 7000, young = 2.6 * case.shear, shear = case.shear, damping = 0 }, model = case.model,
  }
  wire:clamp(0)
  support.hang(scene, wire, case.mass, case.side)
  local period = 2 * math.pi * math.sqrt(case.mass * case.side ^ 2 / 6 * case.length / (case.shear
    * support.polar_moment(case.radius)))
  local crossings, before = {}, wire:twist()
  support.during(scene, 3 * period, function()
    local twist = wire:twist()
    if twist * before < 0 then crossings[#crossings + 1] = scene:time() - twist / (twist - before) / 60 end
    before = twist
  end)
  expect.near((crossings[5] - crossings[1]) / 2, period, { rel = 0.02 })
end)

support.cases("S5 a thick middle twists 1/16 as much", {
  { name = "30 segments", segments = 30 },
  { name = "9 segments", segments = 9 },
  { name = "csm", segments = 30, model = "csm" },
}, function(case)
  local scene = fray.scene { gravity = support.weightless, damping = 2 }
  local wire = scene:strand {
    from = { 0, 0, 0 }, to = { 0.9, 0, 0 }, segments = case.segments, model = case.model,
    radius = function(u) return math.abs(u - 0.5) < 1 / 6 and 0.002 or 0.001 end, material = { young = 2e11 },
  }
  wire:clamp(0)
  local handle = wire:clamp(1)
  support.during(scene, 1, function() handle:turn(1 / 60) end)
  scene:advance(3)
  expect.near(wire:twist(), 1, { rel = 0.001 })
  expect.near(wire:twist(1 / 3, 2 / 3) / wire:twist(0, 1 / 3), 1 / 16, { rel = 0.05 })
end)

support.cases("twist counts whole turns", {
  { name = "100 rad on 8 segments, in one frame", segments = 8, frames = 1 },
  { name = "100 rad on 50 segments", segments = 50, frames = 90 },
}, function(case)
  local scene = fray.scene {}
  local wire = scene:strand {
    from = { 0, 0, 0 }, to = { 1, 0, 0 }, length = 0.99, segments = case.segments, radius = 0.0005,
    material = { young = 1e9, shear = 1e8 },
  }
  local fixed, handle = wire:clamp(0), wire:clamp(1)
  support.during(scene, case.frames / 60, function() handle:turn(100 / case.frames) end)
  scene:advance(0.5)
  expect.near(fixed:torque().x, 1e8 * support.polar_moment(0.0005) * 100 / 0.99, { rel = 0.01 })
  expect.near(wire:twist(), 100, { rel = 0.001 })
end)
