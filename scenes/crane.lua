-- A crane stacks crates, with a motor to slew its jib and a winch for its cable.
local fray = require "fray"
local display = require "common.display"
local scenery = require "common.scenery"

local p = fray.params {
  load = { 400, min = 10, max = 20000, description = "The mass of a crate, in kg" },
  motor = { 30000, min = 0, max = 1e5, description = "The most torque that the slewing motor has, in N m" },
}

local CRATES, SIDE, REACH, HEIGHT, CYCLE, YELLOW = 3, 0.9, 4, 5.6, 16, "#f0b323"
local STACK_ANGLE, RAISED = 0.3, 1.4

local scene = fray.scene { title = "Crane", duration = CRATES * CYCLE, damping = 0.6 }
scenery.meadow(scene)
scene:camera { position = { 3.6, 4.4, 14 }, target = { 0.5, 3.3, 0 } }

---@param angle number of the jib
---@param y number
---@return Vec
local function under_jib(angle, y) return fray.vec(REACH * math.cos(angle), y, -REACH * math.sin(angle)) end

---@param crate integer
---@return number angle of the jib over where the crate starts
local function yard_angle(crate) return -0.5 - 0.42 * crate end

scene:collider {
  shape = fray.box { size = { 1.8, 0.4, 1.8 } }, position = { 0, 0.2, 0 }, pattern = "stone", color = "#a09585",
}
local mast = scene:collider {
  shape = fray.cylinder { radius = 0.2, length = HEIGHT }, position = { 0, HEIGHT / 2, 0 }, color = YELLOW,
}

local jib = scene:rigid {
  shape = fray.box { size = { 6, 0.26, 0.26 } }, position = { 1.2, HEIGHT + 0.13, 0 }, mass = 300, color = YELLOW,
}
local slew = scene:joint { type = "hinge", body = jib, to = mast, position = { 0, HEIGHT, 0 }, axis = { 0, 1, 0 } }
for _, part in ipairs {
  { size = { 0.8, 0.8, 0.7 }, at = { -1.4, HEIGHT - 0.15, 0 }, mass = 900, color = "#8d9199" },
  { size = { 0.7, 0.6, 0.55 }, at = { 0.3, HEIGHT - 0.1, 0.5 }, mass = 60, color = "#c8452f" },
  { size = { 0.16, 1.1, 0.16 }, at = { 0, HEIGHT + 0.81, 0 }, mass = 30, color = YELLOW },
} do
  part.body = scene:rigid {
    shape = fray.box { size = part.size }, position = part.at, mass = part.mass, color = part.color,
  }
  scene:joint { type = "fixed", body = part.body, to = jib }
  for _, x in ipairs(part.at[2] > HEIGHT and { -1.4, 3.4 } or {}) do
    local stay = scene:strand {
      from = { 0, HEIGHT + 1.36, 0 }, to = { x, HEIGHT + 0.26, 0 }, segments = 8, radius = 0.012,
      material = "wire_rope",
    }
    stay:attach(0, part.body)
    stay:attach(1, jib)
  end
end

local cable = scene:strand {
  from = under_jib(0, HEIGHT), to = under_jib(0, HEIGHT - RAISED), segments = 10, radius = 0.014,
  material = { base = "wire_rope", damping = 0.3, rupture_stress = 1e8 },
}
local magnet = scene:rigid {
  shape = fray.cylinder { radius = 0.25, length = 0.14 }, position = under_jib(0, HEIGHT - RAISED - 0.07), mass = 60,
  color = "#c8452f",
}
local winch = cable:attach(0, jib)
cable:attach(1, magnet)

local crates = {}
for i = 1, CRATES do
  crates[i] = scene:rigid {
    shape = fray.box { size = { SIDE, SIDE, SIDE } }, position = under_jib(yard_angle(i), SIDE / 2), mass = p.load,
    rotation = { axis = { 0, 1, 0 }, angle = yard_angle(i) }, pattern = "crate", color = "#c89c60", friction = 0.7,
  }
end

---@param from number
---@param to number
---@param t number
---@return number
local function ease(from, to, t)
  t = math.max(0, math.min(t, 1))
  return from + (to - from) * t * t * (3 - 2 * t)
end

-- The driver's plan: which crate, the jib's angle, the cable's length, and whether the magnet is on.
---@param time number
---@return integer, number, number, boolean
local function plan(time)
  local crate = math.min(math.floor(time / CYCLE) + 1, CRATES)
  local t = time - (crate - 1) * CYCLE
  local angle = ease(ease(crate > 1 and STACK_ANGLE or 0, yard_angle(crate), t / 4), STACK_ANGLE, (t - 7.5) / 5)
  local to_yard, to_stack = HEIGHT - 0.14 - SIDE, HEIGHT - 0.14 - crate * SIDE
  local length = ease(ease(RAISED, to_yard, (t - 3) / 2.5), RAISED, (t - 6) / 2)
  return crate, angle, ease(ease(length, to_stack, (t - 12) / 2.5), RAISED, t - 15), t > 5.7 and t < 14.8
end

local state = scene.state

scene:on("step", function(dt)
  local crate, angle, length, on = plan(scene:time() + dt)
  slew:set_motor { speed = math.max(-1.5, math.min((angle - slew:angle()) * 20, 1.5)), torque = p.motor }
  winch:reel(cable:rest_length() - length)
  local near = (magnet:position() - crates[crate]:position()):length() < 0.75 * SIDE
  if on and near and not state.grip then
    state.grip = scene:joint { type = "fixed", body = crates[crate], to = magnet }
  elseif state.grip and not on then
    state.grip = state.grip:release()
  end
end)

scene:on("draw", function(hud)
  display.heading(hud, "Crane", ("Cable %.2f m at %.1f kN     Jib at %.0f°, its motor giving %.1f kN m"):format(
    cable:rest_length(), winch:force():length() / 1000, math.deg(slew:angle()), math.abs(slew:torque().y) / 1000))
end)

scene:on("finish", function() scene:report { stack_height = crates[CRATES]:position().y + SIDE / 2 } end)

return scene
