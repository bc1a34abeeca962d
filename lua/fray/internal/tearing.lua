-- The rules of strand:tear_when(function).
local native = require "fray.native"
local place = require "fray.internal.place"

local tearing = {}

-- Without limits every load is 0, so tension and then twist decide.
local function more_loaded(a, b)
  if a.load ~= b.load then return a.load > b.load end
  if a.tension ~= b.tension then return a.tension > b.tension end
  return math.abs(a.twist_rate) > math.abs(b.twist_rate)
end

local function apply(strand, rules)
  local worst
  for _, segment in ipairs(native.segments(strand)) do
    -- A rule is free to change the table that it gets.
    local measured = { u = segment.u, load = segment.load, tension = segment.tension, twist_rate = segment.twist_rate }
    for i = 1, #rules do
      if place.invoke(rules[i], segment) and (not worst or more_loaded(measured, worst)) then worst = measured end
      if strand:removed() then return end
    end
  end
  if worst then native.tear(strand, worst.u) end
end

local function apply_all(state)
  local strands = state.rules.strands
  for i = #strands, 1, -1 do
    if strands[i]:removed() then state.rules.of[table.remove(strands, i)] = nil end
  end
  for i = 1, #strands do apply(strands[i], state.rules.of[strands[i]]) end
end

---@param strand userdata
---@param rule fun(segment: table): boolean?
function tearing.add_rule(strand, rule)
  local state = debug.getfenv(strand)
  if not state.rules then
    state.rules = { strands = {}, of = {} }
    table.insert(state.after_physics, apply_all)
  end
  if not state.rules.of[strand] then
    state.rules.of[strand] = {}
    table.insert(state.rules.strands, strand)
  end
  table.insert(state.rules.of[strand], rule)
end

return tearing
