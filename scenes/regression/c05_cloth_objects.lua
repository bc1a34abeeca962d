-- Cloth against colliders, rigid bodies and strands.
local fray = require "fray"
local support = require "support"
local expect, g = fray.expect, support.g

local along_z = { axis = { 1, 0, 0 }, angle = math.pi / 2 }

local function box_mesh(x, y, z)
  local vertices = {}
  for i = 0, 7 do
    vertices[i + 1] = { (i % 2 - 0.5) * x, (math.floor(i / 2) % 2 - 0.5) * y, (math.floor(i / 4) - 0.5) * z }
  end
  return fray.mesh {
    vertices = vertices,
    triangles = {
      { 1, 3, 4 }, { 1, 4, 2 }, { 5, 6, 8 }, { 5, 8, 7 }, { 1, 2, 6 }, { 1, 6, 5 },
      { 3, 7, 8 }, { 3, 8, 4 }, { 1, 5, 7 }, { 1, 7, 3 }, { 2, 4, 8 }, { 2, 8, 6 },
    },
  }
end

local function sheet_of(scene, size, resolution, height, extra)
  local options = {
    size = { size, size }, resolution = { resolution, resolution }, position = { 0, height, 0 }, thickness = 0.002,
    material = "cotton",
  }
  for key, value in pairs(extra or {}) do options[key] = value end
  return scene:cloth(options)
end

local function rim_of(size)
  return function(p) return math.max(math.abs(p.x), math.abs(p.z)) > size / 2 - 1e-4 end
end

support.cases("C5 a coarse sheet hangs on a 4 mm bar", {
  { name = "capsule", shape = fray.capsule { radius = 0.002, length = 2 }, rotation = along_z },
  { name = "cylinder", shape = fray.cylinder { radius = 0.002, length = 2 }, rotation = along_z },
  { name = "box", shape = fray.box { size = { 0.004, 0.004, 2 } } },
  { name = "mesh", shape = box_mesh(0.004, 0.004, 2) },
  { name = "springs", shape = fray.capsule { radius = 0.002, length = 2 }, rotation = along_z, model = "springs" },
  { name = "from 2 m up", shape = fray.capsule { radius = 0.002, length = 2 }, rotation = along_z, height = 2 },
}, function(case)
  local scene = fray.scene {}
  scene:collider { shape = case.shape, rotation = case.rotation }
  local sheet = sheet_of(scene, 1, 10, case.height or 0.2, { model = case.model })
  scene:advance(4)
  local low, high = sheet:bounds()
  expect.near(high.y, 0.02, { abs = 0.05 })
  expect.less(low.y, -0.35)
end)

support.cases("a coarse sheet rests on a point between its vertices", {
  { name = "a box's corner", shape = support.cube(0.2), top = 0.1 * math.sqrt(3),
    rotation = { axis = { -1, 0, 1 }, angle = math.acos(1 / math.sqrt(3)) } },
  { name = "a mesh's corner", shape = box_mesh(0.2, 0.2, 0.2), top = 0.1 * math.sqrt(3),
    rotation = { axis = { -1, 0, 1 }, angle = math.acos(1 / math.sqrt(3)) } },
  { name = "a pole's end", shape = fray.cylinder { radius = 0.004, length = 1 }, top = 0.5 },
  { name = "a bead", shape = fray.sphere { radius = 0.003 }, top = 0.003 },
}, function(case)
  local scene = fray.scene { damping = 3 }
  scene:collider { shape = case.shape, rotation = case.rotation, position = { 0.006, -case.top, 0.011 }, friction = 2 }
  local sheet = sheet_of(scene, 1, 8, 0.05)
  scene:advance(3)
  expect.near(select(2, sheet:bounds()).y, 0.02, { abs = 0.05 })
end)

