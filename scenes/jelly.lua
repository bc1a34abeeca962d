-- Jellies drop on to a plate and on to each other, and a cherry on a string swings into them.
local fray = require "fray"
local display = require "common.display"
local scenery = require "common.scenery"
local torus = require "common.torus"

local p = fray.params {
  model = { "springs", choices = { "springs", "lsm" }, description = "of the solids" },
  young = { 12000, min = 3000, max = 1e6, description = "Young's modulus, in Pa" },
  spacing = { 0.022, min = 0.008, max = 0.03, description = "of the lattices, in m" },
}

local scene = fray.scene { title = "Jelly", duration = 6 }
scenery.workbench(scene, 1.6)
scene:camera { position = { 0.12, 0.42, 1.0 }, target = { 0, 0.12, 0 }, fov = 0.5 }
scene:collider {
  shape = fray.cylinder { radius = 0.3, length = 0.012 }, position = { 0, 0.006, 0 }, color = "#f4f1ea",
  roughness = 0.25,
  friction = 0.8,
}

local jellies = {}
local function jelly(shape, position, color, rotation)
  jellies[#jellies + 1] = scene:solid {
    shape = shape, position = position, rotation = rotation, color = color, model = p.model, young = p.young,
    spacing = p.spacing, damping = 0.06, friction = 0.8, roughness = 0.15, glow = 0.12,
  }
end
jelly(fray.box { size = { 0.15, 0.11, 0.15 } }, { 0, 0.09, -0.02 }, "#e0313f", { axis = { 0, 1, 0 }, angle = 0.5 })
jelly(fray.cylinder { radius = 0.055, length = 0.12 }, { -0.17, 0.14, 0.08 }, "#58c04a",
  { axis = { 1, 0, 1 }, angle = 0.15 })
jelly(torus(0.06, 0.026, 48, 20), { 0, 0.22, -0.02 }, "#ffa62b", { axis = { 1, 0, 0.4 }, angle = 0.05 })
jelly(fray.sphere { radius = 0.05 }, { 0.15, 0.2, 0.15 }, "#8e5bd8")

local HOOK = fray.vec(0, 0.62, -0.02)
local cherry = scene:rigid {
  shape = fray.sphere { radius = 0.03 }, position = HOOK + fray.vec(0.42, -0.32, 0), mass = 0.3, color = "#7a0f22",
  roughness = 0.15,
}
scene:constraint { type = "distance", points = { cherry, HOOK }, relation = "at_most" }
local hand = scene:constraint { type = "position", points = { cherry } }
scene:at(2, function() hand:remove() end)

local function volume_share()
  local volume, rest = 0, 0
  for _, body in ipairs(jellies) do volume, rest = volume + body:volume(), rest + body:rest_volume() end
  return volume / rest
end

scene:on("draw", function(hud)
  local nodes = 0
  for _, body in ipairs(jellies) do nodes = nodes + body:count() end
  display.heading(hud, "Jelly",
    ("Four lattices of tetrahedra, with %d nodes and a Young's modulus of %g kPa."):format(nodes, p.young / 1000))
end)

scene:on("finish", function()
  local inverted = 0
  for _, body in ipairs(jellies) do inverted = inverted + body:inverted() end
  scene:report { volume = volume_share(), inverted = inverted, ring_height = jellies[3]:center().y }
end)

return scene
