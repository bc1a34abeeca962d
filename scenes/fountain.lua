-- A fountain of free particles turns a paddle wheel, bends in the wind and splashes off stone.
local fray = require "fray"
local display = require "common.display"
local scenery = require "common.scenery"

local p = fray.params {
  rate = { 24000, min = 100, max = 1e6, description = "drops a second" },
  wind = { 1.5, min = 0, max = 20, description = "in m/s" },
  swirl = { 1.5, min = -20, max = 20, description = "the strength of a field written in Lua" },
}

local STONE, FLOW, LIFETIME = "#b9b2a4", 4, 2.2 -- the flow is in kg/s

local scene = fray.scene { title = "Fountain", duration = 8, wind = { velocity = { p.wind, 0, 0 }, gust = 0.6 } }
scenery.meadow(scene)
scene:camera { position = { 1.2, 2.3, 6.6 }, target = { 0, 1.35, 0 }, fov = 0.58 }

local function stone(shape, position, rotation)
  return scene:collider {
    shape = shape, position = position, rotation = rotation, color = STONE, pattern = "stone", friction = 0.1,
  }
end

local SIDES = 12
for i = 1, SIDES do
  local angle = 2 * math.pi * i / SIDES
  stone(fray.box { size = { 1.2, 0.34, 0.18 } }, { 2.15 * math.sin(angle), 0.17, 2.15 * math.cos(angle) },
    { axis = { 0, 1, 0 }, angle = angle })
end
scene:collider {
  shape = fray.cylinder { radius = 2.15, length = 0.2 }, position = { 0, 0.1, 0 }, color = "#2f6f8f", pattern = "water",
  roughness = 0.1, friction = 1,
}
stone(fray.cylinder { radius = 0.16, length = 0.7 }, { 0, 0.45, 0 })
stone(fray.cylinder { radius = 0.6, length = 0.08 }, { 0, 0.8, 0 })
stone(fray.sphere { radius = 0.14 }, { 0, 0.92, 0 })

local HUB = fray.vec(-1.25, 0.75, 0.75)
scenery.timber_at(scene, HUB - fray.vec(0, 0.3, 0.24), { 0.06, 0.7, 0.06 })
scenery.fitting(scene, HUB, { 0, 0, 1 }, 0.025, 0.5)
local paddles = {}
for i = 1, 3 do
  paddles[i] = scene:rigid {
    shape = fray.box { size = { 0.8, 0.015, 0.3 } }, position = HUB,
    rotation = { axis = { 0, 0, 1 }, angle = i * math.pi / 3 },
    mass = 0.4, color = "#c98f4e", pattern = "wood", group = 1,
  }
  if i > 1 then scene:joint { type = "fixed", body = paddles[i], to = paddles[1] } end
end
local axle = scene:joint { type = "hinge", body = paddles[1], axis = { 0, 0, 1 }, motor = { torque = 0.05 } }

-- A drop has its share of the flow, and an area to match, so the wind bends the jets alike at any rate.
local size = math.sqrt(24000 / p.rate)
local water = scene:particles {
  radius = 0.006 * size, mass = FLOW / p.rate, lifetime = LIFETIME, restitution = 0.3, friction = 0.3,
  color = "#7cc4f0",
  roughness = 0.2, glow = 0.25,
}
local function jet(share, position, velocity, spread)
  water:emitter {
    rate = share * p.rate, position = position, velocity = velocity, spread = spread, speed_spread = 0.05,
    lifetime_spread = 0.3, other_color = "#ffffff",
  }
end
jet(0.55, { 0, 1.08, 0 }, { 0, 7.2, 0 }, 0.09)
jet(0.15, { -0.4, 0.87, 0.35 }, { -2.0, 4.4, 0.62 }, 0.025)
for i = 0, 4 do
  local outward = fray.vec(math.cos(1.05 * i - 2.4), 0, math.sin(1.05 * i - 2.4))
  jet(0.06, outward * 0.52 + fray.vec(0, 0.87, 0), outward * 2 + fray.vec(0, 3, 0), 0.025)
end

-- Whirls the top of the plume about its axis.
water:field(function(drops)
  local x, y, z, mass, fx, fz = drops.x, drops.y, drops.z, drops.mass, drops.fx, drops.fz
  for i = 1, drops.count do
    local whirl = p.swirl * mass[i] * math.max(y[i] - 2, 0) * 8
    fx[i], fz[i] = fx[i] + whirl * z[i], fz[i] - whirl * x[i]
  end
end)

scene:on("draw", function(hud)
  display.heading(hud, "Fountain",
    ("%d drops in gusts, with a field written in Lua. They turn the wheel at %.1f rad/s."):format(water:count(),
      axle:speed()))
end)
scene:on("finish", function() scene:report { drops = water:count(), wheel_turns = axle:angle() / (2 * math.pi) } end)

return scene
