local fray = require "fray"
local expect = fray.expect

local ROPE = { from = { 0, 0, 0 }, to = { 1, 0, 0 } }

fray.test("a body follows its scene unless it says otherwise, and tests start on the CPU", function()
  local scene = fray.scene { backend = "gl" }
  scene:collider { shape = fray.plane {} }
  expect.equal(scene:particles {}:backend(), "gl")
  expect.equal(scene:particles { backend = "cpu" }:backend(), "cpu")
  expect.equal(fray.scene { backend = "cpu" }:particles { backend = "gl" }:backend(), "gl")
  expect.equal(fray.scene {}:particles { count = 200000 }:backend(), "cpu")
  expect.error(function() scene:strand(ROPE) end, "has no solver on the gl back end")
  scene:strand { from = ROPE.from, to = ROPE.to, backend = "cpu", collide = false }
  scene:step()
end)

fray.test("a feature that GL lacks is named", function()
  local function refused(feature, add)
    local scene = fray.scene {}
    local body = scene:particles { positions = { { 0, 1, 0 }, { 1, 1, 0 } }, backend = "gl", name = "pair" }
    local cause = add(body, scene)
    expect.error(function() scene:step() end, "particles 'pair' can't run on the gl back end, which lacks " .. feature)
    if cause then cause:remove() else body:remove() end
    scene:step()
  end
  refused("springs", function(body) body:spring(1, 2, { stiffness = 1 }) end)
  refused("constraints", function(body, scene)
    scene:constraint { type = "distance", points = { { body, 1 }, { body, 2 } } }
  end)
  refused("contact with rigid bodies", function(_, scene) return scene:rigid { shape = fray.sphere { radius = 1 } } end)
  refused("contact with rigid bodies and strands", function(_, scene) return scene:strand(ROPE) end)
end)

fray.test("a scene on GL goes on from a snapshot with the same bits, beside another scene", function()
  local function build()
    local scene = fray.scene { backend = "gl" }
    scene:collider { shape = fray.sphere { radius = 0.5 }, position = { 40, -0.6, 0 } }
    local body = scene:particles { restitution = 0.4 }
    body:emitter { position = { 40, 0, 0 }, rate = 900, velocity = { 0, 0.5, 0 }, spread = 1, lifetime = 0.4 }
    return scene, body
  end
  local first, second, body = build(), build()
  first:advance(0.5)
  first:save(fray.output "gl.snapshot")
  second:load(fray.output "gl.snapshot")
  for _ = 1, 20 do
    first:step()
    second:step()
  end
  expect.equal(second:hash(), first:hash())
  expect.equal(body:backend(), "gl")
end)
