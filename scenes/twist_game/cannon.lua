-- The cannon: its aim, its reload and its shots.
local fray = require "fray"
local scenery = require "common.scenery"

local PIVOT, BARREL = fray.vec(0, 1.0, 3.1), 0.4
local SHOT = { radius = 0.04, mass = 0.16, speed = 22, beat_speed = 28, seconds = 2.2 }

---@class Shot
---@field age number
---@field on_beat boolean
---@field spent? boolean it has touched something

---@class Cannon
---@field scene Scene
---@field barrel Collider
---@field shots table<Rigid, Shot>
---@field order Rigid[] oldest first
---@field since number seconds since the last shot
---@field rushed boolean the trigger was pulled during this reload
local Cannon = { reload = 0.45, beat = 0.22 }
Cannon.__index = Cannon

---@param scene Scene
---@return Cannon
function Cannon.new(scene)
  scenery.fitting(scene, { 0, PIVOT.y / 2, PIVOT.z }, { 0, 1, 0 }, 0.035, PIVOT.y, scenery.iron)
  scenery.fitting(scene, PIVOT, { 1, 0, 0 }, 0.045, 0.2, scenery.iron)
  local barrel = scene:collider {
    shape = fray.capsule { radius = 0.055, length = BARREL }, position = PIVOT, collide = false,
    color = "#e0b552", metallic = 0.5, roughness = 0.35, pattern = "plain",
  }
  return setmetatable({ scene = scene, barrel = barrel, shots = {}, order = {}, since = math.huge }, Cannon)
end

---@return boolean
function Cannon:loaded() return self.since >= Cannon.reload end

---Whether a shot now would come just as the reload ends, which makes it faster.
---@return boolean
function Cannon:on_beat() return self:loaded() and self.since <= Cannon.reload + Cannon.beat and not self.rushed end

---A ray cast that passes through shots.
---@return RayHit?
function Cannon:look(origin, direction, range)
  local hit = self.scene:raycast(origin, direction, { range = range })
  if not hit or not self.shots[hit.body] then return hit end
  local past = hit.distance + 2.1 * SHOT.radius
  return past < range and self:look(origin + direction * past, direction, range - past) or nil
end

---What a ray from the eye points at: the first thing on it, or else its nearest point to the beam's middle.
---@param origin Vec
---@param direction Vec
---@return Vec
function Cannon:sight(origin, direction)
  local depth = math.max((fray.vec(0, 1.5, 0) - origin):dot(direction), 0.5)
  local hit = self:look(origin, direction, depth + 0.8)
  return hit and hit.position or origin + direction * depth
end

---@param point Vec
---@return Vec muzzle, Vec direction, number seconds of flight
function Cannon:line_to(point)
  local direction = point == PIVOT and fray.vec(0, 0, -1) or (point - PIVOT):normalized()
  local muzzle = PIVOT + direction * BARREL
  return muzzle, direction, math.max(point:distance(muzzle), 0.1) / (self:on_beat() and SHOT.beat_speed or SHOT.speed)
end

---The angular impulse about the vertical that a shot at a point would give a box, if the box keeps its motion.
---@param point Vec
---@param box Rigid
---@return number? spin in N m s; nil if it would miss
function Cannon:predict(point, box)
  local muzzle, direction, seconds = self:line_to(point)
  -- Moving the ray back by the box's motion is the same as moving the box on.
  local center, spin = box:position(), box:angular_velocity()
  local back = fray.quat({ 0, 1, 0 }, -spin.y * seconds)
  local origin, heading = center + back * (muzzle - center - box:velocity() * seconds), back * direction
  local hit = self.scene:raycast(origin + heading * math.max(origin:distance(center) - 0.7, 0), heading)
  if hit and self.shots[hit.body] then hit = self:look(hit.position, heading, 2) end
  if not hit or hit.body ~= box then return nil end
  -- A ball that grips loses all its speed into a face, and two sevenths of its speed along it.
  local arm = hit.position - center
  local velocity = heading * SHOT.speed - spin:cross(arm)
  local into = hit.normal * velocity:dot(hit.normal)
  return arm:cross(into + (velocity - into) * (2 / 7)).y * SHOT.mass
end

---Fires through a point, allowing for the drop.
---@param point Vec
---@return boolean fired false while it reloads
function Cannon:fire(point)
  if not self:loaded() then
    self.rushed = true
    return false
  end
  local muzzle, direction, seconds = self:line_to(point)
  local on_beat = self:on_beat()
  local ball = self.scene:rigid {
    name = "shot", shape = fray.sphere { radius = SHOT.radius }, position = muzzle, mass = SHOT.mass, friction = 1,
    velocity = direction * (on_beat and SHOT.beat_speed or SHOT.speed) - self.scene:gravity() * (seconds / 2),
    group = 1, color = on_beat and "#ffb52e" or scenery.iron, glow = on_beat and 0.6 or 0, roughness = 0.35,
  }
  self.shots[ball] = { age = 0, on_beat = on_beat }
  table.insert(self.order, ball)
  self.since, self.rushed = 0, false
  return true
end

function Cannon:clear_oldest()
  local ball = table.remove(self.order, 1)
  self.shots[ball] = nil
  ball:remove()
end

function Cannon:clear()
  while self.order[1] do self:clear_oldest() end
  self.since = math.huge
end

---@param dt number
---@param point Vec where it is aimed
function Cannon:step(dt, point)
  self.since = self.since + dt
  for _, shot in pairs(self.shots) do shot.age = shot.age + dt end
  while self.order[1] and self.shots[self.order[1]].age > SHOT.seconds do self:clear_oldest() end
  local _, direction = self:line_to(point)
  local recoil = 0.09 * math.exp(-8 * self.since)
  self.barrel:place(PIVOT + direction * (BARREL / 3 - recoil), { from = { 0, 1, 0 }, to = direction })
end

return Cannon
