-- Cloth that holds, and is held by, other bodies and the air.
local fray = require "fray"
local support = require "support"
local expect = fray.expect

local UPRIGHT = { axis = { 1, 0, 0 }, angle = math.pi / 2 }

local function hang_box(scene, mass, model)
  local sheet = scene:cloth {
    size = { 0.3, 0.5 }, resolution = { 7, 11 }, rotation = UPRIGHT, model = model,
    material = { areal_density = 0.1, stretch = 2e4, shear = 5 },
  }
  local rail = sheet:pin(function(p) return p.y > 0.249 end)
  local box = scene:rigid { shape = support.cube(0.3), position = { 0, -0.4, 0 }, mass = mass }
  return box, sheet, rail, sheet:attach(function(p) return p.y < -0.249 end, box)
end

support.cases("a box hangs from a light cloth", {
  { name = "1,000 times its mass", mass = 15 },
  { name = "a tenth of its mass", mass = 0.0015 },
  { name = "springs", mass = 15, model = "springs" },
}, function(case)
  local scene = fray.scene { damping = 10 }
  local box, sheet, rail, hem = hang_box(scene, case.mass, case.model)
  scene:advance(2)
  expect.near(-rail:force().y, (case.mass + sheet:mass()) * support.g, { rel = 0.01 })
  expect.near(hem:force().y, case.mass * support.g, { rel = 0.01 })
  expect.near(-0.4 - box:position().y, (case.mass + sheet:mass() / 2) * support.g * 0.5 / (0.3 * 2e4), { rel = 0.03 })
  expect.less(box:velocity():length(), 1e-3)
end)

