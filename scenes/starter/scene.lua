-- A crate on a rope. Try: fray run scene.lua --set load=20
local fray = require "fray"

local p = fray.params { load = 5 } -- kg
local scene = fray.scene { title = "Hanging crate", duration = 6 }
scene:camera { position = { 1.2, 1.4, 3.2 }, target = { 0, 1, 0 } }

scene:collider { shape = fray.plane {} }
local rope = scene:strand { name = "rope", from = { 0, 2, 0 }, to = { 0, 1, 0 }, radius = 0.008, material = "hemp" }
local crate = scene:rigid {
  name = "crate", shape = fray.box { size = { 0.3, 0.3, 0.3 } }, position = { 0, 0.85, 0 }, mass = p.load,
  color = "#d19a55", pattern = "crate",
}

local hook = rope:clamp(0)
rope:attach(1, crate)

-- Fray runs the first value; the rest is for the test.
return scene, { rope = rope, crate = crate, hook = hook }
