local fray = require "fray"
local expect, vec = fray.expect, fray.vec

local CLOSE = { rel = 1e-4, abs = 1e-6 }

local function weightless() return fray.scene { gravity = { 0, 0, 0 } } end

local function strand(scene, options)
  options.from, options.to = { 0, 0, 0 }, { 1, 0, 0 }
  return scene:strand(options)
end

fray.test("a rigid body starts as its options say", function()
  local box = weightless():rigid {
    shape = fray.box { size = { 1, 2, 3 } }, position = { 4, 5, 6 }, density = 10, velocity = { 1, 0, 0 },
    rotation = { axis = { 0, 0, 1 }, angle = math.pi / 2 }, name = "box", color = "#ff0080",
  }
  expect.equal({ box:name(), box:type(), box:shape():type(), box:removed() }, { "box", "rigid", "box", false })
  expect.near(box:mass(), 60, CLOSE)
  expect.near(box:energy(), 30, CLOSE)
  expect.near(box:to_world { 1, 0, 0 }, { 4, 6, 6 }, CLOSE)
  expect.near(box:to_local { 4, 6, 6 }, { 1, 0, 0 }, CLOSE)
  expect.near(box:angular_momentum(), vec(4, 5, 6):cross { 60, 0, 0 }, CLOSE)
  local low, high = box:bounds()
  expect.near(high - low, { 2, 1, 3 }, CLOSE)
  expect.near(box:look().color, { 1, 0, 128 / 255 })
end)

fray.test("impulses, forces and torques follow Newton and Euler", function()
  local scene = weightless()
  local ball = scene:rigid { shape = fray.sphere { radius = 1 }, mass = 5 }
  ball:apply_impulse({ 0, 10, 0 }, { 1, 0, 0 })
  expect.near(ball:velocity(), { 0, 2, 0 }, CLOSE)
  expect.near(ball:angular_velocity(), { 0, 0, 5 }, CLOSE)
  ball:set_velocity { 0, 0, 0 }
  ball:set_angular_velocity { 0, 0, 0 }
  ball:apply_force { 300, 0, 0 }
  ball:apply_torque { 0, 120, 0 }
  scene:advance(2 / 60)
  expect.near(ball:velocity(), { 1, 0, 0 }, { rel = 1e-3 })
  expect.near(ball:angular_velocity(), { 0, 1, 0 }, { rel = 1e-3 })
  ball:place { 7, 0, 0 }
  expect.near(ball:center(), { 7, 0, 0 }, CLOSE)
end)

fray.test("a collider moves only as it is told", function()
  local scene = fray.scene()
  local mover = scene:collider { shape = fray.sphere { radius = 1 }, velocity = { 2, 0, 0 } }
  mover:turn_to { axis = { 0, 1, 0 }, angle = 0.5 }
  mover:apply_impulse { 0, 100, 0 }
  scene:advance(0.5)
  expect.near(mover:position(), { 1, 0, 0 }, CLOSE)
  expect.near(mover:rotation():angle(), 0.5, CLOSE)
end)

fray.test("a profile is a number, a list or a function", function()
  local scene = weightless()
  for _, radius in ipairs { { 0.01, 0.03 }, function(u) return 0.01 + 0.02 * u end } do
    local taper = strand(scene, { segments = 10, radius = radius })
    expect.near(taper:radius(0.25), 0.015, CLOSE)
    expect.near(taper:radius(0.95), 0.029, CLOSE)
  end
  expect.near(strand(scene, { radius = 0.02 }):radius(1), 0.02, CLOSE)
end)

fray.test("materials extend each other, and a strand's own look wins", function()
  local scene, area = weightless(), math.pi * 0.01 ^ 2
  local function made_of(material, color)
    return strand(scene, { radius = 0.01, material = material, color = color })
  end
  for name in pairs(fray.materials) do expect.greater(made_of(name):mass(), 0, name) end
  expect.near(made_of("steel"):mass(), 7850 * area, CLOSE)
  local light = made_of { base = { base = "steel", density = 100 }, friction = 0 }
  expect.near(light:mass(), 100 * area, CLOSE)
  expect.equal(light:look().metallic, 1)
  expect.equal(made_of("steel", { 1, 0, 0 }):look().color, { 1, 0, 0 })
  fray.materials.lead = { base = "copper", density = 11340 }
  expect.near(made_of("lead"):mass(), 11340 * area, CLOSE)
end)

fray.test("with no material a strand is a limp rope that never tears", function()
  local scene = fray.scene { damping = 5 }
  local rope = strand(scene, {})
  rope:clamp(0)
  scene:advance(3)
  expect.less(rope:position(1).y, -0.85)
  expect.equal(rope:load(), 0)
end)

