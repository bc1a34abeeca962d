-- What scene:save and scene:load do with handles, callbacks, scene.state and bad files.
local fray = require "fray"
local expect = fray.expect

local path = fray.output("scene.snapshot")

local function ball(scene, x)
  return scene:rigid { shape = fray.sphere { radius = 0.1 }, position = { x or 0, 0, 0 } }
end

local function rope(scene)
  return scene:strand { from = { 0, 2, 0 }, to = { 1, 2, 0 }, segments = 6, radius = 0.004, material = "hemp" }
end

local function build()
  local scene = fray.scene {}
  return scene, ball(scene)
end

fray.test("a removed body comes back, and a later one is removed for good", function()
  local scene, first = build()
  local strand = rope(scene)
  local pin = strand:pin(0)
  scene:save(path)
  first:remove()
  pin:release()
  local later, clamp = ball(scene, 1), strand:clamp(1)
  scene:load(path)
  expect.equal(first:removed(), false)
  expect.equal(pin:released(), false)
  expect.equal(scene:bodies()[1], first)
  -- These are given the ids that the lost ones had.
  first:remove()
  pin:release()
  ball(scene, 2)
  strand:pin(1)
  expect.error(function() later:position() end, "has been removed")
  expect.equal(clamp:released(), true)
end)

fray.test("loading a later snapshot revives the handles of its time, and no others", function()
  local scene, later = build(), fray.output("later.snapshot")
  scene:save(path)
  scene:step()
  local second = ball(scene, 1)
  scene:save(later)
  scene:load(path)
  local strand = rope(scene)
  scene:load(later)
  expect.equal(second:position().x, 1)
  expect.equal(strand:removed(), true)
end)

