-- Finds the line of the script that an error belongs to.
local native = require "fray.native"
local words = require "fray.internal.words"

local place = {}

local MAX_LEVELS, MAX_CALLERS = 200, 4

---The text of each file that the script has loaded, by chunk name.
---@type table<string, string>
place.sources = {}

---What to add to Lua's message when a script uses a name that is nil, by the words that name it there.
---@type table<string, string>
place.hints = { ["global 'fray'"] = 'start the script with: local fray = require "fray"' }

local function pass(...) return ... end

---Calls a function of the script's. This frame remembers it, even when it leaves through a tail call.
---@param callback function
---@return any ...
function place.invoke(callback, ...)
  return pass(callback(...))
end

local split = {}

local function lines_of(source)
  if not split[source] then
    split[source] = {}
    for line in place.sources[source]:gmatch("([^\n]*)\n?") do table.insert(split[source], line) end
  end
  return split[source]
end

-- A tail call leaves no frame, so its line is looked up in the text of the function that made it.
local function tail_call_line(info, name)
  if not name then return nil end
  local lines, found = lines_of(info.source), nil
  local pattern = "%f[%w_]return%s+[%w_.:%[%]]-%f[%w_]" .. name .. "%s*[({\"']"
  for number = math.max(info.linedefined, 1), math.min(info.lastlinedefined, #lines) do
    if lines[number]:find(pattern) then
      if found and info.what ~= "main" then return nil end
      found = number
    end
  end
  return found
end

local function script_function(value)
  local info = type(value) == "function" and debug.getinfo(value, "S")
  return info and place.sources[info.source] and info or nil
end

-- The script's function that the frame at `level` called by `name`, if its variables tell.
local function called_function(level, caller, name, kind)
  local found = kind == "global" and rawget(debug.getfenv(caller), name) or nil
  local function consider(key, value)
    if kind == "field" or kind == "method" then
      found = type(value) == "table" and rawget(value, name) or found
    elseif key == name then
      found = value
    end
    return key
  end
  local upvalue, slot = 1, 1
  while consider(debug.getupvalue(caller, upvalue)) do upvalue = upvalue + 1 end
  while consider(debug.getlocal(level + 1, slot)) do slot = slot + 1 end
  return script_function(found)
end

local function locate(name)
  for level = 2, MAX_LEVELS do
    local info = debug.getinfo(level, "Slf")
    if not info then break end
    if place.sources[info.source] then
      local call = debug.getinfo(level - 1, "n")
      local helper = name and call.name and called_function(level, info.func, call.name, call.namewhat)
      local line = helper and tail_call_line(helper, name)
      if line then return helper.source, line, level end
      return info.source, info.currentline > 0 and info.currentline or info.linedefined, level + 1
    end
    local callback = info.func == place.invoke and script_function((select(2, debug.getlocal(level, 1))))
    if callback then
      local unknown = callback.what == "main" and callback.lastlinedefined or callback.linedefined
      return callback.source, tail_call_line(callback, name) or unknown, level
    end
  end
end

---Where the script is now.
---@param name? string the function that it called, which helps to find a tail call
---@return string place "file:line", or only the file when none of the script's code is running
---@return integer line
function place.find(name)
  local source, line = locate(name)
  if not source then return native.run.path, 0 end
  return source:sub(2) .. ":" .. line, line
end

---Raises an error at the script's line.
---@param title? string the function that the script called, such as "scene:on"
---@param format string
function place.fail(title, format, ...)
  local where = place.find(title and title:match("[%w_]+$"))
  error(where .. ": " .. (title and title .. ": " or "") .. string.format(format, ...), 0)
end

-- Lua shortens long paths in its own messages.
local function with_place(message)
  local shown, rest = message:match("^([^\n]-)(:%d+:.*)$")
  for source in pairs(place.sources) do
    local path = source:sub(2)
    if message:sub(1, #path + 1) == path .. ":" then return message end
    if shown and shown:sub(1, 3) == "..." and path:sub(3 - #shown) == shown:sub(4) then return path .. rest end
  end
  if message:sub(1, #native.run.path + 1) == native.run.path .. ":" then return message end
  return place.find() .. ": " .. message:gsub("^lua/fray/internal/[%w_]+%.lua:%d+: ", "")
end

local function callers(message)
  local lines, last = {}, nil
  for level = 2, MAX_LEVELS do
    local info = debug.getinfo(level, "Sl")
    if not info or #lines == MAX_CALLERS then break end
    local where = place.sources[info.source] and info.source:sub(2) .. ":" .. info.currentline
    if where and where ~= last and message:sub(1, #where + 1) ~= where .. ":" then
      lines[#lines + 1], last = "\n  called from " .. where, where
    end
  end
  return table.concat(lines)
end

local function explain(problem)
  local message = problem
  if type(problem) ~= "string" then
    local meta = debug.getmetatable(problem)
    local ok, text = pcall(meta and rawget(meta, "__tostring") and tostring or words.show, problem)
    message = ok and type(text) == "string" and text or "an error that is not a string"
  end
  message = with_place(message)
  local hint = place.hints[message:match("attempt to %a+ (%a+ '[%w_]+') %(a nil value%)$")]
  if message:find("attempt to write to constant location$") then hint = "vectors are immutable; make a new one" end
  if message:find("'[^']*\194\160[^']*'") then hint = "that holds a no-break space, which Lua takes for a letter" end
  return message .. (hint and "; " .. hint or "") .. callers(message)
end

local noted, explanation

---A handler for xpcall that leaves the error as it is, but notes its place for when it is raised again.
---@param problem any
---@return any problem
function place.note(problem)
  if not (explanation and rawequal(problem, noted)) then noted, explanation = problem, explain(problem) end
  return problem
end

---The handler for errors that reach the program.
---@param problem any
---@return string message with the file, the line and the callers
function place.explain(problem)
  place.note(problem)
  local message = explanation
  noted, explanation = nil, nil
  return message
end

return place
