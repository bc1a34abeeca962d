-- The rules: what counts as a hit, a win and a loss.
local Cannon = require "twist_game.cannon"
local Rig = require "twist_game.rig"
local levels = require "twist_game.levels"

-- A hit must change the box's angular momentum by this much, in N m s, to count as winding or unwinding.
local TELLING_SPIN = 0.12
-- After the last shot, the box has this long to coast to a tear.
local COAST_SECONDS = 4
-- A shot that has touched nothing by then has missed.
local FLIGHT_SECONDS = 0.3

---@alias Effect "winds"|"unwinds"|"weak"|"blocked"|"miss"

---@class Popup
---@field effect Effect
---@field position Vec
---@field time number
---@field on_beat boolean

---@class Game
---@field scene Scene
---@field model string
---@field scores Scores
---@field cannon Cannon
---@field rig Rig
---@field number integer of the level
---@field level Level
---@field state "ready"|"playing"|"won"|"lost"
---@field since number when the state began
---@field seconds number on the clock
---@field shots integer
---@field hits integer the shots that wound the strand
---@field final_accuracy number as it was when the state began
---@field popups Popup[]
---@field spin_before table<Rigid, number> each box's rate of turn before this frame
---@field result? Result
---@field record? boolean
---@field reason? string for a loss
local Game = { star_accuracy = 0.7 }
Game.__index = Game

---@param scene Scene
---@param model string
---@param scores Scores
---@param number integer
---@return Game
function Game.new(scene, model, scores, number)
  local game = setmetatable({ scene = scene, model = model, scores = scores, cannon = Cannon.new(scene) }, Game)
  game:load(number)
  scene:on("step", function(dt) game:step(dt) end)
  scene:on("contact", function(contact)
    game:touch(contact.a, contact.b, contact.position)
    game:touch(contact.b, contact.a, contact.position)
  end)
  scene:on("tear", function(tear) game:tear(tear) end)
  return game
end

---Sets a level up afresh. Its clock starts with the first shot.
---@param number integer
function Game:load(number)
  if self.rig then self.rig:remove() end
  self.cannon:clear()
  self.number, self.level = number, levels[number]
  self.rig = Rig.new(self.scene, self.level, self.model)
  self.seconds, self.shots, self.hits, self.popups, self.spin_before = 0, 0, 0, {}, {}
  self:enter("ready")
end

function Game:enter(state)
  self.final_accuracy = self:accuracy()
  self.state, self.since = state, self.scene:time()
end

---@return boolean
function Game:over() return self.state == "won" or self.state == "lost" end

---The result comes up after a pause, which shows the fall and keeps a late click from pressing a button.
---@return boolean
function Game:shows_result() return self:over() and self.scene:time() - self.since > 1 end

---The share of shots that wound a strand, leaving out one that is still on its way.
---@return number
function Game:accuracy()
  if self:over() then return self.final_accuracy end
  local last = self.cannon.shots[self.cannon.order[#self.cannon.order]]
  local flying = last and not last.spent and last.age < FLIGHT_SECONDS
  return self.hits / math.max(self.shots - (flying and 1 or 0), 1)
end

---@return Vec point under the crosshair
function Game:aim() return self.cannon:sight(self.scene:ray(self.scene:pointer())) end

---@return Effect
local function effect_of(hanging, spin)
  if math.abs(spin) < TELLING_SPIN then return "weak" end
  return (hanging.best < 0.05 or spin * hanging.side > 0) and "winds" or "unwinds"
end

---What a shot would do if it were fired now.
---@return Effect
function Game:preview()
  local point = self:aim()
  local muzzle, direction = self.cannon:line_to(point)
  local first = self.cannon:look(muzzle, direction, point:distance(muzzle) + 0.01)
  if first and first.body:name() == "sail" then return "blocked" end
  for _, hanging in ipairs(self.rig.hanging) do
    local spin = not hanging.torn and self.cannon:predict(point, hanging.box)
    if spin then return effect_of(hanging, spin) end
  end
  return "miss"
end

---@param point Vec
function Game:shoot(point)
  if self:over() or self.shots == self.level.ammunition or not self.cannon:fire(point) then return end
  if self.state == "ready" then self:enter("playing") end
  self.shots = self.shots + 1
end

function Game:touch(ball, other, position)
  local shot = self.cannon.shots[ball]
  if not shot or shot.spent or self.state ~= "playing" then return end
  shot.spent = true
  local hanging, effect = self.rig:find(other), other:name() == "sail" and "blocked" or "miss"
  if hanging and other == hanging.box and not hanging.torn then
    local gained = other:angular_velocity().y - self.spin_before[other]
    effect = effect_of(hanging, gained * other:mass() * other:shape():inertia().y)
  end
  if effect == "winds" then self.hits = self.hits + 1 end
  table.insert(self.popups, { effect = effect, position = position, time = self.scene:time(), on_beat = shot.on_beat })
  if #self.popups > 4 then table.remove(self.popups, 1) end
end

function Game:lose(reason)
  self.reason = reason
  self:enter("lost")
end

function Game:win()
  local level, accuracy = self.level, self:accuracy()
  self.result = {
    score = math.floor(100 * (level.seconds - self.seconds) + 2000 * accuracy + 0.5),
    stars = 1 + (self.seconds <= level.par and 1 or 0) + (accuracy >= Game.star_accuracy and 1 or 0),
    seconds = math.floor(10 * self.seconds + 0.5) / 10, shots = self.shots,
  }
  self.record = self.scores:add(level, self.result)
  self:enter("won")
end

---@param tear Tear
function Game:tear(tear)
  local hanging = self.rig:find(tear.body)
  if not hanging or hanging.torn then return end
  hanging.torn = true
  if self.state ~= "playing" then return end
  if tear.cause ~= "twist" then return self:lose("Snapped, not twisted") end
  if not self.rig:remaining() then self:win() end
end

---@param dt number
function Game:step(dt)
  self.rig:step(dt)
  self.cannon:step(dt, self:aim())
  for _, hanging in ipairs(self.rig.hanging) do self.spin_before[hanging.box] = hanging.box:angular_velocity().y end
  if self.state ~= "playing" then return end
  self.seconds = math.min(self.seconds + dt, self.level.seconds)
  if self.seconds == self.level.seconds then
    self:lose("Out of time")
  elseif self.shots == self.level.ammunition and self.cannon.since > COAST_SECONDS then
    self:lose("Out of shots")
  end
end

return Game
