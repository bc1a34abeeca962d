-- Friction on a slope for a particle and a tetrahedron (Selle, Figures 6.6 and 6.7).
local fray = require "fray"
local support = require "support"
local expect, vec, g = fray.expect, fray.vec, support.g

local function particle(integrator)
  return function(scene, at, normal, _, options)
    options.position, options.radius, options.integrator = at + normal * 0.01, 0.01, integrator
    return scene:particles(options)
  end
end

-- Low enough not to topple.
local function corners(side) return { { -side, 0, side }, { -side, 0, -side }, { side, 0, 0 }, { 0, side / 2, 0 } } end

local function four_particles(scene, at, normal, rotation, options)
  options.positions = {}
  for i, corner in ipairs(corners(0.1)) do options.positions[i] = at + normal * 0.01 + rotation:rotate(corner) end
  local body = scene:particles(options)
  for a = 1, 3 do
    for b = a + 1, 4 do scene:constraint { type = "distance", body = body, points = { a, b } } end
  end
  return body
end

local function solid(side, cells, model)
  return function(scene, at, _, rotation, options)
    options.shape = fray.mesh {
      vertices = corners(side), triangles = { { 1, 2, 3 }, { 1, 3, 4 }, { 3, 2, 4 }, { 2, 1, 4 } },
    }
    options.spacing, options.young, options.model = side / cells, 1e9 * side ^ 2, model
    options.position, options.rotation = at, rotation
    return scene:solid(options)
  end
end

local bodies = {
  { name = "particle", make = particle() },
  { name = "particle under rk4, 5 km away", make = particle("rk4"), at = vec(5e3, 0, -5e3) },
  { name = "particle under symplectic Euler", make = particle("symplectic") },
  { name = "four constrained particles", make = four_particles },
  { name = "solid tetrahedron", make = solid(0.1, 4) },
  { name = "large lsm tetrahedron, 1 km away", make = solid(0.5, 2.5, "lsm"), at = vec(1e3, 1e3, 0) },
}

local function slope(case, angle, friction, speed)
  local scene, at, rotation = fray.scene {}, case.at or vec(0, 0, 0), fray.quat({ 0, 0, 1 }, -angle)
  local downhill = rotation:rotate { 1, 0, 0 }
  scene:collider { shape = fray.plane {}, position = at, rotation = rotation, friction = friction }
  local body = case.make(scene, at, rotation:rotate { 0, 1, 0 }, rotation, {
    friction = friction, velocity = downhill * speed,
  })
  return scene, body, downhill, (math.sin(angle) - friction * math.cos(angle)) * g
end

support.cases("C1 slides from rest", bodies, function(case)
  for _, trial in ipairs { { math.pi / 5, 0.6 }, { 0.5, 0.2 } } do
    local scene, body, downhill, acceleration = slope(case, trial[1], trial[2], 0)
    scene:advance(0.6)
    expect.near(body:velocity():dot(downhill), 0.6 * acceleration, { rel = 0.01 })
  end
end)

support.cases("C1 slows down, and then rests", bodies, function(case)
  for _, trial in ipairs { { math.pi / 5, 0.9, 1 }, { 0.2, 0.5, 2 } } do
    local scene, body, downhill, acceleration = slope(case, trial[1], trial[2], trial[3])
    scene:advance(0.4)
    expect.near(body:velocity():dot(downhill), trial[3] + acceleration * 0.4, { rel = 0.01 })
    scene:advance(0.6)
    local stop = body:center()
    scene:advance(0.2)
    expect.less((body:center() - stop):length(), 1e-4)
  end
end)
