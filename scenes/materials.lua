-- A testing bench: strands that differ in one property are stretched or twisted, and their curves are drawn.
local fray = require "fray"
local display = require "common.display"
local scenery = require "common.scenery"

local p = fray.params {
  model = { "rod", choices = { "rod", "csm" }, description = "of the strands" },
}

local LENGTH, RADIUS, LOADING_SECONDS, MPA = 0.3, 0.009, 8, 1e6
local AREA, SECTION = math.pi * RADIUS ^ 2, math.pi * RADIUS ^ 3 / 2
local COLORS = { "#ff7a62", "#f2b843", "#6fc98a", "#5aa9e6" }
local BASE = { young = 10 * MPA, shear = 4 * MPA, plastic_modulus = 2.5 * MPA, damping = 0.3 }

-- `strain` is how far each strand is taken: stretch, or for a twisted strand the shear at its surface.
local experiments = {
  {
    key = "rupture", title = "Rupture point", y_max = 3, x_max = 80,
    strand = function(i)
      return { strain = 0.75, material = { yield_stress = MPA, rupture_stress = (1 + 0.35 * i) * MPA } }
    end,
  },
  {
    key = "young", title = "Young's modulus", y_max = 3, x_max = 80,
    strand = function(i) return { strain = 0.75, material = { young = 12 * MPA / i, rupture_stress = 2 * MPA } } end,
  },
  {
    key = "torsion", title = "Torsional rupture", y_max = 1, x_max = 40, twisted = true,
    strand = function(i)
      return { strain = 0.38, material = { yield_shear = 0.3 * MPA, rupture_shear = (0.3 + 0.06 * i) * MPA } }
    end,
  },
  {
    key = "set", title = "Plastic set", y_max = 3, x_max = 80, unloads = true,
    strand = function(i)
      return {
        strain = ({ 0.09, 0.6, 0.07, 0.5 })[i], twisted = i > 2,
        material = { yield_stress = MPA, yield_shear = 0.3 * MPA },
      }
    end,
  },
}

local scene = fray.scene { title = "Materials", duration = 12, damping = 4 }
scenery.workbench(scene, 3)
scene:camera { position = { 0, 0.85, 3.7 }, target = { 0, 0.17, 0 }, fov = 0.4 }

local TOP = 0.64
scenery.timber_at(scene, { 0, TOP + 0.03, 0 }, { 2.5, 0.06, 0.08 })
for side = -1, 1, 2 do scenery.timber_at(scene, { side * 1.22, TOP / 2, 0 }, { 0.05, TOP, 0.07 }) end

local specimens = {}
scene.state.specimens = specimens
for place, experiment in ipairs(experiments) do
  experiment.curves = {}
  for i, color in ipairs(COLORS) do
    local specimen, x = experiment.strand(i), 0.6 * (place - 2.5) + 0.1 * (i - 2.5)
    specimen.material.base = BASE
    specimen.name, specimen.color, specimen.points = experiment.key .. "_" .. i, color, { { 0, 0 } }
    specimen.twisted, specimen.unloads, specimen.given = specimen.twisted or experiment.twisted, experiment.unloads, 0
    specimen.strand = scene:strand {
      from = { x, TOP, 0 }, to = { x, TOP - LENGTH, 0 }, segments = 16, radius = RADIUS, model = p.model,
      material = specimen.material, color = color, pattern = "stripe",
      -- No real strand is even. A slight flaw decides where this one tears.
      strength = function(u) return 1 - 0.01 * math.sin(math.pi * u) end,
    }
    specimen.strand:clamp(0)
    specimen.grip = specimen.strand:clamp(1)
    specimen.jaw = scene:collider {
      shape = fray.box { size = { 0.05, 0.024, 0.024 } }, position = specimen.grip:position(), collide = false,
      color = scenery.brass, metallic = 0.5,
    }
    experiment.curves[i], specimens[#specimens + 1] = specimen, specimen
  end
end

---@return number strain, number stress in Pa
local function measure(specimen)
  local strand = specimen.strand
  if specimen.twisted then return strand:twist() * RADIUS / LENGTH, strand:torque(0.5) / SECTION end
  return strand:length() / LENGTH - 1, strand:tension(0.5) / AREA
end

local function drive(specimen, strain)
  if specimen.twisted then
    specimen.grip:turn((strain - specimen.given) * LENGTH / RADIUS)
    specimen.jaw:turn_to { axis = { 0, -1, 0 }, angle = strain * LENGTH / RADIUS }
  else
    local position = { specimen.grip:position().x, TOP - LENGTH * (1 + strain), 0 }
    specimen.grip:move_to(position)
    specimen.jaw:move_to(position)
  end
  specimen.given = strain
end

scene:on("step", function(dt)
  local progress = (scene:time() + dt) / LOADING_SECONDS
  for _, specimen in ipairs(specimens) do
    if specimen.ended and specimen.retreat > 0 then
      local position = specimen.grip:position() - fray.vec(0, 0.1 * dt, 0)
      specimen.grip:move_to(position)
      specimen.jaw:move_to(position)
      specimen.retreat = specimen.retreat - 0.1 * dt
    elseif not specimen.ended and not specimen.grip:released() then
      local strain, stress = measure(specimen)
      table.insert(specimen.points, { 100 * strain, stress / MPA })
      if not specimen.unloads then
        drive(specimen, specimen.strain * math.min(progress, 1))
      elseif progress < 0.7 or stress > 0 then
        drive(specimen, specimen.strain * (1 - math.abs(progress / 0.7 - 1)))
      else
        specimen.grip:release()
      end
    end
  end
end)

scene:on("tear", function(tear)
  for _, specimen in ipairs(specimens) do
    if specimen.strand == tear.body then
      local last = specimen.points[#specimen.points]
      specimen.ended = true
      -- The jaw draws back, to show the break.
      specimen.retreat = specimen.twisted and 0.04 or 0
      scene:report { [specimen.name .. "_strain"] = last[1] / 100, [specimen.name .. "_stress"] = last[2] * MPA }
    end
  end
end)

scene:on("draw", function(hud)
  display.heading(hud, "Materials", "Four strands a test, each with its curve of stress in MPa. A cross marks a tear.")
  local width = math.min(296, hud.width / 4)
  for place, experiment in ipairs(experiments) do
    display.chart(hud, hud.width / 2 + (place - 3) * width + 5, 478, width - 10, 212, {
      title = experiment.title, x_label = experiment.twisted and "shear, %" or "strain, %",
      x_max = experiment.x_max, y_max = experiment.y_max, curves = experiment.curves,
    })
  end
  for first, name in pairs { [1] = "pulled", [3] = "twisted" } do
    display.label(hud, scene, { 0.9 + 0.11 * (first - 2), 0.08, 0 }, { name }, display.white)
  end
end)

scene:on("finish", function()
  for _, specimen in ipairs(specimens) do
    if specimen.unloads then scene:report { [specimen.name] = (measure(specimen)) } end
  end
end)

return scene
