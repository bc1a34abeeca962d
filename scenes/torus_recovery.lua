-- A solid torus and a hollow one melt into puddles, and altitude springs raise them again (Selle, Figure 5.3).
local fray = require "fray"
local display = require "common.display"
local scenery = require "common.scenery"
local torus = require "common.torus"

local p = fray.params {
  model = { "springs", choices = { "springs", "lsm" }, description = "of the solid torus" },
  young = { 4e5, min = 1e4, max = 1e7, description = "Young's modulus, in Pa" },
}

local MELT, HARDEN, HARD, DURATION = 0.5, 1.5, 4, 5.5

local scene = fray.scene { title = "Torus recovery", duration = DURATION, damping = 1 }
scenery.workbench(scene, 2.4)
scene:camera { position = { 0.22, 0.95, 1.9 }, target = { 0.22, 0.12, 0 }, fov = 0.5 }

local rings = {
  {
    key = "solid", name = "Tetrahedra", color = "#ff8a3d", x = -0.34, shape = torus(0.18, 0.08, 64, 28),
    model = p.model,
  },
  { key = "shell", name = "Shell", color = "#4db3ff", x = 0.3, shape = torus(0.18, 0.08, 28, 14), thickness = 0.025 },
}
scene.state.rings = rings
for _, ring in ipairs(rings) do
  ring.points, ring.least = {}, 1
  ring.body = scene:solid {
    shape = ring.shape, position = { ring.x, 0.08, 0 }, spacing = 0.045, model = ring.model, thickness = ring.thickness,
    young = p.young, damping = 0.5, friction = 0.05, color = ring.color, roughness = 0.35,
  }
end

local function share(ring) return ring.body:volume() / ring.body:rest_volume() end

-- The stiffness comes back a thousandfold, at a steady ratio.
local function young_at(time)
  if time < MELT or time >= HARD then return p.young end
  return time < HARDEN and 0 or p.young * 1000 ^ ((time - HARD) / (HARD - HARDEN))
end

scene:on("step", function()
  for _, ring in ipairs(rings) do
    ring.body:set_young(young_at(scene:time()))
    ring.least = math.min(ring.least, share(ring))
    table.insert(ring.points, { scene:time(), 100 * share(ring) })
  end
end)

scene:on("draw", function(hud)
  display.heading(hud, ("Torus recovery: Young's modulus is %.3g kPa"):format(young_at(scene:time()) / 1000),
    "Springs along the edges of a flat element all lie in its plane. Its altitude spring knows which way is out.")
  for _, ring in ipairs(rings) do
    display.label(hud, scene, { ring.x, 0, 0.36 },
      { ring.name, ("%.1f%% of its volume"):format(100 * math.abs(share(ring))) }, ring.color)
  end
  display.chart(hud, hud.width - 304, 100, 284, 220, {
    title = "Volume, %", x_label = "seconds", x_max = DURATION, y_max = 100, curves = rings,
  })
end)

scene:on("finish", function()
  for _, ring in ipairs(rings) do
    scene:report { [ring.key .. "_least"] = ring.least, [ring.key .. "_volume"] = share(ring) }
  end
end)

return scene
