-- Cuts the flat panels of a garment into even triangles, and remembers which vertices lie along their sides.
local panels = {}

-- Points inside keep this many spacings from the outline, so that its edges are Delaunay's too.
local CLEARANCE = 0.6
local MOST_VERTICES, MOST_ROUNDS = 200000, 8

---@type table<userdata, integer[][][]> by cloth, panel and side
local sides_of = setmetatable({}, { __mode = "k" })

---@alias Point number[] x and z

local function turn(a, b, c) return (b[1] - a[1]) * (c[2] - a[2]) - (b[2] - a[2]) * (c[1] - a[1]) end
local function distance(a, b) return math.sqrt((a[1] - b[1]) ^ 2 + (a[2] - b[2]) ^ 2) end
local function between(a, b, t) return { a[1] + (b[1] - a[1]) * t, a[2] + (b[2] - a[2]) * t } end

local function distance_to_side(p, a, b)
  local t = ((p[1] - a[1]) * (b[1] - a[1]) + (p[2] - a[2]) * (b[2] - a[2])) / distance(a, b) ^ 2
  return distance(p, between(a, b, math.min(math.max(t, 0), 1)))
end

local function is_inside(p, outline, clearance)
  local inside = false
  for i, a in ipairs(outline) do
    local b = outline[i % #outline + 1]
    if clearance and distance_to_side(p, a, b) < clearance then return false end
    if (a[2] > p[2]) ~= (b[2] > p[2]) and (turn(a, b, p) > 0) == (b[2] > a[2]) then inside = not inside end
  end
  return inside
end

---@return string? problem
local function check_outline(outline, spacing)
  local count, area = #outline, 0
  for i, a in ipairs(outline) do
    local b = outline[i % count + 1]
    if distance(a, b) < 1e-3 * spacing then return ("has corners %d and %d at one place"):format(i, i % count + 1) end
    area = area + turn(outline[1], a, b) / 2
  end
  for i, a in ipairs(outline) do
    for j = i + 2, i == 1 and count - 1 or count do
      local b, c, d = outline[i + 1], outline[j], outline[j % count + 1]
      if turn(a, b, c) * turn(a, b, d) < 0 and turn(c, d, a) * turn(c, d, b) < 0 then
        return ("crosses itself, at sides %d and %d"):format(i, j)
      end
    end
  end
  if math.abs(area) < 1e-6 * spacing ^ 2 then return "has no area" end
  return nil
end

local function triangle(points, a, b, c)
  local p, q, r = points[a], points[b], points[c]
  local qx, qz, rx, rz = q[1] - p[1], q[2] - p[2], r[1] - p[1], r[2] - p[2]
  local q2, r2, scale = qx * qx + qz * qz, rx * rx + rz * rz, 0.5 / turn(p, q, r)
  local x, z = (rz * q2 - qz * r2) * scale, (qx * r2 - rx * q2) * scale
  return { a, b, c, x = p[1] + x, z = p[2] + z, radius2 = x * x + z * z }
end

-- Bowyer and Watson's method, swept along x so that triangles behind the sweep are put aside.
local function delaunay(points, low, high)
  local count, order, reach = #points, {}, 20 * distance(low, high)
  for i = 1, count do order[i] = i end
  table.sort(order, function(a, b) return points[a][1] < points[b][1] or points[a][1] == points[b][1] and a < b end)
  local all = { [-1] = { low[1] - reach, low[2] - reach }, [-2] = { high[1] + reach, low[2] - reach } }
  all[-3] = { low[1], high[2] + reach }
  for i = 1, count do all[i] = points[i] end
  local open, closed = { triangle(all, -1, -2, -3) }, {}
  for _, index in ipairs(order) do
    local p, kept, rim, taken = points[index], {}, {}, {}
    for _, each in ipairs(open) do
      local dx, dz = p[1] - each.x, p[2] - each.z
      if dx * dx + dz * dz < each.radius2 * (1 - 1e-12) then
        for k = 1, 3 do
          rim[#rim + 1] = { each[k], each[k % 3 + 1] }
          taken[each[k] * 2 ^ 20 + each[k % 3 + 1]] = true
        end
      else
        table.insert(dx > 0 and dx * dx > each.radius2 and closed or kept, each)
      end
    end
    for _, edge in ipairs(rim) do
      if not taken[edge[2] * 2 ^ 20 + edge[1]] then kept[#kept + 1] = triangle(all, edge[1], edge[2], index) end
    end
    open = kept
  end
  for _, each in ipairs(open) do closed[#closed + 1] = each end
  return closed
end

-- The triangles inside the outline. Where they miss an edge of a side, it is halved and the result is nil.
local function fill(points, sides, outline, low, high)
  local triangles, edges, whole = {}, {}, true
  for _, each in ipairs(delaunay(points, low, high)) do
    local a, b, c = points[each[1]], points[each[2]], points[each[3]]
    if a and b and c and turn(a, b, c) > 1e-6 * distance(a, b) ^ 2
      and is_inside(between(between(a, b, 0.5), c, 1 / 3), outline) then
      triangles[#triangles + 1] = each
      for k = 1, 3 do edges[each[k] * 2 ^ 20 + each[k % 3 + 1]] = true end
    end
  end
  for _, side in ipairs(sides) do
    for i = #side - 1, 1, -1 do
      local a, b = side[i], side[i + 1]
      if not (edges[a * 2 ^ 20 + b] or edges[b * 2 ^ 20 + a]) then
        points[#points + 1], whole = between(points[a], points[b], 0.5), false
        table.insert(side, i + 1, #points)
      end
    end
  end
  return whole and triangles or nil
end

---@return Point[]? points
---@return table|string triangles or the problem
---@return integer[][]? sides
local function cut_out(outline, spacing)
  local problem = check_outline(outline, spacing)
  if problem then return nil, problem end
  local points, sides, low, high = {}, {}, { math.huge, math.huge }, { -math.huge, -math.huge }
  for _, p in ipairs(outline) do
    for k = 1, 2 do low[k], high[k] = math.min(low[k], p[k]), math.max(high[k], p[k]) end
  end
  local row_height = spacing * math.sqrt(0.75)
  if ((high[1] - low[1]) / spacing + 2) * ((high[2] - low[2]) / row_height + 2) > MOST_VERTICES then
    return nil, ("would need more than %d vertices; raise 'spacing'"):format(MOST_VERTICES)
  end
  for i, a in ipairs(outline) do
    local b = outline[i % #outline + 1]
    local steps = math.max(math.floor(distance(a, b) / spacing + 0.501), 1)
    sides[i] = {}
    for step = 0, steps - 1 do
      points[#points + 1] = between(a, b, step / steps)
      sides[i][step + 1] = #points
    end
    sides[i][steps + 1] = i < #outline and #points + 1 or 1
  end
  for row = 1, (high[2] - low[2]) / row_height do
    for column = 0, (high[1] - low[1]) / spacing do
      local p = { low[1] + (column + row % 2 / 2) * spacing, low[2] + row * row_height }
      if is_inside(p, outline, CLEARANCE * spacing) then points[#points + 1] = p end
    end
  end
  for _ = 1, MOST_ROUNDS do
    local triangles = fill(points, sides, outline, low, high)
    if triangles then return points, triangles, sides end
  end
  return nil, "touches itself, or has a corner too sharp to cut out"
end

---Numbers in a row: five for each vertex (its place, then its coordinates) and three for each triangle, from 0.
---@param list { outline: Point[], position: userdata, rotation: userdata }[]
---@param spacing number
---@return number[]? vertices
---@return integer[]|string triangles or the problem
---@return integer[][][]? sides
function panels.build(list, spacing)
  local vertices, corners, all_sides = {}, {}, {}
  for index, panel in ipairs(list) do
    local points, triangles, sides = cut_out(panel.outline, spacing)
    if not points then return nil, ("'panels[%d].outline' %s"):format(index, triangles) end
    local before = #vertices / 5
    for _, p in ipairs(points) do
      local at = panel.position + panel.rotation:rotate { p[1], 0, p[2] }
      for _, number in ipairs { at.x, at.y, at.z, p[1], p[2] } do vertices[#vertices + 1] = number end
    end
    for _, each in ipairs(triangles) do
      for k = 3, 1, -1 do corners[#corners + 1] = before + each[k] - 1 end
    end
    for _, side in ipairs(sides) do
      for i = 1, #side do side[i] = side[i] + before end
    end
    all_sides[index] = sides
  end
  return vertices, corners, all_sides
end

---@param cloth userdata
---@param sides integer[][][]
function panels.keep(cloth, sides) sides_of[cloth] = sides end

---@param cloth userdata
---@param panel integer
---@param first integer
---@param last integer
---@return integer[]? vertices
---@return string? problem
function panels.side(cloth, panel, first, last)
  local all = sides_of[cloth]
  if not all then return nil, "this cloth was not made from 'panels'; choose its vertices with `select`" end
  if not all[panel] then return nil, ("there is no panel %d; the last is %d"):format(panel, #all) end
  local sides = all[panel]
  if not (sides[first] and sides[last]) then
    return nil, ("panel %d has no side %d; the last is %d"):format(panel, math.max(first, last), #sides)
  end
  local vertices = { sides[first][1] }
  for step = 0, (last - first) % #sides do
    local side = sides[(first + step - 1) % #sides + 1]
    for i = 2, #side do vertices[#vertices + 1] = side[i] end
  end
  return vertices
end

return panels
