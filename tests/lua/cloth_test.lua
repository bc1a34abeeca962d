local fray = require "fray"
local expect = fray.expect

local function cloth(options) return fray.scene():cloth(options) end

local function refused(text, options) expect.error(function() cloth(options) end, text) end

local function mesh(vertices, triangles) return { mesh = fray.mesh { vertices = vertices, triangles = triangles } } end

local SQUARE = { { 0, 0, 0 }, { 1, 0, 0 }, { 0, 0, 1 }, { 1, 0, 1 } }

fray.test("a sheet lies in x-z, numbered with x fastest, and faces up", function()
  local sheet = cloth {
    size = { 2, 1 }, resolution = { 3, 4 }, position = { 0, 5, 0 }, material = { areal_density = 0.5 },
  }
  local points = sheet:positions()
  expect.equal({ sheet:type(), sheet:count(), #sheet:triangles() }, { "cloth", 12, 12 })
  expect.near(points[2], fray.vec(0, 5, -0.5), { abs = 1e-12 })
  expect.near(points[12], fray.vec(1, 5, 0.5), { abs = 1e-12 })
  expect.near(sheet:mass(), 1, { rel = 1e-6 })
  for _, t in ipairs(sheet:triangles()) do
    expect.greater((points[t[2]] - points[t[1]]):cross(points[t[3]] - points[t[1]]).y, 0)
  end
end)

fray.test("every fabric can be made, extended and overridden", function()
  for name, fabric in pairs(fray.fabrics) do
    expect.near(cloth { material = name, resolution = 3 }:mass(), fabric.areal_density, { rel = 1e-6 }, name)
  end
  expect.equal(cloth { material = { base = "silk", stretch = { warp = 5, weft = 6 } } }:friction(), 0.2)
  expect.equal(cloth { friction = 0.9 }:friction(), 0.9)
end)

fray.test("a mesh loses its unused vertices, and its triangles are turned to agree", function()
  local sheet = cloth(mesh({ SQUARE[1], { 9, 9, 9 }, SQUARE[2], SQUARE[3], SQUARE[4] }, { { 1, 4, 3 }, { 3, 5, 4 } }))
  expect.equal(sheet:triangles(), { { 1, 3, 2 }, { 2, 3, 4 } })
end)

fray.test("a sliver costs a mesh neither its stability nor its stiffness", function()
  local scene = fray.scene { damping = 10 }
  local options = mesh({ SQUARE[1], SQUARE[2], SQUARE[3], SQUARE[4], { 0.5, 0, 0.501 } },
    { { 1, 3, 2 }, { 3, 5, 2 }, { 3, 4, 5 }, { 5, 4, 2 } })
  options.rotation, options.material = { axis = { 1, 0, 0 }, angle = math.pi / 2 }, { stretch = 100, shear = 50 }
  local sheet = scene:cloth(options)
  sheet:pin { 1, 2 }
  scene:advance(2)
  expect.near(-1 - (sheet:position(3).y + sheet:position(4).y) / 2, 0.15 * 9.81 / 200, { rel = 0.3 })
end)

fray.test("concave panels are filled exactly, and their sides are listed", function()
  local outline = { { 0, 0 }, { 0, 0.5 }, { 0.19, 0.5 }, { 0.2, 0.1 }, { 0.21, 0.47 }, { 0.4, 0.5 }, { 0.4, 0 } }
  local area = 0
  for i, a in ipairs(outline) do
    local b = outline[i % #outline + 1]
    area = area + (b[1] * a[2] - a[1] * b[2]) / 2
  end
  local panel = cloth { panels = { { outline = outline, position = { 0, 1, 0 } } }, spacing = 0.025 }
  expect.near(panel:mass(), 0.15 * area, { rel = 1e-6 })
  local side = panel:side(1, 7, 1)
  expect.equal(#side, 16 + 20 + 1)
  expect.near(panel:position(side[1]), fray.vec(0.4, 1, 0), { abs = 1e-9 })
  expect.near(panel:position(side[#side]), fray.vec(0, 1, 0.5), { abs = 1e-9 })
end)

fray.test("rays meet it from both sides", function()
  local scene = fray.scene()
  local sheet = scene:cloth { resolution = 5, position = { 0, 1, 0 } }
  for _, sign in ipairs { 1, -1 } do
    local hit = scene:raycast({ 0, 1 + 2 * sign, 0 }, { 0, -sign, 0 })
    expect.equal(hit.body, sheet)
    expect.near(hit.distance, 2, { abs = 1e-9 })
    expect.near(hit.normal, fray.vec(0, sign, 0), { abs = 1e-9 })
  end
  expect.equal(scene:raycast({ 0.6, 2, 0 }, { 0, -1, 0 }), nil)
end)

fray.test("bad options name their cause", function()
  refused("did you mean 'denim'?", { material = "denin" })
  refused("did you mean 'areal_density'?", { material = { area_density = 1 } })
  refused("'resolution' must be", { resolution = { 1, 5 } })
  refused("'resolution' must be", { resolution = { 4.5, 5 } })
  refused("'size' must be", { size = { 1, 1, 1 } })
  refused("'material.stretch' must be", { material = { stretch = { 10, -1 } } })
  refused("GiB of memory", { resolution = { 100000, 100000 } })
  refused("steps a second", { material = { stretch = 1e12 } })
  refused("give 'size' or 'mesh', not both", { size = 1, mesh = mesh(SQUARE, { { 1, 3, 2 } }).mesh })
  refused("must come from fray.mesh", { mesh = fray.sphere { radius = 1 } })
  refused("'panels[1].outline' crosses itself",
    { panels = { { outline = { { 0, 0 }, { 1, 1 }, { 1, 0 }, { 0, 2 } } } } })
  refused("raise 'spacing'", { panels = { { outline = { { 0, 0 }, { 1, 1 }, { 1, 0 } } } }, spacing = 1e-4 })
end)

fray.test("bad meshes name their triangles", function()
  refused("triangle 2 of the mesh (vertices 1, 2 and 4) is degenerate",
    mesh({ SQUARE[1], SQUARE[2], SQUARE[3], { 2, 0, 0 } }, { { 1, 3, 2 }, { 1, 2, 4 } }))
  refused("all share the edge from vertex 2 to 3",
    mesh({ SQUARE[1], SQUARE[2], SQUARE[3], SQUARE[4], { 0, 1, 0 } }, { { 1, 3, 2 }, { 2, 3, 4 }, { 2, 3, 5 } }))
end)

fray.test("bad calls name their cause", function()
  local scene = fray.scene()
  local sheet = scene:cloth { resolution = 3 }
  expect.error(function() sheet:pin(0) end, "numbered from 1 to 9")
  expect.error(function() sheet:pin { 1, "x" } end, "item 2 of the list")
  expect.error(function() sheet:pin(function(p) return p.y > 1 end) end, "chooses no vertex")
  expect.error(function() sheet:attach(1, scene:cloth { resolution = 2 }) end, "sew them")
  expect.error(function() sheet:side(1, 1) end, "not made from 'panels'")
  expect.error(function() sheet:cut({ 0, 1, 0 }, { 0, -1, 0 }) end, "straight through")
  expect.error(function() sheet:pin(function() return sheet:remove() end) end, "has been removed")
end)

fray.test("removing either body releases an anchor", function()
  local scene = fray.scene()
  local sheet = scene:cloth { resolution = 3 }
  local ball = scene:rigid { shape = fray.sphere { radius = 0.05 }, position = { -0.5, 0, -0.5 } }
  local rope = scene:strand { from = { 0.5, 0, 0.5 }, to = { 1, 0, 0.5 } }
  local hem, knot = sheet:attach(1, ball), rope:attach(0, sheet)
  scene:step()
  ball:remove()
  scene:step()
  expect.equal({ hem:released(), knot:released() }, { true, false })
  sheet:remove()
  scene:step()
  expect.equal(knot:released(), true)
end)

fray.test("divergence is reported by name", function()
  local scene = fray.scene()
  local sheet = scene:cloth { resolution = 4, name = "sail" }
  sheet:apply_force({ 1e15, 0, 0 }, 1)
  expect.error(function() scene:step() end, "cloth 'sail' left all bounds")
end)
