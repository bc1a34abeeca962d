-- Strands against meshes.
local fray = require "fray"
local models = require "models"
local support = require "support"
local expect, g = fray.expect, support.g

local function over_drum(sides, ratio, friction)
  local scene = fray.scene {}
  scene:collider {
    shape = fray.mesh(models.drum(0.1, 0.5, sides)), rotation = { axis = { 1, 0, 0 }, angle = math.pi / 2 },
    friction = friction,
  }
  local bend, drop = 0.103, 1.2
  local rope = scene:strand {
    points = support.curve(120, function(t)
      local s = t * (2 * drop + math.pi * bend) - drop
      local angle = math.max(0, math.min(s / bend, math.pi))
      return { -bend * math.cos(angle), bend * math.sin(angle) - math.abs(s - angle * bend), 0 }
    end),
    rest = "straight", radius = 0.003, material = support.rope(0.003, 0.002, 1e5, { friction = friction }),
  }
  local weight
  for u, mass in ipairs { 1, ratio } do
    weight = scene:rigid { shape = fray.sphere { radius = 0.02 }, position = rope:position(u - 1), mass = mass }
    rope:attach(u - 1, weight, { swivel = true })
  end
  return scene, weight
end

local drums = { { name = "48 sides", sides = 48 }, { name = "200 sides", sides = 200 } }

support.cases("Atwood's machine on a mesh drum", drums, function(drum)
  expect.near(support.descent(over_drum(drum.sides, 2, 0)), g / 3, { rel = 0.03 })
end)

support.cases("a mesh capstan holds at 2.3 and slips at 3.5", drums, function(drum)
  local scene, heavy = over_drum(drum.sides, 2.3, 0.3)
  scene:advance(1.5)
  local height = heavy:position().y
  scene:advance(2)
  expect.near(heavy:position().y, height, { abs = 2e-4 })
  local grip = math.exp(0.3 * math.pi)
  expect.near(support.descent(over_drum(drum.sides, 3.5, 0.3)), g * (3.5 - grip) / (3.5 + grip), { rel = 0.1 })
end)

fray.test("a rope doesn't creep on a mesh slope", function()
  local scene = fray.scene { gravity = { g * math.sin(math.rad(20)), -g * math.cos(math.rad(20)), 0 } }
  scene:collider { shape = fray.mesh(models.floor(3, 41)) }
  local rope = scene:strand {
    from = { -0.5, 0.004, 0 }, to = { 0.5, 0.004, 0.3 }, radius = 0.004, material = { base = "hemp", friction = 0.5 },
  }
  local start = rope:center()
  scene:advance(5)
  expect.near(rope:center(), start, { abs = 1e-4 })
end)

fray.test("a thin cord that is thrown into an open bowl stays in it", function()
  local scene = fray.scene {}
  scene:collider { shape = fray.mesh(models.bowl(0.3, 32)) }
  local cord = scene:strand {
    from = { -0.2, 0, 0.02 }, to = { 0.2, 0.1, -0.05 }, radius = 0.001, material = "hemp", velocity = { 0, -15, 0 },
  }
  support.during(scene, 1.5, function()
    for _, point in ipairs(cord:positions()) do
      if point.y < 0 then expect.less(point:length(), 0.3) end
    end
  end)
  expect.less(cord:center().y, -0.2)
end)

fray.test("a mesh ring hangs on a rope through it", function()
  local scene = fray.scene { damping = 3 }
  local rope = scene:strand {
    points = support.curve(40, function(t) return { 0, 0.3 * math.abs(2 * t - 1), 0.4 * (2 * t - 1) } end),
    rest = "straight", radius = 0.003, material = support.rope(0.003, 0.002, 1e5),
  }
  local hook = rope:pin(0)
  rope:pin(1)
  scene:rigid {
    shape = fray.mesh(models.ring(0.05, 0.008, 24)), position = { 0, -0.02, 0 }, mass = 2,
    rotation = { axis = { 1, 0, 0 }, angle = math.pi / 2 },
  }
  scene:advance(4)
  expect.near(hook:force().y, -2 * g / 2, { rel = 0.01 })
end)
