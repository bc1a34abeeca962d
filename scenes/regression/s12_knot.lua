-- An overhand knot, pulled tight.
local fray = require "fray"
local support = require "support"
local expect = fray.expect

-- An open trefoil with its tails drawn out along x.
local function overhand(size)
  local points = {}
  for i = 0, 100 do
    local t = (2 * i / 100 - 1) * 2.75
    local reach = 2 - math.cos(3 * t)
    points[#points + 1] = fray.vec(reach * math.sin(2 * t), reach * math.cos(2 * t), math.sin(3 * t)) * size
  end
  local first, last = points[1], points[#points]
  for _, step in ipairs { 1, 2 } do
    table.insert(points, 1, fray.vec(first.x + (step - 1) * 4 * size, 4.5 * size, first.z * (2 - step)))
    table.insert(points, fray.vec(last.x - (step - 1) * 4 * size, 4.5 * size, last.z * (2 - step)))
  end
  return points
end

support.cases("S12 an overhand knot stays a knot", {
  { name = "hemp, 200 N", material = "hemp", radius = 0.004, segments = 140, force = 200 },
  { name = "nylon, coarse, 1000 N", material = "nylon", radius = 0.004, segments = 70, force = 1000 },
  { name = "rubber, 15 N", material = "rubber", radius = 0.004, segments = 120, force = 15 },
  {
    name = "a slippery thread", material = { base = "nylon", friction = 0 }, radius = 0.001, segments = 300, force = 20,
  },
  { name = "csm", material = "hemp", radius = 0.004, segments = 140, force = 50, model = "csm" },
}, function(case)
  local scene = fray.scene { gravity = support.weightless, damping = 2 }
  local rope = scene:strand {
    points = overhand(0.025), segments = case.segments, rest = "straight", radius = case.radius,
    material = case.material, model = case.model,
  }
  local from, to = rope:position(0), rope:position(1)
  local away = (to - from):normalized()
  rope:pin(0)
  local hand = rope:pin(1)
  while hand:force():length() < case.force and scene:time() < 15 do
    to = to + away * (hand:force():length() < 0.02 * case.force and 0.004 or 0.0005)
    hand:move_to(to)
    scene:step()
  end
  scene:advance(1)
  expect.greater(hand:force():length(), 0.1 * case.force)
  -- The tightest open trefoil takes up 10.1 diameters and has a writhe of 3.4 (Pieranski, Przybyl and Stasiak 2001).
  expect.greater(rope:length() - (to - from):length(), 9 * 2 * rope:radius(0.5))
  expect.near(math.abs(rope:writhe()), 3.4, { abs = 0.5 })
end)
