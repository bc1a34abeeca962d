-- Tearing by tension, twist, strain, a rule and a cut.
local fray = require "fray"
local support = require "support"
local expect = fray.expect

support.cases("S8 a rope tears once, at its weak place", {
  { name = "20 segments", segments = 20, axial = 1e4 },
  { name = "200 segments", segments = 200, axial = 1e4 },
  { name = "stiff", segments = 50, axial = 1e6 },
  { name = "csm", segments = 20, axial = 1e4, model = "csm" },
}, function(case)
  local scene = fray.scene { gravity = support.weightless }
  local rope = scene:strand {
    from = { 0, 0, 0 }, to = { 1, 0, 0 }, segments = case.segments, radius = 0.003, model = case.model,
    material = support.rope(0.003, 0.03, case.axial, {
      rupture_stress = 100 / support.area(0.003), bend_scale = 0.003,
    }),
    strength = function(u) return math.abs(u - 0.63) < 0.025 and 0.95 or 1 end,
  }
  rope:pin(0)
  local puller, mass, tears = rope:pin(1), rope:mass(), support.tears(scene)
  while #tears == 0 and scene:time() < 11 do
    puller:move_to { 1 + 10 * (scene:time() + 1 / 60) / case.axial, 0, 0 }
    scene:step()
  end
  scene:step()
  local opening = rope:position(tears[1].u + 1e-6).x - rope:position(tears[1].u - 1e-6).x
  expect.greater(opening, 0.5 * 95 / case.axial, "the pieces recoil")
  scene:advance(1)
  expect.equal(#tears, 1)
  expect.equal(rope:pieces(), 2)
  expect.equal(tears[1].cause, "tension")
  expect.near(tears[1].u, 0.63, { abs = 0.03 })
  expect.near(rope:mass(), mass, { rel = 1e-12 })
  expect.near(tears[1].tension, 95, { rel = 0.03 })
end)

for _, model in ipairs { "rod", "csm" } do
  local function taut(material)
    local scene = fray.scene { gravity = support.weightless }
    local rope = scene:strand {
      from = { 0, 0, 0 }, to = { 1, 0, 0 }, radius = 0.002, material = material, model = model,
    }
    rope:clamp(0)
    local handle = rope:clamp(1)
    support.during(scene, 0.5, function(t) handle:move_to { 1 + 0.02 * t, 0, 0 } end)
    return scene, rope, handle, support.tears(scene)
  end

  fray.test("twist tears at the script's limit: " .. model, function()
    local scene, rope, handle, tears = taut { young = 1e8 }
    rope:tear_when { twist = 20 }
    support.during(scene, 4, function() handle:turn(10 / 60) end)
    expect.equal(#tears, 1)
    expect.equal(tears[1].cause, "twist")
    expect.near(tears[1].time - 0.5, 2, { rel = 0.01 })
  end)

  fray.test("twist tears at the material's shear stress: " .. model, function()
    local scene, _, handle, tears = taut { young = 1e8, shear = 4e7, rupture_shear = 2e6 }
    support.during(scene, 7, function() handle:turn(5 / 60) end)
    expect.equal(#tears, 1)
    expect.near(5 * (tears[1].time - 0.5), 2e6 / (4e7 * 0.002), { rel = 0.03 })
  end)

  fray.test("strain tears at the script's limit, and the strand thins: " .. model, function()
    local scene, rope, handle, tears = taut { young = 1e6 }
    rope:tear_when { strain = 0.5 }
    support.during(scene, 2, function(t) handle:move_to { 1.02 + 0.42 * t, 0, 0 } end)
    expect.near(rope:radius(0.5), 0.002 / 1.2, { rel = 0.01 })
    support.during(scene, 1, function(t) handle:move_to { 1.44 + 0.12 * t, 0, 0 } end)
    expect.equal(#tears, 1)
    expect.equal(tears[1].cause, "strain")
    expect.near(tears[1].time, 3, { abs = 0.05 })
  end)

  fray.test("a cut drops the load, and places keep their meaning: " .. model, function()
    local scene = fray.scene {}
    local rope = scene:strand {
      from = { 0, 0, 0 }, to = { 0, -1, 0 }, radius = 0.004, material = "hemp", model = model,
    }
    local pin, box, tears = rope:pin(0), support.hang(scene, rope, 1, 0.1), support.tears(scene)
    scene:advance(1)
    rope:cut(0.3)
    scene:advance(0.5)
    expect.equal(tears[1].cause, "cut")
    expect.near(tears[1].u, 0.3, { abs = 1e-9 })
    expect.near(rope:position(0.2).y, -0.2, { abs = 0.002 })
    expect.near(pin:force().y, -0.3 * rope:mass() * support.g, { rel = 0.02 })
    expect.near(box:velocity().y, -0.5 * support.g, { rel = 0.02 })
  end)

  fray.test("rubber torn at seven times its length snaps back and settles: " .. model, function()
    local scene = fray.scene { damping = 2 }
    local band = scene:strand {
      from = { 0, 0, 0 }, to = { 0.3, 0, 0 }, segments = 16, radius = 0.002, material = "rubber", model = model,
    }
    band:pin(0)
    local hand, tears = band:pin(1), support.tears(scene)
    support.during(scene, 2, function(t) hand:move_to { 0.3 + 2 * t, 0, 0 } end)
    scene:advance(2)
    expect.equal(#tears, 1)
    expect.near(band:length(), 0.3, { rel = 0.01 })
  end)

  fray.test("a stretched band flicks back when let go: " .. model, function()
    local scene, rope, handle = taut { young = 1e6, density = 1000, damping = 0 }
    support.during(scene, 2, function(t) handle:move_to { 1.02 + 0.08 * support.smooth(t), 0, 0 } end)
    handle:release()
    scene:advance(1 / 60)
    -- Behind the unloading wave the band moves at the wave's speed times the strain.
    expect.near(rope:velocity(0.95).x, -math.sqrt(1e6 / 1000) * 0.1, { rel = 0.1 })
  end)
end

fray.test("a cut opens a ring, and a second parts it", function()
  local scene = fray.scene { gravity = support.weightless, damping = 10 }
  local ring = scene:strand {
    points = support.curve(40, function(t)
      return { 0.1 * math.cos(2 * math.pi * t), 0.1 * math.sin(2 * math.pi * t), 0 }
    end),
    closed = true, rest = "straight", radius = 0.002, material = { young = 1e8 },
  }
  ring:cut(0.25)
  scene:advance(3)
  expect.equal(ring:pieces(), 1)
  expect.near((ring:position(0.25) - ring:position(0.250001)):length(), ring:length(), { rel = 0.01 })
  ring:cut(0)
  scene:advance(0.1)
  expect.equal(ring:pieces(), 2)
end)
