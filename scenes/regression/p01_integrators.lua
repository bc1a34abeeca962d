-- The integrators' orders, and what springs and fields do to energy.
local fray = require "fray"
local support = require "support"
local expect, vec = fray.expect, fray.vec

local function oscillator(case, integrator, substeps, options)
  local scene = fray.scene { gravity = support.weightless, substeps = substeps }
  local base = vec(case.base or 0, 0, 0)
  local pair = scene:particles {
    positions = { base, base + vec(1 + case.amplitude, 0, 0) }, mass = case.mass, integrator = integrator,
  }
  pair:pin(1)
  pair:spring(1, 2, { stiffness = case.stiffness, length = 1, damping = options and options.damping })
  return scene, pair, function() return pair:position(2).x - base.x - 1 end
end

local oscillators = {
  { name = "1 kg", mass = 1, stiffness = 40, amplitude = 0.1 },
  { name = "2 g", mass = 0.002, stiffness = 0.3, amplitude = 0.03 },
  { name = "80 kg, 100 m away", mass = 80, stiffness = 12000, amplitude = 0.2, base = 100 },
}

for _, method in ipairs { { "euler", 1 }, { "symplectic", 1 }, { "midpoint", 2 }, { "newmark", 2 }, { "rk4", 4 } } do
  support.cases(("P1 %s is of order %d"):format(method[1], method[2]), oscillators, function(case)
    local omega = math.sqrt(case.stiffness / case.mass)
    local function error_with(substeps)
      local scene, pair, offset = oscillator(case, method[1], substeps)
      scene:advance(0.4)
      return vec(offset() - case.amplitude * math.cos(omega * 0.4),
        pair:get(2).velocity.x / omega + case.amplitude * math.sin(omega * 0.4), 0):length()
    end
    expect.near(math.log(error_with(4) / error_with(8)) / math.log(2), method[2], { abs = 0.2 })
  end)
end

support.cases("a damped spring dies away at its rate", oscillators, function(case)
  for _, integrator in ipairs { "newmark", "rk4" } do
    local omega, ratio = math.sqrt(case.stiffness / case.mass), 0.1
    local scene, _, offset = oscillator(case, integrator, 0, { damping = 2 * ratio * omega * case.mass })
    scene:advance(1)
    local damped = omega * math.sqrt(1 - ratio ^ 2)
    local exact = math.exp(-ratio * omega) * (math.cos(damped) + ratio * omega / damped * math.sin(damped))
    expect.near(offset(), case.amplitude * exact, { abs = 2e-3 * case.amplitude })
  end
end)

support.cases("newmark keeps an oscillator's energy", oscillators, function(case)
  local scene, pair = oscillator(case, "newmark", 0)
  local energy = pair:energy()
  scene:advance(10)
  expect.near(pair:energy(), energy, { rel = 1e-6 })
end)

support.cases("newmark holds springs that are far too stiff to follow", {
  { name = "1e5 N/m", stiffness = 1e5 }, { name = "1e9 N/m", stiffness = 1e9 },
}, function(case)
  local scene = fray.scene { damping = 4 }
  local chain = scene:particles { positions = support.curve(10, function(t) return { t, 0, 0 } end), mass = 0.05 }
  chain:pin(1)
  for i = 1, 10 do chain:spring(i, i + 1, { stiffness = case.stiffness }) end
  scene:advance(8)
  local stretch = 0.05 * support.g * 55 / case.stiffness
  expect.near(-chain:position(11).y - 1, stretch, { rel = 0.01, abs = 1e-9 })
end)

support.cases("an angular spring holds an arm out", {
  { name = "newmark", stiffness = 30, mass = 0.2 }, { name = "rk4", stiffness = 2, mass = 0.05 },
}, function(case)
  local scene = fray.scene { damping = 6 }
  local arm = scene:particles {
    positions = { { -0.5, 0, 0 }, { 0, 0, 0 }, { 0.5, 0, 0 } }, mass = case.mass, integrator = case.name,
  }
  arm:pin(1)
  arm:pin(2)
  arm:spring(2, 3, { stiffness = 2000 })
  arm:angular_spring(1, 2, 3, { stiffness = case.stiffness })
  scene:advance(5)
  local tip = arm:position(3)
  expect.near(case.stiffness * math.atan2(-tip.y, tip.x), case.mass * support.g * tip.x, { rel = 1e-3 })
end)

local function inverse_square(strength)
  return function(p)
    for i = 1, p.count do
      local x, y, z = p.x[i], p.y[i], p.z[i]
      local pull = -strength * p.mass[i] / (x * x + y * y + z * z) ^ 1.5
      p.fx[i], p.fy[i], p.fz[i] = p.fx[i] + pull * x, p.fy[i] + pull * y, p.fz[i] + pull * z
    end
  end
end

support.cases("an orbit keeps its energy and Kepler's period", {
  { name = "built-in field", field = function(k) return { type = "attractor", strength = k, core = 0 } end },
  { name = "Lua field", field = inverse_square },
}, function(case)
  local scene, strength, speed = fray.scene { gravity = support.weightless }, 4, 1.8
  local planet = scene:particles { position = { 1, 0, 0 }, velocity = { 0, speed, 0 }, mass = 3 }
  planet:field(case.field(strength))
  local energy = speed ^ 2 / 2 - strength
  local period = 2 * math.pi * math.sqrt((-strength / (2 * energy)) ^ 3 / strength)
  scene:advance(period)
  expect.near(planet:center(), { 1, speed * (scene:time() - period), 0 }, { abs = 0.01 })
  scene:advance(20 * period)
  expect.near(planet:energy() / 3 - strength / planet:center():length(), energy, { rel = 1e-3 })
end)
