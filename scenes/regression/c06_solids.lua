-- Soft solids: their stiffness, their recovery (Selle, Figure 5.3) and their contact.
local fray = require "fray"
local support = require "support"
local expect, vec, g = fray.expect, fray.vec, support.g

local function torus(major, minor)
  local vertices, triangles, around, across = {}, {}, 24, 8
  local function index(i, j) return i % around * across + j % across + 1 end
  for i = 0, around - 1 do
    for j = 0, across - 1 do
      local turn, roll = 2 * math.pi * i / around, 2 * math.pi * (j + 0.25) / across
      local reach = major + minor * math.cos(roll)
      vertices[index(i, j)] = { reach * math.cos(turn), minor * math.sin(roll), reach * math.sin(turn) }
      table.insert(triangles, { index(i, j), index(i, j + 1), index(i + 1, j) })
      table.insert(triangles, { index(i + 1, j), index(i, j + 1), index(i + 1, j + 1) })
    end
  end
  return fray.mesh { vertices = vertices, triangles = triangles }
end

local function squashed(factor) return function(p) return vec(p.x, factor * p.y, p.z) end end

support.cases("C6 recovers its volume", {
  { name = "flat torus", shape = torus(0.2, 0.08), spacing = 0.05, map = squashed(0) },
  { name = "inverted torus", shape = torus(0.2, 0.08), spacing = 0.05, map = squashed(-1) },
  { name = "large, stiff, inverted torus", shape = torus(3, 1), spacing = 0.7, young = 1e7, map = squashed(-0.5) },
  { name = "flat lsm torus", shape = torus(0.2, 0.08), spacing = 0.06, model = "lsm", map = squashed(0) },
  { name = "inverted lsm torus", shape = torus(0.2, 0.08), spacing = 0.06, model = "lsm", map = squashed(-0.7) },
  {
    name = "box crushed to a line", shape = support.cube(0.2), spacing = 0.07,
    map = function(p) return vec(p.x, 0, 0) end,
  },
  { name = "flat shell of a torus", shape = torus(0.2, 0.08), spacing = 0.08, thickness = 0.03, map = squashed(0) },
  {
    name = "flat shell of a ball", shape = fray.sphere { radius = 1 }, spacing = 0.4, thickness = 0.2, young = 3e6,
    map = squashed(0),
  },
}, function(case)
  local scene = fray.scene { gravity = support.weightless }
  local body = scene:solid {
    shape = case.shape, spacing = case.spacing, young = case.young, model = case.model, thickness = case.thickness,
    damping = 0.5,
  }
  body:deform(case.map)
  expect.less(body:volume(), 1e-3 * body:rest_volume())
  scene:advance(2)
  expect.near(body:volume(), body:rest_volume(), { rel = 0.02 })
  expect.equal(body:inverted(), 0)
end)

fray.test("C6 a torus that has melted into a puddle stands up again", function()
  local scene = fray.scene { damping = 2 }
  scene:collider { shape = fray.plane {} }
  local ring = scene:solid { shape = torus(0.2, 0.08), position = { 0, 0.09, 0 }, spacing = 0.06, young = 0 }
  scene:advance(0.5)
  local low, high = ring:bounds()
  expect.near({ low.y, high.y, 0 }, { 0, 0, 0 }, { abs = 1e-3 })
  support.during(scene, 2, function(t) ring:set_young(300 * 1000 ^ t) end)
  scene:advance(0.3)
  expect.near(ring:volume(), ring:rest_volume(), { rel = 0.02 })
  expect.near(ring:center().y, 0.08, { rel = 0.1 })
end)

support.cases("a lattice has its shape's mass, and nearly its volume", {
  { name = "box", shape = fray.box { size = { 0.3, 0.11, 0.2 } }, rel = 1e-3 },
  { name = "plate", shape = fray.box { size = { 0.3, 0.02, 0.3 } }, rel = 1e-3 },
  { name = "sphere", shape = fray.sphere { radius = 2 }, rel = 0.03 },
  { name = "cylinder", shape = fray.cylinder { radius = 0.1, length = 0.25 }, rel = 0.03 },
  { name = "torus", shape = torus(0.2, 0.08), rel = 0.06 },
}, function(case)
  local body = fray.scene {}:solid { shape = case.shape, density = 700 }
  expect.near(body:mass(), 700 * case.shape:volume(), { rel = 1e-5 })
  expect.near(body:volume(), case.shape:volume(), { rel = case.rel })
end)

