-- Constraints on particles, strands, rigid bodies and solids.
local fray = require "fray"
local support = require "support"
local expect, vec, g = fray.expect, fray.vec, support.g

support.cases("P3 stiffness k leaves 1 - k of the error", {
  { name = "0.1", k = 0.1, masses = { 1, 1 } }, { name = "0.5", k = 0.5, masses = { 0.01, 3 } },
  { name = "0.93", k = 0.93, masses = { 7, 2 } },
}, function(case)
  local function residual(iterations, substeps)
    local scene = fray.scene { gravity = support.weightless, substeps = substeps }
    scene:set_constraint_solver { iterations = iterations }
    local pair = scene:particles {}
    for i, mass in ipairs(case.masses) do pair:add { position = { 1.2 * i, 0, 0 }, mass = mass } end
    local rod = scene:constraint { type = "distance", body = pair, points = { 1, 2 }, target = 1, stiffness = case.k }
    scene:step()
    return (rod:value() - 1) / 0.2
  end
  for _, iterations in ipairs { 1, 4, 20 } do
    expect.near(residual(iterations, 1), 1 - case.k, { abs = 1e-9 })
    expect.near(residual(iterations, 0), residual(1, 0), { abs = 1e-9 })
  end
end)

-- Each makes a weight of a mass at the origin, and returns its point.
local weights = {
  { name = "particle", make = function(scene, mass) return { scene:particles { count = 1, mass = mass }, 1 } end },
  { name = "rigid body", make = function(scene, mass)
    return { scene:rigid { shape = support.cube(0.1), mass = mass } }
  end },
}

support.cases("X2 compliance gives Hooke's law at any settings", weights, function(case)
  for _, trial in ipairs { { 2, 1e-3, 1, 0 }, { 0.01, 0.5, 20, 0 }, { 300, 1e-6, 4, 9 } } do
    local mass, compliance = trial[1], trial[2]
    local scene = fray.scene { damping = 12, substeps = trial[4] }
    scene:set_constraint_solver { iterations = trial[3] }
    local cord = scene:constraint {
      type = "distance", points = { case.make(scene, mass), { 0, 1, 0 } }, compliance = compliance,
    }
    scene:advance(3)
    expect.near(cord:force(), mass * g, { rel = 1e-3 })
    expect.near(cord:value() - 1, compliance * mass * g, { rel = 2e-3 })
  end
end)

support.cases("a pendulum peaks at three times its weight, and climbs again", weights, function(case)
  for _, length in ipairs { 1, 2.5 } do
    local scene = fray.scene {}
    local point = case.make(scene, 2)
    local rod = scene:constraint { type = "distance", points = { point, { length, 0, 0 } } }
    local peak, stretch, top = 0, 0, -length
    support.during(scene, 1.4 * math.sqrt(length), function(t)
      peak, stretch = math.max(peak, rod:force()), math.max(stretch, math.abs(rod:value() - length))
      if t > 0.6 then top = math.max(top, point[1]:center().y) end
    end)
    expect.near(peak, 3 * 2 * g, { rel = 0.02 })
    expect.less(stretch, 1e-4)
    expect.near(top, 0, { abs = 0.02 * length })
  end
end)

support.cases("an inequality is slack until it is reached", weights, function(case)
  local scene = fray.scene {}
  local point = case.make(scene, 1)
  local leash = scene:constraint {
    type = "distance", points = { point, { 0, 0.5, 0 } }, relation = "at_most", target = 2,
  }
  scene:advance(0.5)
  expect.equal(leash:force(), 0)
  expect.near(point[1]:velocity().y, -0.5 * g, { rel = 1e-6 })
  scene:advance(1.5)
  expect.near({ leash:value(), leash:force(), 0 }, { 2, g, 0 }, { rel = 1e-3 })
end)

local corners = { { 0, 0, 0 }, { 1, 0, 0.1 }, { 0.4, 0.1, 0.9 }, { 0.3, 0.8, -0.2 } }

