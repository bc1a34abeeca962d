-- Loads the script and the modules that it requires.
local files = require "fray.internal.files"
local native = require "fray.native"
local place = require "fray.internal.place"
local words = require "fray.internal.words"

local loader = {}
local run = native.run

---What `load` and its kin accept: bytecode can break out of the sandbox.
loader.mode = run.trust and "bt" or "t"

local function compile(bytes, name, environment)
  local text, problem = bytes, nil
  if string.sub(bytes, 1, 2) ~= "\27L" then
    text, problem = native.decode(bytes)
  elseif not run.trust then
    text, problem = nil, "the sandbox doesn't load bytecode; --trust lifts that"
  end
  if not text then return nil, name .. ": " .. problem end
  place.sources["@" .. name] = text
  return load(text, "@" .. name, loader.mode, environment or _G)
end

local function load_path(path, name, environment)
  local bytes, problem = native.read(path)
  if not bytes then return nil, problem end
  return compile(bytes, name, environment)
end

local function load_asset(path)
  local text = native.asset(path)
  if text then return compile(text, path) end
end

---@return function? chunk
---@return string? problem
function loader.main()
  if not run.bundled then
    native.watch(run.path, run.path)
    return load_path(run.path, run.path)
  end
  local chunk, problem = load_asset(run.path)
  return chunk, problem or "there is no such bundled scene"
end

---Stands in for loadfile.
---@param path string
---@param _? string the mode, which the sandbox chooses
---@param environment? table
---@return function? chunk
---@return string? problem
function loader.loadfile(path, _, environment)
  if type(path) ~= "string" then place.fail("loadfile", "'path' must be a string, not %s", words.show(path)) end
  local permitted, refusal = files.readable(path)
  if not permitted then return nil, refusal end
  return load_path(permitted, path, environment)
end

local function find_module(name, package)
  local relative = string.gsub(name, "%.", "/")
  if string.find(name, "^fray%.[%w_]+$") then return load_asset("lua/" .. relative .. ".lua") end
  local folder = string.match(run.path, "^.*/") or ""
  for _, ending in ipairs { ".lua", "/init.lua" } do
    if run.bundled then
      local chunk, problem = load_asset("scenes/" .. relative .. ending)
      if chunk or problem then return chunk, problem end
    elseif run.folder then
      local path, exists = native.permit(run.folder .. "/" .. relative .. ending, "read")
      if path then native.watch(run.folder .. "/" .. relative .. ending, folder .. relative .. ending) end
      if exists then return load_path(path, folder .. relative .. ending) end
    end
  end
  for template in string.gmatch(type(package.path) == "string" and package.path or "", "[^;]+") do
    local wanted = string.gsub(template, "%?", function() return relative end)
    local path, exists = native.permit(wanted, "read")
    if exists then
      native.watch(wanted, wanted)
      return load_path(path, wanted)
    end
  end
end

---Makes the script's `require`.
---@param package table the one that the script sees
---@param fallback fun(name: string): any for what is not a Lua file of the script's
---@return fun(name: string): any
function loader.require(package, fallback)
  local loaded, preload, loading = package.loaded, package.preload, {}
  return function(name)
    if type(name) ~= "string" then place.fail("require", "'name' must be a string, not %s", words.show(name)) end
    if loaded[name] ~= nil then return loaded[name] end
    if loading[name] then place.fail("require", "the module '%s' requires itself, perhaps through another", name) end
    local chunk, problem = preload[name], nil
    if not chunk then chunk, problem = find_module(name, package) end
    if problem then error(problem, 0) end
    if not chunk then return fallback(name) end
    loading[name] = true
    local ok, result = xpcall(place.invoke, place.note, chunk, name)
    loading[name] = nil
    if not ok then error(result, 0) end
    if result ~= nil then loaded[name] = result end
    if loaded[name] == nil then loaded[name] = true end
    return loaded[name]
  end
end

return loader
