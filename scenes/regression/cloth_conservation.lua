-- What holds of cloth everywhere: the same answer however it is run, and no momentum or energy from nowhere.
local fray = require "fray"
local support = require "support"
local expect = fray.expect

-- A sheet with a weight tied to one corner and a rope to another, all set tumbling.
local function tumble(case)
  local scene = fray.scene { gravity = support.weightless, substeps = case.substeps }
  local at, drift = fray.vec(0, 0, 0) + (case.at or { 0, 0, 0 }), case.drift
  local sheet = scene:cloth {
    size = not case.mesh and 0.5 or nil, resolution = not case.mesh and (case.resolution or 11) or nil,
    mesh = case.mesh and support.irregular(0.5, 0.5, 11, 11), position = case.mesh and at or at + { 0.25, 0, 0.25 },
    velocity = drift, material = "denim", model = case.model, inextensible = case.inextensible, collide = false,
  }
  local ball = scene:rigid {
    shape = fray.sphere { radius = 0.03 }, position = at + { -0.02, 0, -0.02 }, mass = 0.3, velocity = drift,
  }
  local rope = scene:strand {
    from = at + { 0.5, 0, 0.5 }, to = at + { 0.8, 0, 0.5 }, radius = 0.004, segments = 8, velocity = drift,
  }
  sheet:attach(1, ball)
  rope:attach(0, sheet)
  ball:apply_impulse { -0.2, 0.15, -0.1 }
  return scene, sheet, ball, rope
end

support.cases("X3 cloth tied to a ball and a rope", {
  { name = "shell" },
  { name = "an irregular mesh", mesh = true },
  { name = "inextensible", inextensible = true },
  { name = "springs", model = "springs" },
}, function(case)
  local scene, sheet, ball, rope = tumble(case)
  local function energy() return sheet:energy() + ball:energy() + rope:energy() end
  local linear, angular = support.momentum(sheet, ball, rope)
  local first, most = energy(), 0
  support.during(scene, 1, function() most = math.max(most, energy()) end)
  local linear_now, angular_now = support.momentum(sheet, ball, rope)
  expect.near(linear_now, linear, { rel = 0.001 }, "momentum")
  -- About the origin, which the ball starts next to, so it is measured against the size of the sheet.
  expect.near(angular_now, angular, { abs = 0.001 * 0.7 * linear:length() }, "angular momentum")
  expect.less(most, first * 1.001, "energy")
  expect.greater(sheet:velocity():length(), 0.3, "the sheet is dragged along")
end)

support.cases("X3 a free sheet that spins and flaps", {
  { name = "cotton", material = "cotton" },
  { name = "paper", material = "paper" },
  { name = "no damping", material = { damping = 0 } },
}, function(case)
  local scene = fray.scene { gravity = support.weightless }
  local sheet = scene:cloth {
    size = 0.5, resolution = 14, material = case.material, model = case.model, self_collision = false,
  }
  for i, p in ipairs(sheet:positions()) do
    sheet:apply_impulse(fray.vec(0.2 + 4 * p.z, 6 * p.x * p.z, -4 * p.x) * (sheet:mass() / sheet:count()), i)
  end
  local linear, angular = support.momentum(sheet)
  local first, most = sheet:energy(), 0
  support.during(scene, 2, function() most = math.max(most, sheet:energy()) end)
  local linear_now, angular_now = support.momentum(sheet)
  expect.near(linear_now, linear, { rel = 0.001 }, "momentum")
  expect.near(angular_now, angular, { rel = 0.001 }, "angular momentum")
  expect.less(most, first * 1.001, "energy")
end)

fray.test("X3 a ball that strikes a free sheet shares its momentum", function()
  local scene = fray.scene { gravity = support.weightless }
  local sheet = scene:cloth { size = 0.5, resolution = 15, material = "denim" }
  local ball = scene:rigid {
    shape = fray.sphere { radius = 0.06 }, position = { 0.03, 0.1, 0 }, mass = 0.2, velocity = { 0, -2, 0 },
  }
  local first = ball:energy()
  scene:advance(0.5)
  expect.near((support.momentum(sheet, ball)), fray.vec(0, -0.4, 0), { rel = 0.001 })
  expect.less(sheet:velocity().y, -0.5)
  expect.less(sheet:energy() + ball:energy(), first)
end)

support.cases("X2 the tumbling sheet", {
  { name = "10 km away", at = { 1e4, -3e3, 5e3 }, within = 1e-4 },
  { name = "drifting at 30 m/s", drift = { 30, 5, -10 }, within = 1e-3 },
  { name = "with four times the substeps", substeps = 16, within = 5e-3 },
  { name = "twice as fine", resolution = 21, within = 2e-2 },
}, function(case)
  local ends = {}
  for i, each in ipairs { {}, case } do
    local scene, _, ball = tumble(each)
    scene:advance(0.5)
    local carried = (fray.vec(0, 0, 0) + (each.drift or { 0, 0, 0 })) * 0.5 + (each.at or { 0, 0, 0 })
    ends[i] = ball:position() - carried
  end
  expect.near(ends[2], ends[1], { abs = case.within })
end)

fray.test("X1 a rerun gives the same hash", function()
  local hashes = {}
  for i = 1, 2 do
    local scene = tumble {}
    scene:advance(0.2)
    hashes[i] = scene:hash()
  end
  expect.equal(hashes[2], hashes[1])
end)
