-- Cords that share a load, and ties between strands.
local fray = require "fray"
local support = require "support"
local expect, g = fray.expect, support.g

support.cases("S10 four cords share a load, and a slack one reads 0", {
  { name = "5 kg", mass = 5, axial = 1e5 },
  { name = "80 kg on swivels", mass = 80, axial = 1e6, swivel = true },
  { name = "csm", mass = 5, axial = 1e5, model = "csm" },
}, function(case)
  local scene = fray.scene { damping = 4 }
  local board = scene:rigid {
    shape = fray.box { size = { 0.5, 0.04, 0.5 } }, position = { 0, -0.02, 0 }, mass = case.mass,
  }
  local function cord(x, z, length)
    local strand = scene:strand {
      from = { x, 1, z }, to = { x, 0, z }, length = length, segments = 20, radius = 0.001, model = case.model,
      material = support.rope(0.001, 0.002, case.axial),
    }
    strand:pin(0)
    strand:attach(1, board, { swivel = case.swivel })
    return strand
  end
  local cords, slack = { cord(0.2, 0.2), cord(-0.2, 0.2), cord(0.2, -0.2), cord(-0.2, -0.2) }, cord(0, 0, 1.1)
  scene:advance(4)
  expect.near(slack:tension(0.5), 0, { abs = 0.002 * g })
  for _, strand in ipairs(cords) do expect.near(strand:tension(0.5), case.mass * g / 4, { rel = 0.01 }) end
end)

fray.test("cords from one hook lean on nothing but the load", function()
  local scene = fray.scene { damping = 4 }
  local board = scene:rigid { shape = fray.box { size = { 0.3, 0.04, 0.3 } }, position = { 0, -0.02, 0 }, mass = 5 }
  local cords = {}
  for i, corner in ipairs { { 0.1, 0, 0.1 }, { -0.1, 0, 0.1 }, { 0.1, 0, -0.1 }, { -0.1, 0, -0.1 } } do
    cords[i] = scene:strand {
      from = { 0, 1, 0 }, to = corner, radius = 0.003, material = support.rope(0.003, 0.002, 1e5),
    }
    cords[i]:pin(0)
    cords[i]:attach(1, board)
  end
  scene:advance(3)
  for _, cord in ipairs(cords) do expect.near(cord:tension(0.5), 5 * g / 4 * math.sqrt(1.02), { rel = 0.01 }) end
end)

fray.test("a load tied to the middle of a line pulls it into a V", function()
  local scene = fray.scene { damping = 4 }
  local material = support.rope(0.003, 0.002, 1e6)
  local line = scene:strand {
    points = { { -0.8, 0, 0 }, { 0, -0.6, 0 }, { 0.8, 0, 0 } }, segments = 40, radius = 0.003, material = material,
  }
  line:pin(0)
  line:pin(1)
  local hanger = scene:strand { from = { 0, -0.6, 0 }, to = { 0, -1, 0 }, radius = 0.003, material = material }
  hanger:attach(0, line)
  support.hang(scene, hanger, 6, 0.1)
  scene:advance(3)
  expect.near(line:tension(0.25), 6 * g / 2 / 0.6, { rel = 0.01 })
end)

support.cases("wind leans a hanging cord", { { name = "rod" }, { name = "csm", model = "csm" } }, function(case)
  local speed, radius, weight = 6, 0.002, 0.02 * g
  local scene = fray.scene { wind = { speed, 0, 0 }, damping = 1 }
  local cord = scene:strand {
    from = { 0, 0, 0 }, to = { 0, -1, 0 }, radius = radius, material = support.rope(radius, 0.02, 1e4),
    model = case.model,
  }
  cord:pin(0)
  scene:advance(10)
  -- A free cord lies straight, where the drag of the flow across it balances its weight across it.
  local drag = 0.5 * 1.225 * 1.1 * 2 * radius * speed ^ 2
  local angle = support.bisect(function(a) return weight * math.sin(a) - drag * math.cos(a) ^ 2 end, 0, math.pi / 2)
  expect.near(math.atan2(cord:position(1).x, -cord:position(1).y), angle, { rel = 0.02 })
end)