fray.test("it bounces at the cloth's frequency, and the bounce dies away", function()
  local scene = fray.scene {}
  local box = hang_box(scene, 30)
  local rest, crossings, last, swings = -0.4 - 30 * support.g / 12000, {}, nil, { 0, 0 }
  support.during(scene, 4, function(t)
    local y, half = box:position().y - rest, t < 0.75 and 1 or 2
    if last and last > 0 and y <= 0 then crossings[#crossings + 1] = scene:time() + y / (last - y) / 60 end
    last, swings[half] = y, math.max(swings[half], math.abs(y))
  end)
  expect.near((crossings[6] - crossings[1]) / 5, 2 * math.pi * math.sqrt(30 / 12000), { rel = 0.02 })
  expect.less(swings[2], 0.6 * swings[1])
end)

support.cases("a box rests in a hammock on four ropes", {
  { name = "3 kg", mass = 3 },
  { name = "30 kg", mass = 30 },
}, function(case)
  local scene = fray.scene { damping = 6 }
  local sheet = scene:cloth { size = { 0.8, 0.6 }, resolution = { 17, 13 }, material = "canvas" }
  local hooks, weight = {}, case.mass + sheet:mass()
  for _, corner in ipairs { 1, 17, 205, 221 } do
    local p = sheet:position(corner)
    local rope = scene:strand { from = p * 1.6 + fray.vec(0, 0.4, 0), to = p, radius = 0.003, segments = 10 }
    hooks[#hooks + 1], weight = rope:pin(0), weight + rope:mass()
    rope:attach(1, sheet)
  end
  local box = scene:rigid { shape = support.cube(0.2), position = { 0, 0.105, 0 }, mass = case.mass }
  scene:advance(3)
  local carried = 0
  for _, hook in ipairs(hooks) do carried = carried - hook:force().y end
  expect.near(carried, weight * support.g, { rel = 0.02 })
  expect.less(box:velocity():length(), 0.01)
  expect.greater(box:position().y, sheet:bounds().y + 0.09, "the box is in the hammock")
end)

fray.test("a curtain is laced to a line, and a rope hangs from it", function()
  local scene = fray.scene { damping = 8 }
  local line = scene:strand { from = { -0.6, 0.3, 0 }, to = { 0.6, 0.3, 0 }, radius = 0.002, segments = 24 }
  local posts = { line:pin(0), line:pin(1) }
  local curtain = scene:cloth { size = 0.6, resolution = 13, rotation = UPRIGHT, material = "denim" }
  local laces = { curtain:attach(function(p) return p.y > 0.299 end, line) }
  local cord = scene:strand { from = { 0, -0.3, 0 }, to = { 0, -0.6, 0 }, radius = 0.004, segments = 6 }
  local knot, box = cord:attach(0, curtain), support.hang(scene, cord, 0.5, 0.05)
  scene:advance(2.5)
  expect.equal(#laces, 13)
  local below = (cord:mass() + box:mass()) * support.g
  expect.near(-knot:force().y, below, { rel = 0.01 })
  expect.near(-(posts[1]:force() + posts[2]:force()).y, below + (line:mass() + curtain:mass()) * support.g,
    { rel = 0.01 })
  expect.less((cord:position(0) - curtain:position(163)):length(), 1e-4, "the knot's gap")
  knot:release()
  scene:advance(0.3)
  expect.less(box:velocity().y, -0.5)
end)

fray.test("pins move, turn, follow a collider and let go", function()
  local scene = fray.scene { gravity = support.weightless }
  local sheet = scene:cloth { size = { 0.6, 0.2 }, resolution = { 13, 5 } }
  local post = scene:collider { shape = fray.sphere { radius = 0.02 }, position = { -0.4, 0, 0 } }
  local hem = sheet:attach(function(p) return p.x < -0.299 end, post)
  local grip = sheet:pin(function(p) return p.x > 0.299 end)
  post:set_velocity { 0, 0.2, 0 }
  support.during(scene, 0.5, function(t)
    grip:turn(math.pi / 2 / 30)
    grip:move_to { 0.3 - 0.1 * t, 0, 0 }
  end)
  expect.near(sheet:position(1), fray.vec(-0.3, 0.1, -0.1), { abs = 1e-6 })
  expect.near(sheet:position(13), fray.vec(0.2, 0.1, 0), { abs = 1e-6 })
  hem:release()
  grip:release()
  local before = sheet:velocity()
  scene:advance(0.2)
  expect.near(sheet:velocity(), before, { abs = 1e-4 })
end)

support.cases("the air", { { name = "shell" }, { name = "springs" } }, function(case)
  local scene = fray.scene { gravity = support.weightless, damping = 10 }
  scene:set_wind { velocity = { 0, 4, 0 } }
  local plate = scene:cloth { size = 0.2, resolution = 5, model = case.name }
  local frame = plate:pin(function() return true end)
  scene:advance(0.1)
  local pressure = 0.5 * 1.225 * 4 ^ 2 * 0.04
  expect.near(frame:force().y, 1.19 * pressure, { rel = 0.01 }, "pushes across it")
  scene:set_wind { velocity = { 4, 0, 0 } }
  scene:advance(0.1)
  expect.near(frame:force().x, 0.02 * pressure, { rel = 0.01 }, "and slips along it")
end)

fray.test("silk in a storm stays sane", function()
  local scene = fray.scene {}
  scene:set_wind { velocity = { 40, 0, 3 }, gust = 0.3 }
  local flag = scene:cloth { size = { 0.6, 0.4 }, resolution = { 19, 13 }, rotation = UPRIGHT, material = "silk" }
  flag:pin(function(p) return p.x < -0.299 end)
  scene:advance(1)
  expect.greater(flag:center().x, -0.05)
  expect.less(flag:velocity():length(), 10)
end)

fray.test("friction can change while it runs", function()
  local scene = fray.scene { gravity = { support.g * math.sin(0.4), -support.g * math.cos(0.4), 0 } }
  scene:collider { shape = fray.plane {}, friction = 0.6 }
  local patch = scene:cloth { size = 0.2, resolution = 6, position = { 0, 0.001, 0 }, friction = 0.6 }
  scene:advance(0.5)
  expect.less(patch:center().x, 1e-4)
  patch:set_friction(0.15)
  scene:advance(0.5)
  expect.near(patch:velocity().x, 0.5 * support.g * (math.sin(0.4) - 0.3 * math.cos(0.4)), { rel = 0.01 })
end)
