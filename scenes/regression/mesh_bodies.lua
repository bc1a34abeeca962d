-- Rigid bodies and colliders whose shapes are meshes.
local fray = require "fray"
local models = require "models"
local support = require "support"
local expect, g, vec = fray.expect, support.g, fray.vec

local upright = { axis = { 1, 0, 0 }, angle = math.pi / 2 }

local function add(scene, thing, position, extra)
  local options = { shape = thing.shape, rotation = thing.rotation, position = position, mass = 1 }
  for key, value in pairs(extra or {}) do options[key] = value end
  return scene:rigid(options)
end

local function expect_still(body, speed)
  expect.less(body:velocity():length(), speed or 1e-5)
  expect.less(body:angular_velocity():length(), 20 * (speed or 1e-5))
end

-- Tilting gravity makes a slope of a level floor.
local function slope(degrees)
  local angle = math.rad(degrees)
  local scene = fray.scene { gravity = { g * math.sin(angle), -g * math.cos(angle), 0 } }
  scene:collider { shape = fray.mesh(models.floor(8, 61)), position = { 3, 0, 0.013 } }
  return scene, angle
end

fray.test("a mesh box has a box's mass properties, wherever its origin is", function()
  local mesh = fray.mesh(models.box({ 0.2, 0.4, 0.6 }, { 1, 2, 3 }, 2))
  local scene = fray.scene { gravity = support.weightless }
  local body = scene:rigid { shape = mesh, position = { 5, 0, 0 }, density = 500, angular_velocity = { 0, 0, 2 } }
  expect.near(body:mass(), 500 * 0.048, { rel = 1e-9 })
  expect.near(body:position(), vec(5, 0, 0), { abs = 1e-9 })
  expect.near(body:center(), vec(6, 2, 3), { abs = 1e-9 })
  expect.near(body:energy(), 0.5 * 24 * (0.2 ^ 2 + 0.4 ^ 2) / 12 * 2 ^ 2, { rel = 1e-9 })
  scene:advance(0.5)
  expect.near(body:center(), vec(6, 2, 3), { abs = 1e-9 })
  local turned = vec(math.cos(1) - 2 * math.sin(1), math.sin(1) + 2 * math.cos(1), 3)
  expect.near(body:position(), vec(6, 2, 3) - turned, { abs = 1e-4 })
end)

fray.test("an open mesh weighs as a shell", function()
  local bowl = fray.mesh(models.bowl(0.3, 96))
  expect.near(bowl:center().y, -0.3 / 2, { rel = 0.002 })
  expect.near(bowl:inertia().y, 2 / 3 * 0.3 ^ 2, { rel = 0.002 })
end)

fray.test("a mesh box tumbles on a plane as a box does", function()
  local function drop(shape)
    local scene = fray.scene {}
    scene:collider { shape = fray.plane {} }
    local body = scene:rigid { shape = shape, position = { 0, 0.4, 0 }, rotation = { axis = { 1, 0, 2 }, angle = 0.4 } }
    scene:advance(2)
    expect_still(body)
    return body:position()
  end
  local size = { 0.3, 0.1, 0.2 }
  expect.near(drop(fray.mesh(models.box(size))), drop(fray.box { size = size }), { abs = 0.002 })
end)

support.cases("dropped on a sheet, it comes to rest", models.things(0.05), function(thing)
  local scene = slope(0)
  local body = add(scene, thing, { 0.02, 0.3, 0 })
  scene:advance(1.5)
  expect.near(body:center(), vec(0.02, 0.05, 0), { abs = 3e-4 })
  expect_still(body, 2e-4)
end)

support.cases("no bumps on inner edges", models.things(0.05), function(thing)
  local scene = slope(0)
  local body = add(scene, thing, { 0, 0.05, 0 }, { friction = 0, velocity = { 3, 0, 0.7 } })
  support.during(scene, 1.5, function() expect.near(body:center().y, 0.05, { abs = 5e-5 }) end)
  expect.near(body:velocity(), vec(3, 0, 0.7), { abs = 1e-3 })
end)

