-- The best result of each level, kept between runs.
local fray = require "fray"

---@class Result
---@field score number
---@field stars number
---@field seconds number
---@field shots number

---@class Scores
---@field name? string of the save; without one, nothing is read or written
---@field saved table<string, any> by the level's id
local Scores = {}
Scores.__index = Scores

local function is_result(entry)
  if type(entry) ~= "table" then return false end
  for _, key in ipairs { "score", "stars", "seconds", "shots" } do
    if type(entry[key]) ~= "number" or not (entry[key] >= 0 and entry[key] < 1e6) then return false end
  end
  return true
end

---@param name? string
---@return Scores
function Scores.open(name)
  return setmetatable({ name = name, saved = name and fray.storage.load(name, {}) or {} }, Scores)
end

---@param level Level
---@return Result?
function Scores:best(level) return is_result(self.saved[level.id]) and self.saved[level.id] or nil end

---Keeps the result with the highest score, and the most stars ever won.
---@param level Level
---@param result Result
---@return boolean record whether it beats the old score
function Scores:add(level, result)
  -- Another window may have saved since this one loaded.
  if self.name then self.saved = fray.storage.load(self.name, self.saved) end
  local old = self:best(level)
  if not old and self.saved[level.id] ~= nil then
    local aside = level.id .. "_damaged"
    while self.saved[aside] ~= nil do aside = aside .. "_" end
    self.saved[aside] = self.saved[level.id]
  end
  local record = not old or result.score > old.score
  local kept = record and result or old
  self.saved[level.id] = {
    score = kept.score, seconds = kept.seconds, shots = kept.shots,
    stars = math.max(result.stars, old and old.stars or 0),
  }
  if self.name then fray.storage.save(self.name, self.saved) end
  return record
end

return Scores
