-- Writes docs/reference.md.
local declarations = require "fray.internal.declarations"
local materials = require "fray.materials"
local vec = require "fray.internal.vec"
local words = require "fray.internal.words"

local reference = {}

local INTRODUCTION = [[
# Lua API reference

<!-- Generated from src/script/. After a change there: fray reference > docs/reference.md -->

Units are SI, angles are in radians, +y is up and indices start at 1. An argument in brackets may be left out. A
value of the wrong type or out of its range is an error, as is an unknown key. See also [the sandbox](sandbox.md)
and [stored formats](formats.md).]]

local function number(value)
  if value == math.huge then return "math.huge" end
  return (string.format("%.6g", value):gsub("e%+?(%-?)0*", "e%1"))
end

local function default(option)
  local value = option.default
  if option.required then return "required" end
  if value == nil then return option.fallback or "" end
  if vec.is(value) then return string.format("`{%s, %s, %s}`", number(value.x), number(value.y), number(value.z)) end
  return "`" .. (type(value) == "number" and number(value) or words.show(value)) .. "`"
end

local function range(option)
  if option.low == 0 and option.high == 0 then return option.unit or "" end
  local span = option.low == -option.high and "±" .. number(option.high)
    or number(option.low) .. " to " .. number(option.high)
  return span .. (option.unit and " " .. option.unit or "")
end

local function kind(option) return (declarations.type(option):gsub("|", " or ")) end

-- A Markdown table, less the columns that tell nothing.
local function grid(headings, rows)
  local kept = {}
  for column = 1, #headings do
    local telling = false
    for _, row in ipairs(rows) do telling = telling or row[column] ~= "" and row[column] ~= "required" end
    if telling then kept[#kept + 1] = column end
  end
  local function line(cells)
    local parts = {}
    for i, column in ipairs(kept) do parts[i] = cells[column] end
    return "| " .. table.concat(parts, " | ") .. " |"
  end
  local lines = { line(headings), "|" .. string.rep("---|", #kept) }
  for _, row in ipairs(rows) do lines[#lines + 1] = line(row) end
  return table.concat(lines, "\n")
end

local function link(title, heading)
  return string.format("[%s](#%s)", title, (heading or title):lower():gsub(" ", "-"))
end

local function add_keys(page, heading, keys)
  local options, groups = declarations.flatten(keys)
  local rows = {}
  for i, option in ipairs(options) do
    rows[i] = { "`" .. option.name .. "`", kind(option), range(option), default(option), option.about or "" }
  end
  if rows[1] then page[#page + 1] = grid({ heading, "Type", "Range", "Default", "Meaning" }, rows) end
  for _, group in ipairs(groups) do page[#page + 1] = "It also takes the keys of " .. link(group) .. "." end
end

local function signature(set, method)
  local names = {}
  for i, argument in ipairs(method) do names[i] = argument.required and argument.name or "[" .. argument.name .. "]" end
  return string.format("`%s(%s)`", declarations.title(set, method), table.concat(names, ", "))
end

local function describe_arguments(method)
  local parts = {}
  for i, argument in ipairs(method) do
    local named = argument.table and argument.table.name
    local details = { named and kind(argument):gsub(named, link(named), 1) or kind(argument) }
    if range(argument) ~= "" then details[#details + 1] = range(argument) end
    if argument.fallback then details[#details + 1] = "by default " .. argument.fallback end
    parts[i] = string.format("`%s`: %s", argument.name, table.concat(details, ", "))
  end
  return table.concat(parts, "<br>")
end

local function own_keys(method)
  for _, argument in ipairs(method) do
    if argument.table and not argument.table.name then return argument.table end
  end
end

local function add_set(page, set)
  local rows = {}
  for _, method in ipairs(set) do
    if method.planned then
      rows[#rows + 1] = { "`" .. declarations.title(set, method) .. "`", "", "", "" }
    else
      local returns = method.returns and "`" .. method.returns .. "`" or ""
      rows[#rows + 1] = { signature(set, method), describe_arguments(method), returns, method.about }
    end
  end
  page[#page + 1] = grid({ "Call", "Arguments", "Returns", "What it does" }, rows)
  for _, method in ipairs(set) do
    if own_keys(method) then add_keys(page, "Key of `" .. declarations.title(set, method) .. "`", own_keys(method)) end
  end
end

local function add_materials(page)
  local keys = { "density", "young", "shear", "bend_scale", "friction", "yield_stress", "rupture_stress" }
  local headings, rows = { "Name" }, {}
  for i, key in ipairs(keys) do headings[i + 1] = "`" .. key .. "`" end
  for i, name in ipairs(words.sorted_keys(materials)) do
    rows[i] = { "`" .. name .. "`" }
    for j, key in ipairs(keys) do
      local material = materials[name]
      while material and not material[key] do material = materials[material.base] end
      rows[i][j + 1] = material and number(material[key]) or ""
    end
  end
  page[#page + 1] = "The named materials have round, typical figures; `fray.materials` holds all their keys."
  page[#page + 1] = grid(headings, rows)
end

---@return string
function reference.write()
  local chapters, contents, aliases, introduced = declarations.chapters(), {}, {}, {}
  for i, chapter in ipairs(chapters) do contents[i] = link(chapter.title) end
  for i, alias in ipairs(declarations.ALIASES) do aliases[i] = { alias[1], alias[3] } end
  local page = { INTRODUCTION, table.concat(contents, " · "), grid({ "Type", "What it can be" }, aliases) }
  for _, chapter in ipairs(chapters) do
    page[#page + 1] = "## " .. chapter.title .. "\n\n" .. chapter.about
    for _, set in ipairs(chapter) do
      if not introduced[set.class] then add_keys(page, "Field of `" .. set.variable .. "`", set.fields) end
      introduced[set.class] = true
      add_set(page, set)
    end
    for _, keys in ipairs(chapter.tables) do
      page[#page + 1] = "### " .. keys.name .. "\n\n" .. keys.about
      add_keys(page, "Key", keys)
      if keys.name == "Material" then add_materials(page) end
    end
  end
  return table.concat(page, "\n\n") .. "\n"
end

return reference
