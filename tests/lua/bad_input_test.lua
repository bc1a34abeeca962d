local fray = require "fray"
local expect = fray.expect

local NAN, HUGE = 0 / 0, math.huge
local BALL = fray.sphere { radius = 0.1 }

local function strand(options, scene)
  options.from, options.to = { 0, 0, 0 }, { 1, 0, 0 }
  return (scene or fray.scene()):strand(options)
end

local function refused(text, call, ...)
  local arguments, count = { ... }, select("#", ...)
  expect.error(function() call(unpack(arguments, 1, count)) end, text)
end

fray.test("an unknown word suggests the nearest, or lists them all", function()
  local scene = fray.scene()
  refused("unknown option 'raduis'; did you mean 'radius'?", strand, { raduis = 1 })
  refused("did you mean 'radius'?", fray.sphere, { raduis = 1 })
  refused("unknown material 'nilon'; did you mean 'nylon'?", strand, { material = "nilon" })
  refused("in 'material'; did you mean 'young'?", strand, { material = { youngs_modulus = 1 } })
  refused("unknown model 'cms'; did you mean 'csm'?", strand, { model = "cms" })
  refused("there are: auto, cpu, gl", fray.scene, { backend = "vulkan" })
  refused("did you mean 'strand'?", function() scene:strnad {} end)
  refused("did you mean 'scene'?", function() fray.Scene {} end)
  refused("did you mean 'tension'?", function() strand({}):tear_when { tenson = 1 } end)
  refused("a rigid body has no method 'twist'; a strand has", function() scene:rigid { shape = BALL }:twist() end)
  refused("no parameter 'laod'; did you mean 'load'?", function() return fray.params { load = 1 }.laod end)
end)

fray.test("values are checked for type, range and NaN", function()
  for _, radius in ipairs { -1, 0, NAN, HUGE, 1e30, "thick", true, {}, { 0.1, -1 } } do
    refused("'radius", strand, { radius = radius })
    refused("'radius' must be a positive number", fray.sphere, { radius = radius })
  end
  for _, segments in ipairs { 0, -3, 2.5, 1e9, 2 ^ 53, NAN } do
    refused("'segments' must be a whole number from 1 to 100000", strand, { segments = segments })
  end
  for _, velocity in ipairs { 1, { 1, 2 }, { 1, 2, 3, 4 }, { 0, NAN, 0 }, { 0, "1", 0 }, fray.vec(HUGE, 0, 0), 1LL } do
    refused("'velocity' must be a vector", strand, { velocity = velocity })
  end
  for _, color in ipairs { "red", "#12345", "#12345g", { 255, 0, 0 } } do
    refused("'color' must be a colour", strand, { color = color })
  end
  refused("'material.density' must be", strand, { material = { density = 0 } })
  refused("'size' must be", fray.box, { size = { 1, -1, 1 } })
  refused("not zero", fray.plane, { normal = { 0, 0, 0 } })
  refused("'fps' must be", fray.scene, { fps = 0 })
  refused("'wind.gust' must be", fray.scene, { wind = { gust = -1 } })
  refused("shorter than", strand, { name = ("x"):rep(1000) })
end)

fray.test("missing, surplus and conflicting arguments are named", function()
  local scene = fray.scene()
  local rope = strand({}, scene)
  refused("'shape' is missing", scene.rigid, scene, {})
  refused("'options' is missing", scene.rigid, scene)
  refused("'to' is missing", scene.strand, scene, { from = { 0, 0, 0 } })
  refused("'points[2]' must be a vector", scene.strand, scene, { points = { { 0, 0, 0 }, { 1, 0 } } })
  refused("not both", strand, { points = { { 0, 0, 0 }, { 1, 0, 0 } } })
  refused("not both", scene.rigid, scene, { shape = BALL, mass = 1, density = 1 })
  refused("such as radius = ", fray.sphere, { 0.5 })
  refused("write a vector as {x, y, z}", rope.apply_impulse, rope, 0, 1, 0)
  refused("'u' must be a fraction", rope.position, rope, 1.5)
  refused("'u' is missing", rope.tension, rope)
  refused("'seconds' must be", scene.advance, scene, 1e12)
  refused("'period' must be", scene.every, scene, 0, print)
  refused("finite number", scene.report, scene, { sag = NAN })
  refused("scene:strand", scene.strand, scene, { from = { 0, 0, 0 }, to = { 0, 0, 0 } })
end)

