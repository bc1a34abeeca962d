-- Free particles against air, colliders and rigid bodies.
local fray = require "fray"
local support = require "support"
local expect, vec, g = fray.expect, fray.vec, support.g

local function box_mesh(x, y, z, open)
  local vertices, triangles = {}, {}
  for i = 0, 7 do
    vertices[i + 1] = { x * (i % 2 - 0.5), y * (math.floor(i / 2) % 2 - 0.5), z * (math.floor(i / 4) - 0.5) }
  end
  local faces = { { 1, 5, 7, 3 }, { 2, 4, 8, 6 }, { 1, 2, 6, 5 }, { 3, 7, 8, 4 }, { 1, 3, 4, 2 }, { 5, 6, 8, 7 } }
  for i, f in ipairs(faces) do
    if not (open and i == 4) then
      table.insert(triangles, { f[1], f[2], f[3] })
      table.insert(triangles, { f[1], f[3], f[4] })
    end
  end
  return fray.mesh { vertices = vertices, triangles = triangles }
end

-- Each has a level top at y = 0 over the origin.
local floors = {
  { name = "plane", shape = fray.plane {}, y = 0 },
  { name = "box", shape = fray.box { size = { 1, 0.005, 1 } }, y = -0.0025 },
  { name = "sphere", shape = fray.sphere { radius = 2 }, y = -2 },
  { name = "capsule", shape = fray.capsule { radius = 0.3, length = 1 }, y = -0.8 },
  { name = "cylinder", shape = fray.cylinder { radius = 0.5, length = 0.2 }, y = -0.1 },
  { name = "mesh", shape = box_mesh(1, 0.005, 1), y = -0.0025 },
  { name = "box container", shape = support.cube(12), y = 6, inside = true },
  { name = "round container", shape = fray.sphere { radius = 6 }, y = 6, inside = true },
  { name = "plane 10 km away", shape = fray.plane {}, y = 0, base = vec(1e4, -1e4, 3e3) },
}

local function over(floor, options)
  local scene, base = fray.scene {}, floor.base or vec(0, 0, 0)
  scene:collider { shape = floor.shape, position = base + vec(0, floor.y, 0), inside = floor.inside }
  options.position = base + vec(0, options.height + options.radius, 0)
  options.height = nil
  local ball = scene:particles(options)
  return scene, ball, function() return ball:center().y - base.y - options.radius end
end

support.cases("P2 a bounce reaches e^2 h", floors, function(floor)
  for _, drop in ipairs { { 0.8, 1, 0.01 }, { 0.3, 5, 0.002 }, { 1, 0.1, 0.05 }, { 0.55, 0.37, 0.01 } } do
    local restitution, start = drop[1], drop[2]
    local scene, ball, height = over(floor, { height = start, radius = drop[3], restitution = restitution })
    repeat scene:step() until ball:velocity().y > 0
    expect.near(height() + ball:velocity().y ^ 2 / (2 * g), restitution ^ 2 * start, { rel = 0.02 })
  end
end)

support.cases("bouncing ends at rest, and a bullet doesn't pass", floors, function(floor)
  local scene, ball, height = over(floor, { height = 0.1, radius = 0.001, restitution = 0.5 })
  scene:advance(1)
  expect.near({ height(), ball:velocity().y, 0 }, { 0, 0, 0 }, { abs = 1e-6 })
  scene, ball, height = over(floor, { height = 1, radius = 0.001, velocity = { 0, -900, 0 } })
  scene:step()
  expect.near({ height(), ball:velocity().y, 0 }, { 0, 0, 0 }, { abs = 1e-6 })
end)

support.cases("P2 drag gives a terminal speed of mg/k", {
  { name = "1 kg", mass = 1, drag = 4 }, { name = "a mote", mass = 1e-9, drag = 1e-5 },
  { name = "euler", mass = 0.1, drag = 0.7, integrator = "euler" },
  { name = "rk4 in wind", mass = 0.02, drag = 0.2, integrator = "rk4", wind = 3 },
}, function(case)
  local scene = fray.scene { wind = { velocity = { case.wind or 0, 0, 0 }, density = 0 } }
  local drop = scene:particles { count = 1, mass = case.mass, drag = case.drag, integrator = case.integrator }
  scene:advance(3)
  expect.near(drop:velocity(), { case.wind or 0, -case.mass * g / case.drag, 0 }, { rel = 0.01 })
end)

