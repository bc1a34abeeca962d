-- The rules of strand:tear_when(function) and cloth:tear_when(function).
local native = require "fray.native"
local place = require "fray.internal.place"

local tearing = {}

---@class Rule: Listener
---@field strand userdata

-- Without limits every load is 0, so tension and then twist decide.
local function more_loaded(a, b)
  if a.load ~= b.load then return a.load > b.load end
  if a.tension ~= b.tension then return a.tension > b.tension end
  return math.abs(a.twist_rate) > math.abs(b.twist_rate)
end

local function apply_to_cloth(cloth, rules)
  local chosen = {}
  for index = 1, math.huge do
    local patch = native.patch(cloth, index)
    if not patch then break end
    for i = 1, #rules do
      if place.invoke(rules[i], patch) then chosen[#chosen + 1] = index end
    end
  end
  if chosen[1] then native.tear_cloth(cloth, chosen) end
end

local function apply(strand, rules)
  if strand:type() == "cloth" then return apply_to_cloth(strand, rules) end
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

---@param state SceneState
function tearing.apply(state)
  if not state.rules[1] then return end
  local kept, strands, rules_of = {}, {}, {}
  for _, rule in ipairs(state.rules) do
    local strand = rule.strand
    if not strand:removed() then
      if not rules_of[strand] then strands[#strands + 1], rules_of[strand] = strand, {} end
      table.insert(rules_of[strand], rule.callback)
      kept[#kept + 1] = rule
    end
  end
  state.rules = kept
  for _, strand in ipairs(strands) do apply(strand, rules_of[strand]) end
end

---@param strand userdata
---@param rule fun(segment: table): boolean?
function tearing.add_rule(strand, rule)
  local state = debug.getfenv(strand)
  state.callback_count = state.callback_count + 1
  table.insert(state.rules, { callback = rule, strand = strand, order = state.callback_count })
end

return tearing
