-- Rigid bodies that rest on each other and bounce.
local fray = require "fray"
local support = require "support"
local expect = fray.expect

local function ten(mass) return { mass, mass, mass, mass, mass, mass, mass, mass, mass, mass } end

support.cases("R2 a stack stands", {
  { name = "ten boxes", side = 0.2, masses = ten(1) },
  { name = "ten dice", side = 0.016, masses = ten(0.004) },
  { name = "ten crates, askew, dropped", side = 1, masses = ten(200), askew = 0.03, gap = 0.01 },
  { name = "100 kg on 1 kg", side = 0.3, masses = { 1, 100 } },
  { name = "10 t on 1 kg on 1 kg", side = 0.3, masses = { 1, 1, 1e4 } },
  {
    name = "five drums", side = 0.3, masses = { 5, 5, 5, 5, 5 }, shape = fray.cylinder { radius = 0.15, length = 0.3 },
  },
}, function(case)
  local scene = fray.scene {}
  scene:collider { shape = fray.plane {} }
  local top, start
  for i, mass in ipairs(case.masses) do
    start = fray.vec((case.askew or 0) * math.sin(2 * i), (i - 0.5) * case.side, 0)
    top = scene:rigid {
      shape = case.shape or support.cube(case.side), position = start + fray.vec(0, i * (case.gap or 0), 0),
      mass = mass,
      rotation = { axis = { 0, 1, 0 }, angle = 10 * (case.askew or 0) * i },
    }
  end
  scene:advance(10)
  expect.less(top:velocity():length(), 1e-4)
  expect.near(top:position().x, start.x, { abs = 0.01 * case.side })
  expect.near(top:position().y, start.y, { abs = 0.001 })
end)

support.cases("a bounce reaches e^2 of the height", {
  { name = "e = 0.8", restitution = 0.8, height = 1 },
  { name = "e = 0.5", restitution = 0.5, height = 2.3 },
  { name = "e = 1", restitution = 1, height = 0.4 },
  { name = "a box, e = 0.6", restitution = 0.6, height = 1, shape = support.cube(0.1) },
  { name = "e = 0", restitution = 0, height = 1 },
}, function(case)
  local scene = fray.scene {}
  scene:collider { shape = fray.plane {} }
  local ball = scene:rigid {
    shape = case.shape or fray.sphere { radius = 0.05 }, position = { 0, case.height + 0.05, 0 },
    restitution = case.restitution,
  }
  local touch, peak = nil, 0
  scene:on("contact", function(contact) touch = touch or contact end)
  support.during(scene, 1.6, function() peak = touch and math.max(peak, ball:position().y - 0.05) or 0 end)
  expect.near(touch.speed, math.sqrt(2 * support.g * case.height), { rel = 0.02 })
  expect.near(peak, case.restitution ^ 2 * case.height, { rel = 0.02, abs = 1e-4 })
end)

fray.test("a container keeps what is shaken in it", function()
  local scene = fray.scene {}
  local jar = scene:collider { shape = fray.cylinder { radius = 0.2, length = 0.5 }, inside = true }
  local things = {
    scene:rigid { shape = fray.sphere { radius = 0.04 }, position = { 0.1, 0, 0 } },
    scene:rigid { shape = support.cube(0.08), position = { -0.1, 0, 0 } },
    scene:rigid { shape = fray.capsule { radius = 0.02, length = 0.1 }, position = { 0, 0, 0.1 } },
    scene:strand { from = { -0.15, 0.15, 0 }, to = { 0.15, 0.15, 0 }, segments = 16, material = "cotton" },
  }
  support.during(scene, 3, function(t)
    jar:move_to { 0.2 * math.sin(12 * math.pi * t), 0.1 * math.sin(18 * math.pi * t), 0 }
  end)
  scene:advance(1)
  for _, thing in ipairs(things) do
    local low, high = thing:bounds()
    expect.greater(low.y, -0.251)
    expect.less(math.max(high.x, high.z, -low.x, -low.z), 0.201)
  end
end)
