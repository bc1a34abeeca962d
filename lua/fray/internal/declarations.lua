-- The bindings' declarations (see src/script/describe.c), in the form that both generators need.
local native = require "fray.native"

local declarations = {}

---@return table[] chapters in order
function declarations.chapters()
  local chapters = native.describe()
  table.sort(chapters, function(a, b) return a.order < b.order or a.order == b.order and a.title < b.title end)
  return chapters
end

---@param keys table a table's declaration
---@return table[] options its own, and those of its groups that have no name
---@return string[] groups the names of the others
function declarations.flatten(keys)
  local options, groups = {}, {}
  local function add(list)
    for _, option in ipairs(list) do
      if not option.group then
        options[#options + 1] = option
      elseif option.table.name then
        groups[#groups + 1] = option.table.name
      else
        add(option.table)
      end
    end
  end
  add(keys)
  return options, groups
end

---@param option table
---@return string type as LuaLS spells it
function declarations.type(option)
  if option.choices then return '"' .. table.concat(option.choices, '"|"') .. '"' end
  return option.type == "table" and option.table and option.table.name or option.type
end

---@param set table
---@param method table
---@return string name such as "scene:step"
function declarations.title(set, method)
  return set.variable .. (set.module and "." or ":") .. method.name
end

---The names that stand for several types.
declarations.ALIASES = {
  { "Vector", "Vec|number[]|{ x: number, y: number, z: number }",
    "A `fray.vec`, `{1, 2, 3}` or `{x = 1, y = 2, z = 3}`" },
  { "Rotation", "Quat|Turn", "A `fray.quat` or a Turn, such as `{ axis = v, angle = a }`" },
  { "Color", "string|number[]|Vec",
    '`"#rrggbb"` or `{r, g, b}` from 0 to 1, in sRGB; the HUD takes a fourth, opacity' },
  { "Profile", "number|number[]|fun(u: number): number", "A number, list or function along a strand" },
}

return declarations
