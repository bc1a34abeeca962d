-- The cases of cloth against itself, at any size. Each checks every frame for crossings.
local fray = require "fray"
local crossings = require "fray.crossings"
local expect = fray.expect

local cases = {}

function cases.run(scene, sheets, seconds, each)
  local frames = math.floor(seconds * 60 + 0.5)
  for frame = 1, frames do
    if each then each(frame / frames) end
    scene:step()
    expect.equal(crossings.count(sheets), 0)
  end
end

function cases.mean_speed(sheet)
  local velocities, sum = sheet:velocities(), 0
  for i = 1, #velocities do sum = sum + velocities[i]:length() end
  return sum / #velocities
end

function cases.heap(case)
  local scene = fray.scene {}
  scene:collider { shape = fray.plane {} }
  local sheet = scene:cloth {
    size = { 0.4, 0.8 }, resolution = { case.resolution, 2 * case.resolution }, position = { 0, 0.45, 0 },
    rotation = { axis = { 1, 0.02, 0.05 }, angle = 1.54 }, model = case.model, material = case.material or "cotton",
    thickness = case.thickness or 0.002,
  }
  cases.run(scene, { sheet }, 3)
  local low, high = sheet:bounds()
  expect.greater(low.y, -1e-3)
  expect.less(high.y, 0.2)
  return sheet
end

function cases.resting_heap(case) expect.less(cases.mean_speed(cases.heap(case)), 0.002) end

-- One end is turned about the sheet's length and drawn in, as hands would, and then all is undone.
function cases.wring(case)
  local scene = fray.scene { damping = 2 }
  local across, along = case.resolution, 3 * case.resolution
  local sheet = scene:cloth {
    size = { 0.9, 0.3 }, resolution = { along, across }, model = case.model, material = case.material or "cotton",
    thickness = case.thickness or 0.002,
  }
  local start, hands = sheet:positions(), {}
  for row = 1, across do
    sheet:pin((row - 1) * along + 1)
    hands[row] = { pin = sheet:pin(row * along), z = start[row * along].z }
  end
  local function turn(share)
    local angle = 4 * math.pi * share * share * (3 - 2 * share)
    for _, hand in ipairs(hands) do
      hand.pin:move_to { 0.45 - 0.2 * math.min(2 * share, 1), hand.z * math.sin(angle), hand.z * math.cos(angle) }
    end
  end
  local function middle_width()
    local positions, middle = sheet:positions(), math.floor(along / 2)
    return (positions[middle] - positions[(across - 1) * along + middle]):length()
  end
  cases.run(scene, { sheet }, 1.5, turn)
  expect.less(middle_width(), 0.12)
  cases.run(scene, { sheet }, 1.5, function(t) turn(1 - t) end)
  cases.run(scene, { sheet }, 0.5)
  expect.greater(middle_width(), 0.27)
end

function cases.spinning_ball(case)
  local scene = fray.scene {}
  scene:collider { shape = fray.plane {}, friction = 0.3 }
  local ball = scene:collider { shape = fray.sphere { radius = 0.15 }, position = { 0, 0.17, 0 }, friction = 2 }
  local sheet = scene:cloth {
    size = { 1, 1 }, resolution = { case.resolution, case.resolution }, position = { 0.01, 0.35, 0 },
    model = case.model, material = case.material or "cotton", thickness = case.thickness or 0.002,
  }
  cases.run(scene, { sheet }, 0.5)
  ball:set_angular_velocity { 0, 6, 0 }
  cases.run(scene, { sheet }, 1.5)
  local positions, velocities, spin = sheet:positions(), sheet:velocities(), 0
  for i = 1, #positions do
    expect.greater(math.min((positions[i] - ball:center()):length() - 0.15, positions[i].y), -1e-3)
    spin = spin + positions[i]:cross(velocities[i]).y
  end
  expect.greater(spin, 0)
end

function cases.stack(case)
  local scene, sheets, thickness = fray.scene {}, {}, case.thickness or 0.002
  scene:collider { shape = fray.plane {} }
  for i = 1, 10 do
    sheets[i] = scene:cloth {
      size = { 0.3, 0.3 }, resolution = { case.resolution, case.resolution }, position = { 0, 0.03 * i, 0 },
      rotation = { axis = { 0, 1, 0 }, angle = (case.turn or 0) * i }, model = case.model,
      material = case.material or "cotton", thickness = thickness,
    }
  end
  cases.run(scene, sheets, 1)
  local middle = math.floor(case.resolution / 2) * (case.resolution + 1) + 1
  for i, sheet in ipairs(sheets) do
    expect.near(sheet:positions()[middle].y, (i - 0.5) * thickness, { rel = 0.15 })
    expect.less(cases.mean_speed(sheet), 0.002)
  end
end

return cases
