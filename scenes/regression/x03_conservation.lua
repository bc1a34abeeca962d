-- Momentum, energy and the sameness of physics from place to place.
local fray = require "fray"
local support = require "support"
local expect = fray.expect

local function totals(scene)
  local momentum, spin, energy = fray.vec(0, 0, 0), fray.vec(0, 0, 0), 0
  for _, body in ipairs(scene:bodies()) do
    momentum, spin, energy = momentum + body:velocity() * body:mass(), spin + body:angular_momentum(),
    energy + body:energy()
  end
  return momentum, spin, energy
end

-- Two weights on a rope, tumbling, and a ball that runs into one of them.
local function bolas(options)
  local origin, drift = options.origin or fray.vec(0, 0, 0), options.drift or fray.vec(0, 0, 0)
  local scene = fray.scene { gravity = support.weightless, substeps = options.substeps }
  local parts = {}
  local makers = {
    function()
      parts.rope = scene:strand {
        from = origin + fray.vec(-0.5, 0, 0), to = origin + fray.vec(0.5, 0, 0), radius = 0.004, velocity = drift,
        material = "nylon", model = options.model, segments = options.segments,
      }
    end,
    function()
      parts.box = scene:rigid {
        shape = fray.box { size = { 0.2, 0.1, 0.15 } }, position = origin + fray.vec(0.6, 0, 0), mass = 2,
        velocity = drift + fray.vec(0, 1, 0), angular_velocity = { 2, 0, 1.5 },
      }
    end,
    function()
      parts.ball = scene:rigid {
        shape = fray.sphere { radius = 0.05 }, position = origin + fray.vec(-0.55, 0, 0), mass = 1,
        velocity = drift + fray.vec(0, -1, 0.3),
      }
    end,
    function()
      parts.shot = scene:rigid {
        shape = fray.sphere { radius = 0.05 }, position = origin + fray.vec(0.6, 0.3, -0.6), mass = 0.3,
        velocity = drift + fray.vec(-0.1, 0, 2), restitution = 0.5,
      }
    end,
  }
  for i = 1, #makers do makers[options.reversed and #makers + 1 - i or i]() end
  parts.rope:attach(0, parts.ball)
  parts.rope:attach(1, parts.box)
  return scene, parts
end

local function conserves(scene, seconds, spin_tolerance)
  local momentum, spin, energy = totals(scene)
  local most = energy
  support.during(scene, seconds, function() most = math.max(most, select(3, totals(scene))) end)
  local new_momentum, new_spin = totals(scene)
  expect.less(most, energy * 1.0001, "energy")
  expect.near(new_spin, spin, { abs = spin_tolerance * spin:length() }, "angular momentum")
  expect.near(new_momentum, momentum, { abs = 0.001 * momentum:length() }, "momentum")
end

fray.test("X3 tumbling bolas that are struck", function() conserves(bolas {}, 4, 0.001) end)
-- Shape matching is a first-order method, which slows a rotation.
fray.test("X3 tumbling bolas that are struck: csm", function() conserves(bolas { model = "csm" }, 4, 0.05) end)

fray.test("X3 a box tumbles about its middle axis", function()
  local scene = fray.scene { gravity = support.weightless }
  scene:rigid {
    shape = fray.box { size = { 0.1, 0.3, 0.5 } }, angular_velocity = { 0.1, 8, 0.1 }, velocity = { 0, 1, 0 },
  }
  conserves(scene, 10, 0.001)
end)

fray.test("X3 a plucked rod that is cut", function()
  local scene = fray.scene { gravity = support.weightless }
  local rod = scene:strand { from = { 0, 0, 0 }, to = { 1, 0, 0 }, radius = 0.005, material = { young = 1e8 } }
  for i = 0, 32 do rod:apply_impulse({ 0, 0.001 * (i / 32) ^ 2, 0.0005 * math.sin(i / 8) }, i / 32) end
  scene:at(1, function() rod:cut(0.4) end)
  conserves(scene, 2, 0.001)
end)

support.cases("X2 the same motion", {
  { name = "1 km away", origin = fray.vec(1000, -400, 700) },
  { name = "at 30 m/s", drift = fray.vec(20, -10, 20) },
  { name = "made in another order", reversed = true },
  { name = "with 16 substeps", substeps = 16, tolerance = 0.02 },
  { name = "with 100 segments", segments = 100, tolerance = 0.02 },
}, function(case)
  local scene, parts = bolas {}
  local other_scene, other = bolas(case)
  scene:advance(1)
  other_scene:advance(1)
  local shift = (case.origin or fray.vec(0, 0, 0)) + (case.drift or fray.vec(0, 0, 0))
  for _, name in ipairs { "shot", "ball", "box" } do
    expect.near(other[name]:position() - shift, parts[name]:position(), { abs = case.tolerance or 1e-4 }, name)
  end
end)

fray.test("X1 a rerun gives the same hash, and another scene another", function()
  local hashes = {}
  for i, options in ipairs { {}, {}, { segments = 33 } } do
    local scene = bolas(options)
    scene:advance(1)
    hashes[i] = scene:hash()
  end
  expect.equal(hashes[1] == hashes[3], false)
  expect.equal(hashes[1], hashes[2])
end)