support.cases("on a mesh slope it sticks, slides or rolls", models.things(0.05), function(thing)
  local scene, angle = slope(thing.spin and 15 or 35)
  local body = add(scene, thing, { 0, 0.05, 0 })
  scene:advance(0.3)
  local before = body:velocity().x
  scene:advance(1)
  local wanted = thing.spin and math.sin(angle) / (1 + thing.spin) or math.sin(angle) - 0.5 * math.cos(angle)
  expect.near(body:velocity().x - before, g * wanted, { rel = 0.02 })
  if thing.spin then return end
  scene = slope(20)
  body = add(scene, thing, { 0, 0.05, 0 })
  scene:advance(0.1)
  local settled = body:center()
  scene:advance(5)
  expect.near(body:center(), settled, { abs = 2e-5 })
end)

support.cases("a shot at 300 m/s stops at a sheet", models.things(0.01), function(thing)
  local scene = fray.scene { gravity = support.weightless }
  scene:collider { shape = fray.mesh(models.floor(40, 37)), friction = 0 }
  local body = add(scene, thing, { 0.1, 2.03, 0.2 }, { velocity = { 20, -300, 10 } })
  support.during(scene, 0.2, function() expect.greater(body:center().y, 0.009) end)
  expect.near(body:velocity().x, 20, { rel = 1e-3 })
end)

support.cases("thrown about in a closed shell, it stays inside", models.things(0.04), function(thing)
  local scene = fray.scene {}
  scene:collider { shape = fray.mesh(models.ball(0.4, 24)), inside = true }
  local body = add(scene, thing, { 0, 0, 0 }, { velocity = { 23, 9, -14 }, restitution = 0.5 })
  support.during(scene, 2, function() expect.less(body:center():length(), 0.4 - 0.039) end)
end)

support.cases("made sunk in a solid, it is eased out", models.things(0.05), function(thing)
  local scene = fray.scene {}
  scene:collider { shape = fray.mesh(models.box({ 2, 1, 2 }, { 0, -0.5, 0 }, 3)) }
  local body = add(scene, thing, { 0.1, -0.02, 0.1 })
  support.during(scene, 1.5, function() expect.less(body:velocity():length(), 0.3) end)
  expect.near(body:center().y, 0.05, { abs = 3e-4 })
end)

support.cases("it bridges a gap between two rails", models.things(0.05), function(thing)
  local scene = fray.scene {}
  local rails = models.box({ 1, 0.1, 0.01 }, { 0, -0.05, 0.03 })
  scene:collider { shape = fray.mesh(models.box({ 1, 0.1, 0.01 }, { 0, -0.05, -0.03 }, 1, rails)) }
  local body = add(scene, thing, { 0, 0.06, 0 })
  scene:advance(1)
  local height = thing.name == "sphere" and math.sqrt(0.05 ^ 2 - 0.025 ^ 2) or 0.05
  expect.near(body:center(), vec(0, height, 0), { abs = 3e-4 })
  expect_still(body, 2e-4)
end)

