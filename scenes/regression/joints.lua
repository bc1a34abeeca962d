-- Joints between rigid bodies, and winches.
local fray = require "fray"
local support = require "support"
local expect, g = fray.expect, support.g

-- A bar that lies along x from the origin.
local function bar(scene, length, mass, from)
  return scene:rigid {
    shape = fray.box { size = { length, 0.01 * length, 0.01 * length } }, mass = mass,
    position = { (from or 0) + length / 2, 0, 0 },
  }
end

support.cases("a bar swings down at sqrt(3 g / L), and its pivot takes 2.5 times its weight", {
  { name = "hinge", type = "hinge", length = 1, mass = 2 },
  { name = "ball", type = "ball", length = 3, mass = 500 },
}, function(case)
  local scene = fray.scene {}
  local body = bar(scene, case.length, case.mass)
  local joint = scene:joint { type = case.type, body = body, position = { 0, 0, 0 } }
  local speed, force = 0, 0
  support.during(scene, 1.5, function()
    speed, force = math.max(speed, body:angular_velocity():length()), math.max(force, -joint:force().y)
  end)
  expect.near(body:to_world { -case.length / 2, 0, 0 }, fray.vec(0, 0, 0), { abs = 1e-5 })
  expect.near(force, 2.5 * case.mass * g, { rel = 0.01 })
  expect.near(speed, math.sqrt(3 * g / case.length), { rel = 0.005 })
end)

fray.test("fixed joints make a beam, and the last carries its moment", function()
  local scene = fray.scene {}
  local last, root
  for i = 1, 5 do
    local link = bar(scene, 0.2, i == 5 and 100 or 0.1, 0.2 * (i - 1))
    local joint = scene:joint { type = "fixed", body = link, to = last, position = { 0.2 * (i - 1), 0, 0 } }
    last, root = link, root or joint
  end
  scene:advance(3)
  expect.near(last:position().y, 0, { abs = 0.001 })
  expect.near(root:torque().z, -g * (100 * 0.9 + 0.1 * 1.6), { rel = 0.01 })
end)

fray.test("a light chain of hinges keeps a heavy weight in its plane", function()
  local scene = fray.scene { gravity = { 0, -g, 2 } }
  local last
  for i = 1, 12 do
    local link = bar(scene, 0.1, i == 12 and 20 or 0.02, 0.1 * (i - 1))
    scene:joint { type = "hinge", body = link, to = last, position = { 0.1 * (i - 1), 0, 0 } }
    last = link
  end
  local reach, drift = 0, 0
  support.during(scene, 3, function()
    reach, drift = math.max(reach, last:position():length()), math.max(drift, math.abs(last:position().z))
  end)
  expect.less(drift, 0.002)
  expect.near(reach, 1.15, { abs = 0.001 })
end)

fray.test("a motor gives its torque until it reaches its speed, and reacts on its holder", function()
  local scene = fray.scene { gravity = support.weightless }
  local shape = fray.cylinder { radius = 0.5, length = 0.1 }
  local wheel, frame = scene:rigid { shape = shape, mass = 8 }, scene:rigid { shape = shape, mass = 24 }
  local hinge = scene:joint {
    type = "hinge", body = wheel, to = frame, axis = { 0, 1, 0 }, motor = { speed = 20, torque = 6 },
  }
  scene:advance(1)
  expect.near(wheel:angular_velocity().y, 6, { rel = 0.005 })
  expect.near(frame:angular_velocity().y, -2, { rel = 0.005 })
  scene:advance(3)
  expect.near(hinge:speed(), 20, { rel = 1e-6 })
  expect.near(hinge:angle(), 20 * 2.5 / 2 + 20 * 1.5, { rel = 0.005 })
end)

