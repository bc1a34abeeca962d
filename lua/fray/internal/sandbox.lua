-- Takes from the script's globals, _G, whatever reaches outside. This module's own globals are an intact copy.
--
-- A script can change the methods of strings, so no decision here or in loader.lua may rest on s:method().
local files = require "fray.internal.files"
local loader = require "fray.internal.loader"
local place = require "fray.internal.place"
local words = require "fray.internal.words"

local sandbox = {}

local private = getfenv(1)
local HINT = "the sandbox leaves it out, and --trust lifts that"

-- What stays. Anything that another version of LuaJIT adds is left out.
local KEPT = {
  _G = [[_G _VERSION assert collectgarbage error gcinfo getmetatable ipairs next pairs pcall print rawequal rawget
    rawlen rawset select setmetatable tonumber tostring type unpack xpcall bit coroutine io jit math os string table
    dofile getfenv load loadfile loadstring package require setfenv]],
  string = "byte char find format gmatch gsub len lower match rep reverse sub upper",
  os = "clock date difftime time",
  io = "close flush input lines open output read stderr stdin stdout type write",
  jit = "arch flush off on os status version version_num",
}

local function prune(library, kept, kind)
  local names = {}
  for name in string.gmatch(kept, "%S+") do names[name] = true end
  for name in pairs(library) do
    if not names[name] then
      library[name] = nil
      place.hints[string.format("%s '%s'", kind, name)] = HINT
    end
  end
end

local function open(path, mode)
  mode = mode or "r"
  if type(path) ~= "string" then place.fail("io.open", "'path' must be a string, not %s", words.show(path)) end
  if type(mode) ~= "string" or not string.find(mode, "^[rwa]b?%+?b?$") then
    place.fail("io.open", "'mode' must be \"r\", \"w\" or \"a\", perhaps with + or b, not %s", words.show(mode))
  end
  local permitted, refusal = (string.find(mode, "^rb?$") and files.readable or files.writable)(path)
  if not permitted then return nil, refusal end
  return io.open(permitted, mode)
end

-- For the functions of io that take a path or a file, and raise an error on failure.
local function guard(name, permit)
  return function(file, ...)
    if type(file) == "string" or type(file) == "number" then
      local path, refusal = permit(tostring(file))
      if not path then place.fail("io." .. name, "%s", refusal) end
      file = path
    elseif file == nil then
      return io[name]()
    end
    return io[name](file, ...)
  end
end

local function guard_files(globals)
  globals.io.open = open
  globals.io.lines = guard("lines", files.readable)
  globals.io.input = guard("input", files.readable)
  globals.io.output = guard("output", files.writable)
  globals.loadfile = loader.loadfile
  function globals.dofile(path)
    local chunk, problem = loader.loadfile(path)
    if not chunk then error(problem, 0) end
    return place.invoke(chunk)
  end
end

-- A script's own __gc could run in the middle of a call into the engine, and files have a metatable to put it in.
local function hide_file_metatable()
  local meta, methods = getmetatable(io.stdout), {}
  for name, method in pairs(meta) do
    if not string.find(name, "^__") then methods[name] = method end
  end
  meta.__index, meta.__metatable = methods, "file"
end

local function guard_code(globals)
  function globals.load(chunk, name, _, environment)
    return load(chunk, name, loader.mode, environment or globals)
  end
  globals.loadstring = globals.load

  -- Nil for level 0, and for the library's functions and C's.
  local function own_function(target, title)
    if type(target) == "number" then
      local info = target >= 1 and debug.getinfo(target + 2, "f")
      if target ~= 0 and not info then place.fail(title, "there is no function at level %s", words.show(target)) end
      target = info and info.func
    elseif type(target) ~= "function" then
      place.fail(title, "needs a function or a level, not %s", words.show(target))
    end
    if target and debug.getinfo(target, "S").what ~= "C" and debug.getfenv(target) ~= private then return target end
  end
  function globals.getfenv(target)
    local own = own_function(target or 1, "getfenv")
    return own and debug.getfenv(own) or globals
  end
  function globals.setfenv(target, environment)
    local own = own_function(target, "setfenv")
    if not own then place.fail("setfenv", "the sandbox allows it only on the script's own functions") end
    return setfenv(own, environment)
  end
end

local function missing_module(name)
  if name == "ffi" or name == "debug" or name == "string.buffer" or string.find(name, "^jit%.") then
    place.fail("require", "can't load '%s': %s", name, HINT)
  end
  place.fail("require", "there is no module '%s': found no %s.lua beside the script. (The sandbox loads no native "
    .. "modules and nothing from other folders; --trust lifts that.)", name, (string.gsub(name, "%.", "/")))
end

local function confine(globals)
  for name, kept in pairs(KEPT) do prune(globals[name], kept, name == "_G" and "global" or "field") end
  place.hints["global 'ffi'"], place.hints["field 'loadlib'"] = HINT, HINT
  guard_files(globals)
  hide_file_metatable()
  guard_code(globals)

  local real = globals.package
  local package = { path = "", cpath = "", config = real.config, loaded = {}, preload = {} }
  for name in string.gmatch("_G bit coroutine io jit math os string table", "%S+") do
    package.loaded[name] = globals[name]
  end
  package.preload["table.new"], package.preload["table.clear"] = real.preload["table.new"], real.preload["table.clear"]
  globals.package = package
  globals.require = loader.require(package, missing_module)
end

---@param trust boolean keeps everything, and only adds the script's folder to the places searched
function sandbox.prepare(trust)
  local globals = _G
  if not trust then return confine(globals) end
  guard_files(globals)
  globals.require = loader.require(globals.package, globals.require)
end

return sandbox
