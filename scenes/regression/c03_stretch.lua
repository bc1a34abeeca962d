-- Cloth under loads in its plane.
local fray = require "fray"
local support = require "support"
local expect = fray.expect

support.cases("C3 a strip under load", {
  { name = "warp", along = "x", stretch = { 2000, 500 }, load = 20, resolution = { 21, 9 } },
  { name = "weft", along = "z", stretch = { 2000, 500 }, load = 20, resolution = { 21, 9 } },
  { name = "fine and stiff", along = "x", stretch = { 1e5, 3e4 }, load = 50, resolution = { 61, 5 } },
  { name = "one cell, half as long again", along = "z", stretch = { 80, 40 }, load = 20, resolution = { 2, 2 } },
  { name = "irregular, warp", along = "x", stretch = { 2000, 500 }, load = 20, irregular = true },
  {
    name = "irregular, weft across", along = "x", stretch = { 2000, 500 }, load = 20,
    irregular = true, warp = { 0, 0, 1 },
  },
  {
    name = "springs, warp", along = "x", stretch = { 2000, 500 }, load = 20, resolution = { 11, 5 }, model = "springs",
  },
}, function(case)
  local scene = fray.scene { gravity = support.weightless, damping = 30 }
  local size, along = { x = 0.5, z = 0.2 }, case.along
  local options = { material = { stretch = case.stretch, shear = 10 }, model = case.model, warp = case.warp }
  if case.irregular then
    options.mesh = support.irregular(size.x, size.z, 21, 9)
  else
    options.size, options.resolution, options.position = { size.x, size.z }, case.resolution,
      { size.x / 2, 0, size.z / 2 }
  end
  local strip = scene:cloth(options)
  local held = strip:pin(function(p) return p[along] < 1e-6 end)
  local far = strip:select(function(p) return p[along] > size[along] - 1e-6 end)
  local force = case.load * size[along == "x" and "z" or "x"]
  support.during(scene, 1.5, function(t)
    local now = force * math.min(3 * t, 1)
    strip:apply_force(along == "x" and { now, 0, 0 } or { 0, 0, now }, far)
  end)
  local thread = (along == "x") == (case.warp == nil) and 1 or 2
  local middle = far[math.ceil(#far / 2)]
  expect.near(strip:position(middle)[along] / size[along] - 1, case.load / case.stretch[thread], { rel = 0.03 })
  expect.near(held:force()[along], force, { rel = 0.01 }, "the pins' force")
  local inner = strip:nearest(strip:center())
  expect.near(select(thread, strip:tension(inner)), case.load, { rel = 0.05 }, "the tension")
end)

fray.test("a frame of pins shears it with the shear stiffness", function()
  local scene = fray.scene { gravity = support.weightless, damping = 30 }
  local sheet = scene:cloth { size = { 0.4, 0.2 }, resolution = { 9, 5 }, material = { shear = 60, bend = 1e-3 } }
  local pins, angle = {}, 0.01
  for _, i in ipairs(sheet:select(function(p) return math.abs(p.x) > 0.199 or math.abs(p.z) > 0.099 end)) do
    local p = sheet:position(i)
    pins[#pins + 1] = sheet:pin(i)
    pins[#pins]:move_to(p + fray.vec(angle * p.z, 0, 0))
  end
  scene:advance(0.5)
  expect.near(sheet:shear(sheet:nearest { 0, 0, 0 }), angle, { rel = 0.01 })
  expect.near(sheet:energy(), 0.5 * 60 * angle ^ 2 * 0.4 * 0.2, { rel = 0.02 })
end)

support.cases("a hanging sheet", {
  { name = "coarse", resolution = 8 },
  { name = "fine, far away", resolution = 40, at = { 5000, 300, -2000 } },
  { name = "springs", resolution = 10, model = "springs" },
}, function(case)
  local scene = fray.scene { damping = 12 }
  local at = fray.vec(0, 0, 0) + (case.at or { 0, 0, 0 })
  local sheet = scene:cloth {
    resolution = case.resolution, position = at, rotation = { axis = { 1, 0, 0 }, angle = math.pi / 2 },
    material = { areal_density = 0.3, stretch = 400, shear = 2 }, model = case.model,
  }
  local rail = sheet:pin(function(p) return p.y > at.y + 0.499 end)
  scene:advance(1.5)
  expect.near(sheet:mass(), 0.3, { rel = 1e-6 })
  expect.near(-rail:force().y, 0.3 * support.g, { rel = 0.005 })
  expect.near(at.y - 0.5 - sheet:bounds().y, 0.3 * support.g / (2 * 400), { rel = 0.03 }, "the stretch")
end)

support.cases("inextensible cloth stays within 1%", {
  { name = "a soft knit that swings", material = "jersey", resolution = 20 },
  { name = "held by two corners", material = "cotton", resolution = 20, corners = true },
  { name = "under 2 kg", material = "jersey", resolution = 10, load = 2 },
  { name = "an irregular mesh", material = "jersey", mesh = true },
  { name = "springs", material = "jersey", resolution = 12, model = "springs", load = 0.5 },
}, function(case)
  local scene = fray.scene {}
  local sheet = scene:cloth {
    size = not case.mesh and 0.6 or nil, resolution = case.resolution,
    position = not case.mesh and { 0.3, 0, 0.3 } or nil,
    mesh = case.mesh and support.irregular(0.6, 0.6, 12, 12), material = case.material, model = case.model,
    inextensible = true, self_collision = false,
  }
  sheet:pin(function(p) return p.x < 1e-6 and (not case.corners or math.abs(p.z - 0.3) > 0.299) end)
  if case.load then
    local bar = scene:rigid {
      shape = fray.box { size = { 0.02, 0.02, 0.6 } }, position = { 0.6, 0, 0.3 }, mass = case.load,
    }
    sheet:attach(function(p) return p.x > 0.599 end, bar)
  end
  local most, lowest = 0, 0
  support.during(scene, 1.2, function()
    most, lowest = math.max(most, sheet:strain()), math.min(lowest, sheet:bounds().y)
  end)
  expect.less(most, 0.01)
  expect.less(lowest, -0.55, "it swings down")
end)

fray.test("springs stiffen past 5% and stop near 10%", function()
  local function strain_under(load)
    local scene = fray.scene { gravity = support.weightless, damping = 30 }
    local strip = scene:cloth {
      size = { 0.2, 0.1 }, resolution = { 5, 3 }, model = "springs", material = { stretch = 100, shear = 0 },
    }
    strip:pin(function(p) return p.x < -0.099 end)
    support.during(scene, 1.5, function(t)
      strip:apply_force({ 0.1 * load * math.min(2 * t, 1), 0, 0 }, { 5, 10, 15 })
    end)
    return (strip:strain())
  end
  expect.near(strain_under(25), 0.05 + (25 - 5) / 1000, { rel = 0.01 })
  expect.near(strain_under(150), 0.1, { abs = 0.01 })
end)
