-- A flag flies in a breeze that rises to a gale, and tears.
local fray = require "fray"
local display = require "common.display"
local drapery = require "common.drapery"
local scenery = require "common.scenery"

local p = drapery.params("polyester", {
  resolution = drapery.resolution(40),
  gale = { 26, min = 0, max = 45, description = "The wind's final speed, in m/s" },
})

local FLY, HOIST, TOP = 1.5, 1, 3.4

local scene = fray.scene { title = "Flag", duration = 10 }
scenery.meadow(scene)
scene:camera { position = { 1.1, 2.7, 2.6 }, target = { 0.7, 2.95, 0 } }

scene:collider {
  shape = fray.cylinder { radius = 0.025, length = TOP + 0.06 }, position = { -0.035, TOP / 2 + 0.03, 0 },
  color = "#eeeeea",
}
scene:collider {
  shape = fray.sphere { radius = 0.05 }, position = { -0.035, TOP + 0.1, 0 }, color = scenery.brass, metallic = 1,
  roughness = 0.3,
}

local flag = scene:cloth {
  size = { FLY, HOIST }, resolution = { math.floor(p.resolution), math.ceil(p.resolution * HOIST / FLY) },
  position = { FLY / 2, TOP - HOIST / 2, 0 }, rotation = drapery.upright, material = p.fabric, model = p.model,
  color = "#d8342c", pattern = "checker", pattern_color = "#f5f0e0", pattern_size = 0.5,
}
flag:pin(function(point) return point.x < 1e-4 end)

-- Weather has worn it most at the free end.
local strength = {}
for index, triangle in ipairs(flag:triangles()) do
  strength[index] = 45 + 700 * (1 - flag:position(triangle[1]).x / FLY) ^ 3
end
flag:tear_when(function(patch) return patch.tension > strength[patch.index] end)

---@return number m/s
local function wind() return 5 + (p.gale - 5) * drapery.ease(scene:time(), 2.5, 9) end

scene:on("step", function() scene:set_wind { velocity = { wind(), 0, 0.08 * wind() }, gust = 0.25, gust_size = 1 } end)

scene.state.tears = 0
scene:on("tear", function() scene.state.tears = scene.state.tears + 1 end)

scene:on("draw", function(hud)
  display.heading(hud, "Flag", ("Wind %.0f m/s.  %s"):format(wind(),
    scene.state.tears > 0 and "It is tearing." or "It holds."))
end)

return scene
