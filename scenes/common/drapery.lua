-- What the cloth scenes share: their parameters and a room.
local fray = require "fray"

local drapery = {}

local FABRICS = {
  "cotton", "silk", "satin", "chiffon", "linen", "wool", "denim", "canvas", "polyester", "jersey", "leather",
}

---Declares a scene's parameters, with those that every cloth scene has.
---@param fabric string the default
---@param others table<string, table>
---@return table
function drapery.params(fabric, others)
  others.fabric = { fabric, choices = FABRICS, description = "What the cloth is made of" }
  others.model = { "shell", choices = { "shell", "springs" }, description = "How the cloth stretches and bends" }
  return fray.params(others)
end

---@param default integer
---@return table parameter
function drapery.resolution(default)
  return { default, min = 8, max = 1001, description = "Vertices along the longer side" }
end

---A wooden floor, and a wall some way behind.
---@param scene Scene
---@param depth number
function drapery.room(scene, depth)
  scene:collider {
    name = "floor", shape = fray.plane {}, pattern = "wood", color = "#b8946a", roughness = 0.6, friction = 0.6,
  }
  scene:collider {
    name = "wall", shape = fray.plane { normal = { 0, 0, 1 } }, position = { 0, 0, -depth }, pattern = "plain",
    color = "#8fa3ab", roughness = 1,
  }
  scene:light { sun = { -0.55, 0.7, 0.55 }, haze = 200 }
end

---Goes smoothly from 0 to 1 between two times.
---@param time number
---@param from number
---@param to number
---@return number
function drapery.ease(time, from, to)
  local t = math.max(0, math.min((time - from) / (to - from), 1))
  return t * t * (3 - 2 * t)
end

-- Stands a sheet up, facing +z, with its first row at the top.
drapery.upright = { axis = { 1, 0, 0 }, angle = math.pi / 2 }

return drapery