fray.test("a ball rolls to and fro in a thin open bowl", function()
  local scene = fray.scene {}
  scene:collider { shape = fray.mesh(models.bowl(0.5, 128)) }
  local start = vec(math.sin(0.3), -math.cos(0.3), 0) * 0.449
  local ball = scene:rigid { shape = fray.sphere { radius = 0.05 }, position = start }
  local crossings, side = {}, 1
  support.during(scene, 2.5, function()
    if ball:center().x * side > 0 then return end
    side, crossings[#crossings + 1] = -side, scene:time() - ball:center().x / ball:velocity().x
  end)
  expect.near(crossings[3] - crossings[1], 2 * math.pi * math.sqrt(7 / 5 * 0.45 / g), { rel = 0.02 })
end)

fray.test("a free bowl carries balls", function()
  local scene = fray.scene { damping = 2 }
  scene:collider { shape = fray.box { size = { 4, 1, 4 } }, position = { 0, -0.5, 0 } }
  local bowl = scene:rigid { shape = fray.mesh(models.bowl(0.2, 32)), position = { 0, 0.21, 0 }, mass = 1 }
  local balls = {}
  for i = 1, 4 do
    local position = { 0.05 * math.cos(2 * i), 0.1 * i, 0.05 * math.sin(2 * i) }
    balls[i] = scene:rigid { shape = fray.sphere { radius = 0.04 }, position = position, mass = 0.2 }
  end
  scene:advance(4)
  expect.near(bowl:position().y, 0.2, { abs = 0.002 })
  for _, ball in ipairs(balls) do expect.near((ball:center() - bowl:position()):length(), 0.16, { abs = 0.002 }) end
end)

support.cases("a ring hangs on a peg", {
  { name = "cylinder", shape = fray.cylinder { radius = 0.02, length = 0.4 } },
  { name = "capsule", shape = fray.capsule { radius = 0.02, length = 0.4 } },
  { name = "mesh", shape = fray.mesh(models.drum(0.02, 0.4, 32)) },
}, function(peg)
  local scene = fray.scene { damping = 2 }
  scene:collider { shape = peg.shape, rotation = upright }
  local shape = fray.mesh(models.ring(0.1, 0.01, 48))
  local ring = scene:rigid { shape = shape, position = { 0.02, 0, 0 }, rotation = upright }
  scene:advance(7)
  expect.near(ring:center().y, -(0.1 - 0.01 - 0.02), { abs = 0.001 })
  expect_still(ring, 1e-3)
end)

fray.test("a chain of rings holds its weight", function()
  local scene = fray.scene { damping = 2 }
  local link, last = fray.mesh(models.ring(0.05, 0.01, 24)), nil
  scene:collider { shape = link, rotation = upright }
  for i = 1, 4 do
    local rotation = { axis = i % 2 == 1 and { 0, 0, 1 } or { 1, 0, 0 }, angle = math.pi / 2 }
    local mass = i == 4 and 10 or 0.2
    last = scene:rigid { shape = link, position = { 0, -0.075 * i, 0 }, rotation = rotation, mass = mass }
  end
  scene:advance(2)
  expect.near(last:center().y, -4 * 2 * (0.05 - 0.01), { rel = 0.02 })
end)

fray.test("a stack of equal mesh boxes stands", function()
  local scene = slope(0)
  local shape, top = fray.mesh(models.box { 0.2, 0.2, 0.2 }), nil
  for i = 1, 6 do top = scene:rigid { shape = shape, position = { 0, 0.2 * i - 0.1, 0 } } end
  scene:advance(5)
  expect.near(top:center(), vec(0, 1.1, 0), { abs = 5e-4 })
  expect_still(top)
end)

fray.test("a mesh stays in a container", function()
  local scene = fray.scene {}
  scene:collider { shape = support.cube(1), inside = true }
  local ring = scene:rigid { shape = fray.mesh(models.ring(0.1, 0.02, 32)), velocity = { 40, 0, 25 } }
  scene:advance(3)
  expect.near(ring:center().y, -0.48, { abs = 3e-4 })
  expect_still(ring)
end)

fray.test("two meshes that collide keep their momentum", function()
  local scene = fray.scene { gravity = support.weightless }
  local shape = fray.mesh(models.ring(0.1, 0.03, 24))
  local a = scene:rigid {
    shape = shape, mass = 1, position = { -1, 0.05, 0 }, velocity = { 30, 0, 0 }, rotation = upright,
  }
  local b = scene:rigid { shape = shape, mass = 3 }
  local energy = a:energy()
  scene:advance(0.2)
  expect.near(a:velocity() + b:velocity() * 3, vec(30, 0, 0), { abs = 1e-6 })
  expect.greater(b:velocity().x, 3)
  expect.less(a:energy() + b:energy(), energy)
end)

support.cases("a deforming sheet lifts and drags it", models.things(0.05), function(thing)
  local scene = fray.scene {}
  local mesh = fray.mesh(models.floor(2, 9))
  local sheet, rest, moved = scene:collider { shape = mesh }, mesh:vertices(), {}
  local body = add(scene, thing, { 0, 0.05, 0 })
  support.during(scene, 1, function(share)
    for i, point in ipairs(rest) do moved[i] = point + vec(0.4, 1, 0) * share ^ 2 end
    sheet:set_vertices(moved)
  end)
  local carried = thing.spin and thing.spin / (1 + thing.spin) or 1
  expect.near(body:center(), vec(0.4 * carried, 1.05, 0), { abs = 0.003 })
end)

fray.test("rays meet a mesh from either side", function()
  local scene = fray.scene {}
  local ring = scene:rigid { shape = fray.mesh(models.ring(0.5, 0.1, 32)), position = { 0, 1, 0 } }
  expect.equal(scene:raycast({ 0, 3, 0 }, { 0, -1, 0 }), nil)
  local hit = scene:raycast({ 0, 1, 0 }, { 1, 0, 0 })
  expect.equal(hit.body, ring)
  expect.near(hit.distance, 0.4, { abs = 1e-9 })
  expect.near(scene:raycast({ 0.5, 1, 0 }, { 0, 1, 0 }).distance, 0.1, { abs = 1e-9 })
end)
