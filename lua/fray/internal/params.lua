-- fray.params and --set.
local locals = require "fray.internal.locals"
local native = require "fray.native"
local place = require "fray.internal.place"
local words = require "fray.internal.words"

local params = {}

local BOOLEANS = {
  ["true"] = true, yes = true, on = true, ["1"] = true, ["false"] = false, no = false, off = false, ["0"] = false,
}

-- As FrayValueKind numbers them.
local KINDS = { number = 0, boolean = 1, string = 2 }

-- Over all calls: a script and its modules may each declare some.
local declared = {}
local settings_checked = false

local function expected(entry)
  if entry.choices then
    local shown = {}
    for i, choice in ipairs(entry.choices) do shown[i] = tostring(choice) end
    return "one of " .. table.concat(shown, ", ")
  end
  if type(entry.default) ~= "number" then return type(entry.default) == "string" and "a string" or "true or false" end
  if entry.min and entry.max then return string.format("a number from %g to %g", entry.min, entry.max) end
  if entry.min then return string.format("a number of at least %g", entry.min) end
  return entry.max and string.format("a number of at most %g", entry.max) or "a number"
end

local function fits(entry, value)
  if type(value) ~= type(entry.default) then return false end
  if type(value) == "number" and (value ~= value or value < (entry.min or value) or value > (entry.max or value)) then
    return false
  end
  for _, choice in ipairs(entry.choices or {}) do
    if choice == value then return true end
  end
  return not entry.choices
end

local function refuse(setting, reason)
  local lines = { string.format("%s: --set %s: %s", native.run.path, setting, reason) }
  lines[2] = next(declared) and "Its parameters are:" or "It has no parameters."
  for _, name in ipairs(words.sorted_keys(declared)) do
    local entry = declared[name]
    lines[#lines + 1] = string.format("  %s=%s  (%s)%s", name, tostring(entry.default), expected(entry),
      entry.description and "  " .. entry.description or "")
  end
  local message = table.concat(lines, "\n")
  native.set_fatal("usage", message)
  error(message, 0)
end

local function read_entry(name, given)
  if type(name) ~= "string" then place.fail("fray.params", "write each parameter as name = default") end
  local entry = { default = given }
  if type(given) == "table" then
    entry.default = given[1]
    for key, value in pairs(given) do
      if key ~= 1 then entry[key] = value end
    end
    native.check("fray.params", "Parameter", name, entry)
  end
  local kind = type(entry.default)
  if kind ~= "number" and kind ~= "boolean" and kind ~= "string" then
    place.fail("fray.params", "the default of '%s' must be a number, boolean or string, not %s", name,
      words.show(entry.default))
  elseif not fits(entry, entry.default) then
    place.fail("fray.params", "the default of '%s' must be %s, not %s", name, expected(entry),
      words.show(entry.default))
  end
  return entry
end

local function parse(entry, text)
  if type(entry.default) == "string" then return text end
  if type(entry.default) == "boolean" then return BOOLEANS[text:lower()] end
  local number = tonumber(text)
  return number and number - number == 0 and number or nil
end

local function spell(value)
  return type(value) == "number" and tonumber(tostring(value)) ~= value and string.format("%.17g", value)
    or tostring(value)
end

---Gives a parameter a value from the workbench, if it fits.
---@param name string
---@param text string
function params.set(name, text)
  local entry = declared[name]
  local value = parse(entry, text)
  if not fits(entry, value) then return end
  entry.value = value
  rawset(entry.values, name, value)
end

---@return table[] list for src/script/live.c; each holds its choices
function params.list()
  local list = {}
  for i, name in ipairs(words.sorted_keys(declared)) do
    local entry = declared[name]
    list[i] = {
      name = name, description = entry.description, value = spell(entry.value), default = spell(entry.default),
      kind = KINDS[type(entry.default)], min = entry.min, max = entry.max, step = entry.step, live = entry.live and 1,
    }
    for k, choice in ipairs(entry.choices or {}) do list[i][k] = spell(choice) end
  end
  return list
end

---@param defaults table<string, any>
---@return table<string, number|boolean|string>
function params.declare(defaults)
  local values = {}
  for name, given in pairs(defaults) do
    declared[name] = read_entry(name, given)
    values[name] = declared[name].default
  end
  for _, setting in ipairs(native.run.settings) do
    local name, text = setting:match("^([^=]*)=(.*)$")
    if values[name] ~= nil then
      values[name] = parse(declared[name], text)
      if not fits(declared[name], values[name]) then
        refuse(setting, string.format("'%s' must be %s", name, expected(declared[name])))
      end
    end
  end
  for name, value in pairs(values) do
    local entry, tweak = declared[name], native.run.tweaks[name]
    entry.values, entry.value = values, value
    if tweak and tweak.default == spell(entry.default) then params.set(name, tweak.value) end
  end
  locals.lasting[values] = true
  return setmetatable(values, {
    __index = function(_, name)
      if type(name) ~= "string" then return nil end
      place.fail(nil, "there is no parameter '%s'%s", name, words.advice(name, values))
    end,
  })
end

---@return table<string, string> values as --set would take them
function params.spelled()
  local values = {}
  for name, entry in pairs(declared) do values[name] = spell(entry.value) end
  return values
end

---Refuses settings that nothing has declared, by the first step or the script's end.
function params.check_settings()
  if settings_checked then return end
  settings_checked = true
  for _, setting in ipairs(native.run.settings) do
    local name = setting:match("^([^=]*)=")
    if not name then refuse(setting, "write it as KEY=VALUE") end
    if not declared[name] then
      local nearest = words.nearest(name, declared)
      refuse(setting, string.format("the script has no parameter '%s'%s", name,
        nearest and string.format("; did you mean '%s'?", nearest) or ""))
    end
  end
end

return params
