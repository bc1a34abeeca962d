-- The bodies of one level: what hangs from the beam, and what stands in the way.
local fray = require "fray"
local scenery = require "common.scenery"

local TURN, BOX_HEIGHT = 2 * math.pi, 1.45

---@class Hanging
---@field target Target
---@field box Rigid
---@field strand Strand
---@field hook Anchor
---@field trolley Collider
---@field turns number its twist, anticlockwise from above
---@field best number the most turns so far, either way
---@field side integer the edge to hit: 1 for the right and -1 for the left
---@field torn boolean

---@class Rig
---@field level Level
---@field hanging Hanging[]
---@field props Body[]
---@field age number
local Rig = { beam_height = 2.9 }
Rig.__index = Rig

---@return Hanging
local function hang(scene, target, model)
  local top = fray.vec(target.x, Rig.beam_height - 0.06, 0)
  local box = scene:rigid {
    name = "box", shape = fray.box { size = target.size }, position = { target.x, BOX_HEIGHT, 0 },
    rotation = { axis = { 0, 1, 0 }, angle = 0.25 }, mass = target.mass, friction = 1,
    color = target.color, pattern = target.pattern,
  }
  local strand = scene:strand {
    name = "strand", from = top, to = { target.x, BOX_HEIGHT + target.size[2] / 2, 0 }, segments = 24,
    radius = target.radius, material = target.material, model = model,
  }
  strand:attach(1, box)
  strand:tear_when { twist = target.turns * TURN }
  return {
    target = target, box = box, strand = strand, hook = strand:clamp(0), turns = 0, best = 0, side = 1, torn = false,
    trolley = scenery.fitting(scene, top + fray.vec(0, 0.03, 0), { 0, 1, 0 }, 0.05, 0.08),
  }
end

local function windmill(scene, speed)
  local hub = fray.vec(0, 0.85, 1.1)
  local props = {
    scenery.timber_at(scene, { hub.x, hub.y / 2, hub.z - 0.1 }, { 0.1, hub.y, 0.1 }),
    scenery.fitting(scene, hub, { 0, 0, 1 }, 0.07, 0.14),
  }
  for i = 0, 1 do
    props[#props + 1] = scene:collider {
      name = "sail", shape = fray.box { size = { 1.66, 0.17, 0.03 } }, position = hub + fray.vec(0, 0, 0.031 * i),
      rotation = { axis = { 0, 0, 1 }, angle = 0.8 + i * math.pi / 2 }, angular_velocity = { 0, 0, speed },
      color = "#f0e7d4", pattern = "wood",
    }
  end
  return props
end

---@param scene Scene
---@param level Level
---@param model string
---@return Rig
function Rig.new(scene, level, model)
  local rig = { level = level, hanging = {}, props = level.sails and windmill(scene, level.sails) or {}, age = 0 }
  for i, target in ipairs(level.targets) do rig.hanging[i] = hang(scene, target, model) end
  scene:set_wind(level.wind or { density = 0 })
  return setmetatable(rig, Rig)
end

---@param dt number
function Rig:step(dt)
  self.age = self.age + dt
  -- The trolley sets off gently, or the box would swing wildly before the first shot.
  local run = (self.level.travel or 0) * math.sin(0.7 * self.age) * math.min(self.age / 3, 1)
  for _, hanging in ipairs(self.hanging) do
    if self.level.travel then
      local top = fray.vec(hanging.target.x + run, hanging.hook:position().y, 0)
      hanging.hook:move_to(top)
      hanging.trolley:move_to(top + fray.vec(0, 0.03, 0))
    end
    if not hanging.torn then
      -- The strand runs downwards, so its own sense of twist is clockwise from above.
      hanging.turns = -hanging.strand:twist() / TURN
      hanging.best = math.max(hanging.best, math.abs(hanging.turns))
      -- Either way tears it. The better way is the one that it will be twisted a second from now.
      local soon = hanging.turns + hanging.box:angular_velocity().y / TURN
      if math.abs(soon) > 0.15 then hanging.side = soon > 0 and 1 or -1 end
    end
  end
end

---@param body Body a box or its strand
---@return Hanging?
function Rig:find(body)
  for _, hanging in ipairs(self.hanging) do
    if body == hanging.box or body == hanging.strand then return hanging end
  end
end

---@return Hanging? first the first that still hangs
function Rig:remaining()
  for _, hanging in ipairs(self.hanging) do
    if not hanging.torn then return hanging end
  end
end

function Rig:remove()
  for _, hanging in ipairs(self.hanging) do
    hanging.strand:remove()
    hanging.box:remove()
    hanging.trolley:remove()
  end
  for _, prop in ipairs(self.props) do prop:remove() end
end

return Rig
