-- Boxes on strings in a gusting wind: the wind turns them, and the strings turn them back.
local fray = require "fray"
local display = require "common.display"
local scenery = require "common.scenery"

local p = fray.params {
  model = { "rod", choices = { "rod", "csm" }, description = "of the strands" },
  wind = { 3, min = 0, max = 15, description = "the mean speed in m/s" },
  gust = { 0.6, min = 0, max = 2, description = "as a fraction of the speed" },
}

local BEAM, DURATION = 2.4, 30

local scene = fray.scene {
  title = "Hanging boxes", duration = DURATION,
  wind = { velocity = { 0.35 * p.wind, 0, -0.94 * p.wind }, gust = p.gust, gust_size = 1 },
}
scenery.meadow(scene)
scenery.gantry(scene, 4.4, BEAM)
scene:camera { position = { 0.5, 1.35, 4.7 }, target = { 0, 1.4, 0 } }

local boxes = {
  { size = { 0.42, 0.3, 0.2 }, drop = 0.75, color = "#e2573f" },
  { size = { 0.3, 0.3, 0.3 }, drop = 1.05, color = "#f2b843" },
  { size = { 0.5, 0.34, 0.1 }, drop = 0.6, color = "#6fc98a" },
  { size = { 0.36, 0.42, 0.22 }, drop = 0.95, color = "#5aa9e6" },
  { size = { 0.4, 0.24, 0.16 }, drop = 0.7, color = "#c58be0" },
}
scene.state.boxes = boxes
for i, box in ipairs(boxes) do
  local x = 0.74 * (i - 3)
  box.string = scene:strand {
    from = { x, BEAM, 0 }, to = { x, BEAM - box.drop, 0 }, segments = 16, radius = 0.009, material = "hemp",
    model = p.model,
  }
  box.string:clamp(0)
  box.string:attach(1, scene:rigid {
    shape = fray.box { size = box.size }, position = { x, BEAM - box.drop - box.size[2] / 2, 0 }, density = 30,
    rotation = { axis = { 0, 1, 0 }, angle = 0.9 * i }, color = box.color, pattern = "crate",
  })
  box.points, box.most, box.reversals, box.extreme, box.heading = { { 0, 0 } }, 0, 0, 0, 0
end

scene:every(0.1, function(time)
  for _, box in ipairs(boxes) do
    local degrees = math.deg(box.string:twist())
    if time <= DURATION then table.insert(box.points, { time, degrees }) end
    box.most = math.max(box.most, math.abs(degrees))
    -- A reversal is a swing back of ten degrees from the furthest point, so that trembling doesn't count.
    local change = degrees - box.extreme
    if change * box.heading > 0 then
      box.extreme = degrees
    elseif math.abs(change) > 10 then
      box.reversals = box.reversals + math.abs(box.heading)
      box.extreme, box.heading = degrees, change > 0 and 1 or -1
    end
  end
end)

local function figures()
  local most, fewest = 0, math.huge
  for _, box in ipairs(boxes) do most, fewest = math.max(most, box.most), math.min(fewest, box.reversals) end
  return { most_degrees = most, fewest_reversals = fewest }
end

scene:on("draw", function(hud)
  display.heading(hud, ("Hanging boxes, in a wind of %.1f m/s"):format(scene:wind_at({ 0, 1.5, 0 }):length()),
    "Gusts turn the boxes, and the twisted strings turn them back.")
  local range = 90 * math.max(math.ceil(figures().most_degrees / 90), 1)
  display.chart(hud, hud.width / 2 - 360, 510, 720, 190, {
    title = "Twist of each string, in degrees", x_label = "seconds", x_max = DURATION, y_min = -range, y_max = range,
    curves = boxes,
  })
end)

scene:on("finish", function() scene:report(figures()) end)

return scene