support.cases("a small fast ball doesn't pass", {
  { name = "at a face", at = { 0.013, 0.031 } }, { name = "at a vertex", at = { 0.05, 0.05 } },
  { name = "at an edge", at = { 0.05, 0 } },
}, function(case)
  local scene = fray.scene { gravity = support.weightless }
  sheet_of(scene, 0.9, 10, 0, { material = "denim" }):pin(rim_of(0.9))
  local ball = scene:rigid {
    shape = fray.sphere { radius = 0.01 }, position = { case.at[1], 0.5, case.at[2] }, mass = 0.005,
    velocity = { 0, -50, 0 },
  }
  scene:advance(0.2)
  expect.greater(ball:position().y, -0.05)
end)

support.cases("a container holds a sheet", {
  { name = "sphere", shape = fray.sphere { radius = 0.3 } }, { name = "box", shape = support.cube(0.6) },
  { name = "cylinder", shape = fray.cylinder { radius = 0.3, length = 0.6 } },
}, function(case)
  local scene = fray.scene {}
  scene:collider { shape = case.shape, inside = true }
  local sheet = sheet_of(scene, 0.35, 10, 0, { velocity = { 4, 1, 2 } })
  support.during(scene, 1.5, function()
    local low, high = sheet:bounds()
    expect.less(math.max(high.x, high.y, high.z, -low.x, -low.y, -low.z), 0.3)
  end)
end)

fray.test("a moving table carries a sheet, and a turntable turns it", function()
  local scene = fray.scene {}
  local platter = scene:collider { shape = fray.cylinder { radius = 0.5, length = 0.1 }, position = { 0, -0.05, 0 } }
  local sheet = sheet_of(scene, 0.3, 6, 0.001)
  support.during(scene, 2, function(t)
    platter:move_to { 0.4 * support.smooth(t), 0.3 * support.smooth(t) - 0.05, 0 }
    platter:turn_to { axis = { 0, 1, 0 }, angle = math.pi / 2 * support.smooth(t) }
  end)
  scene:advance(0.3)
  expect.near(sheet:positions()[1], fray.vec(0.4 - 0.15, 0.301, 0.15), { abs = 0.005 })
end)

support.cases("a hammock's pins carry a ball", {
  { name = "200 g", mass = 0.2 }, { name = "20 kg", mass = 20 }, { name = "springs", mass = 2, model = "springs" },
}, function(case)
  local scene = fray.scene { damping = 4 }
  local sheet = sheet_of(scene, 1, 16, 0, { model = case.model })
  local pins = sheet:pin(rim_of(1))
  local ball = scene:rigid { shape = fray.sphere { radius = 0.15 }, position = { 0, 0.16, 0 }, mass = case.mass }
  scene:advance(4)
  expect.near(pins:force().y, -(case.mass + sheet:mass()) * g, { rel = 0.02 })
  expect.less(ball:velocity():length(), 0.005)
end)

support.cases("a box stands on a cloth on a table", {
  { name = "100 g", mass = 0.1 }, { name = "50 kg", mass = 50 },
}, function(case)
  local scene = fray.scene {}
  scene:collider { shape = fray.box { size = { 1, 0.1, 1 } }, position = { 0, -0.05, 0 } }
  local sheet = sheet_of(scene, 0.6, 16, 0.002, { thickness = 0.004 })
  local box = scene:rigid { shape = support.cube(0.2), position = { 0.01, 0.12, 0.02 }, mass = case.mass }
  scene:advance(2)
  expect.near(box:position(), fray.vec(0.01, 0.104, 0.02), { abs = 5e-4 })
  expect.less(box:velocity():length(), 1e-3)
  expect.near(sheet:center(), fray.vec(0, 0.002, 0), { abs = 5e-4 })
end)

