local fray = require "fray"

---A ring about the y axis.
---@param major number from the axis to the middle of the tube
---@param minor number the tube's radius
---@param around integer segments about the axis
---@param across integer segments about the tube; even
---@return Shape
return function(major, minor, around, across)
  local vertices, triangles = {}, {}
  local function index(i, j) return i % around * across + j % across + 1 end
  for i = 0, around - 1 do
    for j = 0, across - 1 do
      -- Every other row is half a segment ahead, which makes the triangles nearly equilateral.
      local odd = j % 2
      local turn, roll = 2 * math.pi * (i + odd / 2) / around, 2 * math.pi * j / across
      local reach = major + minor * math.cos(roll)
      vertices[index(i, j)] = { reach * math.cos(turn), minor * math.sin(roll), reach * math.sin(turn) }
      table.insert(triangles, { index(i, j), index(i + odd, j + 1), index(i + 1, j) })
      table.insert(triangles, { index(i + 1, j), index(i + odd, j + 1), index(i + odd + 1, j + 1) })
    end
  end
  return fray.mesh { vertices = vertices, triangles = triangles }
end