fray.test("a brake holds what it can, and a limit stops the rest", function()
  local scene = fray.scene {}
  local hinge = scene:joint {
    type = "hinge", body = bar(scene, 1, 2), position = { 0, 0, 0 }, min_angle = -0.3, motor = { torque = 1.05 * g },
  }
  scene:advance(5)
  expect.near(hinge:angle(), 0, { abs = 1e-6 })
  hinge:set_motor { torque = 0.5 * g }
  scene:advance(0.2)
  expect.near(hinge:speed(), -0.5 * g / (2 / 3) * 0.2, { rel = 0.02 })
  scene:advance(1)
  expect.near(hinge:angle(), -0.3, { abs = 1e-5 })
  hinge:set_limits(0.5, 1)
  scene:advance(2)
  expect.less(hinge:angle(), 1 + 1e-5)
  expect.greater(hinge:angle(), 0.5 - 1e-5)
end)

fray.test("joints refuse what they can't join", function()
  local scene = fray.scene {}
  local body, rope = bar(scene, 1, 1), scene:strand { from = { 0, 1, 0 }, to = { 1, 1, 0 } }
  expect.error(function() scene:joint { type = "ball", body = rope } end, "must be a rigid body")
  expect.error(function() scene:joint { type = "ball", body = body, to = body } end, "two different bodies")
  expect.error(function() scene:joint { type = "fixed", body = body, axis = { 1, 0, 0 } } end, "only for")
  expect.error(function() scene:joint { type = "hinge", body = body, min_angle = 1, max_angle = 0 } end, "lower limit")
  expect.error(function() rope:pin(0.5):reel(0.1) end, "at an end")
  local joint = scene:joint { type = "ball", body = body }
  expect.error(function() joint:angle() end, "not a hinge")
  body:remove()
  expect.error(function() joint:force() end, "released")
end)

support.cases("a winch lifts and lowers a load at its own speed", {
  { name = "at the start", u = 0 },
  { name = "at the end, in a drum, fast", u = 1, drum = true, speed = 1.2, segments = 150 },
  { name = "csm", u = 0, model = "csm" },
}, function(case)
  local scene, speed = fray.scene {}, case.speed or 0.4
  local ends = { fray.vec(0, 0, 0), fray.vec(0, -3, 0) }
  local rope = scene:strand {
    from = ends[1 + case.u], to = ends[2 - case.u], radius = 0.004, segments = case.segments, model = case.model,
    material = { base = "hemp", damping = 1 },
  }
  local ball = scene:rigid { shape = fray.sphere { radius = 0.1 }, position = { 0, -3.1, 0 }, mass = 20 }
  rope:attach(1 - case.u, ball)
  if case.drum then scene:collider { shape = fray.sphere { radius = 0.15 } } end
  local winch, mass = rope:clamp(case.u), rope:mass()
  for _, way in ipairs { 1, -1, -1 } do
    support.during(scene, 0.5, function(t) winch:reel(way * t * speed / 60) end)
    support.during(scene, 1, function() winch:reel(way * speed / 60) end)
    expect.near(ball:velocity().y, way * speed, { rel = 0.03 })
    expect.near(rope:tension(0.5), 20 * g, { rel = 0.05 })
    support.during(scene, 0.5, function(t) winch:reel(way * (1 - t) * speed / 60) end)
  end
  scene:advance(1)
  local length = 3 + 1.5 * speed
  expect.near(rope:rest_length(), length, { rel = 1e-9 })
  expect.near(rope:mass(), mass * length / 3, { rel = 1e-9 })
  expect.near(-ball:position().y - 0.1, length * (1 + 20 * g / (1e9 * support.area(0.004))), { abs = 0.002 })
end)

fray.test("a winch stalls when its strand runs out", function()
  local scene = fray.scene {}
  local rope = scene:strand { from = { 0, 0, 0 }, to = { 0, -1, 0 }, segments = 10 }
  local winch = rope:pin(0)
  support.during(scene, 3, function() winch:reel(0.02) end)
  expect.near(rope:rest_length(), 0.05, { rel = 0.01 })
end)
