-- Twist that turns into writhe.
local fray = require "fray"
local support = require "support"
local expect = fray.expect

support.cases("S6 Michell's ring buckles within 10% of its critical twist", {
  { name = "EI/GJ = 1.3", ratio = 1.3, segments = 50, radius = 0.2 },
  { name = "EI/GJ = 0.5", ratio = 0.5, segments = 100, radius = 0.1 },
  { name = "EI/GJ = 3", ratio = 3, segments = 40, radius = 0.3 },
}, function(case)
  local function warp(twist)
    local scene = fray.scene { gravity = support.weightless, damping = 1 }
    local ring = scene:strand {
      points = support.curve(case.segments, function(t)
        return fray.vec(math.cos(2 * math.pi * t), 1e-4 * math.sin(4 * math.pi * t),
          math.sin(2 * math.pi * t)) * case.radius
      end),
      closed = true, rest = "straight", twist = twist, radius = 0.002,
      material = { young = 1e9, shear = 5e8 / case.ratio },
    }
    local height = 0
    support.during(scene, 3, function()
      local low, high = ring:bounds()
      height = math.max(height, (high.y - low.y - 0.004) / case.radius)
    end)
    return height
  end
  local critical = 2 * math.pi * math.sqrt(3) * case.ratio
  expect.less(warp(0.95 * critical), 0.01)
  expect.greater(warp(1.05 * critical), 0.2)
end)

support.cases("S7 twist plus writhe is kept", {
  { name = "15 turns", turns = 15, segments = 100, radius = 0.004, young = 1e7, gap = 0.5 },
  { name = "10 turns, thin and stiff", turns = 10, segments = 150, radius = 0.002, young = 1e9, gap = 0.6 },
  { name = "15 turns, hemp", turns = 15, segments = 80, radius = 0.004, gap = 0.6 },
}, function(case)
  local scene = fray.scene { damping = 2 }
  local rod = scene:strand {
    from = { 0, 0, 0 }, to = { 1, 0, 0 }, segments = case.segments, radius = case.radius,
    material = case.young and { young = case.young, friction = 0.2 } or { base = "hemp", rupture_shear = 1e12 },
  }
  -- Walls at the ends keep loops from passing round them.
  local wall = scene:collider { shape = fray.plane { normal = { -1, 0, 0 } }, position = { 1 + case.radius, 0, 0 } }
  scene:collider { shape = fray.plane { normal = { 1, 0, 0 } }, position = { -case.radius, 0, 0 } }
  rod:clamp(0)
  local handle = rod:clamp(1)
  support.during(scene, 1, function(t)
    handle:move_to { 1 + t * (case.gap - 1), 0, 0 }
    wall:move_to { 1 + t * (case.gap - 1) + case.radius, 0, 0 }
  end)
  support.during(scene, 6, function() handle:turn(2 * math.pi * case.turns / 360) end)
  scene:advance(1)
  expect.greater(rod:writhe(), 2)
  expect.near(rod:twist() / (2 * math.pi) + rod:writhe(), case.turns, { abs = 0.1 })
end)
