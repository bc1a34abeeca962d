-- A sheet settles over a wardrobe. Then friction drops, and it slides off and flutters into folds.
local fray = require "fray"
local display = require "common.display"
local drapery = require "common.drapery"

-- A resolution of 1001 makes two million triangles.
local p = drapery.params("satin", { resolution = drapery.resolution(48) })

local SLIDES_AT, WALNUT, BRASS = 2.5, "#7b5233", "#d8b25a"

local scene = fray.scene { title = "The draped wardrobe", duration = 6, wind = { 0, 0, 0 } }
drapery.room(scene, 1.3)
scene:camera { position = { 1.9, 1.7, 3.6 }, target = { 0, 1, 0.35 } }

local parts = {}

---@param shape Shape
---@param position Vector
---@param look? table
local function part(shape, position, look)
  look = look or { pattern = "wood", color = WALNUT, roughness = 0.45 }
  look.shape, look.position, look.friction = shape, position, 1.2
  parts[#parts + 1] = scene:collider(look)
end

part(fray.box { size = { 1.1, 1.62, 0.55 } }, { 0, 0.93, 0 })
part(fray.box { size = { 1.2, 0.07, 0.64 } }, { 0, 1.775, 0 })
part(fray.box { size = { 1.16, 0.09, 0.6 } }, { 0, 0.165, 0 })
for side = -1, 1, 2 do
  part(fray.box { size = { 0.5, 1.42, 0.02 } }, { side * 0.26, 0.975, 0.28 }, { pattern = "wood", color = "#93653f" })
  for _, y in ipairs { 0.62, 1.33 } do part(fray.box { size = { 0.34, 0.55, 0.01 } }, { side * 0.27, y, 0.292 }) end
  part(fray.sphere { radius = 0.02 }, { side * 0.05, 0.98, 0.3 }, { color = BRASS, metallic = 1, roughness = 0.3 })
  for z = -0.22, 0.22, 0.44 do part(fray.sphere { radius = 0.065 }, { side * 0.49, 0.06, z }) end
end

-- More of it hangs in front than behind.
local side = math.floor(p.resolution)
local sheet = scene:cloth {
  size = { 2.1, 2.1 }, resolution = { side, side }, position = { 0.05, 1.825, 0.36 },
  rotation = { axis = { 0, 1, 0 }, angle = 0.2 },
  material = p.fabric, model = p.model, friction = 0.5, thickness = math.min(0.004, 0.6 / side), color = "#b3243c",
  pattern = "stripe", pattern_color = "#f1dfb8",
}

scene:at(SLIDES_AT, function()
  for _, collider in ipairs(parts) do collider:set_friction(0.002) end
end)

scene:on("draw", function(hud)
  display.heading(hud, "The draped wardrobe", ("%d triangles of %s. %s"):format(2 * (side - 1) ^ 2, p.fabric,
    scene:time() < SLIDES_AT and "Friction holds the sheet." or "The wardrobe has turned slippery."))
end)

scene:on("finish", function() scene:report { height = sheet:center().y } end)

return scene