fray.test("a strand lists its particles and is addressed by place", function()
  local bent = weightless():strand { points = { { 0, 0, 0 }, vec(1, 0, 0), { 1, 1, 0 } }, velocity = { 0, 0, 2 } }
  expect.equal({ bent:count(), #bent:positions(), #bent:velocities(), bent:pieces() }, { 3, 3, 3, 1 })
  expect.near(bent:positions()[3], { 1, 1, 0 }, CLOSE)
  expect.near(bent:position(0.75), { 1, 0.5, 0 }, CLOSE)
  expect.near(bent:velocity(0.1), bent:velocity(), CLOSE)
  expect.near(bent:length(), 2, CLOSE)
  expect.near(bent:original_length(), 2, CLOSE)
  bent:apply_impulse({ 0, bent:mass(), 0 }, 1)
  expect.near(bent:velocity(), { 0, 1, 2 }, CLOSE)
end)

fray.test("anchors carry a load, twist, move and let go", function()
  local scene = fray.scene { damping = 10 }
  local rope = scene:strand { from = { 0, 1, 0 }, to = { 0, 0, 0 }, radius = 0.004, material = "hemp" }
  local weight = scene:rigid { shape = fray.sphere { radius = 0.05 }, position = { 0, -0.05, 0 }, mass = 2 }
  local hook, tie = rope:clamp(0), rope:attach(1, weight, { swivel = true })
  hook:move_to { 0, 1.001, 0 }
  scene:advance(2)
  expect.near(hook:position(), { 0, 1.001, 0 }, CLOSE)
  expect.near(hook:force(), { 0, -9.81 * (2 + rope:mass()), 0 }, { rel = 0.01 })
  expect.near(rope:tension(0.5), 9.81 * (2 + rope:mass() / 2), { rel = 0.01 })
  expect.error(function() tie:turn(1) end, "anchor:turn")
  tie:release()
  rope:clamp(1):turn(0.5)
  scene:advance(0.5)
  expect.near(rope:twist(), 0.5, { rel = 0.01 })
  expect.near(rope:twist(0, 0.5), 0.25, { rel = 0.05 })
  expect.equal({ tie:released(), hook:released() }, { true, false })
end)

fray.test("looks can be changed one at a time or together", function()
  local rope = strand(weightless(), { roughness = 0.25 })
  rope:set_color { 0, 1, 0 }
  rope:set_pattern("stripe")
  rope:set_visible(false)
  rope:set_look { glow = 2, metallic = 0.5 }
  expect.equal(rope:look(),
    { color = vec(0, 1, 0), pattern = "stripe", visible = false, glow = 2, metallic = 0.5, roughness = 0.25,
      pattern_size = 0 })
end)

fray.test("a body has one handle, and a removed body's is never reused", function()
  local scene = weightless()
  local first, second = strand(scene, {}), strand(scene, {})
  first:remove()
  local third = strand(scene, {})
  scene:step()
  expect.equal(scene:bodies(), { second, third })
  assert(first ~= third and first:removed() and first:name():find("^bodies_test%.lua:%d+$"))
end)

fray.test("a handle keeps its scene alive, and dropped scenes are collected", function()
  local anchor = strand(weightless(), {}):pin(1)
  local watch = setmetatable({}, { __mode = "k" })
  for _ = 1, 20 do
    local scene = weightless()
    local rope = strand(scene, {})
    scene:on("step", function() rope:length() end)
    watch[scene] = true
  end
  for _ = 1, 3 do collectgarbage() end
  expect.equal(next(watch), nil)
  expect.near(anchor:position(), { 1, 0, 0 }, CLOSE)
end)

fray.test("scenes are independent and repeatable", function()
  local function run(seed)
    local scene = fray.scene { seed = seed, wind = { velocity = { 0, 0, 3 }, gust = 0.5 } }
    strand(scene, { velocity = { 0, scene:uniform(1, 2), 0 } }):pin(0)
    scene:advance(0.2)
    return scene:hash()
  end
  expect.equal(run(1), run(1))
  assert(run(1) ~= run(2))
end)

fray.test("scene:random follows math.random's forms", function()
  local scene, seen = fray.scene(), {}
  for _ = 1, 200 do seen[scene:random(3)], seen[scene:random(-2, -1)] = true, true end
  expect.equal(seen, { true, true, true, [-1] = true, [-2] = true })
  expect.less(scene:random(), 1)
  expect.error(function() scene:random(0) end, "no whole number from 1 to 0")
end)

fray.test("gravity, wind, camera and light can be changed later", function()
  local scene = fray.scene { wind = { 1, 0, 0 } }
  expect.near(scene:wind_at { 0, 0, 0 }, { 1, 0, 0 })
  scene:set_wind { velocity = { 0, 0, 4 } }
  expect.near(scene:wind_at { 0, 0, 0 }, { 0, 0, 4 })
  scene:set_gravity { 0, -1.62, 0 }
  expect.equal(scene:gravity(), { 0, -1.62, 0 })
  scene:camera { position = { 0, 1, 5 }, target = { 0, 1, 0 } }
  scene:camera { fov = 1, orbit = false }
  scene:light { haze = 30 }
  expect.equal(scene:camera(), { position = vec(0, 1, 5), target = vec(0, 1, 0), fov = 1, orbit = false })
  expect.equal(scene:light().haze, 30)
end)