support.cases("X3 each type reaches its target, and keeps momentum", {
  { name = "distance", count = 2, target = 0.6 }, { name = "bending", count = 3, target = 2 },
  { name = "dihedral", count = 4, target = -0.7 }, { name = "volume", count = 4, target = -0.05 },
  { name = "point_triangle", count = 4, target = 0.9 }, { name = "position", count = 2 },
}, function(case)
  local scene = fray.scene { gravity = support.weightless }
  local cloud, points = scene:particles {}, {}
  for i = 1, case.count do
    points[i] = cloud:add { position = corners[i], mass = i, velocity = vec(corners[i]):cross { 0.1, 0.3, 0.2 } }
  end
  local velocity, spin = cloud:velocity(), cloud:angular_momentum()
  local held = scene:constraint {
    type = case.name, body = cloud, points = points, relation = "equal", compliance = 1e-4,
  }
  if case.target then held:set_target(held:value()) end
  scene:advance(1)
  expect.near(cloud:velocity(), velocity, { abs = 1e-9 })
  if case.target then
    expect.near(cloud:angular_momentum(), spin, { rel = 1e-3 })
    held:set_target(case.target)
  end
  scene:set_damping(10)
  scene:advance(3)
  expect.near(held:value(), case.target or 0, { abs = 1e-4 })
end)

fray.test("the values are the geometric ones", function()
  local scene = fray.scene {}
  local cloud = scene:particles { positions = { { 0, 0, 0 }, { 2, 0, 0 }, { 0, 3, 0 }, { 0, 0, 4 } } }
  local function value(kind, ...) return scene:constraint { type = kind, body = cloud, points = { ... } }:value() end
  expect.near(value("distance", 3, 4), 5)
  expect.near(value("bending", 1, 3, 4), math.atan2(4, 3))
  expect.near(value("dihedral", 1, 2, 3, 4), -math.pi / 2)
  expect.near(value("volume", 1, 2, 3, 4), 4)
  expect.near(value("point_triangle", 4, 1, 2, 3), 4)
  local faces = { { 1, 3, 2 }, { 1, 2, 4 }, { 1, 4, 3 }, { 2, 3, 4 } }
  expect.near(scene:constraint { type = "volume", body = cloud, triangles = faces }:value(), 4)
end)

fray.test("a bead on a custom wire swings with the period of its curvature", function()
  for _, curvature in ipairs { 1, 4 } do
    local scene = fray.scene {}
    local bead = scene:particles { position = { 0.01, curvature * 0.01 ^ 2 / 2, 0 }, mass = 0.3 }
    local wire = scene:constraint {
      type = "custom", points = { { bead, 1 } },
      value = function(p) return p.y - curvature * p.x ^ 2 / 2 end,
      gradient = function(p) return vec(-curvature * p.x, 1, 0) end,
    }
    scene:advance(1.2)
    expect.near(bead:center().x, 0.01 * math.cos(math.sqrt(g * curvature) * 1.2), { abs = 1e-4 })
    expect.near(wire:force(), -0.3 * g, { rel = 0.01 })
  end
end)