fray.test("constraints and fields keep their handles and functions", function()
  local function make()
    local scene = fray.scene { gravity = { 0, 0, 0 } }
    return scene, scene:particles { positions = { { 1, 0, 0 } }, mass = 1 }
  end
  local function push(force) return function(particles) particles.fx[1] = force end end
  local scene, dot = make()
  local function tie() return scene:constraint { type = "distance", body = dot, points = { 1, { 0, 0, 0 } } } end
  local later = fray.output("items.snapshot")
  scene:save(path)
  local lost = tie()
  lost:remove()
  dot:field(push(6))
  expect.equal(scene:save(later)[1]:match("the field at") ~= nil, true)
  expect.error(function() make():load(later) end, "made after the set-up")
  scene:load(path)
  local other = tie()
  dot:field(push(-1)):remove()
  expect.equal(lost:removed(), true)
  expect.equal(#scene:save(path), 0)
  scene:load(later)
  expect.equal(other:removed(), true)
  scene:advance(0.5)
  expect.near(dot:velocity().x, 3, { rel = 1e-9 })
end)

fray.test("scene.state keeps its values, its shape and its tables", function()
  local Counter = {}
  Counter.__index = Counter
  function Counter:add() self.count = self.count + 1 end
  local function make()
    local scene, body = build()
    local counter = setmetatable({ count = 0 }, Counter)
    scene.state = { counter = counter }
    scene:on("step", function() counter:add() end)
    return scene, body, counter
  end
  local scene, body = make()
  scene:advance(0.05)
  local state, gone, shared = scene.state, ball(scene), {}
  gone:remove()
  state.numbers, state.text = { 0.1, 1 / 3, -0.0, math.huge, 0 / 0, 2 ^ -1074, [0.5] = false }, "a\0\n\"\255"
  state.vector, state.turn, state.shape = fray.vec(1 / 3, 2, 3), fray.quat({ 1, 2, 3 }, 1), fray.sphere { radius = 2 }
  state.ages, state.gone, state.late, state.scene = { [body] = 3, [shared] = shared }, gone, ball(scene, 5), scene
  state.shared, state.self, state.second = shared, state, setmetatable({ count = 7 }, Counter)
  scene:save(path)

  local other, other_body, counter = make()
  local root = other.state
  root.stale = true
  other:load(path)
  expect.equal(rawequal(other.state, root) and rawequal(root.self, root) and rawequal(root.counter, counter), true)
  expect.equal(root.stale, nil)
  expect.equal(counter.count, 3)
  for i, number in ipairs(state.numbers) do expect.equal(("%a"):format(root.numbers[i]), ("%a"):format(number)) end
  expect.equal(root.numbers[0.5], false)
  expect.equal(root.text, state.text)
  expect.equal(root.vector, state.vector)
  expect.equal(root.turn * root.vector, state.turn * state.vector)
  expect.equal(root.shape:volume(), state.shape:volume())
  expect.equal(root.ages[other_body], 3)
  expect.equal(rawequal(root.ages[root.shared], root.shared), true)
  expect.equal(root.gone:removed(), true)
  expect.equal(root.late, other:bodies()[2])
  expect.equal(root.scene, other)
  root.second:add()
  expect.equal(root.second.count, 8)
end)

fray.test("what can't be saved is named, and the old file stays", function()
  local scene = build()
  scene:save(path)
  for text, value in pairs {
    ["scene.state.list[2].it is a function"] = print, ["a thread"] = coroutine.create(print),
    ["a rigid body of another scene"] = select(2, build()), ["a metatable"] = setmetatable({}, {}),
    ["a library"] = math,
  } do
    scene.state.list = { 1, { it = value } }
    expect.error(function() scene:save(path) end, text)
  end
  scene:load(path)
  expect.equal(scene.state.list, nil)
  expect.error(function() scene.state = 3 end, "must be a table")
  expect.error(function() scene:save("/scene.snapshot") end, "the sandbox")
  expect.error(function() scene:load("/scene.snapshot") end, "the sandbox")
end)

fray.test("timers go back, and those that are cancelled or added later do too", function()
  local scene, log = build(), {}
  local function note(word) return function() log[#log + 1] = word end end
  scene:at(0.1, note "a")
  scene:at(0.3, note "b")
  local ticking = scene:every(0.25, note "t")
  scene:at(0.15, function() scene:at(0.35, note "c") end)
  scene:advance(0.2)
  scene:save(path)
  ticking:cancel()
  scene:at(0.4, note "x")
  scene:advance(0.16)
  scene:load(path)
  scene:advance(0.3)
  ticking:cancel()
  scene:advance(0.5)
  expect.equal(table.concat(log), "abc" .. "tbct")
end)

fray.test("a function made at run time ties a snapshot to its scene", function()
  local function make()
    local scene = build()
    scene:at(0.1, function() scene:at(0.5, function() scene:stop() end) end)
    return scene
  end
  local scene, other = make(), make()
  scene:advance(0.2)
  expect.equal(scene:save(path)[1]:match("the timer at .*snapshot_test.lua:%d+") ~= nil, true)
  expect.error(function() other:load(path) end, "made after the set-up")
  expect.equal(other:time(), 0)
end)

fray.test("functions of the set-up can be scheduled at run time, and their subscriptions kept", function()
  local function make()
    local scene = build()
    local state = scene.state
    local function add(_, amount) state.sum = state.sum + amount.value end
    local function count() state.steps = state.steps + 1 end
    state.sum, state.steps = 0, 0
    scene:at(0.1, function()
      state.timer, state.listener = scene:every(0.1, add, { value = 5 }), scene:on("step", count)
    end)
    return scene
  end
  local scene, other = make(), make()
  scene:advance(0.25)
  scene:save(path)
  other:load(path)
  other:advance(0.1)
  other.state.timer:cancel()
  other.state.listener:cancel()
  other:advance(0.5)
  expect.equal(other.state.sum, 10)
  expect.equal(other.state.steps, 15)
end)

fray.test("callbacks that only watch may differ between the two scenes", function()
  local scene, other, steps = build(), build(), 0
  scene:on("tear", print)
  scene:advance(0.1)
  scene:save(path)
  other:on("step", function() steps = steps + 1 end)
  expect.equal(other:load(path)[1], "this scene lacks the 'tear' callback 1")
  other:on("step", function() steps = steps + 10 end)
  other:load(path)
  other:step()
  expect.equal(steps, 11)
end)

fray.test("within a frame, saving and loading wait for its end", function()
  local scene, body = build()
  local loads = 0
  scene:on("step", function()
    body:apply_impulse { 1, 0, 0 }
    if scene:frame() == 4 then scene:save(path) end
    if scene:frame() == 9 and loads == 0 then
      expect.error(function() scene:load(fray.output("missing")) end, "can't load")
      loads = loads + 1
      scene:load(path)
    end
  end)
  for _ = 1, 10 do scene:step() end
  expect.equal(scene:frame(), 5)
  expect.near(body:velocity().x * body:mass(), 5, { rel = 1e-9 })
end)

fray.test("random numbers, held keys, settings and the camera come back", function()
  local scene, other = build(), build()
  scene:step()
  scene:emit("key", "a")
  scene:emit("move", { x = 10, y = 20 })
  scene:set_gravity { 1, 2, 3 }
  scene:camera { position = { 4, 5, 6 } }
  scene:random()
  scene:save(path)
  local own, global = scene:random(), math.random()
  other:load(path)
  expect.equal(other:random(), own)
  expect.equal(math.random(), global)
  expect.equal(other:key_down("a"), true)
  expect.equal(select(2, other:pointer()), 20)
  expect.equal(other:gravity(), fray.vec(1, 2, 3))
  expect.equal(other:camera().position, fray.vec(4, 5, 6))
end)

fray.test("another scene's snapshot is refused with the reason", function()
  build():save(path)
  local function refused(text, options, fill)
    local scene = fray.scene(options)
    fill(scene)
    expect.error(function() scene:load(path) end, text)
  end
  refused("its title", { title = "Other" }, ball)
  refused("'fps'", { fps = 30 }, ball)
  refused("'gravity'", { gravity = { 0, 0, 0 } }, ball)
  refused("1 body, not 0", {}, tostring)
  refused("not strand", {}, rope)
  refused("another mass, place or resolution", {}, function(scene) ball(scene, 1) end)
end)

fray.test("a damaged file is refused with the reason, and changes nothing", function()
  local scene = build()
  scene:save(path)
  scene:step()
  local file, hash = assert(io.open(path, "rb")), scene:hash()
  local bytes = file:read("*a")
  file:close()
  local function refused(text, damaged)
    file = assert(io.open(path, "wb"))
    file:write(damaged)
    file:close()
    expect.error(function() scene:load(path) end, text)
    expect.equal(scene:hash(), hash)
  end
  refused("it is empty", "")
  refused("isn't a Fray snapshot", "return {}")
  refused("version 2, from a newer Fray", (bytes:gsub("1", "2", 1)))
  refused("text mode", (bytes:gsub("\n", "\r\n")))
  refused("too long", bytes .. "\n")
  for length = 1, #bytes - 1, 97 do refused("it is ", bytes:sub(1, length)) end
  for at = 25, #bytes, 89 do
    refused("checksum", bytes:sub(1, at - 1) .. string.char(bit.bxor(bytes:byte(at), 4)) .. bytes:sub(at + 1))
  end
end)
