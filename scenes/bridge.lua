-- Crates pile on to a rope bridge until its ropes tear, one after another.
local fray = require "fray"

local p = fray.params {
  model = { "rod", choices = { "rod", "csm" }, description = "How the ropes bend and twist" },
  crate = { 130, min = 1, max = 5000, description = "The mass of a crate, in kg" },
  seed = { 1, min = 0, max = 1e6, description = "Where the ropes are weak and the crates fall" },
}
local scene = fray.scene { title = "The hanging bridge", duration = 16, seed = math.floor(p.seed) }
scene:camera { position = { 3.1, 1.7, 8.6 }, target = { 0.2, -0.7, 0 } }
scene:light { show_load = true, haze = 110 }

local PLANKS, PITCH, HALF_WIDTH, RIVER = 23, 0.36, 0.6, -4
local HALF_SPAN = (PLANKS + 1) * PITCH / 2
local old_hemp = { base = "hemp", density = 600, young = 2.5e8, rupture_stress = 1e7, rupture_shear = 1e7, damping = 0.15 }

---@param low number
---@param high number
---@return number
local function between(low, high) return low + (high - low) * scene:random() end

---@param x number
---@return number height of the deck
local function deck_at(x) return -0.45 * (1 - (x / HALF_SPAN) ^ 2) end

---@param x number
---@return number height of the cables
local function cable_at(x) return 1.7 - 1.4 * (1 - (x / HALF_SPAN) ^ 2) end

-- The gorge.
scene:collider { shape = fray.plane {}, position = { 0, RIVER - 0.25, 0 }, color = "#5b5a4c", friction = 0.8 }
scene:collider { shape = fray.plane {}, position = { 0, RIVER, 0 }, pattern = "water", color = "#2c6b7a", collide = false }
for side = -1, 1, 2 do
  local x = side * (HALF_SPAN + 20)
  scene:collider { shape = fray.box { size = { 40, 4.4, 90 } }, position = { x, -2.3, -20 }, pattern = "stone", color = "#9a8f7f" }
  scene:collider { shape = fray.box { size = { 40, 0.1, 90 } }, position = { x, -0.05, -20 }, pattern = "grass", color = "#62893f" }
  for z = -HALF_WIDTH, HALF_WIDTH, 2 * HALF_WIDTH do
    scene:collider {
      shape = fray.cylinder { radius = 0.11, length = 2 }, position = { side * (HALF_SPAN + 0.11), 1, z },
      pattern = "wood", color = "#7a5636",
    }
  end
end

local planks = {}
for i = 1, PLANKS do
  local x = i * PITCH - HALF_SPAN
  local shade = between(0.85, 1.1)
  planks[i] = scene:rigid {
    shape = fray.box { size = { 0.3, 0.05, 2 * HALF_WIDTH + 0.16 } }, position = { x, deck_at(x), 0 },
    rotation = { axis = { 0, 0, 1 }, angle = math.atan((deck_at(x + 0.1) - deck_at(x - 0.1)) / 0.2) },
    density = 550, friction = 0.7, pattern = "wood", color = { 0.66 * shade, 0.49 * shade, 0.31 * shade },
  }
end

local ropes, segments = {}, 0

---@param points table[]
---@param count integer of segments
---@param radius number
---@return Strand
local function rope(points, count, radius)
  ropes[#ropes + 1] = scene:strand {
    points = points, segments = count, radius = radius, rest = "straight", material = old_hemp, model = p.model,
    strength = function() return between(0.85, 1.15) end,
  }
  segments = segments + count
  return ropes[#ropes]
end

-- A rope from bank to bank, with five segments for each plank. Also returns where its points are along it.
---@param height fun(x: number): number
---@param z number
---@param radius number
---@return Strand, number[]
local function span(height, z, radius)
  local count, points, places = 5 * (PLANKS + 1), {}, { [0] = 0 }
  for i = 0, count do
    local x = (2 * i / count - 1) * HALF_SPAN
    points[i + 1] = fray.vec(x, height(x), z)
    if i > 0 then places[i] = places[i - 1] + (points[i + 1] - points[i]):length() end
  end
  for i = 0, count do places[i] = places[i] / places[count] end
  local strand = rope(points, count, radius)
  strand:pin(0)
  strand:pin(1)
  return strand, places
end

-- On each side a foot rope is threaded through the planks, and hangers tie every plank to a cable.
for side = -1, 1, 2 do
  local cable = span(cable_at, side * HALF_WIDTH, 0.017)
  local foot_rope, places = span(deck_at, side * (HALF_WIDTH - 0.1), 0.013)
  for i, plank in ipairs(planks) do
    foot_rope:attach(places[5 * i - 1], plank, { swivel = true })
    foot_rope:attach(places[5 * i + 1], plank, { swivel = true })
    local x, z = plank:position().x, side * HALF_WIDTH
    local hanger = rope({ { x, cable_at(x), z }, { x, deck_at(x) + 0.025, z } }, 6, 0.009)
    hanger:attach(0, cable)
    hanger:attach(1, plank, { swivel = true })
  end
end

local crates, tears, collapse = 0, 0, nil

scene:every(0.7, function()
  if collapse then return end
  crates = crates + 1
  scene:rigid {
    shape = fray.box { size = { 0.6, 0.6, 0.6 } }, mass = p.crate,
    position = { (crates * 5 % 6 - 2.5) * 0.72, 1.0 + 0.6 * math.floor((crates - 1) / 6), between(-0.05, 0.05) },
    rotation = { axis = { 0, 1, 0 }, angle = between(-0.25, 0.25) }, friction = 0.7, pattern = "crate", color = "#c99a5b",
  }
end)

scene:on("tear", function() tears = tears + 1 end)

scene:on("step", function()
  if not collapse and planks[math.ceil(PLANKS / 2)]:position().y < RIVER / 2 then
    collapse = scene:time()
    scene:emit("collapse")
  end
end)

scene:on("draw", function(hud)
  local load = 0
  for _, strand in ipairs(ropes) do load = math.max(load, strand:load()) end
  hud:rect(24, 24, 330, 128, { color = "#10161c", opacity = 0.6, radius = 12 })
  hud:text(collapse and ("Collapsed at %.1f s"):format(collapse) or "The hanging bridge", 42, 36, { size = 28, bold = true })
  hud:text(("Crates %d (%d kg)    Tears %d"):format(crates, crates * p.crate, tears), 42, 74, { size = 20 })
  hud:text("Worst rope", 42, 110, { size = 18 })
  hud:bar(150, 113, 186, 14, load, { color = { 0.4 + 0.6 * load, 0.85 - 0.6 * load, 0.3 }, radius = 7 })
end)

scene:on("finish", function()
  scene:report { segments = segments, crates = crates, tears = tears, collapse_time = collapse }
end)

return scene
