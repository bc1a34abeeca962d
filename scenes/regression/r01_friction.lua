-- Static and sliding friction on a slope.
local fray = require "fray"
local support = require "support"
local expect, g = fray.expect, support.g

local function slope(degrees, friction, make)
  local angle = math.rad(degrees)
  local scene = fray.scene {}
  local normal, downhill = fray.vec(math.sin(angle), math.cos(angle), 0), fray.vec(math.cos(angle), -math.sin(angle), 0)
  local rotation = { axis = { 0, 0, 1 }, angle = -angle }
  scene:collider { shape = fray.plane {}, rotation = rotation, friction = friction }
  return scene, make(scene, normal, downhill, rotation), downhill
end

local function box(side, mass)
  return function(scene, normal, _, rotation)
    return scene:rigid {
      shape = support.cube(side), position = normal * (side / 2), rotation = rotation, mass = mass, friction = 0.5,
    }
  end
end

local function rope(across, model)
  return function(scene, normal, downhill)
    local from = normal * 0.004
    return scene:strand {
      from = from, to = from + (across and fray.vec(0, 0, 1) or downhill), radius = 0.004, model = model,
      material = { base = "hemp", friction = 0.5 },
    }
  end
end

local cases = {
  { name = "box", make = box(0.2, 1) },
  { name = "tiny box", make = box(0.005, 1e-4) },
  { name = "huge box", make = box(3, 2e4) },
  { name = "rope along the slope", make = rope(false) },
  { name = "rope across the slope", make = rope(true) },
  { name = "csm rope", make = rope(false, "csm") },
}

support.cases("R1 no creep at 20 degrees", cases, function(case)
  local scene, body = slope(20, 0.5, case.make)
  local start = body:center()
  scene:advance(20)
  expect.less((body:center() - start):length(), 1e-4)
end)

local function acceleration(scene, body, downhill)
  scene:advance(1)
  return body:velocity():dot(downhill)
end

support.cases("R1 sliding at 35 degrees", cases, function(case)
  local angle = math.rad(35)
  expect.near(acceleration(slope(35, 0.5, case.make)), g * (math.sin(angle) - 0.5 * math.cos(angle)), { rel = 0.03 })
end)

fray.test("two frictions combine by their geometric mean", function()
  local angle = math.rad(35)
  expect.near(acceleration(slope(35, 0.08, box(0.2, 1))), g * (math.sin(angle) - 0.2 * math.cos(angle)), { rel = 0.01 })
end)

support.cases("rolling without slipping", {
  { name = "sphere", shape = fray.sphere { radius = 0.1 }, inertia = 0.4 },
  { name = "cylinder", shape = fray.cylinder { radius = 0.1, length = 0.3 }, inertia = 0.5 },
}, function(case)
  local function roller(scene, normal)
    return scene:rigid {
      shape = case.shape, position = normal * 0.1, rotation = { axis = { 1, 0, 0 }, angle = math.pi / 2 },
    }
  end
  expect.near(acceleration(slope(20, 0.5, roller)), g * math.sin(math.rad(20)) / (1 + case.inertia), { rel = 0.01 })
end)

fray.test("a moving platform carries a box", function()
  local scene = fray.scene {}
  local platform = scene:collider { shape = fray.box { size = { 2, 0.1, 2 } }, position = { 0, -0.05, 0 } }
  local cargo = scene:rigid { shape = support.cube(0.2), position = { 0, 0.1, 0 } }
  support.during(scene, 2, function(t) platform:move_to { support.smooth(t), 0.5 * support.smooth(t) - 0.05, 0 } end)
  scene:advance(0.5)
  expect.near(cargo:position(), fray.vec(1, 0.6, 0), { abs = 0.005 })
end)
