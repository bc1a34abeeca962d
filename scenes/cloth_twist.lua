-- A towel is wrung two turns and unwound, and never passes through itself.
local fray = require "fray"
local display = require "common.display"
local drapery = require "common.drapery"

local p = drapery.params("cotton", {
  resolution = drapery.resolution(48),
  turns = { 2, min = 0, max = 3, description = "How far it is wrung" },
})

local LENGTH, WIDTH, HEIGHT = 1.2, 0.5, 0.75

local scene = fray.scene { title = "Wringing", duration = 10, damping = 0.5 }
drapery.room(scene, 1)
scene:camera { position = { 0.35, 1.15, 1.9 }, target = { 0, HEIGHT - 0.05, 0 } }

local towel = scene:cloth {
  size = { LENGTH, WIDTH }, resolution = { math.floor(p.resolution), math.ceil(p.resolution * WIDTH / LENGTH) },
  position = { 0, HEIGHT, 0 }, material = p.fabric, model = p.model, thickness = 0.004, color = "#3f8fc9",
  pattern = "stripe", back_color = "#f0b323",
}

local bars = {}
for side = -1, 1, 2 do
  bars[side] = scene:collider {
    shape = fray.box { size = { 0.03, 0.03, WIDTH + 0.06 } }, position = { side * (LENGTH / 2 + 0.01), HEIGHT, 0 },
    pattern = "wood", color = "#a87d50",
  }
  towel:attach(function(point) return side * point.x > LENGTH / 2 - 1e-4 end, bars[side])
end

---@param time number
---@return number from 0 to 1 and back
local function wound(time) return drapery.ease(time, 0.5, 4.5) - drapery.ease(time, 5.5, 9) end

-- The bars draw together as the towel shortens.
scene:on("step", function(dt)
  local turns = p.turns * wound(scene:time() + dt)
  for side, bar in pairs(bars) do
    bar:move_to { side * (LENGTH / 2 + 0.01 - 0.1 * math.min(2 * turns, 1) - 0.02 * turns), HEIGHT, 0 }
    bar:turn_to { axis = { 1, 0, 0 }, angle = side * math.pi * turns }
  end
end)

scene:on("draw", function(hud)
  display.heading(hud, "Wringing", ("%.1f turns of %s"):format(p.turns * wound(scene:time()), p.fabric))
end)

scene:on("finish", function()
  local middle = towel:select(function(point) return math.abs(point.x) < 0.05 end)
  local width = 0
  for _, vertex in ipairs(middle) do width = math.max(width, 2 * math.abs(towel:position(vertex).z)) end
  scene:report { waist = width / WIDTH }
end)

return scene
