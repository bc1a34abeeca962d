-- A light rope over a fixed drum, with a weight on each end.
local fray = require "fray"
local support = require "support"
local expect = fray.expect

local cases = {
  { name = "10 cm drum", drum = 0.1, radius = 0.003, segments = 120, light = 1 },
  { name = "25 cm drum, 40 kg", drum = 0.25, radius = 0.005, segments = 80, light = 40 },
  { name = "5 cm drum, thin cord", drum = 0.05, radius = 0.001, segments = 250, light = 0.3 },
  { name = "csm", drum = 0.1, radius = 0.003, segments = 120, light = 1, model = "csm" },
}

local function build(case, ratio, friction)
  local scene = fray.scene {}
  local bend, drop = case.drum + case.radius, 1.2
  scene:collider {
    shape = fray.cylinder { radius = case.drum, length = 0.5 }, rotation = { axis = { 1, 0, 0 }, angle = math.pi / 2 },
    friction = friction,
  }
  local length = 2 * drop + math.pi * bend
  local rope = scene:strand {
    points = support.curve(case.segments, function(t)
      local s = t * length - drop
      local angle = math.max(0, math.min(s / bend, math.pi))
      return { -bend * math.cos(angle), bend * math.sin(angle) - math.abs(s - angle * bend), 0 }
    end),
    rest = "straight", radius = case.radius, model = case.model,
    material = support.rope(case.radius, 0.002 * case.light, 1e5 * case.light, { friction = friction }),
  }
  local function weight(u, mass)
    local ball = scene:rigid { shape = fray.sphere { radius = 0.02 }, position = rope:position(u), mass = mass }
    rope:attach(u, ball, { swivel = true })
    return ball
  end
  weight(0, case.light)
  return scene, weight(1, ratio * case.light)
end

support.cases("S11 Atwood's machine", cases, function(case)
  expect.near(support.descent(build(case, 2, 0)), support.g / 3, { rel = 0.03 })
end)

support.cases("S11 the capstan holds at 2.3", cases, function(case)
  local scene, heavy = build(case, 2.3, 0.3)
  scene:advance(1.5)
  local height = heavy:position().y
  scene:advance(2)
  expect.near(heavy:position().y, height, { abs = 2e-4 })
end)

support.cases("S11 the capstan slips at 2.8", cases, function(case)
  local grip = math.exp(0.3 * math.pi)
  expect.near(support.descent(build(case, 2.8, 0.3)), support.g * (2.8 - grip) / (2.8 + grip), { rel = 0.15 })
end)
