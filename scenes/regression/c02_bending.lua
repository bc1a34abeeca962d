-- Strips of cloth that bend under their own weight.
local fray = require "fray"
local support = require "support"
local expect = fray.expect

-- The strip has one cell more than its free length, which is clamped.
local function droop(case)
  local scene = fray.scene { damping = 3 * math.sqrt(support.g / case.length), substeps = case.substeps }
  local cell, density = case.length / case.cells, case.density or 0.2
  local whole, width, rows = case.length + cell, case.length / 5, case.rows or 5
  local options = {
    model = case.model, self_collision = false,
    material = {
      areal_density = density, stretch = case.stretch or 1e4, shear = case.shear or 100,
      bend = density * support.g * case.length ^ 3 / case.gamma,
    },
  }
  local along = case.weft and "z" or "x"
  if case.irregular then
    options.mesh, options.position = support.irregular(whole, width, case.cells + 2, rows), { -cell, 0, 0 }
  elseif case.weft then
    options.size, options.resolution = { width, whole }, { rows, case.cells + 2 }
    options.position = { 0, 0, whole / 2 - cell }
  else
    options.size, options.resolution = { whole, width }, { case.cells + 2, rows }
    options.position = { whole / 2 - cell, 0, 0 }
  end
  local strip = scene:cloth(options)
  strip:pin(function(p) return p[along] < cell / 100 end)
  local tip = strip:select(function(p) return p[along] > case.length - cell / 100 end)
  scene:advance(16 * math.sqrt(case.length / support.g))
  local middle = strip:position(tip[math.ceil(#tip / 2)])
  return -middle.y / middle[along]
end

support.cases("C2 elastica", {
  { name = "gamma 1", gamma = 1, length = 0.2, cells = 20 },
  { name = "gamma 10", gamma = 10, length = 0.2, cells = 20 },
  { name = "gamma 100", gamma = 100, length = 0.2, cells = 20 },
  { name = "gamma 1, fine", gamma = 1, length = 0.2, cells = 40 },
  { name = "gamma 10, fine", gamma = 10, length = 0.2, cells = 40 },
  { name = "gamma 100, fine", gamma = 100, length = 0.2, cells = 60, rows = 13 },
  { name = "gamma 10, coarse, along the weft", gamma = 10, length = 1, cells = 8, rows = 2, weft = true },
  { name = "gamma 30, small, light and stiff", gamma = 30, length = 0.05, cells = 16, density = 0.04, stretch = 1e5 },
  { name = "gamma 10, one substep", gamma = 10, length = 0.5, cells = 20, stretch = 1000, shear = 0, substeps = 1 },
  { name = "gamma 1, irregular", gamma = 1, length = 0.2, cells = 20, irregular = true },
  { name = "gamma 10, irregular", gamma = 10, length = 0.2, cells = 20, irregular = true },
  { name = "gamma 100, irregular", gamma = 100, length = 0.2, cells = 40, rows = 9, irregular = true, stretch = 1000 },
}, function(case)
  expect.near(droop(case), support.elastica(case.gamma), { rel = 0.05 })
end)

fray.test("springs bend about as the fabric says", function()
  local case = { gamma = 10, length = 0.2, cells = 20, stretch = 1000, model = "springs" }
  expect.near(droop(case), support.elastica(10), { rel = 0.25 })
end)

fray.test("a folded mesh keeps its fold", function()
  for _, model in ipairs { "shell", "springs" } do
    local scene = fray.scene { gravity = support.weightless }
    local vertices = { { 0, 0, 0 }, { 0, 0, 0.1 }, { 0.1, 0, 0.03 }, { -0.03, 0.08, 0.06 } }
    local mesh = fray.mesh { vertices = vertices, triangles = { { 1, 2, 3 }, { 2, 1, 4 } } }
    local fold = scene:cloth { mesh = mesh, model = model, material = { bend = 1e-2, damping = 0.3 } }
    local span = (fold:position(3) - fold:position(4)):length()
    fold:apply_impulse({ 0, 1e-4, 0 }, 3)
    scene:advance(2)
    expect.near((fold:position(3) - fold:position(4)):length(), span, { rel = 0.001 }, model)
  end
end)

fray.test("named fabrics overhang a table in the order of their stiffness", function()
  local last = 0
  for _, name in ipairs { "chiffon", "silk", "cotton", "linen", "denim", "leather", "paper" } do
    local scene = fray.scene { damping = 20 }
    local strip = scene:cloth {
      size = { 0.084, 0.02 }, resolution = { 22, 3 }, position = { 0.038, 0, 0 }, material = name,
    }
    strip:pin(function(p) return p.x < 1e-6 end)
    scene:advance(1.5)
    expect.greater(strip:position(22).x, 1.05 * last, name)
    last = strip:position(22).x
  end
end)
