-- Five integrators side by side, each with the same weight on the same spring and a step that is too long.
local fray = require "fray"
local display = require "common.display"
local scenery = require "common.scenery"

local p = fray.params {
  frequency = { 1.2, min = 0.2, max = 4, description = "of the oscillators, in Hz" },
  substeps = { 1, min = 1, max = 64, description = "a frame" },
}

local TOP, HANG, AMPLITUDE, MASS, DURATION = 1.5, 0.62, 0.09, 0.5, 10
local omega = 2 * math.pi * p.frequency

local scene = fray.scene { title = "Integrators", duration = DURATION, substeps = math.floor(p.substeps) }
scenery.workbench(scene, 3)
scenery.timber_at(scene, { -0.55, TOP + 0.05, 0 }, { 2.3, 0.06, 0.08 })
for _, x in ipairs { -1.66, 0.56 } do scenery.timber_at(scene, { x, TOP / 2 + 0.01, 0 }, { 0.06, TOP + 0.02, 0.06 }) end
scene:camera { position = { 0, 0.95, 4.2 }, target = { 0, 0.92, 0 }, fov = 0.46 }

local methods = {
  { key = "euler", name = "Euler", color = display.red },
  { key = "symplectic", name = "Symplectic", color = display.gold },
  { key = "midpoint", name = "Midpoint", color = "#d79bff" },
  { key = "rk4", name = "RK4", color = display.green },
  { key = "newmark", name = "Newmark", color = display.blue },
}
scene.state.methods = methods

for i, method in ipairs(methods) do
  method.x, method.points, method.energy = 0.44 * i - 1.87, {}, 1
  method.body = scene:particles {
    integrator = method.key, color = method.color, radius = 0.02, roughness = 0.3, collide = false,
  }
  method.body:add { position = { method.x, TOP, 0 }, pinned = true }
  method.body:add { position = { method.x, TOP - HANG - AMPLITUDE, 0 }, mass = MASS, radius = 0.07 }
  -- Gravity stretches it by g / omega^2.
  method.body:spring(1, 2, { stiffness = MASS * omega ^ 2, length = math.max(HANG - 9.81 / omega ^ 2, 0) })
  method.rest = TOP - math.max(HANG, 9.81 / omega ^ 2)
end

local function energy_of(method)
  local weight = method.body:get(2)
  return (weight.position.y - method.rest) ^ 2 + (weight.velocity.y / omega) ^ 2
end
for _, method in ipairs(methods) do method.start = energy_of(method) end

scene:every(1 / 30, function(time)
  for _, method in ipairs(methods) do
    if not method.ended then
      method.energy = energy_of(method) / method.start
      table.insert(method.points, { time, 100 * (method.energy - 1) })
      -- It is caught before it would fly through its hook.
      method.ended = method.energy > 16 and time
      if method.ended then method.body:pin(2) end
    end
  end
end)

scene:on("draw", function(hud)
  display.heading(hud, ("Integrators, at %.0f steps a swing"):format(60 * math.floor(p.substeps) / p.frequency),
    "Euler gains energy fast, and midpoint slowly. Symplectic Euler's wavers but stays. RK4 and Newmark keep it.")
  for _, method in ipairs(methods) do
    display.label(hud, scene, { method.x, 0.36, 0 }, {
      method.name, method.ended and "blew up" or ("%+.3f%%"):format(100 * (method.energy - 1)),
    }, method.color)
  end
  display.chart(hud, hud.width - 384, 100, 364, 400, {
    title = "Change of energy, %", x_label = "seconds", x_max = DURATION, y_min = -10, y_max = 20, curves = methods,
  })
end)

scene:on("finish", function()
  for _, method in ipairs(methods) do scene:report { [method.key .. "_energy"] = method.energy } end
end)

return scene
