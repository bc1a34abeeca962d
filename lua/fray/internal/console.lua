-- Runs and completes the lines that are typed at the console. They see what the script sees, and no more.
local locals = require "fray.internal.locals"
local native = require "fray.native"
local place = require "fray.internal.place"
local replay = require "fray.internal.replay"
local words = require "fray.internal.words"

local console = {}

local MAX_ENTRIES = 40

---The script's variables that its callbacks still use, by name.
---@type table<string, { owner: function, slot: integer }>
local shared = {}

-- Where a module has a variable of the same name, the script's own wins.
local function find_variables()
  local main = "@" .. native.run.path
  shared = {}
  locals.walk(function(owner, slot, name)
    local own = debug.getinfo(owner, "S").source == main
    if shared[name] and (shared[name].own or not own) then return end
    shared[name] = { owner = owner, slot = slot, own = own }
  end)
  for name, variable in pairs(shared) do
    if not variable.own and locals.top_level[name] ~= nil then shared[name] = nil end
  end
end

local function look_up(_, name)
  if shared[name] then return (select(2, debug.getupvalue(shared[name].owner, shared[name].slot))) end
  if locals.top_level[name] ~= nil then return locals.top_level[name] end
  if rawget(_G, name) ~= nil then return rawget(_G, name) end
  if name == "scene" then return locals.state and locals.state.scene end
  if name == "fray" then return locals.fray end
end

local function assign(_, name, value)
  if shared[name] then
    debug.setupvalue(shared[name].owner, shared[name].slot, value)
  elseif locals.top_level[name] ~= nil then
    locals.top_level[name] = value
  else
    rawset(_G, name, value)
  end
end

local environment = setmetatable({}, { __index = look_up, __newindex = assign, __metatable = "console" })

local function show(value)
  if type(value) == "string" then return value end
  local short = words.show(value)
  if type(value) ~= "table" or #short < 80 and not short:find("...}", 1, true) then return short end
  local lines, keys = { "{" }, words.sorted_keys(value)
  for i = 1, #value + #keys do
    local key = i <= #value and i or keys[i - #value]
    if i > MAX_ENTRIES then
      lines[#lines + 1] = string.format("  ... and %d more", #value + #keys - MAX_ENTRIES)
      break
    end
    lines[#lines + 1] = string.format(key == i and "  [%d] = %s," or "  %s = %s,", key, words.show(rawget(value, key)))
  end
  return table.concat(lines, "\n") .. "\n}"
end

local function describe(...)
  local shown = {}
  for i = 1, select("#", ...) do shown[i] = show((select(i, ...))) end
  return table.concat(shown, "\t")
end

local function run(chunk) return describe(place.invoke(chunk)) end

---@param line string
---@return string? reply nil when the line goes on
function console.evaluate(line)
  -- A local would be gone by the next line.
  local text = line:gsub("%s+$", ""):gsub("^%s*local%s+([^\n]*[=(][^\n]*)$", "%1")
  local chunk, problem = load("return " .. text, "@console", "t", environment)
  if not chunk then chunk, problem = load(text, "@console", "t", environment) end
  if not chunk then return not problem:find("'<eof>'$") and problem or nil end
  place.sources["@console"] = text
  replay.spoil()
  find_variables()
  return (select(2, xpcall(run, place.explain, chunk)))
end

-- Adds the names that a value has, without running any of the script's code.
local function add_members(value, names, depth)
  for key in next, type(value) == "table" and value or {} do names[key] = true end
  local meta = depth < 8 and debug.getmetatable(value)
  local index = type(meta) == "table" and rawget(meta, "__index")
  -- Objects that have fields find their methods through a function.
  if type(value) == "userdata" and type(index) == "function" then index = select(2, debug.getupvalue(index, 2)) end
  if type(index) == "table" then add_members(index, names, depth + 1) end
end

---@param line string up to the cursor
---@return string? names one to a line
function console.complete(line)
  find_variables()
  local path, start = line:match("[%w_.:%[%]]*$"):match("^(.-)([%w_]*)$")
  local names, value = {}, nil
  for step in path:gmatch("[%w_]+") do
    value = value == nil and look_up(nil, step) or type(value) == "table" and rawget(value, tonumber(step) or step)
  end
  if path == "" then
    names.scene, names.fray = true, true
    for _, scope in ipairs { shared, locals.top_level, _G } do add_members(scope, names, 0) end
  else
    add_members(value, names, 0)
    if type(value) == "cdata" then names = { x = 1, y = 1, z = 1, length = 1, dot = 1, cross = 1, normalized = 1 } end
  end
  local matches = {}
  for _, name in ipairs(words.sorted_keys(names)) do
    if name:sub(1, #start) == start and name:find("^[%a_][%w_]*$") then matches[#matches + 1] = name end
  end
  return matches[1] and table.concat(matches, "\n")
end

return console
