-- Cloth on a slope: Selle's figures 6.6 and 6.7, and no creep.
local fray = require "fray"
local support = require "support"
local expect, g = fray.expect, support.g

local slab = fray.box { size = { 8, 0.2, 2 } }
local board = fray.mesh {
  vertices = { { -1, 0, -1 }, { -1, 0, 1 }, { 4, 0, 1 }, { 4, 0, -1 } }, triangles = { { 1, 2, 3 }, { 1, 3, 4 } },
}

local cases = {
  { name = "cotton" },
  { name = "fine silk", base = "silk", resolution = 12, size = 0.06 },
  { name = "springs", model = "springs" },
  { name = "on a box", shape = slab, sunk = 0.1 },
  { name = "on a mesh", shape = board },
  { name = "far from the origin", at = fray.vec(700, -300, 500) },
}

local function slope(angle, friction, speed, case)
  local scene, at = fray.scene {}, case.at or fray.vec(0, 0, 0)
  local normal, downhill = fray.vec(math.sin(angle), math.cos(angle), 0), fray.vec(math.cos(angle), -math.sin(angle), 0)
  local rotation, size, resolution = { axis = { 0, 0, 1 }, angle = -angle }, case.size or 0.3, case.resolution or 6
  local ground = scene:collider {
    shape = case.shape or fray.plane {}, position = at - normal * (case.sunk or 0), rotation = rotation,
    friction = friction,
  }
  local patch = scene:cloth {
    size = { size, size }, resolution = { resolution, resolution }, position = at + normal * 0.001,
    rotation = rotation, thickness = 0.002, velocity = downhill * speed, model = case.model,
    material = { base = case.base or "cotton", friction = friction },
  }
  return scene, patch, downhill, ground
end

local function acceleration(angle, friction) return g * (math.sin(angle) - friction * math.cos(angle)) end

support.cases("C1 speeding up from rest", cases, function(case)
  local scene, patch, downhill = slope(math.pi / 5, 0.6, 0, case)
  for _ = 1, 2 do
    scene:advance(0.5)
    expect.near(patch:velocity():dot(downhill), acceleration(math.pi / 5, 0.6) * scene:time(), { rel = 0.01 })
  end
end)

support.cases("C1 slowing to rest", cases, function(case)
  local scene, patch, downhill = slope(math.pi / 5, 0.9, 1, case)
  local start, slowing = patch:center(), acceleration(math.pi / 5, 0.9)
  scene:advance(0.5)
  expect.near(patch:velocity():dot(downhill), 1 + slowing * 0.5, { rel = 0.01 })
  scene:advance(0.5)
  expect.less(patch:velocity():length(), 1e-4)
  expect.near((patch:center() - start):dot(downhill), -0.5 / slowing, { rel = 0.01 })
end)

support.cases("R1 cloth doesn't creep at 20 degrees", cases, function(case)
  local scene, patch = slope(math.rad(20), 0.5, 0, case)
  local start = patch:center()
  scene:advance(case.resolution and 4 or 20)
  expect.less((patch:center() - start):length(), case.resolution and 2e-5 or 1e-4)
end)

support.cases("R1 cloth slides at 35 degrees", cases, function(case)
  local scene, patch, downhill = slope(math.rad(35), 0.5, 0, case)
  scene:advance(1)
  expect.near(patch:velocity():dot(downhill), acceleration(math.rad(35), 0.5), { rel = 0.03 })
end)

fray.test("cloth slides off when the script lowers the friction", function()
  local scene, patch, downhill, ground = slope(math.rad(20), 0.5, 0, {})
  scene:advance(0.5)
  ground:set_friction(0.08)
  scene:advance(0.5)
  expect.near(patch:velocity():dot(downhill), acceleration(math.rad(20), 0.2) * 0.5, { rel = 0.01 })
end)

local function on_cloth(degrees)
  local angle = math.rad(degrees)
  local scene, rotation = fray.scene {}, { axis = { 0, 0, 1 }, angle = -angle }
  local normal, material = fray.vec(math.sin(angle), math.cos(angle), 0), { base = "cotton", friction = 0.5 }
  scene:collider { shape = fray.plane {}, rotation = rotation, friction = 8 }
  local function sheet(size, resolution, height)
    return scene:cloth {
      size = size, resolution = resolution, position = normal * height, rotation = rotation, thickness = 0.002,
      material = material,
    }
  end
  sheet({ 1.2, 0.4 }, { 20, 8 }, 0.001)
  return scene, sheet({ 0.2, 0.2 }, { 5, 5 }, 0.003)
end

fray.test("cloth holds on cloth at 20 degrees", function()
  local scene, patch = on_cloth(20)
  scene:advance(0.5)
  local start = patch:center()
  scene:advance(3)
  expect.less((patch:center() - start):length(), 2e-5)
end)

fray.test("cloth slides on cloth at 35 degrees", function()
  local scene, patch = on_cloth(35)
  scene:advance(0.5)
  expect.near(patch:velocity():length(), acceleration(math.rad(35), 0.5) * 0.5, { rel = 0.03 })
end)
