-- X4: particles on the GL back end follow those on the CPU, and give the physical cases' answers.
local fray = require "fray"
local expect = fray.expect

local G = 9.81

-- Builds a scene for each back end. The two must agree within 0.1% of the body's size.
local function compare(name, settings, build)
  fray.test("X4 particles: " .. name, function()
    local bodies = {}
    for _, backend in ipairs { "cpu", "gl" } do
      local scene = fray.scene(settings)
      bodies[backend] = build(scene, function(options)
        options.backend = backend
        return scene:particles(options)
      end)
      for _ = 1, 10 do scene:step() end
    end
    local low, high = bodies.cpu:bounds()
    local cpu, gl = bodies.cpu:positions(), bodies.gl:positions()
    expect.equal(#gl, #cpu)
    expect.greater(#gl, 0)
    for i = 1, #cpu do expect.near(gl[i], cpu[i], { abs = 0.001 * (high - low):length() }) end
    expect.near(bodies.gl:bounds(), low, { abs = 0.01 * (high - low):length() })
  end)
end

local function cloud(options)
  options.count, options.fill = 300, fray.box { size = { 0.3, 0.05, 0.3 } }
  return options
end

for _, integrator in ipairs { "newmark", "euler", "symplectic", "midpoint", "rk4" } do
  local air = { wind = { velocity = { 4, 0, 1 }, gust = 0.8, gust_size = 0.2 }, damping = 0.5, substeps = 1, fps = 30 }
  compare(integrator .. " in wind and fields", air, function(_, particles)
    local body = particles(cloud { integrator = integrator, drag = 0.001, substeps = 2 })
    body:field { type = "attractor", center = { 0, 0.3, 0 }, strength = 0.8, core = 0.3 }
    body:field { type = "vortex", strength = 1, core = 0.2 }
    body:pin(7)
    return body
  end)
end

local shapes = {
  sphere = fray.sphere { radius = 0.3 }, box = fray.box { size = { 0.6, 0.6, 0.7 } },
  capsule = fray.capsule { radius = 0.3, length = 0.02 }, cylinder = fray.cylinder { radius = 0.4, length = 0.6 },
}

for _, kind in ipairs { "sphere", "box", "capsule", "cylinder" } do
  for _, inside in ipairs { false, true } do
    compare((inside and "in" or "on") .. " a moving " .. kind, {}, function(scene, particles)
      local collider = scene:collider {
        shape = shapes[kind], inside = inside, position = { 1000, 0, 0 },
        rotation = { axis = { 0, 0, 1 }, angle = 0.1 },
      }
      collider:set_velocity { 0.1, 0.3, 0 }
      collider:set_angular_velocity { 0, 2, 0 }
      return particles(cloud { position = { 1000, inside and -0.16 or 0.37, 0 }, restitution = inside and 0.3 or 0 })
    end)
  end
end

compare("a field written in Lua", {}, function(_, particles)
  local body = particles(cloud {})
  body:field(function(all)
    for i = 1, all.count do all.fx[i] = all.fx[i] - 0.05 * all.x[i] end
  end)
  return body
end)

-- An open cone of no thickness, with its point down.
local function funnel()
  local vertices, triangles = { { 0, 0, 0 } }, {}
  for i = 1, 12 do
    vertices[i + 1] = { math.cos(i * math.pi / 6), 0.5, math.sin(i * math.pi / 6) }
    triangles[i] = { 1, i + 1, i % 12 + 2 }
  end
  return fray.mesh { vertices = vertices, triangles = triangles }
end

compare("on a moving mesh", {}, function(scene, particles)
  scene:collider { shape = funnel(), position = { 0.5, -0.3, 0.1 } }:set_angular_velocity { 0, 0.3, 0 }
  return particles(cloud { position = { 0, 0.08, 0 } })
end)

compare("births, deaths and edits", {}, function(scene, particles)
  scene:collider { shape = fray.plane {}, position = { 0, -0.05, 0 } }
  local body = particles(cloud { lifetime = 0.11 })
  body:emitter { rate = 3000, velocity = { 1, 1, 0 }, spread = 0.5, lifetime = 0.08, lifetime_spread = 0.9 }
  scene:at(0.05, function() body:apply_impulse { 0.2, 0, 0 } end)
  scene:at(0.14, function()
    body:add { position = { 0, 0.2, 0 }, lifetime = 1 }
    body:delete(2)
    body:set(body:count() - 1, { velocity = { 0, 0, -3 }, lifetime = 1 })
  end)
  return body
end)

local function on_gl(settings, options)
  local scene = fray.scene(settings)
  options.backend = "gl"
  return scene:particles(options), scene
end

-- Deep within its core an attractor is a spring, here of 1 rad/s.
for _, case in ipairs { { "euler", 1, 20 }, { "midpoint", 2, 10 }, { "rk4", 4, 2 } } do
  fray.test("X4 P1: " .. case[1] .. " is of order " .. case[2], function()
    local function miss(fps)
      local body, scene = on_gl({ gravity = { 0, 0, 0 }, fps = fps, substeps = 1 },
        { position = { 0.01, 0, 0 }, velocity = { 0, 0.01, 0 }, integrator = case[1] })
      body:field { type = "attractor", strength = 1e6, core = 100 }
      scene:advance(2)
      return (body:center() - fray.vec(math.cos(2), math.sin(2), 0) * 0.01):length()
    end
    expect.near(math.log(miss(case[3]) / miss(2 * case[3]), 2), case[2], { abs = 0.2 })
  end)
end

fray.test("X4 P2: a bounce rises to e² h, and drag gives a speed of m g / k", function()
  local ball, scene = on_gl({ fps = 240 }, { position = { 0, 1.01, 0 }, restitution = 0.7 })
  scene:collider { shape = fray.plane {} }
  scene:advance(math.sqrt(2 / G) * 1.7)
  expect.near(ball:center().y - 0.01, 0.7 ^ 2, { rel = 0.02 })
  local drop, sky = on_gl({}, { count = 1, mass = 0.02, drag = 0.1 })
  sky:advance(2)
  expect.near(-drop:velocity().y, 0.02 * G / 0.1, { rel = 0.01 })
end)

local function on_slope(angle, friction, speed, place)
  local normal, down = fray.vec(math.sin(angle), math.cos(angle), 0), fray.vec(math.cos(angle), -math.sin(angle), 0)
  local start = place + normal * 0.01 + down * 3
  local body, scene = on_gl({}, { position = start, velocity = down * speed, friction = friction })
  scene:collider { shape = fray.plane { normal = normal }, position = place, friction = friction }
  return scene, function() return body:velocity():dot(down), (body:center() - start):dot(down) end
end

for _, place in ipairs { fray.vec(0, 0, 0), fray.vec(3000, -2000, 1000) } do
  fray.test("X4 C1 and R1: a particle slides, stops and doesn't creep, at x = " .. place.x, function()
    local angle = math.pi / 5
    local scene, measure = on_slope(angle, 0.6, 0, place)
    scene:advance(1)
    expect.near(measure(), (math.sin(angle) - 0.6 * math.cos(angle)) * G, { rel = 0.01 })
    scene, measure = on_slope(angle, 0.9, 1, place)
    scene:advance(1)
    expect.near(measure(), 0, { abs = 1e-6 })
    expect.near(select(2, measure()), 1 / (2 * (0.9 * math.cos(angle) - math.sin(angle)) * G), { rel = 0.01 })
    scene, measure = on_slope(math.rad(20), 0.5, 0, place)
    scene:advance(20)
    expect.near(select(2, measure()), 0, { abs = 1e-4 })
  end)
end

fray.test("X4 R3: a particle at 50 m/s hits a 5 mm board", function()
  local ball, scene = on_gl({}, { position = { -1, 0, 0 }, velocity = { 50, 0, 0 } })
  scene:collider { shape = fray.box { size = { 0.005, 2, 2 } } }
  scene:advance(0.1)
  expect.near(ball:center().x, -0.0125, { abs = 1e-4 })
end)

fray.test("X4 W4: nothing passes through a shaken mesh of no thickness", function()
  local body, scene = on_gl({}, cloud { position = { 0, 0.3, 0 }, velocity = { 0, -20, 0 }, radius = 0.002 })
  local cup = scene:collider { shape = funnel() }
  scene:on("step", function(dt) cup:move_to { 0.03 * math.sin(20 * (scene:time() + dt)), 0, 0 } end)
  scene:advance(1)
  for _, position in ipairs(body:positions()) do
    local at = cup:to_local(position)
    expect.greater(at.y, 0.5 * math.sqrt(at.x ^ 2 + at.z ^ 2))
  end
end)

fray.test("X4 X1: a rerun gives the same hash, whether or not the state is read on the way", function()
  local function run(watch)
    local body, scene = on_gl({}, cloud { position = { 0, 0.1, 0 }, restitution = 0.5, velocity = { 1, 0, 0 } })
    scene:collider { shape = fray.plane {} }
    for _ = 1, 30 do
      scene:step()
      if watch then body:set(5, { radius = body:positions() and 0.01 }) end
    end
    return scene:hash()
  end
  expect.equal(run(true), run(false))
end)
