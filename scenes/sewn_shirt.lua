-- Two flat panels are sewn round a tailor's dummy into a shirt.
local fray = require "fray"
local display = require "common.display"
local drapery = require "common.drapery"

local p = drapery.params("cotton", {
  spacing = { 0.022, min = 0.004, max = 0.05, description = "Of the vertices, in m" },
})

local SHOULDERS, SEWING_SECONDS = 1.42, 1.5

-- Gravity waits until the seams have closed.
local scene = fray.scene { title = "Sewn shirt", duration = 6, gravity = { 0, 0, 0 }, damping = 3 }
drapery.room(scene, 1.5)
scene:camera { position = { 0.85, 1.45, 1.75 }, target = { 0, 1.2, 0 } }

---@param from Vec
---@param to Vec
---@param radius number
---@param color? string
local function limb(from, to, radius, color)
  local along = to - from
  scene:collider {
    shape = fray.capsule { radius = radius, length = along:length() }, position = (from + to) / 2, friction = 0.4,
    rotation = { axis = { 0, 0, 1 }, angle = math.atan2(-along.x, along.y) }, color = color or "#d9cbb2",
    roughness = 0.9,
  }
end

limb(fray.vec(0, 0, 0), fray.vec(0, 0.85, 0), 0.02, "#5a3d26")
limb(fray.vec(0, SHOULDERS - 0.05, 0), fray.vec(0, SHOULDERS + 0.09, 0), 0.048)
limb(fray.vec(-0.15, SHOULDERS - 0.06, 0), fray.vec(0.15, SHOULDERS - 0.06, 0), 0.058)
for side = -1, 1, 2 do
  limb(fray.vec(side * 0.045, 0.88, 0), fray.vec(side * 0.06, SHOULDERS - 0.15, 0), 0.105)
  limb(fray.vec(side * 0.17, SHOULDERS - 0.06, 0), fray.vec(side * 0.45, SHOULDERS - 0.22, 0), 0.042)
end

-- The right half of the pattern, from the neck round to the hem, as x and the distance below the shoulders.
local half = { { 0.095, -0.02 }, { 0.23, 0.0 }, { 0.43, 0.095 }, { 0.345, 0.265 }, { 0.245, 0.235 }, { 0.255, 0.6 } }

---@param neckline number its depth
---@param z number
---@return table panel
local function panel(neckline, z)
  local outline = { { -0.05, neckline }, { 0.05, neckline } }
  for _, corner in ipairs(half) do outline[#outline + 1] = corner end
  for i = #half, 1, -1 do outline[#outline + 1] = { -half[i][1], half[i][2] } end
  return { outline = outline, position = { 0, SHOULDERS + 0.025, z }, rotation = drapery.upright }
end

local shirt = scene:cloth {
  panels = { panel(0.07, 0.14), panel(0.02, -0.14) }, spacing = p.spacing,
  material = p.fabric, model = p.model, thickness = 0.003, color = "#3f8fc9", pattern = "dots",
}

-- The shoulders, and the sides with the sleeves' undersides.
for _, seam in ipairs { { 3, 4 }, { 6, 7 }, { 9, 10 }, { 12, 13 } } do
  shirt:sew(shirt:side(1, seam[1], seam[2]), shirt:side(2, seam[1], seam[2]), { duration = SEWING_SECONDS })
end

scene:at(SEWING_SECONDS, function()
  scene:set_gravity { 0, -9.81, 0 }
  scene:set_damping(0.5)
end)

scene:on("draw", function(hud)
  display.heading(hud, "Sewn shirt",
    scene:time() < SEWING_SECONDS and "Four seams draw two panels together." or "The shirt hangs on its dummy.")
end)

scene:on("finish", function() scene:report { pieces = shirt:pieces(), top = select(2, shirt:bounds()).y } end)

return scene