fray.test("a tablecloth that is drawn slowly takes a box with it", function()
  local scene = fray.scene {}
  scene:collider { shape = fray.plane {}, friction = 0.1 }
  local hand = sheet_of(scene, 0.6, 16, 0.001):pin(function(p) return p.x > 0.299 end)
  local box = scene:rigid { shape = support.cube(0.2), position = { 0, 0.102, 0 }, mass = 1 }
  support.during(scene, 2, function(t) hand:move_to { 0.3 + 0.3 * support.smooth(t), 0.001, 0 } end)
  expect.near(box:position(), fray.vec(0.3, 0.102, 0), { abs = 0.005 })
end)

fray.test("a sheet hangs over a rope, which sags and carries it", function()
  local scene = fray.scene { damping = 3 }
  local rope = scene:strand {
    from = { 0, 0, -0.75 }, to = { 0, 0, 0.75 }, radius = 0.003, segments = 30,
    material = support.rope(0.003, 0.02, 2000),
  }
  local ends = { rope:pin(0), rope:pin(1) }
  scene:advance(1)
  local sag = rope:position(0.5).y
  local sheet = sheet_of(scene, 0.9, 14, 0.05, { material = "denim" })
  scene:advance(4)
  expect.less(rope:position(0.5).y, 1.5 * sag)
  expect.near(ends[1]:force().y + ends[2]:force().y, -(rope:mass() + sheet:mass()) * g, { rel = 0.03 })
end)

fray.test("X3 a ball that hits a free sheet shares its momentum with it", function()
  local scene = fray.scene { gravity = support.weightless }
  local sheet = sheet_of(scene, 0.6, 14, 0)
  local ball = scene:rigid {
    shape = fray.sphere { radius = 0.06 }, position = { 0.05, 0.2, 0 }, mass = 0.1, velocity = { 0, -3, 0 },
  }
  scene:advance(1)
  expect.less(sheet:velocity().y, -1)
  expect.near(sheet:velocity() * sheet:mass() + ball:velocity() * 0.1, fray.vec(0, -0.3, 0), { abs = 3e-4 })
end)

fray.test("a sheet that lands is one contact event", function()
  local scene, events = fray.scene {}, {}
  local floor = scene:collider { shape = fray.plane {} }
  local sheet = sheet_of(scene, 0.3, 6, 0.201)
  scene:on("contact", function(event) events[#events + 1] = event end)
  scene:advance(1)
  expect.equal(#events, 1)
  expect.equal(events[1].a, sheet)
  expect.equal(events[1].b, floor)
  expect.near(events[1].speed, math.sqrt(2 * g * 0.2), { rel = 0.03 })
  expect.near(events[1].normal, fray.vec(0, 1, 0), { abs = 1e-6 })
end)

fray.test("cloth passes through its own group, and through everything with collide = false", function()
  local scene = fray.scene {}
  scene:collider { shape = fray.plane {}, group = 1 }
  local lying = sheet_of(scene, 0.3, 4, 0.01, { group = 2 })
  local mate = sheet_of(scene, 0.3, 4, 0.1, { group = 2, position = { 0.01, 0.1, 0.02 } })
  local sinking = sheet_of(scene, 0.3, 4, 0, { group = 1, position = { 1, 0.1, 0 } })
  local ghost = sheet_of(scene, 0.3, 4, 0.2, { collide = false })
  scene:advance(0.5)
  expect.near(mate:center().y, lying:center().y, { abs = 1e-4 })
  expect.less(math.max(sinking:center().y, ghost:center().y), -0.5)
end)

support.cases("cloth that starts in or on an object is eased out", {
  { name = "box", shape = support.cube(1), depth = 0.01 }, { name = "mesh", shape = box_mesh(1, 1, 1), depth = 0.01 },
  { name = "exactly on a mesh", shape = box_mesh(1, 1, 1), depth = 0 },
}, function(case)
  local scene = fray.scene {}
  scene:collider { shape = case.shape, position = { 0, -0.5, 0 } }
  local sheet = sheet_of(scene, 0.4, 8, -case.depth)
  support.during(scene, 0.5, function() expect.less(sheet:center().y, 0.003) end)
  expect.near(sheet:center().y, 0.001, { abs = 1e-4 })
end)
