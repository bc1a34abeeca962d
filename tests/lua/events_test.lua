local fray = require "fray"
local expect = fray.expect

local function ball(scene, height)
  return scene:rigid { shape = fray.sphere { radius = 0.1 }, position = { 0, height or 0, 0 }, mass = 1 }
end

local function rope(scene) return scene:strand { from = { 0, 1, 0 }, to = { 0, 0, 0 }, segments = 10 } end

local function collect(scene, name)
  local seen = {}
  return seen, scene:on(name, function(data) seen[#seen + 1] = data end)
end

fray.test("step comes before each frame, so a move takes effect in it", function()
  local scene = fray.scene { fps = 50 }
  local mover, times = scene:collider { shape = fray.sphere { radius = 1 } }, {}
  scene:on("step", function(dt)
    times[#times + 1] = scene:time()
    mover:move_to(mover:position() + { dt, 0, 0 })
  end)
  scene:advance(0.049)
  expect.equal(times, { 0, 0.02 })
  expect.near(mover:position().x, 0.04, { rel = 1e-5 })
end)

fray.test("timers fire in order, on time and without drift", function()
  local scene, log, ticks, fine = fray.scene(), {}, 0, 0
  for _, time in ipairs { 0.5, 0, 0.1 } do
    scene:at(time, function() log[#log + 1] = scene:frame() end)
  end
  scene:every(0.1, function() ticks = ticks + 1 end)
  scene:every(0.001, function() fine = fine + 1 end)
  scene:advance(30)
  expect.equal({ log, ticks, fine }, { { 0, 6, 30 }, 300, 30000 })
end)

fray.test("a timer that sets itself again doesn't hold up the frame", function()
  local scene, calls = fray.scene(), 0
  local function again()
    calls = calls + 1
    scene:at(0, again)
  end
  again()
  scene:step()
  expect.less(calls, 5)
end)

fray.test("callbacks can be cancelled and added from inside one", function()
  local scene, log = fray.scene(), {}
  local first, second
  first = scene:on("step", function()
    first:cancel()
    second:cancel()
    scene:on("step", function() log[#log + 1] = scene:frame() end)
  end)
  second = scene:on("step", error)
  scene:at(0.01, error):cancel()
  scene:every(0.01, error):cancel()
  scene:advance(3 / 60)
  first:cancel()
  expect.equal(log, { 1, 2 })
end)

fray.test("stop ends the advance under way, and only that one", function()
  local scene = fray.scene()
  scene:at(0.5, function() scene:stop() end)
  scene:advance(2)
  expect.equal({ scene:frame(), scene:stopped() }, { 30, true })
  scene:advance(1)
  expect.equal(scene:frame(), 90)
end)

fray.test("a scene can't be stepped inside its own frame, but another can", function()
  local scene, other = fray.scene(), fray.scene()
  scene:on("step", function() other:step() end)
  local nested = scene:on("step", function() scene:step() end)
  expect.error(function() scene:step() end, "inside one of its own frames")
  nested:cancel()
  scene:step()
  expect.equal({ scene:frame(), other:frame() }, { 1, 2 })
end)

fray.test("a callback's error reaches pcall as it was raised", function()
  local scene, token = fray.scene(), {}
  scene:on("step", function() error(token) end)
  assert(select(2, pcall(scene.step, scene)) == token)
end)

fray.test("an event that sets itself off is an error, not a crash", function()
  local scene = fray.scene()
  scene:on("echo", function() scene:emit("echo") end)
  expect.error(function() scene:emit("echo") end, "nest too deeply")
end)

fray.test("a misspelt event is refused, and a similar name of the script's own is not", function()
  local scene, heard = fray.scene(), nil
  expect.error(function() scene:on("taer", print) end, "did you mean 'tear'?")
  expect.error(function() scene:on("update", print) end, "did you mean 'step'?")
  expect.error(function() scene:emit("clik") end, "did you mean 'click'?")
  scene:on("flick", function(data) heard = data end)
  scene:emit("flick", 7)
  expect.equal(heard, 7)
end)

fray.test("a cut's tear names the very strand, even once it is removed", function()
  local scene = fray.scene()
  local strand, tears = rope(scene), collect(scene, "tear")
  strand:cut(0.5)
  strand:remove()
  scene:step()
  expect.equal({ #tears, tears[1].body, tears[1].cause, tears[1].time }, { 1, strand, "cut", 0 })
  expect.near(tears[1].u, 0.5, { abs = 0.051 })
  expect.near(tears[1].position, { 0, 0.5, 0 }, { abs = 0.051 })
end)

fray.test("a contact names both bodies, and its callback may remove and add some", function()
  local scene = fray.scene()
  local floor, dropped = scene:collider { shape = fray.plane {} }, ball(scene, 1.1)
  local contacts = collect(scene, "contact")
  scene:on("contact", function()
    dropped:remove()
    ball(scene, 100)
  end)
  scene:advance(1)
  local contact = contacts[1]
  expect.equal({ [contact.a] = true, [contact.b] = true }, { [floor] = true, [dropped] = true })
  expect.near(contact.normal, { 0, contact.a == dropped and 1 or -1, 0 }, { abs = 1e-3 })
  expect.near(contact.speed, math.sqrt(2 * 9.81), { rel = 0.05 })
  expect.equal({ #contacts, #scene:bodies() }, { 1, 2 })
end)

fray.test("a rule sees every segment and tears the most loaded one that it accepts", function()
  local scene = fray.scene { damping = 5 }
  local strand, tears, asked = rope(scene), collect(scene, "tear"), 0
  strand:pin(0)
  strand:tear_when(function(segment)
    asked = asked + 1
    return segment.time > 0.99 and segment.u > 0.5
  end)
  scene:advance(1)
  expect.equal({ asked, #tears, tears[1].cause, strand:pieces() }, { 600, 1, "rule", 2 })
  expect.near(tears[1].u, 0.55, { abs = 0.051 })
end)

fray.test("a rule may remove its own strand", function()
  local scene = fray.scene()
  local strand, tears = rope(scene), collect(scene, "tear")
  strand:tear_when(function()
    strand:remove()
    return true
  end)
  scene:advance(0.1)
  expect.equal({ #tears, #scene:bodies() }, { 0, 0 })
end)

fray.test("key and click fire once a press, and can be polled", function()
  local scene = fray.scene()
  local keys, ups, clicks = collect(scene, "key"), collect(scene, "keyup"), collect(scene, "click")
  scene:emit("key", "space")
  scene:emit("click", { x = 10, y = 20 })
  assert(scene:key_down("space") and scene:button_down() and not scene:key_down("a"))
  scene:emit("key", { key = "space", down = false })
  scene:emit("release")
  assert(not scene:key_down("space") and not scene:button_down("left"))
  expect.equal({ keys, ups }, { { { key = "space", down = true } }, { { key = "space", down = false } } })
  expect.equal({ #clicks, clicks[1].button, scene:pointer() }, { 1, "left", 10, 20 })
  expect.error(function() scene:emit("click", { x = "far" }) end, "'data.x' must be a number")
end)

fray.test("a click on a body's picture carries a ray that hits it", function()
  local scene = fray.scene()
  local target, clicks = ball(scene, 0.7), collect(scene, "click")
  scene:camera { position = { 1, 0, 4 }, target = { 0, 0, 0 } }
  local x, y = scene:project(target:position())
  scene:emit("click", { x = x, y = y })
  local hit = scene:raycast(clicks[1].origin, clicks[1].direction)
  expect.equal({ hit.body, hit.u }, { target })
  expect.near(hit.distance, target:position():distance { 1, 0, 4 } - 0.1, { rel = 1e-5 })
  expect.equal(scene:raycast(clicks[1].origin, clicks[1].direction, { ignore = target }), nil)
  expect.equal(scene:project { 2, 0, 8 }, nil)
end)
