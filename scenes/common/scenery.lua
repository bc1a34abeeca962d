-- The settings that the bundled scenes share.
local fray = require "fray"

local scenery = { timber = "#8d6239", iron = "#3a3f47", brass = "#c9a14a" }

---A fixed wooden box.
---@param scene Scene
---@param position Vector
---@param size Vector
---@param color? Color
---@return Collider
function scenery.timber_at(scene, position, size, color)
  return scene:collider {
    shape = fray.box { size = size }, position = position, color = color or scenery.timber, pattern = "wood",
  }
end

---A metal cylinder that is only for show: a hook, a chuck or a handle.
---@param scene Scene
---@param position Vector
---@param axis Vector
---@param radius number
---@param length number
---@param color? Color
---@return Collider
function scenery.fitting(scene, position, axis, radius, length, color)
  return scene:collider {
    shape = fray.cylinder { radius = radius, length = length }, position = position,
    rotation = { from = { 0, 1, 0 }, to = axis }, collide = false,
    color = color or scenery.brass, metallic = 0.5, roughness = 0.4, pattern = "plain",
  }
end

---A beam along x on two braced posts.
---@param scene Scene
---@param width number between the posts
---@param height number of the beam's underside
function scenery.gantry(scene, width, height)
  scenery.timber_at(scene, { 0, height + 0.09, 0 }, { width + 0.7, 0.18, 0.18 })
  for side = -1, 1, 2 do
    local x = side * width / 2
    scenery.timber_at(scene, { x, height / 2, 0 }, { 0.16, height, 0.16 })
    scenery.timber_at(scene, { x, 0.06, 0 }, { 0.2, 0.12, 1.1 })
    scene:collider {
      shape = fray.box { size = { 0.8, 0.09, 0.09 } }, position = { x - side * 0.27, height - 0.24, 0 },
      rotation = { axis = { 0, 0, 1 }, angle = -side * math.pi / 4 }, color = scenery.timber, pattern = "wood",
    }
  end
end

local function tree(scene, x, z, height, color)
  scene:collider {
    shape = fray.cylinder { radius = 0.04 * height, length = height / 2 }, position = { x, height / 4, z },
    color = "#6b4c32", roughness = 1, pattern = "plain", collide = false,
  }
  for _, lobe in ipairs { { 0, 0.72, 0.28 }, { -0.2, 0.55, 0.2 }, { 0.19, 0.58, 0.22 } } do
    scene:collider {
      shape = fray.sphere { radius = lobe[3] * height }, position = { x + lobe[1] * height, lobe[2] * height, z },
      color = color, roughness = 1, pattern = "plain", collide = false,
    }
  end
end

---Grass at y = 0, with trees and hills far behind.
---@param scene Scene
function scenery.meadow(scene)
  scene:collider { name = "ground", shape = fray.plane {}, color = "#6f9a4a", pattern = "grass", friction = 0.8 }
  for i, x in ipairs { -24, -17, -12.5, 11, 16, 23 } do
    tree(scene, x, -30 - 3 * (i % 3), 4.5 + (i * 7 % 5) * 0.5, i % 2 == 0 and "#4f8040" or "#65913f")
  end
  for _, hill in ipairs { { -55, 90, 9 }, { 5, 120, 6 }, { 65, 100, 11 } } do
    scene:collider {
      shape = fray.sphere { radius = hill[2] }, position = { hill[1], hill[3] - hill[2], -130 },
      color = "#668f58", roughness = 1, pattern = "plain", collide = false,
    }
  end
  scene:light { haze = 220 }
end

---A workbench whose top is y = 0, before a painted wall.
---@param scene Scene
---@param width number
function scenery.workbench(scene, width)
  scenery.timber_at(scene, { 0, -0.05, 0.25 * width }, { 2 * width, 0.1, width }, "#b58d5f")
  scene:collider {
    name = "wall", shape = fray.plane { normal = { 0, 0, 1 } }, position = { 0, 0, -0.25 * width },
    color = "#62808f", pattern = "plain", roughness = 1,
  }
  scene:light { sun = { -0.2, 0.95, 0.3 }, haze = 200 }
end

return scenery
