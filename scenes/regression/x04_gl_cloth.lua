-- X4: cloth on the GL back end follows cloth on the CPU, and gives the physical cases' answers. These are the quick
-- versions: `fray test --backend gl` runs those of the other files that need nothing that GL lacks.
local fray = require "fray"
local support = require "support"
local expect = fray.expect

local SIDE = 0.5

local function sheet_in(scene, backend, options)
  options.backend, options.self_collision = backend, options.self_collision or false
  options.material = options.material or { areal_density = 0.2, stretch = { 300, 200 }, shear = 20, bend = 1e-4 }
  if not options.mesh then options.size, options.resolution = options.size or SIDE, options.resolution or { 13, 11 } end
  return scene:cloth(options)
end

-- Builds a scene for each back end. The two must agree within 0.1% of the sheet's size.
local function compare(name, settings, build)
  fray.test("X4 cloth: " .. name, function()
    local found = {}
    for _, backend in ipairs { "cpu", "gl" } do
      local scene = fray.scene(settings)
      local sheet = build(scene, function(options) return sheet_in(scene, backend, options) end)
      for _ = 1, 10 do scene:step() end
      found[backend] = sheet:positions()
    end
    expect.equal(#found.gl, #found.cpu)
    local worst = 0
    for i, position in ipairs(found.cpu) do worst = math.max(worst, (found.gl[i] - position):length()) end
    expect.less(worst, 0.001 * SIDE)
  end)
end

local function left_edge(p) return p.x < -SIDE / 2 + 1e-6 end

compare("a flag on a moving pole, in gusts", { wind = { velocity = { 3, 1, 0 }, gust = 0.5 } }, function(scene, cloth)
  local flag = cloth {}
  local pole = flag:pin(left_edge)
  scene:on("step", function()
    pole:turn(0.01)
    flag:apply_force({ 0, 0, 0.02 }, 13)
  end)
  return flag
end)

compare("an irregular mesh, struck and let go", { damping = 1 }, function(scene, cloth)
  local sheet = cloth { mesh = support.irregular(SIDE, SIDE, 10, 10), position = { 500, 0, 0 } }
  local hold = sheet:pin(function(p) return p.x < 500.08 end)
  scene:at(0.05, function() sheet:apply_impulse({ 0, 1e-4, 0 }, 57) end)
  scene:at(0.1, function() hold:release() end)
  return sheet
end)

compare("cut in two", {}, function(scene, cloth)
  local sheet = cloth {}
  sheet:pin(left_edge)
  scene:at(0.05, function() sheet:cut({ 0.1, 0, -1 }, { 0.1, 0, 1 }, { 0, 1, 0 }) end)
  return sheet
end)

compare("on a turning box, in a container", {}, function(scene, cloth)
  local box = scene:collider { shape = fray.box { size = { 1, 0.2, 1 } }, position = { 0, -0.11, 0 } }
  box:set_angular_velocity { 0, 2, 0 }
  scene:collider { shape = fray.cylinder { radius = 1, length = 3 }, inside = true }
  return cloth {}
end)

compare("with self-collision, on a ball, holding a weight", {}, function(scene, cloth)
  scene:collider { shape = fray.sphere { radius = 0.3 }, position = { 0, -0.31, 0 } }
  local sheet = cloth { self_collision = true, group = 1 }
  sheet:attach(1, scene:rigid { shape = support.cube(0.02), position = sheet:position(1), mass = 0.01, group = 1 })
  return sheet
end)

for _, self_collision in ipairs { false, true } do
  fray.test("X4 C1: a patch slides and stops" .. (self_collision and ", with self-collision" or ""), function()
    local angle = math.pi / 5
    local rotation, down = { axis = { 0, 0, 1 }, angle = -angle }, fray.vec(math.cos(angle), -math.sin(angle), 0)
    local function slide(friction, speed, seconds)
      local scene = fray.scene {}
      scene:collider { shape = fray.plane {}, rotation = rotation, friction = friction }
      local patch = sheet_in(scene, "gl", {
        resolution = { 4, 4 }, rotation = rotation, thickness = 0.002, velocity = down * speed,
        position = fray.vec(0, 0, 1):cross(down) * 0.001, self_collision = self_collision,
      })
      patch:set_friction(friction)
      scene:advance(seconds)
      return patch:velocity():dot(down), patch:center():dot(down)
    end
    expect.near(slide(0.6, 0, 0.4), (math.sin(angle) - 0.6 * math.cos(angle)) * support.g * 0.4, { rel = 0.01 })
    local speed, distance = slide(0.9, 1, 0.9)
    expect.near(speed, 0, { abs = 1e-5 })
    expect.near(distance, 1 / (2 * (0.9 * math.cos(angle) - math.sin(angle)) * support.g), { rel = 0.01 })
  end)
end

fray.test("X4 C2: a clamped strip droops as the elastica, and its clamp bears it", function()
  local length, cell, gamma = 0.5, 0.05, 10
  local scene = fray.scene { damping = 13 }
  local strip = sheet_in(scene, "gl", {
    size = { length + cell, 0.1 }, resolution = { 12, 2 }, position = { (length - cell) / 2, 0, 0 },
    material = { areal_density = 0.2, stretch = 500, shear = 20, bend = 0.2 * support.g * length ^ 3 / gamma },
  })
  local clamp = strip:pin(function(p) return p.x < 1e-4 end)
  scene:advance(1.5)
  expect.near(-strip:position(12).y / strip:position(12).x, support.elastica(gamma), { rel = 0.05 })
  expect.near(-clamp:force().y, strip:mass() * support.g, { rel = 0.01 })
end)

fray.test("X4 C3: a load along the weft gives its strain", function()
  local scene = fray.scene { gravity = support.weightless, damping = 60 }
  local strip = sheet_in(scene, "gl", { size = { 0.1, 0.4 }, resolution = { 2, 6 } })
  strip:pin { 1, 2 }
  scene:on("step", function()
    for i = 11, 12 do strip:apply_force({ 0, 0, 0.5 }, i) end
  end)
  scene:advance(0.5)
  expect.near((strip:position(12).z - 0.2) / 0.4, 1 / 0.1 / 200, { rel = 0.03 })
end)

fray.test("X4 C5: a coarse sheet hangs on a 4 mm bar between two rows", function()
  local scene = fray.scene { damping = 2 }
  local bar = fray.capsule { radius = 0.002, length = 1 }
  scene:collider { shape = bar, rotation = { axis = { 1, 0, 0 }, angle = math.pi / 2 } }
  local sheet = sheet_in(scene, "gl", { resolution = { 8, 6 }, position = { 0, 0.05, 0 } })
  scene:advance(1)
  local low, high = sheet:bounds()
  expect.near(high.y, 0, { abs = 0.04 })
  expect.less(low.y, -0.15)
end)

fray.test("X4 X1: reading a cloth, a kernel that does nothing and a snapshot all change no bit", function()
  local nothing = fray.gl.kernel { source = "void update(inout Particle p) {}" }
  local function run(meddle)
    local scene = fray.scene { wind = { 1, 0, 0 } }
    scene:collider { shape = fray.sphere { radius = 0.1 }, position = { 0.1, -0.11, 0 } }
    local sheet = sheet_in(scene, "gl", {})
    sheet:pin(1)
    for frame = 1, 8 do
      scene:step()
      if meddle then nothing:run(sheet) end
      if meddle and frame == 5 then
        scene:save(fray.output "cloth.snapshot")
        scene:load(fray.output "cloth.snapshot")
      end
    end
    expect.equal(sheet:backend(), "gl")
    return scene:hash()
  end
  expect.equal(run(true), run(false))
end)

fray.test("a kernel moves a cloth's vertices, and what GL lacks for cloth is named", function()
  local scene = fray.scene { gravity = support.weightless }
  local sheet = sheet_in(scene, "gl", {})
  scene:step()
  fray.gl.kernel { source = "void update(inout Particle p) { p.position.x += 2.0; p.velocity.y = 3.0; }" }:run(sheet)
  scene:advance(0.1)
  expect.near(sheet:center(), fray.vec(2, 0.3, 0), { abs = 1e-5 })
  expect.error(function() sheet_in(scene, "gl", { model = "springs" }) end, 'lacks the model "springs"')
  expect.error(function() sheet_in(scene, "gl", { inextensible = true }) end, "lacks inextensible cloth")
end)
