-- What the regression scenes share.
local fray = require "fray"

local support = { g = 9.81, weightless = { 0, 0, 0 } }

function support.area(radius) return math.pi * radius ^ 2 end
function support.second_moment(radius) return math.pi * radius ^ 4 / 4 end
function support.polar_moment(radius) return math.pi * radius ^ 4 / 2 end

-- A limp rope's material, from its mass a metre and its axial stiffness EA.
function support.rope(radius, mass_per_metre, axial, extra)
  local young = axial / support.area(radius)
  local material = {
    density = mass_per_metre / support.area(radius), young = young, shear = young * 1e-4, bend_scale = 1e-4,
  }
  for key, value in pairs(extra or {}) do material[key] = value end
  return material
end

function support.cube(side) return fray.box { size = { side, side, side } } end

-- A cube that hangs from the end of a strand.
function support.hang(scene, strand, mass, side, options)
  local box = scene:rigid {
    shape = support.cube(side), position = strand:position(1) - fray.vec(0, side / 2, 0), mass = mass,
  }
  return box, strand:attach(1, box, options)
end

-- Runs `body(case)` as one test for each case, named by its `name`.
function support.cases(title, cases, body)
  for _, case in ipairs(cases) do
    fray.test(title .. ": " .. case.name, function() body(case) end)
  end
end

-- Steps for a time, calling `each(share of the time gone)` before every frame.
function support.during(scene, seconds, each)
  local frames = math.floor(seconds * 60 + 0.5)
  for frame = 1, frames do
    each(frame / frames)
    scene:step()
  end
end

function support.smooth(t) return t * t * (3 - 2 * t) end

-- The root of a function that changes sign between two bounds.
function support.bisect(f, low, high)
  local rising = f(high) > 0
  for _ = 1, 60 do
    local middle = (low + high) / 2
    if (f(middle) > 0) == rising then high = middle else low = middle end
  end
  return low
end

-- The heavy elastica, angle'' = -gamma (1 - s) cos(angle), shot from the free end: its drop over its reach.
function support.elastica(gamma)
  local function shoot(angle)
    local steps, rate, drop, reach = 4000, 0, 0, 0
    for i = 1, steps do
      angle = angle + rate / steps / 2
      rate = rate - gamma * (i - 0.5) / steps * math.cos(angle) / steps
      drop, reach = drop + math.sin(angle), reach + math.cos(angle)
      angle = angle + rate / steps / 2
    end
    return angle, drop / reach
  end
  local low = math.pi / 2
  while shoot(low) > 0 do low = low - 0.002 end
  return select(2, shoot(support.bisect(shoot, low, low + 0.002)))
end

-- A rectangle in x-z from the origin, like a cloth's grid but with its inner vertices shaken and its diagonals at
-- random. The first two columns stay straight, to be clamped.
function support.irregular(length, width, columns, rows)
  local vertices, triangles, seed = {}, {}, 12345
  local function random()
    seed = seed * 16807 % 2147483647
    return seed / 2147483647 - 0.5
  end
  for z = 0, rows - 1 do
    for x = 0, columns - 1 do
      local along = x > 1 and x < columns - 1 and 0.4 * random() or 0
      local across = z > 0 and z < rows - 1 and x < columns - 1 and 0.4 * random() or 0
      vertices[#vertices + 1] = { (x + along) * length / (columns - 1), 0, (z + across) * width / (rows - 1) }
      if x > 0 and z > 0 then
        local d = #vertices
        local a, b, c, rising = d - columns - 1, d - columns, d - 1, random() > 0
        triangles[#triangles + 1] = { a, c, rising and d or b }
        triangles[#triangles + 1] = { b, rising and a or c, d }
      end
    end
  end
  return fray.mesh { vertices = vertices, triangles = triangles }
end

function support.momentum(...)
  local linear, angular = fray.vec(0, 0, 0), fray.vec(0, 0, 0)
  for _, body in ipairs { ... } do
    linear, angular = linear + body:velocity() * body:mass(), angular + body:angular_momentum()
  end
  return linear, angular
end

-- The points of a curve at t = 0 ... 1.
function support.curve(segments, at)
  local points = {}
  for i = 0, segments do points[i + 1] = at(i / segments) end
  return points
end

-- A weight's downward acceleration, once the first jerk has passed.
function support.descent(scene, heavy)
  scene:advance(0.2)
  local before = heavy:velocity().y
  scene:advance(0.5)
  return (before - heavy:velocity().y) / 0.5
end

function support.tears(scene)
  local tears = {}
  scene:on("tear", function(tear) tears[#tears + 1] = tear end)
  return tears
end

return support
