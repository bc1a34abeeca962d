-- Counts the places where cloth passes through cloth, from positions and triangles alone. It shares nothing with
-- the solver: triangles are sorted into a grid, and each edge is cut with the planes of those near it.
local crossings = {}

local floor, min, max = math.floor, math.min, math.max

---@class crossings.Soup
---@field x number[]
---@field y number[]
---@field z number[]
---@field corners integer[] three for each triangle

---@param sheets fray.Cloth[]
---@return crossings.Soup
local function gather(sheets)
  local x, y, z, corners = {}, {}, {}, {}
  local vertex_count, corner_count = 0, 0
  for _, sheet in ipairs(sheets) do
    local positions, triangles = sheet:positions(), sheet:triangles()
    for i = 1, #triangles do
      for k = 1, 3 do corners[corner_count + k] = vertex_count + triangles[i][k] end
      corner_count = corner_count + 3
    end
    for i = 1, #positions do
      local p = positions[i]
      x[vertex_count + i], y[vertex_count + i], z[vertex_count + i] = p.x, p.y, p.z
    end
    vertex_count = vertex_count + #positions
  end
  return { x = x, y = y, z = z, corners = corners }
end

---Whether the edge p-q goes through the triangle a-b-c, with which it shares no vertex.
---@param soup crossings.Soup
---@return boolean
local function pierces(soup, p, q, a, b, c)
  if p == a or p == b or p == c or q == a or q == b or q == c then return false end
  local x, y, z = soup.x, soup.y, soup.z
  local ux, uy, uz, vx, vy, vz = x[b] - x[a], y[b] - y[a], z[b] - z[a], x[c] - x[a], y[c] - y[a], z[c] - z[a]
  local nx, ny, nz = uy * vz - uz * vy, uz * vx - ux * vz, ux * vy - uy * vx
  local px, py, pz, qx, qy, qz = x[p] - x[a], y[p] - y[a], z[p] - z[a], x[q] - x[a], y[q] - y[a], z[q] - z[a]
  local above, below = px * nx + py * ny + pz * nz, qx * nx + qy * ny + qz * nz
  if above * below >= 0 then return false end
  local t = above / (above - below)
  local hx, hy, hz = px + t * (qx - px), py + t * (qy - py), pz + t * (qz - pz)
  local s = (hy * vz - hz * vy) * nx + (hz * vx - hx * vz) * ny + (hx * vy - hy * vx) * nz
  local r = (uy * hz - uz * hy) * nx + (uz * hx - ux * hz) * ny + (ux * hy - uy * hx) * nz
  return s >= 0 and r >= 0 and s + r <= nx * nx + ny * ny + nz * nz
end

---@param soup crossings.Soup
---@return boolean
local function edges_pierce(soup, i, j)
  local corners = soup.corners
  local p, q, r = corners[3 * i - 2], corners[3 * i - 1], corners[3 * i]
  local a, b, c = corners[3 * j - 2], corners[3 * j - 1], corners[3 * j]
  return pierces(soup, p, q, a, b, c) or pierces(soup, q, r, a, b, c) or pierces(soup, r, p, a, b, c)
end

---The least and greatest coordinate of each triangle, and their mean difference.
---@return number[], number[], number
local function extents(values, corners)
  local low, high, total = {}, {}, 0
  for i = 1, #corners / 3 do
    local a, b, c = values[corners[3 * i - 2]], values[corners[3 * i - 1]], values[corners[3 * i]]
    low[i], high[i] = min(a, b, c), max(a, b, c)
    total = total + high[i] - low[i]
  end
  return low, high, total / #low
end

---The number of pairs of triangles that cross, within the sheets and between them.
---@param sheets fray.Cloth[]
---@return integer
function crossings.count(sheets)
  local soup = gather(sheets)
  local x0, x1, width = extents(soup.x, soup.corners)
  local y0, y1, height = extents(soup.y, soup.corners)
  local z0, z1, depth = extents(soup.z, soup.corners)
  local size, cells, count = width + height + depth, {}, 0
  local function key(i, j, k) return (i * 4099 + j) * 4099 + k end
  for t = 1, #x0 do
    for i = floor(x0[t] / size), floor(x1[t] / size) do
      for j = floor(y0[t] / size), floor(y1[t] / size) do
        for k = floor(z0[t] / size), floor(z1[t] / size) do
          local here = key(i, j, k)
          local cell = cells[here] or {}
          for n = 1, #cell do
            local u = cell[n]
            -- A pair belongs to the cell in which the overlap of its boxes begins.
            local ox, oy, oz = max(x0[t], x0[u]), max(y0[t], y0[u]), max(z0[t], z0[u])
            if min(min(x1[t], x1[u]) - ox, min(y1[t], y1[u]) - oy, min(z1[t], z1[u]) - oz) >= 0
              and key(floor(ox / size), floor(oy / size), floor(oz / size)) == here
              and (edges_pierce(soup, t, u) or edges_pierce(soup, u, t)) then
              count = count + 1
            end
          end
          cell[#cell + 1], cells[here] = t, cell
        end
      end
    end
  end
  return count
end

return crossings
