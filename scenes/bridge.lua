-- Crates pile on to a rope bridge until its ropes tear, one after another.
local fray = require "fray"

local p = fray.params {
  model = { "rod", choices = { "rod", "csm" }, description = "How the ropes bend and twist" },
  crate = { 180, min = 1, max = 5000, description = "The mass of a crate, in kg" },
  seed = { 1, min = 0, max = 1e6, description = "Where the ropes are weak and the crates fall" },
}
-- Ropes this heavy and slow need no more than two substeps, except while they tear, when the engine adds its own.
local scene = fray.scene { title = "The hanging bridge", duration = 13, substeps = 2, seed = math.floor(p.seed) }
scene:camera { position = { 2.6, 1.6, 9.4 }, target = { 0.15, -0.8, 0 } }
scene:light { show_load = true, haze = 110 }

local PLANKS, PITCH, HALF_WIDTH, RIVER = 23, 0.36, 0.6, -4
local HALF_SPAN = (PLANKS + 1) * PITCH / 2
local old_hemp = {
  base = "hemp", density = 600, young = 2.5e8, rupture_stress = 1.6e7, rupture_shear = 1e7, damping = 0.6,
}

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
scene:collider {
  shape = fray.plane {}, position = { 0, RIVER, 0 }, pattern = "water", color = "#2c6b7a", collide = false,
}
for side = -1, 1, 2 do
  local x = side * (HALF_SPAN + 20)
  scene:collider {
    shape = fray.box { size = { 40, 4.4, 90 } }, position = { x, -2.3, -20 }, pattern = "stone", color = "#9a8f7f",
  }
  scene:collider {
    shape = fray.box { size = { 40, 0.1, 90 } }, position = { x, -0.05, -20 }, pattern = "grass", color = "#62893f",
  }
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

local ropes, spans, segments = {}, {}, 0

---@param points table[]
---@param count integer of segments
---@param radius number
---@param soundness number the share of its strength that rot has left
---@return Strand
local function rope(points, count, radius, soundness)
  ropes[#ropes + 1] = scene:strand {
    points = points, segments = count, radius = radius, rest = "straight", material = old_hemp, model = p.model,
    strength = function() return soundness * between(0.85, 1.15) end,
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
  local strand = rope(points, count, radius, 1)
  strand:pin(0)
  strand:pin(1)
  spans[#spans + 1] = strand
  return strand, places
end

-- On each side a foot rope is threaded through the planks, and hangers tie every plank to a cable.
for side = -1, 1, 2 do
  local cable = span(cable_at, side * HALF_WIDTH, 0.014)
  local foot_rope, places = span(deck_at, side * (HALF_WIDTH - 0.1), 0.011)
  for i, plank in ipairs(planks) do
    foot_rope:attach(places[5 * i - 1], plank, { swivel = true })
    foot_rope:attach(places[5 * i + 1], plank, { swivel = true })
    local x, z = plank:position().x, side * HALF_WIDTH
    local hanger = rope({ { x, cable_at(x), z }, { x, deck_at(x) + 0.025, z } }, 6, 0.008,
      scene:random() < 0.3 and between(0.15, 0.3) or 1)
    hanger:attach(0, cable)
    hanger:attach(1, plank, { swivel = true })
  end
end

local state, lowering = scene.state, {}
state.crates, state.tears, state.lowering = 0, 0, lowering

-- Each crate is lowered from the sky, and let go just above whatever is under it.
scene:every(0.7, function()
  if state.collapse then return end
  state.crates = state.crates + 1
  local look = {
    shape = fray.box { size = { 0.6, 0.6, 0.6 } }, pattern = "crate", color = "#c99a5b", friction = 0.7,
    position = fray.vec((state.crates * 3 % 7 - 3) * 0.72, 4.5, between(-0.05, 0.05)),
    rotation = { axis = { 0, 1, 0 }, angle = between(-0.25, 0.25) }, collide = false,
  }
  lowering[#lowering + 1] = { look = look, body = scene:collider(look) }
end)

---@param crate { look: table, body: Collider }
---@param dt number
---@return boolean released
local function lower(crate, dt)
  local at = crate.body:position()
  local below = scene:raycast(at, { 0, -1, 0 })
  local clearance = math.min(below.distance, at.y + 1) - 0.7
  if clearance > 0 then
    crate.body:move_to(at - fray.vec(0, (1 + 5 * clearance) * dt, 0))
    return false
  end
  crate.body:remove()
  crate.look.position, crate.look.mass, crate.look.collide = at, p.crate, true
  scene:rigid(crate.look)
  return true
end

scene:on("step", function(dt)
  for i = #lowering, 1, -1 do
    if lower(lowering[i], dt) then table.remove(lowering, i) end
  end
end)

-- The bridge is down when three of its four long ropes have parted.
scene:on("tear", function()
  state.tears = state.tears + 1
  local parted = 0
  for _, strand in ipairs(spans) do parted = parted + (strand:pieces() > 1 and 1 or 0) end
  if parted >= 3 and not state.collapse then
    state.collapse = scene:time()
    scene:emit("collapse")
  end
end)

scene:on("draw", function(hud)
  local load = 0
  for _, strand in ipairs(ropes) do load = math.max(load, strand:load()) end
  hud:rect(24, 568, 350, 128, { color = "#10161c", opacity = 0.6, radius = 12 })
  hud:text(state.collapse and ("Collapsed at %.1f s"):format(state.collapse) or "The hanging bridge", 42, 580,
    { size = 28, bold = true })
  hud:text(("Crates %d (%g kg)    Tears %d"):format(state.crates, state.crates * p.crate, state.tears), 42, 618,
    { size = 20 })
  hud:text("Worst rope", 42, 654, { size = 18 })
  hud:bar(150, 657, 206, 14, load, { color = { 0.4 + 0.6 * load, 0.85 - 0.6 * load, 0.3 }, radius = 7 })
end)

scene:on("finish", function()
  scene:report { segments = segments, crates = state.crates, tears = state.tears, collapse_time = state.collapse }
end)

return scene
