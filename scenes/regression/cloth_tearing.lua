-- Cloth that tears, is cut, and is sewn together.
local fray = require "fray"
local support = require "support"
local expect = fray.expect

-- A strip 0.2 m wide, whose ends are drawn apart by 20% in a second. Returns the greatest force.
local function pull_apart(scene, strip)
  strip:pin(function(p) return p.x < 1e-6 end)
  local grip, peak = strip:pin(function(p) return p.x > 0.4 - 1e-6 end), 0
  local start = grip:position()
  support.during(scene, 1, function(t)
    peak = math.max(peak, -grip:force().x)
    grip:move_to(start + { 0.08 * t, 0, 0 })
  end)
  return peak, grip
end

support.cases("a strip is pulled apart", {
  { name = "by strain", limit = { strain = 0.04 }, cause = "strain", resolution = { 21, 11 } },
  { name = "by tension, finer", limit = { tension = 40 }, cause = "tension", resolution = { 41, 21 } },
  {
    name = "by a rule", limit = function(patch) return patch.strain > 0.04 end, cause = "rule", resolution = { 21, 11 },
  },
  { name = "an irregular mesh", limit = { strain = 0.04 }, cause = "strain" },
  { name = "springs", limit = { strain = 0.04 }, cause = "strain", resolution = { 13, 7 }, model = "springs" },
}, function(case)
  local scene = fray.scene { gravity = support.weightless }
  local strip = scene:cloth {
    size = case.resolution and { 0.4, 0.2 }, resolution = case.resolution,
    position = case.resolution and { 0.2, 0, 0.1 },
    mesh = not case.resolution and support.irregular(0.4, 0.2, 21, 11) or nil,
    material = { stretch = 1000, shear = 5 }, model = case.model,
  }
  local tears, mass, triangles = support.tears(scene), strip:mass(), #strip:triangles()
  strip:tear_when(case.limit)
  local peak, grip = pull_apart(scene, strip)
  expect.near(peak, 1000 * 0.04 * 0.2, { rel = 0.1 }, "the force that tears it")
  expect.equal({ tears[1].cause, tears[1].body }, { case.cause, strip })
  expect.near(tears[1].tension, 40, { rel = 0.1 })
  expect.equal(strip:pieces(), 2)
  expect.less(math.abs(grip:force().x), 0.2)
  expect.near(strip:mass(), mass, { rel = 1e-9 })
  expect.equal(#strip:triangles(), triangles)
end)

fray.test("a nick starts the tear, at a lower force", function()
  local scene = fray.scene { gravity = support.weightless }
  local strip = scene:cloth { size = { 0.4, 0.2 }, resolution = { 21, 11 }, position = { 0.2, 0, 0.1 } }
  strip:cut({ 0.14, 0, -0.1 }, { 0.14, 0, 0.06 })
  local tears = support.tears(scene)
  strip:tear_when { strain = 0.08 }
  expect.less(pull_apart(scene, strip), 0.7 * 1000 * 0.08 * 0.2)
  expect.near(tears[2].position, fray.vec(0.14, 0, 0.06), { abs = 0.03 })
  expect.equal(strip:pieces(), 2)
end)

fray.test("a cut drops the part below it", function()
  local scene = fray.scene {}
  local sheet = scene:cloth { resolution = 21, rotation = { axis = { 1, 0, 0 }, angle = math.pi / 2 } }
  local rail, tears = sheet:pin(function(p) return p.y > 0.499 end), support.tears(scene)
  sheet:cut({ 2, 0, 0 }, { 3, 0, 0 })
  expect.equal(sheet:count(), 441)
  sheet:cut({ -0.6, 0.2, 0 }, { 0.6, 0.2, 0 })
  expect.equal({ sheet:count(), sheet:pieces() }, { 441 + 21, 2 })
  scene:advance(0.5)
  expect.equal({ #tears, tears[1].cause }, { 1, "cut" })
  expect.near(-rail:force().y, 0.3 * sheet:mass() * support.g, { rel = 0.02 })
  expect.near(sheet:bounds().y, -0.5 - support.g * 0.5 ^ 2 / 2, { rel = 0.005 })
end)

support.cases("two panels are sewn into a bag that holds a ball", {
  { name = "shell", mass = 0.1 },
  { name = "springs", mass = 0.01 },
}, function(case)
  local scene = fray.scene { damping = 6 }
  local outline = { { -0.15, 0 }, { 0.15, 0 }, { 0.15, 0.25 }, { 0, 0.35 }, { -0.15, 0.25 } }
  local upright = { axis = { 1, 0, 0 }, angle = math.pi / 2 }
  local bag = scene:cloth {
    panels = {
      { outline = outline, position = { 0, 0, 0.06 }, rotation = upright },
      { outline = outline, position = { 0, 0, -0.06 }, rotation = upright },
    },
    spacing = 0.03, model = case.name,
  }
  expect.near(bag:mass(), 2 * 0.15 * (0.3 * 0.25 + 0.15 * 0.1), { rel = 1e-6 })
  local front, back = bag:side(1, 2, 5), bag:side(2, 2, 5)
  local handles = { bag:pin(bag:nearest { 0, 0, 0.06 }), bag:pin(bag:nearest { 0, 0, -0.06 }) }
  expect.equal(bag:pieces(), 2)
  bag:sew(front, back, { duration = 0.4 })
  scene:advance(0.6)
  local ball = scene:rigid { shape = fray.sphere { radius = 0.025 }, position = { 0, -0.03, 0 }, mass = case.mass }
  scene:advance(2)
  expect.equal(bag:pieces(), 1)
  for i = 1, #front do expect.near(bag:position(front[i]), bag:position(back[i]), { abs = 1e-3 }) end
  expect.near(-(handles[1]:force() + handles[2]:force()).y, (bag:mass() + ball:mass()) * support.g, { rel = 0.02 })
end)
