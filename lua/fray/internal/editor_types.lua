-- Writes the LuaLS definitions of the fray module.
local declarations = require "fray.internal.declarations"

local editor_types = {}

local function remark(option)
  local text = (option.about or "") .. (option.unit and " (" .. option.unit .. ")" or "")
  return text ~= "" and " # " .. text:gsub("^ ", "") or ""
end

local function add_keys(lines, name, keys)
  local options, groups = declarations.flatten(keys)
  if keys.about then lines[#lines + 1] = "---" .. keys.about end
  lines[#lines + 1] = "---@class " .. name .. (groups[1] and ": " .. table.concat(groups, ", ") or "")
  for _, option in ipairs(options) do
    lines[#lines + 1] = string.format("---@field %s%s %s%s", option.name, option.required and "" or "?",
      declarations.type(option), remark(option))
  end
  lines[#lines + 1] = ""
end

local function add_class(lines, set, modules)
  lines[#lines + 1] = "---@class " .. set.class .. (set.base and ": " .. set.base or "")
  for _, field in ipairs(set.fields) do
    lines[#lines + 1] = string.format("---@field %s %s%s", field.name, field.type, remark(field))
  end
  for _, module in ipairs(set.variable == "fray" and modules or {}) do
    lines[#lines + 1] = string.format("---@field %s %s", module.variable:match("[^.]*$"), module.class)
  end
  for operator in (set.operators or ""):gmatch("[^\n]+") do lines[#lines + 1] = "---@operator " .. operator end
  lines[#lines + 1] = "local " .. set.class .. " = {}\n"
end

local function add_method(lines, set, method)
  local names, annotations = {}, { "---" .. method.about }
  for i, argument in ipairs(method) do
    local kind = declarations.type(argument)
    if argument.table and not argument.table.name then
      kind = set.class .. "." .. method.name .. "." .. argument.name
      add_keys(lines, kind, argument.table)
    end
    names[i] = argument.name
    annotations[i + 1] = string.format("---@param %s%s %s%s", argument.name, argument.required and "" or "?", kind,
      remark(argument))
  end
  if method.returns then annotations[#annotations + 1] = "---@return " .. method.returns end
  lines[#lines + 1] = string.format("%s\nfunction %s%s%s(%s) end\n", table.concat(annotations, "\n"), set.class,
    set.module and "." or ":", method.name, table.concat(names, ", "))
end

---@return string
function editor_types.write()
  local lines, sets, modules, seen = { "---@meta fray\n" }, {}, {}, {}
  for _, alias in ipairs(declarations.ALIASES) do
    lines[#lines + 1] = string.format("---%s.\n---@alias %s %s\n", alias[3], alias[1], alias[2])
  end
  for _, chapter in ipairs(declarations.chapters()) do
    for _, keys in ipairs(chapter.tables) do add_keys(lines, keys.name, keys) end
    for _, set in ipairs(chapter) do
      if not set[1].planned then
        sets[#sets + 1] = set
        if set.module and set.variable ~= "fray" then modules[#modules + 1] = set end
      end
    end
  end
  for _, set in ipairs(sets) do
    if not seen[set.class] then add_class(lines, set, modules) end
    seen[set.class] = true
    for _, method in ipairs(set) do add_method(lines, set, method) end
  end
  return table.concat(lines, "\n") .. "\nreturn Fray\n"
end

return editor_types
