-- A sheet of 100 x 100 vertices dropped on a ball and the floor, with self-collision.
-- id: B3
-- peer: blender_drape
-- target: 0.1
local fray = require "fray"
local crossings = require "fray.crossings"

local p = fray.params { resolution = 100 }
local scene = fray.scene { title = "Drape", duration = 1 }

scene:collider { shape = fray.plane {} }
scene:collider { shape = fray.sphere { radius = 0.2 }, position = { 0, 0.3, 0 } }
local sheet = scene:cloth {
  size = { 1.2, 1.2 }, resolution = { p.resolution, p.resolution }, position = { 0, 0.55, 0 }, thickness = 0.002,
}

local intersections = 0
scene:every(0.1, function()
  intersections = intersections + crossings.count { sheet }
  scene:report { intersections = intersections }
end)

return scene
