-- A light rope under a load a thousand times its mass.
local fray = require "fray"
local support = require "support"
local expect, g = fray.expect, support.g

local cases = {
  { name = "10 kg on 10 g", load = 10, length = 1, axial = 1e5, segments = 50 },
  { name = "200 segments", load = 10, length = 1, axial = 1e5, segments = 200 },
  { name = "short and coarse", load = 2, length = 0.3, axial = 5e4, segments = 8 },
  { name = "300 kg, far away", load = 300, length = 3, axial = 2e6, segments = 40, at = { 900, -300, 500 } },
  { name = "16 substeps", load = 10, length = 1, axial = 1e5, segments = 50, substeps = 16 },
  { name = "csm", load = 10, length = 1, axial = 1e5, segments = 50, model = "csm", height = 0.8 },
}

local function build(case, direction, damping)
  local scene = fray.scene { damping = damping, substeps = case.substeps }
  local top = fray.vec(unpack(case.at or { 0, 0, 0 }))
  local rope = scene:strand {
    from = top, to = top + direction * case.length, segments = case.segments, radius = 0.002, model = case.model,
    material = support.rope(0.002, 0.01, case.axial),
  }
  local ball = scene:rigid { shape = fray.sphere { radius = 0.02 }, position = rope:position(1), mass = case.load }
  rope:attach(1, ball)
  return scene, rope, ball, rope:pin(0), top
end

support.cases("S1 hanging", cases, function(case)
  local scene, rope, _, pin = build(case, fray.vec(0, -1, 0), 5)
  scene:advance(3)
  expect.near(pin:force().y, -case.load * g, { rel = 0.01 })
  expect.near(rope:length() / case.length - 1, case.load * g / case.axial, { rel = 0.05 })
  expect.near(rope:tension(0.5), case.load * g, { rel = 0.01 })
end)

support.cases("S1 swinging", cases, function(case)
  local scene, rope, ball, _, top = build(case, fray.vec(1, 0, 0), 0)
  local tension, length, height = 0, 0, -math.huge
  support.during(scene, 1.5 * math.sqrt(case.length), function()
    tension, length = math.max(tension, rope:tension(0.5)), math.max(length, rope:length())
    if ball:position().x < top.x then height = math.max(height, ball:position().y - top.y) end
  end)
  expect.less(length / case.length, 1.01)
  expect.greater(1 + height / case.length, case.height or 0.9)
  expect.near(tension, 3 * case.load * g, { rel = 0.1 })
end)

support.cases("a straight rope doesn't push", {
  { name = "hemp", material = "hemp" },
  { name = "stiff and limp", material = support.rope(0.003, 0.02, 3e5) },
  { name = "csm", material = "hemp", model = "csm" },
}, function(case)
  local scene = fray.scene {}
  local rope = scene:strand {
    from = { 0, 0, 0 }, to = { 0, -1, 0 }, radius = 0.003, material = case.material, model = case.model,
  }
  rope:pin(0)
  local box = support.hang(scene, rope, 5, 0.2)
  scene:advance(1)
  local start, speed = box:position().y, box:velocity().y + 3
  box:apply_impulse { 0, 5 * 3, 0 }
  scene:advance(0.3)
  expect.near(box:position().y - start, 0.3 * speed - g * 0.3 ^ 2 / 2, { rel = 0.03 })
end)
