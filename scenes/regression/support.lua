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

-- The points of a curve at t = 0 ... 1.
function support.curve(segments, at)
  local points = {}
  for i = 0, segments do points[i + 1] = at(i / segments) end
  return points
end

function support.tears(scene)
  local tears = {}
  scene:on("tear", function(tear) tears[#tears + 1] = tear end)
  return tears
end

return support
