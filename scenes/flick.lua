-- Rubber cords are pulled and let go: one flicks back, one was twisted too, and one is pulled until it tears.
local fray = require "fray"
local display = require "common.display"
local scenery = require "common.scenery"

local p = fray.params {
  model = { "rod", choices = { "rod", "csm" }, description = "of the strands" },
  stretch = { 0.4, min = 0, max = 0.7, description = "as a fraction of the length" },
  turns = { 8, min = 0, max = 20, description = "given to the twisted cord" },
  slow = { 6, min = 1, max = 20, description = "how many times the motion is slowed" },
}

local TOP, LENGTH, RELEASE = 0.95, 0.45, 0.5
local RUBBER = { base = "rubber", young = 4e5, shear = 1.4e5, damping = 0.02 }

local scene = fray.scene { title = "Flick", duration = 1.8, speed = 1 / p.slow, fps = 60 * p.slow, substeps = 4 }
scenery.workbench(scene, 2)
scenery.timber_at(scene, { -0.05, TOP + 0.015, -0.48 }, { 1.8, 0.09, 0.04 })
scene:camera { position = { 0.04, 0.62, 2.6 }, target = { 0.04, 0.6, 0 }, fov = 0.45 }

local cords = {
  { key = "slack", name = "Not stretched", stretch = 0, turns = 0, color = "#cfd6dd" },
  { key = "plain", name = "Stretched", stretch = p.stretch, turns = 0, color = "#f2b843" },
  { key = "twisted", name = "And twisted", stretch = p.stretch, turns = p.turns, color = "#6fc98a" },
  { key = "torn", name = "Pulled apart", stretch = 0.5, turns = 0, color = "#ff7a62", tears = true },
}
scene.state.cords = cords

local aside = fray.vec(0.3, -1, 0):normalized()
for i, cord in ipairs(cords) do
  cord.top, cord.speed = fray.vec(0.48 * (i - 2.5) - 0.08, TOP, 0), 0
  cord.strand = scene:strand {
    from = cord.top, to = cord.top + aside * LENGTH, segments = 40, radius = 0.007, model = p.model,
    material = RUBBER, color = cord.color,
    stiffness = function(u) return cord.tears and math.abs(u - 0.6) < 0.02 and 0.9 or 1 end,
  }
  if cord.tears then cord.strand:tear_when { strain = 0.54 } end
  cord.strand:clamp(0)
  cord.hand = cord.strand:clamp(1)
  cord.grip = scenery.fitting(scene, cord.hand:position(), aside, 0.018, 0.04)
  scenery.fitting(scene, cord.top + fray.vec(0, 0.015, -0.22), { 0, 0, 1 }, 0.014, 0.5)
end

local function pulled(time) return (1 - math.cos(math.pi * math.min(time / (0.9 * RELEASE), 1))) / 2 end

scene:on("step", function(dt)
  local before, now = pulled(scene:time()), pulled(scene:time() + dt)
  for _, cord in ipairs(cords) do
    if not cord.hand:released() then
      local position = cord.top + aside * (LENGTH * (1 + cord.stretch * now))
      cord.hand:move_to(position)
      cord.grip:move_to(position)
      cord.hand:turn(2 * math.pi * cord.turns * (now - before))
    end
    if cord.free_end then cord.speed = math.max(cord.speed, cord.strand:velocity(cord.free_end):length()) end
  end
end)

scene:at(RELEASE, function()
  for _, cord in ipairs(cords) do
    if not cord.tears then
      cord.hand:release()
      cord.free_end = 1
    end
  end
end)
scene:on("tear", function(tear)
  for _, cord in ipairs(cords) do
    if cord.strand == tear.body then cord.free_end = math.max(tear.u - 0.001, 0) end
  end
end)

scene:on("draw", function(hud)
  display.heading(hud, ("Flick, at 1/%g speed: %.2f s"):format(p.slow, scene:time()),
    "The stretch stored in a cord throws it back when it is let go, or when it tears.")
  for _, cord in ipairs(cords) do
    display.label(hud, scene, { cord.top.x + 0.1, 0.17, 0 }, {
      cord.name,
      cord.free_end and ("top speed %4.1f m/s"):format(cord.speed)
        or ("tension %4.1f N"):format(cord.strand:tension(0.5)),
      ("twist %.1f turns"):format(math.abs(cord.strand:twist()) / (2 * math.pi)),
    }, cord.color)
  end
end)

scene:on("finish", function()
  for _, cord in ipairs(cords) do
    scene:report { [cord.key .. "_speed"] = cord.speed, [cord.key .. "_pieces"] = cord.strand:pieces() }
  end
end)

return scene