support.cases("air drags on a particle as on a sphere", {
  { name = "raindrop", radius = 0.001, density = 1000 }, { name = "foam bead", radius = 0.003, density = 20 },
}, function(case)
  local scene, mass = fray.scene { wind = { 2, 0, 0 } }, case.density * 4 / 3 * math.pi * case.radius ^ 3
  local drop = scene:particles { count = 1, mass = mass, radius = case.radius }
  scene:advance(6)
  local terminal = math.sqrt(2 * mass * g / (1.225 * 0.47 * support.area(case.radius)))
  expect.near(drop:velocity(), { 2, -terminal, 0 }, { rel = 0.01 })
end)

fray.test("a mote follows the gusts", function()
  local scene = fray.scene {
    gravity = support.weightless, wind = { velocity = { 3, 0, 0 }, gust = 0.5, gust_size = 20 },
  }
  local mote = scene:particles { count = 1, mass = 1e-9, drag = 1e-5 }
  scene:advance(2)
  expect.near(mote:velocity(), scene:wind_at(mote:center()), { abs = 0.05 })
  expect.greater((mote:velocity() - vec(3, 0, 0)):length(), 0.3)
end)

support.cases("no particle leaves a shaken container", {
  { name = "box", shape = support.cube(0.4), inside = true },
  { name = "cylinder", shape = fray.cylinder { radius = 0.2, length = 0.4 }, inside = true },
  { name = "closed mesh", shape = box_mesh(0.4, 0.4, 0.4), inside = true },
  { name = "open mesh cup", shape = box_mesh(0.4, 8, 0.4, true), depth = 4 },
}, function(case)
  local scene, depth = fray.scene {}, case.depth or 0.2
  local cup = scene:collider { shape = case.shape, inside = case.inside }
  local beads = scene:particles {
    count = 150, fill = fray.sphere { radius = 0.15 }, position = { 0, 0.2 - depth, 0 }, radius = 0.002,
    restitution = 0.3,
  }
  support.during(scene, 1.5, function(t)
    cup:move_to { 0.2 * math.sin(25 * t), 0.05 * math.sin(31 * t), 0 }
    cup:turn_to { axis = { 0, 1, 0 }, angle = 6 * t }
  end)
  for _, position in ipairs(beads:positions()) do
    local at = cup:to_local(position)
    expect.less(math.max(math.abs(at.x), math.abs(at.z), math.abs(at.y) - depth + 0.2), 0.2)
  end
end)

support.cases("X3 a volley shares its momentum with a rigid body", {
  { name = "heavy box", mass = 5, restitution = 0.5 },
  { name = "box as light as two particles", mass = 0.02, restitution = 1 },
}, function(case)
  local scene = fray.scene { gravity = support.weightless }
  local box = scene:rigid { shape = support.cube(0.3), mass = case.mass }
  local volley = scene:particles {
    count = 100, fill = fray.box { size = { 1, 0.1, 0.1 } }, position = { -1, 0.05, 0 }, velocity = { 4, 0, 0 },
    mass = 0.01,
    radius = 0.003, restitution = case.restitution,
  }
  local spin, energy = volley:angular_momentum(), volley:energy()
  scene:advance(0.6)
  expect.greater(box:velocity().x, 0.3)
  expect.near(box:velocity() * case.mass + volley:velocity(), { 4, 0, 0 }, { rel = 1e-3 })
  expect.near(box:angular_momentum() + volley:angular_momentum(), spin, { rel = 0.02 })
  expect.less(box:energy() + volley:energy(), energy)
end)

support.cases("a tray weighs the particles on it", {
  { name = "light load", mass = 0.001 }, { name = "ten times the tray", mass = 0.1 },
}, function(case)
  local scene = fray.scene {}
  local tray = scene:rigid { shape = fray.box { size = { 0.5, 0.02, 0.5 } }, mass = 0.5 }
  local bracket = scene:joint { type = "fixed", body = tray }
  local load = scene:particles {
    count = 50, fill = fray.box { size = { 0.4, 0.05, 0.4 } }, position = { 0, 0.1, 0 }, mass = case.mass,
  }
  scene:advance(2)
  expect.near(-bracket:force().y, (0.5 + 50 * case.mass) * g, { rel = 0.01 })
  expect.near(load:center().y, 0.02, { abs = 5e-4 })
end)

fray.test("a particle bounces off a rope, and moves it", function()
  local scene = fray.scene { gravity = support.weightless }
  local rope = scene:strand { from = { 0, -0.5, 0 }, to = { 0, 0.5, 0 }, radius = 0.004, material = "hemp" }
  local pellet = scene:particles {
    position = { -0.5, 0.013, 0 }, velocity = { 10, 0, 0 }, radius = 0.002, mass = 0.002,
  }
  scene:advance(0.2)
  expect.less(pellet:velocity().x, 5)
  expect.near(rope:velocity() * rope:mass() + pellet:velocity() * 0.002, { 0.02, 0, 0 }, { rel = 1e-3 })
end)
