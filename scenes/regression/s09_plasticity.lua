-- The set that a bilinear stress-strain curve leaves.
local fray = require "fray"
local support = require "support"
local expect = fray.expect

local cases = {
  { name = "polymer", young = 1e8, plastic = 2e7, yield = 1e6, radius = 0.002 },
  { name = "metal", young = 2e11, plastic = 4e9, yield = 3e8, radius = 0.0005, segments = 100 },
  { name = "csm", young = 1e8, plastic = 2e7, yield = 1e6, radius = 0.002, model = "csm" },
}

local function wire(case)
  local scene = fray.scene { gravity = support.weightless, damping = 5 }
  local strand = scene:strand {
    from = { 0, 0, 0 }, to = { 0, -0.5, 0 }, segments = case.segments, radius = case.radius, model = case.model,
    material = {
      young = case.young, shear = case.young / 2.5, plastic_modulus = case.plastic,
      yield_stress = case.yield, yield_shear = case.yield / 4,
    },
  }
  strand:clamp(0)
  return scene, strand
end

-- Loads slowly, holds, unloads and rests.
local function cycle(scene, load)
  support.during(scene, 2, function(t) load(support.smooth(t)) end)
  support.during(scene, 1, function() load(1) end)
  support.during(scene, 2, function(t) load(1 - support.smooth(t)) end)
  scene:advance(1)
end

support.cases("S9 stretch", cases, function(case)
  local scene, strand = wire(case)
  local function set_after(stress)
    cycle(scene, function(share) strand:apply_force({ 0, -share * stress * support.area(case.radius), 0 }, 1) end)
    return strand:length() / 0.5 - 1
  end
  expect.near(set_after(0.9 * case.yield), 0, { abs = 0.001 * case.yield / case.young })
  expect.near(set_after(1.5 * case.yield), 0.5 * case.yield * (1 / case.plastic - 1 / case.young), { rel = 0.05 })
end)

support.cases("S9 twist", cases, function(case)
  local scene, strand = wire(case)
  local yield_twist = case.yield / 4 / (case.young / 2.5) * 0.5 / case.radius
  local function set_after(twist)
    local handle = strand:clamp(1)
    support.during(scene, 4, function() handle:turn(twist / 240) end)
    scene:advance(1)
    handle:release()
    scene:advance(3)
    return strand:twist()
  end
  expect.near(set_after(0.9 * yield_twist), 0, { abs = 0.01 * yield_twist })
  expect.near(set_after(3 * yield_twist), 2 * yield_twist * (1 - case.plastic / case.young), { rel = 0.05 })
end)