support.cases("a constraint breaks at its limit", weights, function(case)
  local scene, breaks = fray.scene { gravity = support.weightless, damping = 5 }, {}
  local point = case.make(scene, 2)
  local hook = scene:constraint { type = "position", points = { point }, break_at = 30 }
  scene:on("break", function(event) breaks[#breaks + 1] = event end)
  support.during(scene, 2, function(t) scene:set_gravity { 0, -20 * t, 0 } end)
  expect.equal({ #breaks, breaks[1].constraint, hook:removed() }, { 1, hook, true })
  expect.near({ breaks[1].time, breaks[1].force / 30, 0 }, { 1.5, 1, 0 }, { rel = 0.02 })
  expect.less(point[1]:center().y, -0.5)
end)

local function rope_above(scene, height)
  local rope = scene:strand {
    from = { 0, height + 1, 0 }, to = { 0, height, 0 }, radius = 0.003, material = support.rope(0.003, 0.01, 1e5),
    collide = false,
  }
  return rope, rope:pin(0)
end

support.cases("a light rope carries a weight through a constraint", weights, function(case)
  for _, trial in ipairs { { 0.02, 0.5 }, { 10, 0.5 }, { 10, 0.03 } } do
    local mass, length = trial[1], trial[2]
    local scene = fray.scene { damping = 3 }
    local rope, pin = rope_above(scene, length)
    local point = case.make(scene, mass)
    local cord = scene:constraint { type = "distance", points = { { rope, rope:count() }, point } }
    point[1]:apply_impulse { 0.5 * mass, 0, 0 }
    scene:advance(4)
    expect.near(cord:force(), mass * g, { rel = 0.01 })
    expect.near(-pin:force().y, (mass + 0.01) * g, { rel = 0.01 })
    expect.near(cord:value(), length, { abs = 1e-4 })
  end
end)

fray.test("a constraint keeps to its particle when a tear renumbers it", function()
  local scene = fray.scene { gravity = support.weightless }
  local rope = rope_above(scene, 0.5)
  local count = rope:count()
  local hook = scene:constraint { type = "position", points = { { rope, count } } }
  rope:cut(0.37)
  expect.greater(rope:count(), count)
  support.during(scene, 1, function(t) hook:move_to { 0.3 * support.smooth(t), 0.5 - 0.3 * support.smooth(t), 0 } end)
  expect.near(rope:position(1), { 0.3, 0.2, 0 }, { abs = 1e-3 })
end)

fray.test("a chain of particles carries a rigid body by its corner", function()
  local scene = fray.scene { damping = 4 }
  local chain = scene:particles {
    positions = support.curve(5, function(t) return { 0, 1 - t, 0 } end), mass = 0.05, collide = false,
  }
  local top = scene:constraint { type = "position", points = { { chain, 1 } } }
  for i = 1, 5 do scene:constraint { type = "distance", body = chain, points = { i, i + 1 } } end
  local box = scene:rigid { shape = support.cube(0.2), position = { 0.1, -0.1, 0.1 }, mass = 2 }
  scene:constraint { type = "position", points = { { chain, 6 }, { box, { 0, 0, 0 } } } }
  scene:advance(5)
  expect.near(top:force(), 2.3 * g, { rel = 0.01 })
  expect.near(box:center(), { 0, -0.1 * math.sqrt(3), 0 }, { abs = 2e-3 })
end)

fray.test("a solid hangs from a rope, and a particle from the solid", function()
  local scene = fray.scene { damping = 5 }
  local rope, pin = rope_above(scene, 0.5)
  local ball = scene:solid { shape = fray.sphere { radius = 0.05 }, spacing = 0.04, young = 1e5, collide = false }
  local top, bottom = 1, 1
  for i, position in ipairs(ball:positions()) do
    if position.y > ball:position(top).y then top = i end
    if position.y < ball:position(bottom).y then bottom = i end
  end
  local bead = scene:particles { position = { 0, -0.3, 0 }, mass = 0.1 }
  scene:constraint { type = "distance", points = { { rope, rope:count() }, { ball, top } } }
  local lower = scene:constraint { type = "distance", points = { { ball, bottom }, { bead, 1 } } }
  scene:advance(3)
  expect.near(lower:force(), 0.1 * g, { rel = 0.01 })
  expect.near(-pin:force().y, (0.11 + ball:mass()) * g, { rel = 0.01 })
end)

fray.test("a cloth hangs by constraints, and carries a particle", function()
  local scene = fray.scene { damping = 6 }
  local sheet = scene:cloth { size = { 0.4, 0.4 }, resolution = { 7, 7 }, material = "cotton", self_collision = false }
  local hooks = {}
  for i, corner in ipairs { 1, 7, 43, 49 } do
    hooks[i] = scene:constraint {
      type = "distance", points = { { sheet, corner }, sheet:positions()[corner] + vec(0, 0.3, 0) },
    }
  end
  local bead = scene:particles { position = { 0, -0.1, 0 }, mass = 0.05 }
  local thread = scene:constraint { type = "distance", points = { { sheet, 25 }, { bead, 1 } } }
  scene:advance(2)
  expect.near({ thread:force() / (0.05 * g), thread:value() / 0.1, 0 }, { 1, 1, 0 }, { rel = 0.01 })
  local lift = 0
  for i, corner in ipairs { 1, 7, 43, 49 } do
    lift = lift + hooks[i]:force() * (1 - sheet:positions()[corner].y / 0.3)
  end
  expect.near(lift, (0.05 + sheet:mass()) * g, { rel = 0.01 })
end)
