-- A cloth falls on a ball, which starts to spin and winds it into a swirl of folds.
local fray = require "fray"
local display = require "common.display"
local drapery = require "common.drapery"

local p = drapery.params("cotton", {
  resolution = drapery.resolution(52),
  spin = { 3, min = 0, max = 12, description = "Of the ball, in rad/s" },
})

local scene = fray.scene { title = "Spinning ball", duration = 6 }
drapery.room(scene, 1.6)
scene:camera { position = { 0.9, 1.05, 1.5 }, target = { 0, 0.2, 0 } }

local ball = scene:collider {
  shape = fray.sphere { radius = 0.22 }, position = { 0, 0.22, 0 }, friction = 3, color = "#d9d4c7",
}
local side = math.floor(p.resolution)
local cloth = scene:cloth {
  size = { 1.5, 1.5 }, resolution = { side, side }, position = { 0, 0.5, 0 },
  material = p.fabric, model = p.model, thickness = 0.003, color = "#c8352f", pattern = "gingham",
}

scene:on("step", function() ball:set_angular_velocity { 0, p.spin * drapery.ease(scene:time(), 1, 2), 0 } end)

scene:on("draw", function(hud)
  display.heading(hud, "Spinning ball", "The ball turns the cloth, and the floor holds it back.")
end)

scene:on("finish", function()
  scene:report { top = select(2, cloth:bounds()).y, spin = cloth:angular_momentum().y }
end)

return scene
