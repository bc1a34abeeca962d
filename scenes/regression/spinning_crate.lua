-- A spinning crate winds its rope up and is wound back, checked against a baseline of version 1.
local fray = require "fray"

local scene = fray.scene { title = "Spinning crate", duration = 4 }
local rope = scene:strand { from = { 0, 2, 0 }, to = { 0, 1, 0 }, radius = 0.012, material = "hemp" }
local crate = scene:rigid {
  shape = fray.box { size = { 0.3, 0.3, 0.3 } }, position = { 0, 0.85, 0 }, mass = 2, angular_velocity = { 0, 5, 0 },
}
rope:clamp(0)
rope:attach(1, crate)

-- The tolerances leave room for another processor's rounding, and for none of the physics.
scene:probe("twist", function() return rope:twist() end, { abs = 0.02 })
scene:probe("spin", function() return crate:angular_velocity().y end, { abs = 0.02 })
scene:probe("position", function() return crate:position() end, { abs = 0.0005 })
scene:baseline { every = 20 }

return scene
