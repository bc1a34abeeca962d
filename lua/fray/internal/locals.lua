-- Finds the script's own variables and tables, through its globals and the upvalues of its callbacks.
local place = require "fray.internal.place"

local locals = {}

-- Estimates for LuaJIT, which the timeline's budget counts.
local TABLE_BYTES, ENTRY_BYTES = 120, 40

---The state of the scene that the script returned.
---@type SceneState?
locals.state = nil

---The module that scripts require.
---@type table?
locals.fray = nil

---Tables that a rewind leaves as they are.
---@type table<table, true>
locals.lasting = setmetatable({}, { __mode = "k" })

---The variables of the script's top level as it returned, when there is a console to use them.
---@type table<string, any>
locals.top_level = {}

local function is_scripts(value)
  return type(value) == "function" and place.sources[debug.getinfo(value, "S").source] ~= nil
end

-- The library's tables are searched for callbacks, but they are the snapshot's business.
local function find_callbacks(container, seen, found)
  seen[container] = true
  for key, value in next, container do
    if type(value) == "function" then
      found[#found + 1] = value
    elseif type(value) == "table" and not seen[value] and key ~= "rows" and key ~= "history" then
      find_callbacks(value, seen, found)
    end
  end
end

---Visits each of the script's functions and tables once, nearest to the callbacks first.
---@param visit_upvalue fun(owner: function, index: integer, name: string, value: any)
---@param visit_table? fun(found: table)
function locals.walk(visit_upvalue, visit_table)
  local queue, seen = {}, {}
  if locals.state then find_callbacks(locals.state, {}, queue) end
  for _, name in ipairs { "string", "table", "math", "io", "os", "coroutine", "bit", "jit", "package", "debug" } do
    seen[rawget(_G, name) or seen] = true
  end
  local function reach(value)
    local kind = type(value)
    if (kind == "table" or kind == "function") and not seen[value] then queue[#queue + 1] = value end
  end
  reach(_G)
  local index = 1
  while queue[index] do
    local item = queue[index]
    if seen[item] or locals.lasting[item] then
      item = nil
    elseif type(item) == "table" then
      if visit_table then visit_table(item) end
      for key, value in next, item do
        reach(key)
        reach(value)
      end
      reach(debug.getmetatable(item))
    elseif is_scripts(item) then
      for slot = 1, debug.getinfo(item, "u").nups do
        local name, value = debug.getupvalue(item, slot)
        visit_upvalue(item, slot, name, value)
        reach(value)
      end
    end
    seen[item or seen], index = true, index + 1
  end
end

local kept, last_key = {}, 0

---@return integer key
---@return integer bytes
function locals.keep()
  local upvalues, tables, count, bytes = {}, {}, 0, 0
  locals.walk(function(owner, slot, _, value)
    upvalues[count + 1], upvalues[count + 2], upvalues[count + 3] = owner, slot, value
    count, bytes = count + 3, bytes + ENTRY_BYTES
  end, function(found)
    local copy = {}
    for key, value in next, found do copy[key], bytes = value, bytes + ENTRY_BYTES end
    tables[found], bytes = copy, bytes + TABLE_BYTES
  end)
  last_key = last_key + 1
  kept[last_key] = { upvalues = upvalues, count = count, tables = tables }
  return last_key, bytes
end

---@param key integer
function locals.restore(key)
  local upvalues = kept[key].upvalues
  for i = 1, kept[key].count, 3 do debug.setupvalue(upvalues[i], upvalues[i + 1], upvalues[i + 2]) end
  for target, copy in next, kept[key].tables do
    for name in next, target do
      if copy[name] == nil then rawset(target, name, nil) end
    end
    for name, value in next, copy do rawset(target, name, value) end
  end
end

---@param key integer
function locals.drop(key)
  kept[key] = nil
end

---Notes the variables of a chunk when it returns.
---@param chunk function
function locals.watch_top_level(chunk)
  debug.sethook(function()
    if debug.getinfo(2, "f").func ~= chunk then return end
    debug.sethook()
    for slot = 1, math.huge do
      local name, value = debug.getlocal(2, slot)
      if not name then return end
      if name:find("^[%a_]") then locals.top_level[name] = value end
    end
  end, "r")
end

return locals
