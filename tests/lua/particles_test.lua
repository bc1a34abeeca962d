-- Free particles, fields, constraints and solids as a script meets them, bad input included.
local fray = require "fray"
local expect, vec = fray.expect, fray.vec

local function weightless() return fray.scene { gravity = { 0, 0, 0 } } end
local function row(scene, count)
  local body = scene:particles {}
  for i = 1, count do body:add { position = { i, 0, 0 } } end
  return body
end
local function refused(text, call, ...)
  local arguments = { ... }
  expect.error(function() call(unpack(arguments)) end, text)
end

fray.test("a particle takes the body's values unless it is given its own", function()
  local body = weightless():particles { mass = 2, radius = 0.5, color = "#ff0000", velocity = { 1, 0, 0 } }
  expect.equal({ body:count(), body:mass(), body:add { position = { 1, 2, 3 } } }, { 0, 0, 1 })
  body:add { mass = 6, color = "#0080ff", lifetime = 3, velocity = { 0, 0, 0 } }
  expect.equal(body:get(1), {
    position = vec(1, 2, 3), velocity = vec(1, 0, 0), mass = 2, radius = 0.5, color = vec(1, 0, 0),
    lifetime = math.huge,
    pinned = false,
  })
  body:set(2, { radius = 0.1 })
  expect.near(body:get(2).color, { 0, 128 / 255, 1 })
  expect.equal({ body:get(2).mass, body:get(2).radius, body:get(2).lifetime }, { 6, 0.1, 3 })
  body:apply_impulse({ 0, 12, 0 }, 2)
  expect.near(body:velocity(), { 0.25, 1.5, 0 })
end)

fray.test("an emitter makes an even stream at its rate, and lifetimes end it", function()
  local scene = weightless()
  local body = scene:particles { lifetime = 0.5 }
  local emitter = body:emitter { rate = 1000, velocity = { 2, 0, 0 } }
  scene:advance(0.25)
  expect.equal(body:count(), 250)
  local positions = body:positions()
  for i = 2, #positions do expect.near(positions[i - 1].x - positions[i].x, 0.002, { abs = 1e-9 }) end
  scene:advance(1)
  expect.equal(body:count(), 500)
  emitter:set { rate = 0 }
  emitter:burst(7)
  scene:advance(0.5 - 1 / 60)
  expect.equal(body:count(), 7 + 17)
  emitter:remove()
  scene:step()
  expect.equal(body:count(), 0)
  refused("has been removed", emitter.burst, emitter, 1)
end)

fray.test("an emitter keeps to its shape, cone and speeds", function()
  local body = weightless():particles {}
  local ball = fray.sphere { radius = 2 }
  body:emitter { fill = ball, velocity = { 0, 0, 4 }, spread = 0.5, speed_spread = 0.25 }:burst(4000)
  local inner, narrow = 0, 0
  for i = 1, body:count() do
    local particle = body:get(i)
    local speed = particle.velocity:length()
    assert(particle.position:length() <= 2 and math.abs(speed - 4) <= 1)
    assert(particle.velocity.z >= speed * math.cos(0.5))
    if particle.position:length() < 1 then inner = inner + 1 end
    if particle.velocity.z > speed * math.cos(0.25) then narrow = narrow + 1 end
  end
  expect.near(inner / 4000, 1 / 8, { abs = 0.02 })
  expect.near(narrow / 4000, (1 - math.cos(0.25)) / (1 - math.cos(0.5)), { abs = 0.025 })
end)

