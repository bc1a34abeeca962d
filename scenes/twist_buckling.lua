-- Twisted rods buckle: one throws a loop, one plies, and one coils like a telephone cord.
local fray = require "fray"
local display = require "common.display"
local scenery = require "common.scenery"

local p = fray.params {
  model = { "rod", choices = { "rod", "csm" }, description = "of the strands" },
  winding = { 1, min = 0, max = 1.5, description = "multiplies the turns given to each rod" },
}

local TURN, LENGTH, WINDING_SECONDS = 2 * math.pi, 1, 10

local scene = fray.scene { title = "Twist buckling", duration = 12, damping = 4 }
scenery.workbench(scene, 2)
scene:camera { position = { -0.05, 0.7, 2.3 }, target = { -0.12, 0.58, 0 }, fov = 0.5 }

-- `span` gives the distance between a rod's chucks, as the winding goes from 0 to 1.
local rods = {
  {
    key = "loop", name = "Loop", height = 0.92, turns = 2.9, color = "#ff7a62", radius = 0.007, segments = 60,
    material = { young = 1e8, friction = 0.2 },
    span = function(wound) return 1 - 0.45 * wound end,
  },
  {
    key = "ply", name = "Ply", height = 0.55, turns = 8, color = "#6fc98a", radius = 0.006, segments = 90,
    material = { young = 1e8, friction = 0.2 },
    span = function(wound) return 1 - 0.45 * wound end,
  },
  {
    -- Held taut, a soft, slippery cord has no slack for a loop, and winds into a tight coil instead.
    key = "cord", name = "Telephone cord", height = 0.22, turns = 16, color = "#f2c863", radius = 0.008, segments = 120,
    material = { young = 1e7, bend_scale = 0.15, damping = 0.3, friction = 0 },
    span = function(wound) return 1 + 0.04 * math.min(wound / 0.2, 1) - 1.4 * math.max(wound - 0.55, 0) end,
  },
}

local function chuck(position)
  return scene:collider {
    shape = fray.cylinder { radius = 0.035, length = 0.5 }, position = position, friction = 0,
    rotation = { axis = { 0, 0, 1 }, angle = math.pi / 2 }, color = scenery.brass, metallic = 0.5, roughness = 0.4,
  }
end

local given = {} -- turns, by each rod's key
scene.state.given = given
for _, rod in ipairs(rods) do
  rod.strand = scene:strand {
    from = { -LENGTH / 2, rod.height, 0 }, to = { LENGTH / 2, rod.height, 0 }, model = p.model,
    segments = rod.segments, radius = rod.radius, material = rod.material, color = rod.color, pattern = "stripe",
    half_width = 7,
    -- Buckling starts where a rod is softest.
    stiffness = function(u) return 1 - 0.15 * math.exp(-(8 * (u - 0.5)) ^ 2) end,
  }
  rod.left, rod.right, given[rod.key] = rod.strand:clamp(0), rod.strand:clamp(1), 0
  rod.left_chuck, rod.right_chuck = chuck { -0.75, rod.height, 0 }, chuck { 0.75, rod.height, 0 }
end
for side = -1, 1, 2 do scenery.timber_at(scene, { side * 0.66, 0.5, -0.08 }, { 0.1, 1, 0.08 }) end

scene:on("step", function(dt)
  local wound = math.min((scene:time() + dt) / WINDING_SECONDS, 1)
  for _, rod in ipairs(rods) do
    local turns, x = p.winding * rod.turns * wound, LENGTH * rod.span(wound) / 2
    rod.right:turn(TURN * (turns - given[rod.key]))
    given[rod.key] = turns
    rod.right_chuck:turn_to(fray.quat({ 1, 0, 0 }, TURN * turns) * fray.quat({ 0, 0, 1 }, math.pi / 2))
    rod.left:move_to { -x, rod.height, 0 }
    rod.right:move_to { x, rod.height, 0 }
    rod.left_chuck:move_to { -x - 0.25 - rod.radius, rod.height, 0 }
    rod.right_chuck:move_to { x + 0.25 + rod.radius, rod.height, 0 }
  end
end)

scene:on("draw", function(hud)
  display.heading(hud, "Twist buckling", "The right chucks turn, and each rod trades twist for curl, or writhe.")
  for _, rod in ipairs(rods) do
    display.label(hud, scene, { -0.95, rod.height + 0.06, 0 }, {
      rod.name, ("%4.1f turns given"):format(given[rod.key]), ("%4.1f as twist"):format(rod.strand:twist() / TURN),
      ("%4.1f as writhe"):format(rod.strand:writhe()),
    }, rod.color)
  end
end)

scene:on("finish", function()
  for _, rod in ipairs(rods) do
    scene:report {
      [rod.key .. "_turns"] = given[rod.key], [rod.key .. "_twist"] = rod.strand:twist() / TURN,
      [rod.key .. "_writhe"] = rod.strand:writhe(),
    }
  end
end)

return scene
