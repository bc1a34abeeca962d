-- A 1 m sheet of 128 x 128 vertices, pinned along one edge, falls from the horizontal.
-- id: B2
-- peer: bullet_sheet
-- target: 0.05
local fray = require "fray"

-- Speeds compare at equal quality: the default stretch lets the sheet lengthen about as much as Bullet's does, within
-- the 2% that the workload allows. Cotton has 1000 N/m.
local p = fray.params { resolution = 128, stretch = 250 }
local scene = fray.scene { title = "Falling sheet", duration = 1 }

local sheet = scene:cloth {
  size = { 1, 1 }, resolution = p.resolution, self_collision = false,
  material = { base = "cotton", stretch = { p.stretch, 0.8 * p.stretch } },
}
sheet:pin(function(position) return position.x < -0.5 + 1e-6 end)

local function centre_line_length()
  local before, length = math.floor(p.resolution / 2) * p.resolution, 0
  for i = before + 2, before + p.resolution do
    length = length + (sheet:position(i) - sheet:position(i - 1)):length()
  end
  return length
end

local peak = 0
scene:every(1 / 60, function()
  peak = math.max(peak, centre_line_length() - 1)
  scene:report { peak_stretch_percent = 100 * peak }
end)

return scene