fray.test("a dot for a colon is explained, and the reverse", function()
  local scene = fray.scene()
  refused("scene:step(...), not scene.step(...)", function() scene.step() end)
  refused("scene:rigid(...), not scene.rigid(...)", function() scene.rigid { shape = BALL } end)
  refused("fray.scene(...), not fray:scene(...)", function() fray:scene {} end)
  refused("call it on a strand", strand({}).cut, scene:rigid { shape = BALL }, 0.5)
end)

fray.test("removed bodies, released anchors and strangers are refused", function()
  local scene = fray.scene()
  local rope, ball = strand({}, scene), scene:rigid { shape = BALL, name = "ball" }
  local pin, tie = rope:pin(0), rope:attach(1, ball)
  ball:remove()
  pin:release()
  refused("(ball) has been removed", ball.position, ball)
  refused("(ball) has been removed", ball.remove, ball)
  refused("(ball) has been removed", rope.attach, rope, 1, ball)
  refused("released", pin.force, pin)
  refused("released", tie.move_to, tie, { 0, 0, 0 })
  refused("another scene", rope.attach, rope, 1, strand {})
  refused("can't set", function() rope.score = 1 end)
end)

fray.test("a body removed while its arguments are read is noticed", function()
  local ball = fray.scene():rigid { shape = BALL }
  local treacherous = setmetatable({ x = 0, y = 0 }, { __index = function() return ball:remove() or 0 end })
  refused("has been removed", ball.set_velocity, ball, treacherous)
end)

fray.test("a profile that fails leaves the scene as it was", function()
  local scene = fray.scene()
  refused("too thin", strand, { radius = function() error("too thin") end }, scene)
  refused("'radius(0.75)' must be", strand, { segments = 2, radius = function(u) return 0.5 - u end }, scene)
  refused("a body being made", strand, { radius = function() scene:step() end }, scene)
  expect.equal(#scene:bodies(), 0)
  strand({ radius = function() return scene:uniform(0.01, 0.02) end }, scene)
  scene:step()
end)

fray.test("a material that extends itself is refused", function()
  local material = {}
  material.base = material
  refused("circle", strand, { material = material })
end)

fray.test("what this version lacks says so", function()
  local scene = fray.scene()
  for _, name in ipairs { "hair", "sand", "water", "smoke", "liquid" } do
    refused("not available", scene[name], scene, {})
  end
  refused("not available", fray.grid, {})
  refused("not available", strand, { model = "pbd" })
end)

fray.test("no method crashes on any mixture of odd arguments", function()
  local scene = fray.scene()
  local rope = strand({ segments = 4 }, scene)
  local ball, floor = scene:rigid { shape = BALL }, scene:collider { shape = fray.plane {} }
  local odd = {
    0, 1, 0.5, -1, 1e-300, 1e300, NAN, HUGE, "", "key", true, {}, { 0, 0, 0 }, { 1, 2, 3 }, { {} }, tostring, BALL,
    fray.vec(), fray.quat(), 1LL, io.stdout, scene, rope, ball, floor, { shape = BALL }, { swivel = true },
  }
  local methods = {
    [scene] = "rigid collider strand raycast ray project camera light emit random set_wind wind_at report key_down",
    [rope] = "position velocity tension load twist cut pin clamp attach apply_force apply_impulse tear_when set_look",
    [ball] = "place set_velocity apply_force apply_impulse to_local set_color set_pattern",
    [floor] = "move_to turn_to set_friction",
    [rope:clamp(0)] = "move_to turn",
  }
  local function pick() return odd[math.random(#odd)] end
  for object, names in pairs(methods) do
    for name in names:gmatch("%S+") do
      for _ = 1, 100 do
        local ok, message = pcall(object[name], object, unpack({ pick(), pick(), pick() }, 1, math.random(0, 3)))
        assert(ok or message:find("bad_input_test.lua:%d+: %a+:" .. name), message)
      end
    end
  end
end)
