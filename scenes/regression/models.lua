-- Meshes for the regression scenes. Each function returns the lists that fray.mesh takes.
local fray = require "fray"

local models = {}

-- The surface at(u, v) for u and v from 0 to 1, added to `model` if that is given.
function models.patch(across, along, at, model)
  model = model or { vertices = {}, triangles = {} }
  local first = #model.vertices + 1
  for j = 0, along do
    for i = 0, across do model.vertices[#model.vertices + 1] = at(i / across, j / along) end
  end
  for j = 0, along - 1 do
    for i = 0, across - 1 do
      local corner = first + j * (across + 1) + i
      model.triangles[#model.triangles + 1] = { corner, corner + across + 1, corner + across + 2, corner + 1 }
    end
  end
  return model
end

-- A level sheet.
function models.floor(side, cells)
  return models.patch(cells, cells, function(u, v) return { (u - 0.5) * side, 0, (v - 0.5) * side } end)
end

-- Each face is cut into cells by cells squares.
function models.box(size, centre, cells, model)
  centre = centre or { 0, 0, 0 }
  for face = 0, 5 do
    local axis, side = face % 3, face < 3 and 0.5 or -0.5
    model = models.patch(cells or 1, cells or 1, function(u, v)
      local point = {}
      for k, share in ipairs { side, (u - 0.5) * -2 * side, v - 0.5 } do
        local at = (axis + k - 1) % 3 + 1
        point[at] = centre[at] + share * size[at]
      end
      return point
    end, model)
  end
  return model
end

-- Turns profile(t), which gives a radius and a height, about y.
function models.turned(sides, rings, profile)
  return models.patch(sides, rings, function(u, v)
    local radius, height = profile(v)
    return { radius * math.cos(2 * math.pi * u), height, radius * math.sin(2 * math.pi * u) }
  end)
end

-- The part of a sphere from its bottom up to an angle.
function models.ball(radius, sides, angle)
  return models.turned(sides, sides / 2, function(t)
    return radius * math.sin(t * (angle or math.pi)), -radius * math.cos(t * (angle or math.pi))
  end)
end

function models.bowl(radius, sides) return models.ball(radius, sides, math.pi / 2) end

function models.ring(radius, wire, sides)
  return models.turned(sides, sides / 2, function(t)
    return radius + wire * math.cos(2 * math.pi * t), wire * math.sin(2 * math.pi * t)
  end)
end

function models.drum(radius, length, sides)
  return models.turned(sides, 3, function(t)
    return (t == 0 or t == 1) and 0 or radius, (t < 0.5 and -0.5 or 0.5) * length
  end)
end

-- Things that reach `half` below their centres.
function models.things(half)
  local side = 2 * half
  local lying = { axis = { 1, 0, 0 }, angle = math.pi / 2 }
  return {
    { name = "box", shape = fray.box { size = { side, side, side } } },
    { name = "standing cylinder", shape = fray.cylinder { radius = 1.2 * half, length = side } },
    { name = "mesh box", shape = fray.mesh(models.box { side, side, side }) },
    { name = "fine mesh box", shape = fray.mesh(models.box({ side, side, side }, nil, 6)) },
    { name = "mesh drum", shape = fray.mesh(models.drum(1.2 * half, side, 48)) },
    { name = "sphere", shape = fray.sphere { radius = half }, spin = 2 / 5 },
    { name = "lying cylinder", shape = fray.cylinder { radius = half, length = side }, rotation = lying, spin = 1 / 2 },
    { name = "lying capsule", shape = fray.capsule { radius = half, length = side }, rotation = lying, spin = 0.46 },
  }
end

return models
