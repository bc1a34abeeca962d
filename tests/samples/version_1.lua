-- The scene of version_1.snapshot, which was saved at frame 30, and of version_1.input.
local fray = require "fray"

local p = fray.params { load = 2 }
local scene = fray.scene { title = "Sample", wind = { 1, 0, 0 } }
local state = scene.state
state.ticks, state.balls = 0, {}
scene:camera { position = { 0, 1, 5 }, target = { 0, 1, 0 } }

scene:collider { name = "floor", shape = fray.plane {} }
local crate = scene:rigid {
  name = "crate", shape = fray.box { size = { 0.2, 0.2, 0.2 } }, position = { 0, 0.9, 0 }, mass = p.load,
}
local door = scene:rigid { name = "door", shape = fray.box { size = { 0.5, 1, 0.05 } }, position = { 2, 0.6, 0 } }
local rope = scene:strand {
  name = "rope", from = { 0, 2, 0 }, to = { 0, 1, 0 }, segments = 4, radius = 0.004, material = "hemp",
}
local chain = scene:strand {
  name = "chain", from = { 1, 2, 0 }, to = { 1, 1, 0 }, segments = 4, radius = 0.004, material = "hemp", model = "csm",
}
state.hook, state.hinge = rope:clamp(0), scene:joint {
  type = "hinge", body = door, axis = { 0, 1, 0 }, motor = { speed = 1, torque = 1000 },
}
rope:attach(1, crate)
chain:clamp(0)
chain:pin(1)

local function drop(_, ball) ball:remove() end

scene:every(0.1, function() state.ticks = state.ticks + 1 end)
scene:at(0.2, function()
  local ball = scene:rigid { name = "ball", shape = fray.sphere { radius = 0.1 }, position = { -1, 0.1, 0 } }
  state.balls[ball] = { turn = fray.quat({ 0, 1, 0 }, math.pi / 2), shape = ball:shape(), from = ball:position() }
  scene:at(0.6, drop, ball)
  chain:cut(0.5)
end)
scene:on("click", function(click)
  local hit = scene:raycast(click.origin, click.direction)
  if hit and hit.body == crate then rope:cut(0.5) end
end)
scene:probe("height", function() return crate:position().y end)

return scene