support.cases("X2 a hanging bar's centre sinks by rho g L^2 / 3E", {
  { name = "3 cells across", spacing = 0.04, young = 3e5 },
  { name = "5 cells across", spacing = 0.024, young = 3e5 },
  { name = "stiffer, turned and 2 km away", spacing = 0.04, young = 1e6, at = vec(2e3, 0, 0), turn = 0.6 },
  -- Shape matching also resists a gradient of strain, and its regions are lopsided at the surface.
  { name = "lsm", spacing = 0.04, young = 3e5, model = "lsm", rel = 0.15 },
}, function(case)
  local scene, at = fray.scene {}, case.at or vec(0, 0, 0)
  local bar = scene:solid {
    shape = fray.box { size = { 0.12, 0.6, 0.12 } }, position = at,
    rotation = { axis = { 0, 1, 0 }, angle = case.turn or 0 },
    spacing = case.spacing, young = case.young, model = case.model, damping = 1,
  }
  bar:pin(function(p) return p.y > 0.299 end)
  scene:advance(0.4)
  expect.near(-bar:center().y, 1000 * g * 0.6 ^ 2 / (3 * case.young), { rel = case.rel or 0.05 })
end)

support.cases("X3 a spinning, wobbling solid keeps its momentum", {
  { name = "springs" }, { name = "lsm", model = "lsm" }, { name = "shell", thickness = 0.02 },
  { name = "at 30 m/s", speed = 30 },
}, function(case)
  local scene, velocity = fray.scene { gravity = support.weightless }, vec(case.speed or 1, 0, 0)
  local body = scene:solid {
    shape = fray.box { size = { 0.2, 0.1, 0.15 } }, spacing = 0.05, model = case.model, thickness = case.thickness,
    velocity = velocity, angular_velocity = { 3, 8, 1 },
  }
  body:deform(function(p) return vec(1.2 * p.x, p.y, p.z) end)
  local function spin() return body:angular_momentum() - body:center():cross(body:velocity() * body:mass()) end
  scene:step()
  local before, energy = spin(), body:energy()
  scene:advance(1)
  expect.near(body:velocity(), velocity, { rel = 1e-3 })
  expect.near(spin(), before, { rel = 1e-3 })
  expect.less(body:energy(), energy)
end)

local function block(scene, position, options)
  options = options or {}
  options.shape, options.position, options.spacing = options.shape or support.cube(0.15), position, 0.05
  return scene:solid(options)
end

support.cases("X3 a solid strikes another body", {
  { name = "solid", make = function(scene) return block(scene, { 0.2, 0.03, 0.01 }) end },
  { name = "small ball", make = function(scene)
    return scene:rigid { shape = fray.sphere { radius = 0.015 }, position = { 0.2, 0.01, 0.01 }, mass = 1 }
  end },
  { name = "rope", make = function(scene)
    return scene:strand {
      from = { 0.2, -0.1, 0.01 }, to = { 0.2, 0.1, 0.01 }, segments = 8, radius = 0.004, material = "hemp",
    }
  end },
}, function(case)
  local scene = fray.scene { gravity = support.weightless }
  local striker, other = block(scene, { 0, 0, 0 }, { velocity = { 1, 0, 0 } }), case.make(scene)
  local energy = striker:energy()
  scene:advance(0.5)
  expect.greater(other:center().x, striker:center().x + 0.06)
  expect.near(striker:velocity() + other:velocity() * (other:mass() / striker:mass()), { 1, 0, 0 }, { rel = 1e-3 })
  expect.less(striker:energy() + other:energy(), energy)
end)

fray.test("a stack of two solids and a crate stands on a scale", function()
  local scene = fray.scene { damping = 5 }
  local tray = scene:rigid { shape = fray.box { size = { 0.4, 0.02, 0.4 } }, position = { 0, -0.01, 0 }, mass = 1 }
  local bracket = scene:joint { type = "fixed", body = tray }
  local lower = block(scene, { 0, 0.052, 0 }, { shape = fray.box { size = { 0.25, 0.1, 0.25 } }, young = 2e5 })
  local upper = block(scene, { 0.01, 0.182, 0 }, { young = 2e5 })
  local crate = scene:rigid { shape = support.cube(0.1), position = { 0, 0.312, 0 }, mass = 2 }
  scene:advance(1.5)
  expect.near(-bracket:force().y, (3 + lower:mass() + upper:mass()) * g, { rel = 0.01 })
  expect.near(crate:center().y, 0.3, { abs = 0.01 })
end)

fray.test("a solid lies in a hammock of cloth", function()
  local scene = fray.scene { damping = 4 }
  local sheet = scene:cloth { size = { 0.5, 0.5 }, resolution = { 9, 9 }, material = "denim", self_collision = false }
  sheet:pin(function(p) return math.abs(p.x) > 0.24 end)
  local load = scene:solid {
    shape = fray.sphere { radius = 0.06 }, position = { 0, 0.15, 0 }, spacing = 0.04, density = 500,
  }
  scene:advance(2.5)
  expect.near(load:bounds().y, sheet:bounds().y, { abs = 0.005 })
  expect.less(load:velocity():length(), 0.005)
end)
