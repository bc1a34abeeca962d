-- Autumn leaves flutter down and pile up, each a little sheet that touches all the others.
local fray = require "fray"
local display = require "common.display"

local p = fray.params {
  count = { 70, min = 1, max = 2000, description = "Of leaves" },
  wind = { 0.15, min = 0, max = 5, description = "In m/s" },
  model = { "shell", choices = { "shell", "springs" }, description = "How the leaves stretch and bend" },
}

local COLORS = { "#c8452f", "#e07b26", "#e6b422", "#a4532a", "#8f9a2f" }

local scene = fray.scene {
  title = "Leaves", duration = 0.08 * p.count + 2.5, wind = { velocity = { p.wind, 0, 0 }, gust = 1, gust_size = 0.5 },
}
scene:collider { shape = fray.plane {}, pattern = "grass", color = "#5f8040", friction = 1 }
scene:collider {
  shape = fray.sphere { radius = 0.16 }, position = { 0.25, 0.03, -0.1 }, pattern = "stone", color = "#a09585",
}
scene:camera { position = { 0.35, 0.85, 1.75 }, target = { 0.15, 0.38, 0 } }

-- A pointed oval, folded along its midrib and curled a little.
local vertices, triangles = { { -0.08, 0.012, 0 } }, { { 1, 3, 2 }, { 1, 4, 3 }, { 11, 12, 14 }, { 12, 13, 14 } }
for row, width in ipairs { 0.032, 0.044, 0.038, 0.02 } do
  local x = -0.08 + 0.032 * row
  for side = -1, 1 do vertices[#vertices + 1] = { x, 1.9 * x * x + 0.25 * width * math.abs(side), side * width } end
end
for _, first in ipairs { 2, 3, 5, 6, 8, 9 } do triangles[#triangles + 1] = { first, first + 1, first + 4,
  first + 3 } end
vertices[#vertices + 1] = { 0.08, 0.012, 0 }
local leaf = fray.mesh { vertices = vertices, triangles = triangles }

-- They come from a ring of twigs in turn, so that none starts in another.
scene.state.leaves = {}
scene:every(0.08, function()
  local leaves = scene.state.leaves
  if #leaves >= p.count then return end
  local angle, axis = 2.4 * #leaves, fray.vec(scene:uniform(-1, 1), scene:uniform(-1, 1), scene:uniform(-1, 1))
  leaves[#leaves + 1] = scene:cloth {
    mesh = leaf, model = p.model, thickness = 0.002, color = COLORS[scene:random(#COLORS)],
    material = { areal_density = 0.07, stretch = 200, shear = 70, bend = 3e-4, friction = 0.8, damping = 0.1 },
    position = { 0.2 * math.cos(angle), 1.2, 0.2 * math.sin(angle) },
    rotation = { axis = axis, angle = scene:uniform(0, math.pi) },
  }
end)

scene:on("draw", function(hud)
  display.heading(hud, "Leaves", "Air pushes each leaf along its normal, so it glides and tumbles.")
end)

scene:on("finish", function()
  local highest = 0
  for _, body in ipairs(scene.state.leaves) do highest = math.max(highest, body:center().y) end
  scene:report { highest = highest }
end)

return scene