fray.test("springs and constraints follow their particles, and go with them", function()
  local scene = weightless()
  local body = row(scene, 5)
  body:spring(4, 5, { stiffness = 2, length = 0 })
  body:spring(2, 3, { stiffness = 200, length = 0 })
  local lost = scene:constraint { type = "distance", body = body, points = { 1, 2 } }
  local kept = scene:constraint { type = "distance", body = body, points = { 1, 5 } }
  body:delete(2)
  expect.equal({ lost:removed(), kept:value(), body:energy(), body:position(2).x }, { true, 4, 1, 3 })
  scene:step()
  expect.equal(#scene:bodies(), 1)
  body:remove()
  expect.equal(kept:removed(), true)
  refused("has lost a body", kept.force, kept)
  scene:step()
end)

fray.test("a vortex drives particles round its axis", function()
  local scene = weightless()
  local body = scene:particles { position = { 3, 7, 0 } }
  local field = body:field { type = "vortex", center = { 1, 0, 0 }, strength = 6, core = 0 }
  scene:step()
  expect.near(body:velocity(), { 0, 0, -3 / 60 }, { abs = 1e-5 })
  field:set { strength = -6 }
  scene:step()
  field:remove()
  scene:step()
  expect.near(body:velocity(), { 0, 0, 0 }, { abs = 5e-5 })
end)

fray.test("a field is called once a frame with every particle", function()
  local scene, calls = weightless(), 0
  local body = row(scene, 300)
  for _ = 1, 2 do
    body:field(function(p, time)
      calls = calls + 1
      expect.near({ time, p.age[1], #p.x }, { (scene:frame() + 0.5) / 60, time, p.count })
      for i = 1, p.count do p.fy[i] = p.fy[i] + p.mass[i] * p.x[i] end
    end)
  end
  scene:advance(0.5)
  expect.equal(calls, 60)
  expect.near(body:get(300).velocity, { 0, 300, 0 })
end)

local function field_fails(text, field)
  local scene = weightless()
  local body = row(scene, 300)
  local handle = body:field(function(p) field(p, body, scene) end)
  refused(text, scene.step, scene)
  handle:remove()
  scene:step()
  expect.equal({ body:energy(), scene:frame() }, { 0, 2 })
end

fray.test("a field can't leave its arrays, even once its loop is compiled", function()
  field_fails("has no index 301", function(p) for i = 1, 1000 do p.fx[i] = 1 end end)
  field_fails("has no index 0", function(p) for i = 300, -5, -1 do p.fx[1] = p.x[i] end end)
  for _, index in ipairs { 1.5, 0 / 0, 2 ^ 32 + 1, "data", vec(1, 1, 1) } do
    field_fails("has no index", function(p) return p.vz[index] end)
  end
  field_fails("must be a finite number", function(p) for i = 1, 300 do p.fx[i] = 1 / (300 - i) end end)
  field_fails("must be a finite number", function(p) p.fx[1] = "1" end)
  field_fails("read-only", function(p) p.x[1] = 0 end)
  field_fails("did you mean 'mass'", function(p) return p.mas end)
  field_fails("use a 'step' callback", function(_, body) body:add {} end)
  field_fails("use a 'step' callback", function(_, body) body:remove() end)
  field_fails("yield", function() coroutine.yield() end)
end)

fray.test("arrays that a script keeps are empty afterwards", function()
  local scene, kept = weightless(), nil
  local body = row(scene, 3)
  body:field(function(p) kept = p end)
  scene:step()
  body:remove()
  expect.equal({ #kept.fx, getmetatable(kept.fx), type(kept.fx) }, { 0, false, "userdata" })
  expect.error(function() kept.fx[1] = 1 end, "only be used while its field is being called")
end)

fray.test("bad particles are refused", function()
  local scene = weightless()
  local body = row(scene, 3)
  refused("from 1 to 3", body.get, body, 4)
  refused("from 1 to 3", body.spring, body, 0, 1, { stiffness = 1 })
  refused("different particles", body.angular_spring, body, 1, 2, 1, { stiffness = 1 })
  refused("'mass' must be", body.add, body, { mass = 0 })
  refused("'strength' is missing", body.field, body, { type = "vortex" })
  refused("positions[2]", scene.particles, scene, { positions = { { 0, 0, 0 }, { 0, 0 } } })
  refused("needs a 'count'", scene.particles, scene, { fill = fray.sphere { radius = 1 } })
  refused("must have a volume", body.emitter, body, { fill = fray.plane {} })
  refused("did you mean", scene.particles, scene, { integrator = "rk5" })
  expect.equal(#scene:bodies(), 1)
end)

fray.test("bad constraints are refused", function()
  local scene = weightless()
  local body, gone, box = row(scene, 4), row(scene, 1), scene:rigid { shape = fray.sphere { radius = 0.1 } }
  gone:remove()
  local function bad(text, kind, points, extra)
    local options = extra or {}
    options.type, options.body, options.points = kind, body, points
    refused(text, scene.constraint, scene, options)
  end
  bad("from 1 to 4", "distance", { 1, 5 })
  bad("from 1 to 4", "distance", { 0, 1 })
  bad("points[2]", "distance", { 1, 1.5 })
  bad("has been removed", "distance", { 1, { gone, 1 } })
  bad("another scene", "distance", { 1, { row(weightless(), 1), 1 } })
  bad("the same particle", "distance", { 2, 2 })
  bad("the same place", "distance", { 2, { 2, 0, 0 } })
  bad("needs 3 points", "bending", { 1, 2 })
  bad("in line", "dihedral", { 1, 2, 3, 4 })
  bad("in line", "point_triangle", { box, 1, 2, 3 })
  bad("no volume", "volume", { 1, 2, 3, 4 })
  bad("triangles[1]", "volume", { 1, 2, 3, 4 }, { triangles = { { 1, 2, 5 } } })
  bad("can be moved", "distance", { { 0, 0, 0 }, { 1, 0, 0 } })
  bad("one rigid body", "distance", { box, { box, { 1, 0, 0 } } })
  bad("has no particles", "distance", { 1, { box, 1 } })
  bad("needs the index", "distance", { 1, body })
  bad("can't be -1", "distance", { 1, 2 }, { target = -1 })
  bad("not both", "distance", { 1, 2 }, { stiffness = 0.5, compliance = 1 })
  bad("'value' and 'gradient'", "custom", { 1 })
end)

fray.test("a custom constraint's bad results are errors", function()
  for text, functions in pairs {
    ["'value' must return"] = { function() return 0 / 0 end, function() return { 1, 0, 0 }, { 1, 0, 0 } end },
    ["number 2 is nil"] = { function() return 1 end, function() return { 1, 0, 0 } end },
  } do
    local scene = weightless()
    local body = row(scene, 2)
    scene:constraint { type = "custom", body = body, points = { 1, 2 }, value = functions[1], gradient = functions[2] }
    refused(text, scene.step, scene)
    expect.equal(body:energy(), 0)
  end
end)

fray.test("bad solids are refused", function()
  local scene, ball = weightless(), fray.sphere { radius = 0.1 }
  local sheet = fray.mesh { vertices = { { 0, 0, 0 }, { 1, 0, 0 }, { 0, 1, 0 } }, triangles = { { 1, 2, 3 } } }
  refused("only be a collider", scene.solid, scene, { shape = fray.plane {} })
  refused("the mesh is open", scene.solid, scene, { shape = sheet })
  refused("use a wider one", scene.solid, scene, { shape = ball, spacing = 1e-4 })
  refused("too thin", scene.solid, scene, { shape = fray.box { size = { 1, 0.01, 1 } }, spacing = 0.2 })
  refused("or a rigid body", scene.solid, scene, { shape = ball, young = 2e11 })
  expect.equal(#scene:bodies(), 0)
  local body = scene:solid { shape = ball, spacing = 0.1 }
  refused("the number of particles", body.pin, body, 10000)
  refused("the function's result", body.deform, body, function() end)
  refused("has been removed", body.pin, body, function() body:remove() end)
end)

fray.test("rays meet particles and solids", function()
  local scene = weightless()
  local body, block = row(scene, 2), scene:solid { shape = fray.box { size = { 1, 1, 1 } }, position = { 5, 0, 0 } }
  local hit = scene:raycast({ 0, 0, 0 }, { 1, 0, 0 })
  expect.equal(hit.body, body)
  expect.near(hit.distance, 0.99)
  hit = scene:raycast({ 3, 0.1, 0.2 }, { 1, 0, 0 })
  expect.equal(hit.body, block)
  expect.near(hit.normal * hit.distance, { -1.5, 0, 0 }, { abs = 1e-6 })
end)
