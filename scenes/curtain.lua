-- A curtain is gathered into pleats, and a heavy ball swings into it and is slowed.
local fray = require "fray"
local display = require "common.display"
local drapery = require "common.drapery"

local p = drapery.params("wool", {
  resolution = drapery.resolution(51),
  ball = { 2, min = 0.1, max = 50, description = "Its mass, in kg" },
})

local WIDTH, DROP, RAIL, HOOKS, SWINGS_AT = 2.4, 1.7, 1.85, 11, 2.5

local scene = fray.scene { title = "Curtain", duration = 7, wind = { 0, 0, 0 } }
drapery.room(scene, 2)
scene:camera { position = { 2.6, 1.6, 3.3 }, target = { 0, 1.1, 0 } }

scene:collider {
  shape = fray.capsule { radius = 0.02, length = WIDTH + 0.2 }, position = { 0, RAIL + 0.04, 0 },
  rotation = { axis = { 0, 0, 1 }, angle = math.pi / 2 }, color = "#d8b25a", metallic = 1, roughness = 0.3,
  collide = false,
}

local columns = math.floor(p.resolution)
local curtain = scene:cloth {
  size = { WIDTH, DROP }, resolution = { columns, math.ceil(columns * DROP / WIDTH) },
  position = { 0, RAIL - DROP / 2, 0 },
  rotation = drapery.upright, material = p.fabric, model = p.model, thickness = 0.004, color = "#2e6b54",
  pattern = "tartan",
}

-- The hooks stand a little to either side of the rail in turn, which starts the pleats.
local hooks = {}
for i = 1, math.min(HOOKS, columns) do
  local vertex = 1 + math.floor((i - 1) * (columns - 1) / (math.min(HOOKS, columns) - 1) + 0.5)
  hooks[i] = { anchor = curtain:pin(vertex), start = curtain:position(vertex), side = (-1) ^ i }
end

local pivot = fray.vec(0.1, 2.6, 0.35)
local cord = scene:strand {
  from = pivot, to = pivot + fray.vec(0, -0.95, 1.3), radius = 0.005, segments = 20, material = "hemp",
}
local ball = scene:rigid {
  shape = fray.sphere { radius = 0.16 }, position = cord:position(1), mass = p.ball, color = "#3f6fb5", friction = 0.2,
}
cord:pin(0)
cord:attach(1, ball)
scene.state.catch = scene:joint { type = "ball", body = ball }
scene:at(SWINGS_AT, function() scene.state.catch:release() end)

scene:on("step", function(dt)
  local drawn = drapery.ease(scene:time() + dt, 0.1, 2)
  for _, hook in ipairs(hooks) do
    hook.anchor:move_to { hook.start.x * (1 - 0.4 * drawn), hook.start.y, 0.05 * hook.side * drawn }
  end
end)

scene:on("draw", function(hud) display.heading(hud, "Curtain", "The cloth and the ball push each other.") end)

scene:on("finish", function()
  local weight = 0
  for _, hook in ipairs(hooks) do weight = weight - hook.anchor:force().y end
  scene:report { hook_load = weight / (9.81 * curtain:mass()) }
end)

return scene
