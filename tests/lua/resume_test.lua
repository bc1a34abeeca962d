-- Every kind of body goes on from a snapshot bit for bit, in the scene that saved it and in a fresh one.
local fray = require "fray"
local expect = fray.expect

local function box(scene, position, options)
  options = options or {}
  options.shape, options.position = options.shape or fray.box { size = { 0.2, 0.2, 0.2 } }, position
  return scene:rigid(options)
end

local function rope(scene, from, to, options)
  options = options or {}
  options.from, options.to, options.segments = from, to, options.segments or 12
  options.radius, options.material = options.radius or 0.005, options.material or "hemp"
  return scene:strand(options)
end

-- What a script can read, beyond the hash.
local function readings(scene)
  local list = { scene:hash(), scene:time(), scene:stats().contacts }
  for _, body in ipairs(scene:bodies()) do
    list[#list + 1] = ("%s %a %a %a"):format(tostring(body), body:mass(), body:energy(), body:velocity().y)
  end
  for _, strand in ipairs(scene.state.strands or {}) do
    list[#list + 1] = ("%a %a %a %a %a"):format(strand:tension(0.4), strand:torque(0.4), strand:twist(), strand:load(),
      strand:length())
  end
  for _, anchor in ipairs(scene.state.anchors or {}) do
    list[#list + 1] = not anchor:released() and ("%a %a"):format(anchor:force().y, anchor:torque().y) or "released"
  end
  return table.concat(list, "\n")
end

local function run_to(scene, frame)
  while scene:frame() < frame do scene:step() end
end

-- Saves at frames that fall on and between the rebuilds of the tree of parts.
local function resumes(name, build, check, stops)
  fray.test(name .. " resume", function()
    local function file(frame) return fray.output(("%s %d.snapshot"):format(name, frame)) end
    local last, seen = stops and stops[#stops] + 6 or 70, {}
    stops = stops or { 0, 3, 13, 24, 37, 50 }
    local unbroken = build()
    run_to(unbroken, last)
    if check then check(unbroken) end
    local saving = build()
    for _, frame in ipairs(stops) do
      run_to(saving, frame)
      expect.equal(#saving:save(file(frame)), 0, "things left out")
      seen[frame] = readings(saving)
    end
    run_to(saving, last)
    expect.equal(readings(saving), readings(unbroken), "saving changes nothing")
    for _, frame in ipairs(stops) do
      for _, scene in ipairs { build(), saving } do
        scene:load(file(frame))
        expect.equal(readings(scene), seen[frame], "as loaded at frame " .. frame)
        run_to(scene, last)
        expect.equal(readings(scene), readings(unbroken), "from frame " .. frame)
      end
    end
  end)
end

resumes("rigid bodies and colliders", function()
  local scene = fray.scene { wind = { velocity = { 2, 0, 0 }, gust = 0.5 }, seed = 3 }
  scene:collider { shape = fray.box { size = { 1.2, 4, 1.2 } }, position = { 0, 2, 0 }, inside = true }
  local paddle = scene:collider { shape = fray.capsule { radius = 0.05, length = 0.3 }, angular_velocity = { 0, 0, 3 } }
  local shapes = {
    fray.sphere { radius = 0.1 }, fray.box { size = { 0.3, 0.1, 0.2 } }, fray.cylinder { radius = 0.1, length = 0.2 },
    fray.capsule { radius = 0.06, length = 0.2 },
  }
  for i = 1, 16 do
    box(scene, { 0.4 * (i % 2) - 0.2 + 0.01 * i, 0.2 + 0.1 * i, 0.4 * (math.floor(i / 2) % 2) - 0.2 },
      { shape = shapes[i % 3 + 1 + math.floor(i / 12)], restitution = i % 2 * 0.6, angular_velocity = { 1, 0, i / 4 } })
  end
  local pushed = scene:bodies()[4]
  -- A timer's moves and forces wait for the next frame, so a snapshot holds them.
  scene:every(1 / 60, function(time)
    paddle:move_to { 0.3 * math.sin(3 * time), 0, 0 }
    pushed:apply_force { 5, 0, 0 }
  end)
  return scene
end, function(scene) expect.greater(scene:stats().contacts, 10) end)

resumes("meshes that tumble and deform", function()
  local scene = fray.scene {}
  local function tray(height)
    return { { -1, height, -1 }, { 1, height, -1 }, { 1, height, 1 }, { -1, height, 1 }, { 0, 0, 0 } }
  end
  local function wedge(size)
    return fray.mesh {
      vertices = { { 0, 0, 0 }, { size, 0, 0 }, { 0, 0.2, 0 }, { 0, 0, 0.3 } },
      triangles = { { 1, 3, 2 }, { 1, 2, 4 }, { 1, 4, 3 }, { 2, 3, 4 } },
    }
  end
  local floor = scene:collider {
    shape = fray.mesh { vertices = tray(0.2), triangles = { { 1, 5, 2 }, { 2, 5, 3 }, { 3, 5, 4 }, { 4, 5, 1 } } },
  }
  scene.state.strands, scene.state.shape = { rope(scene, { -0.5, 0.2, 0.5 }, { 0.5, 0.2, 0.5 }) }, wedge(0.2)
  box(scene, { -0.4, 0.3, 0 }, { shape = scene.state.shape })
  scene:every(1 / 60, function(time) floor:set_vertices(tray(0.2 + 0.05 * math.sin(6 * time))) end)
  scene:at(0.3, function()
    box(scene, { 0.4, 0.3, -0.4 }, { shape = scene.state.shape })
    scene.state.shape = wedge(0.25)
    box(scene, { 0.1, 0.4, 0 }, { shape = scene.state.shape })
  end)
  return scene
end, function(scene) expect.greater(scene:stats().contacts, 3) end)

resumes("joints", function()
  local scene = fray.scene {}
  local arm, hand, load = box(scene, { 0.3, 1, 0 }), box(scene, { 0.45, 1, 0 }), box(scene, { 0.8, 1, 0 })
  scene.state.anchors = {
    scene:joint { type = "hinge", body = arm, position = { 0, 1, 0 }, axis = { 0, 0, 1 }, min_angle = -0.6,
      motor = { speed = 1, torque = 20 } },
    scene:joint { type = "fixed", body = hand, to = arm },
    scene:joint { type = "ball", body = load, to = hand, position = { 0.6, 1, 0 } },
  }
  scene:at(0.5, function() scene.state.anchors[3]:release() end)
  scene:at(0.6, function() scene.state.anchors[4] = scene:joint { type = "hinge", body = load, axis = { 1, 0, 0 } } end)
  return scene
end)

for _, model in ipairs { "rod", "csm" } do
  resumes(model .. " strands that twist, yield and tear", function()
    local scene = fray.scene { wind = { 1, 0, 0 } }
    local wire = rope(scene, { 0, 2, 0 }, { 0, 1.5, 0 }, { model = model, material = "copper", radius = 0.001 })
    local cord = rope(scene, { 1, 2, 0 }, { 1.3, 1.4, 0 }, { model = model })
    local hook = wire:clamp(0)
    scene.state.strands = { wire, cord }
    scene.state.anchors = { hook, wire:clamp(1), cord:pin(0), cord:attach(1, box(scene, { 1.3, 1.4, 0 })) }
    wire:tear_when { twist = 30 }
    cord:tear_when(function(segment) return scene:frame() == 45 and segment.u < 0.3 end)
    scene:every(1 / 60, function() hook:turn(0.7) end)
    return scene
  end, function(scene)
    expect.equal(scene.state.strands[1]:pieces(), 2)
    expect.equal(scene.state.strands[2]:pieces(), 2)
  end)

  resumes(model .. " strands that are tied, reeled, cut and touching", function()
    local scene = fray.scene {}
    scene:collider { shape = fray.plane {} }
    scene:collider {
      shape = fray.cylinder { radius = 0.1, length = 1 }, position = { 0, 0.3, 0 },
      rotation = { axis = { 1, 0, 0 }, angle = math.pi / 2 },
    }
    local draped = rope(scene, { -0.5, 0.42, 0 }, { 0.6, 0.42, 0 }, { model = model, segments = 30 })
    local tail = rope(scene, { 0.3, 0.42, 0 }, { 0.3, 0.42, 0.3 }, { model = model })
    local ring = scene:strand {
      points = { { 0, 0.5, -0.1 }, { 0.2, 0.5, 0.1 }, { -0.2, 0.5, 0.1 } }, closed = true, segments = 15,
      radius = 0.005, material = "rubber", model = model,
    }
    local cable = rope(scene, { 2, 2, 0 }, { 2, 1, 0 }, { model = model })
    local winch = cable:clamp(0)
    scene.state.strands = { draped, tail, ring, cable }
    scene.state.anchors = { winch, tail:attach(0, draped), cable:attach(1, box(scene, { 2, 1, 0 }, { mass = 1 })) }
    scene:every(1 / 60, function(time) winch:reel(time < 0.5 and 0.012 or -0.012) end)
    scene:at(24 / 60, function() ring:cut(0.4) end)
    scene:at(37 / 60, function() scene.state.anchors[4] = draped:clamp(0.21) end)
    return scene
  end, function(scene) expect.greater(scene:stats().contacts, 3) end)
end

for _, integrator in ipairs { "newmark", "rk4" } do
  resumes(integrator .. " particles with springs, emitters and fields", function()
    local scene = fray.scene { wind = { velocity = { 1, 0, 0 }, gust = 0.4 } }
    scene:collider { shape = fray.plane {} }
    box(scene, { 0.1, 0.1, 0 }, { mass = 0.1 })
    local state = scene.state
    local chain = scene:particles {
      positions = { { 1, 1, 0 }, { 1.2, 1, 0 }, { 1.4, 1.1, 0 } }, integrator = integrator,
    }
    local spray = scene:particles { integrator = integrator, restitution = 0.4, drag = 1e-4, lifetime = 0.6 }
    chain:pin(1)
    chain:spring(1, 2, { stiffness = 5, damping = 0.01 })
    chain:spring(2, 3, { stiffness = 5 })
    chain:angular_spring(1, 2, 3, { stiffness = 0.01 })
    state.emitter = spray:emitter { rate = 100, position = { 0, 0.6, 0 }, velocity = { 0, -1, 0 }, spread = 0.5 }
    spray:field { type = "vortex", strength = 0.1 }
    local function lift(particles)
      for i = 1, particles.count do particles.fy[i] = particles.fy[i] + 0.002 * particles.age[i] end
    end
    scene:every(1 / 60, function(time) state.emitter:set { position = { 0.2 * time, 0.6, 0 } } end)
    scene:at(0.3, function() state.field = spray:field(lift) end)
    scene:at(0.9, function() state.field:remove() end)
    return scene
  end, function(scene) expect.greater(scene:bodies()[4]:count(), 50) end)
end

resumes("constraints", function()
  local scene = fray.scene {}
  local state = scene.state
  local beads = scene:particles { positions = { { 0.3, 1, 0 }, { 0.6, 1, 0 }, { 0.9, 1, 0 } }, mass = 1 }
  local crate = box(scene, { 1.2, 1, 0 }, { mass = 1 })
  local function height(point) return point.y - 0.9 end
  local function up() return { 0, 1, 0 } end
  state.top, state.breaks = scene:constraint { type = "distance", body = beads, points = { 1, { 0, 1, 0 } } }, 0
  scene:constraint { type = "distance", body = beads, points = { 1, 2 }, compliance = 1e-3 }
  scene:constraint { type = "distance", body = beads, points = { 2, 3 }, break_at = 30 }
  scene:constraint { type = "distance", body = beads, points = { 3, crate } }
  scene:every(1 / 60, function(time) state.top:move_to { 0, 1, 0.1 * time } end)
  scene:on("break", function()
    state.breaks = state.breaks + 1
    scene:constraint { type = "custom", body = beads, points = { 2 }, value = height, gradient = up, compliance = 0.01 }
  end)
  return scene
end, function(scene) expect.equal(scene.state.breaks, 1) end)

for _, model in ipairs { "springs", "lsm" } do
  resumes(model .. " solids", function()
    local scene = fray.scene {}
    scene:collider { shape = fray.plane {} }
    local function jelly(position)
      return scene:solid {
        shape = fray.box { size = { 0.2, 0.2, 0.2 } }, position = position, spacing = 0.1, model = model,
      }
    end
    local first = jelly { 0, 0.12, 0 }
    box(scene, { 0.02, 0.4, 0 }, { mass = 1, shape = fray.sphere { radius = 0.08 } })
    scene:at(0.2, function() jelly { 0.5, 0.2, 0 }:pin(1) end)
    scene:at(0.3, function() jelly { 0.52, 0.45, 0 } end)
    scene:at(0.4, function()
      first:set_young(2e4)
      first:apply_force({ 5, 0, 0 }, 2)
    end)
    return scene
  end)
end

for _, model in ipairs { "shell", "springs" } do
  resumes(model .. " cloth that drapes and is carried", function()
    local scene = fray.scene { wind = { 1, 0, 0 } }
    scene:collider { shape = fray.plane {} }
    box(scene, { 0, 0.1, 0 }, { mass = 1 })
    local function sheet(position)
      return scene:cloth { size = 0.5, resolution = 9, position = position, model = model, thickness = 0.004 }
    end
    local lower, banner = sheet { 0.02, 0.25, 0 }, sheet { 2, 1, 0 }
    local cord, hold = rope(scene, { 1.75, 1.5, -0.25 }, banner:position(1)), banner:pin { 9, 18 }
    cord:pin(0)
    local weight = box(scene, { 2.25, 0.9, 0.25 }, { mass = 0.1 })
    scene.state.anchors = { hold, banner:attach(1, cord), banner:attach(81, weight) }
    scene:every(1 / 60, function(time)
      hold:move_to { 2.25, 1 + 0.1 * time, -0.22 }
      lower:apply_force({ 0.05, 0, 0 }, 1)
    end)
    scene:at(0.1, function() scene.state.upper = sheet { 0.1, 0.3, 0.05 } end)
    scene:at(13 / 60, function() scene.state.anchors[3]:release() end)
    scene:at(19 / 60, function() scene.state.upper:remove() end)
    return scene
  end, nil, { 3, 13, 19 })

  resumes(model .. " cloth that is sewn, cut and torn", function()
    local scene = fray.scene {}
    local square = { { 0, 0 }, { 0.3, 0 }, { 0.3, 0.3 }, { 0, 0.3 } }
    local panels = scene:cloth {
      panels = { { outline = square }, { outline = square, position = { 0.35, 0, 0 } } }, spacing = 0.06, model = model,
      inextensible = true,
    }
    local sheet = scene:cloth { size = 0.5, resolution = 9, position = { 2, 0, 0 }, model = model }
    panels:pin(panels:side(1, 4))
    sheet:pin(function(position) return position.x < 1.76 end)
    local hand = sheet:pin(function(position) return position.x > 2.24 end)
    sheet:tear_when { strain = 0.1 }
    panels:tear_when(function() return scene:frame() == 21 end)
    scene:every(1 / 60, function(time) hand:move_to { 2.25 + 0.4 * time, 0, 0 } end)
    scene:at(0.1, function() panels:sew(panels:side(1, 2), panels:side(2, 4)) end)
    scene:at(13 / 60, function() sheet:cut({ 2, 0, -0.3 }, { 2, 0, -0.1 }) end)
    return scene
  end, function(scene) expect.greater(scene:bodies()[2]:count(), 84) end, { 13, 19 })
end

resumes("bodies that callbacks add, cut and remove", function()
  local scene = fray.scene { seed = 5 }
  scene:collider { shape = fray.plane {} }
  scene.state.queue = {}
  local function cut(_, strand)
    if not strand:removed() then strand:cut(math.random()) end
  end
  math.randomseed(7)
  scene:every(0.1, function(time)
    local x, queue = scene:uniform(-0.3, 0.3), scene.state.queue
    local crate, strand = box(scene, { x, 0.6, 0.3 * (#queue % 3) }), rope(scene, { x, 1, 0 }, { x + 0.3, 1, 0 })
    table.insert(queue, { crate = crate, strand = strand, pin = strand:pin(0) })
    scene:at(time + 0.25, cut, strand)
    if #queue > 4 then
      local oldest = table.remove(queue, scene:random(3))
      oldest.crate:remove()
      oldest.strand:cut(0.9)
      oldest.strand:remove()
    end
  end)
  scene:on("tear", function(tear) scene.state.queue[1].crate:apply_impulse { 0, tear.body:removed() and 1 or 2, 0 } end)
  scene:on("contact", function(contact)
    if not contact.a:removed() then contact.a:apply_impulse { 0.001, 0, 0 } end
  end)
  return scene
end)

resumes("particles, their emitters and fields, and constraints", function()
  local scene = fray.scene { wind = { velocity = { 1, 0, 0 }, gust = 0.5 } }
  scene:collider { shape = fray.plane {} }
  local crate, cord = box(scene, { 0, 0.1, 0 }, { mass = 0.5 }), rope(scene, { 1, 1, 0 }, { 1.5, 1, 0 })
  local spray = scene:particles { lifetime = 0.4, restitution = 0.4 }
  scene.state.emitter = spray:emitter { rate = 130, position = { -0.4, 0.2, 0 }, velocity = { 3, 0, 0 }, spread = 0.3 }
  spray:field { type = "vortex", strength = 0.2 }
  spray:field(function(p) for i = 1, p.count do p.fy[i] = p.mass[i] * p.x[i] end end)
  local chain = scene:particles { positions = { { 2, 1, 0 }, { 2.3, 1, 0 }, { 2.6, 1, 0.1 } }, mass = 0.1 }
  chain:spring(2, 3, { stiffness = 50 })
  chain:angular_spring(1, 2, 3, { stiffness = 0.1 })
  cord:pin(0)
  scene:constraint { type = "distance", points = { { cord, cord:count() }, { chain, 1 } } }
  scene:constraint { type = "distance", points = { crate, { chain, 2 } }, compliance = 1 }
  scene:constraint {
    type = "custom", points = { { chain, 2 } }, value = function(p) return p.z end,
    gradient = function() return { 0, 0, 1 } end,
  }
  scene.state.link = scene:constraint { type = "distance", body = chain, points = { 1, 2 }, break_at = 1 }
  scene:at(0.5, function() scene.state.emitter:set { rate = 40 } end)
  return scene
end, function(scene) expect.equal(scene.state.link:removed(), true) end)

resumes("soft solids", function()
  local scene, cube = fray.scene {}, fray.box { size = { 0.2, 0.2, 0.2 } }
  scene:collider { shape = fray.plane {} }
  local lower = scene:solid { shape = cube, position = { 0, 0.12, 0 }, spacing = 0.1 }
  scene:solid { shape = cube, position = { 0.05, 0.4, 0 }, spacing = 0.1, model = "lsm", young = 2e4 }
  scene:solid { shape = cube, position = { 0.5, 0.3, 0 }, spacing = 0.1, thickness = 0.01 }
  scene:constraint { type = "distance", points = { { lower, 1 }, box(scene, { -0.5, 0.5, 0 }, { mass = 1 }) } }
  return scene
end)
