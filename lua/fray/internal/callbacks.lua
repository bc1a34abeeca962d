-- A script's force fields and custom constraints, which the engine calls in the middle of a frame.
--
-- A field sees the engine's arrays through userdata whose metamethods check each index. The JIT inlines those,
-- so a loop runs at the speed of raw pointers. The pointers are upvalues, out of a script's reach, and between
-- calls the length is 0.
local ffi = require "ffi"
local place = require "fray.internal.place"
local vec = require "fray.internal.vec"
local words = require "fray.internal.words"

local callbacks = {}

local tobit, type, cast = bit.tobit, type, ffi.cast

-- FrayFieldArrays, of src/solvers/particles/particles.h.
local Arrays = ffi.typeof [[struct {
  int count;
  double time, lead;
  double *x, *y, *z, *vx, *vy, *vz, *fx, *fy, *fz, *mass, *birth;
}]]
local ArraysPointer, Doubles = ffi.typeof("$ *", Arrays), ffi.typeof "double *"

local function refuse(arrays, name, index)
  if arrays.lead == 0 then place.fail("field", "'%s' can only be used while its field is being called", name) end
  place.fail("field", "'%s' has no index %s; there are %d particles", name, words.show(index), arrays.count)
end

local function array(arrays, name, read, write)
  local proxy = newproxy(true)
  local meta = getmetatable(proxy)
  meta.__index, meta.__metatable = read, false
  meta.__newindex = write or function()
    place.fail("field", "'%s' is read-only; a field adds to fx, fy and fz", name)
  end
  function meta.__len() return arrays.count end
  function meta.__tostring() return "array " .. name end
  return proxy
end

-- Each view is compiled from this text anew. With closures of one prototype the JIT would have to look their
-- upvalues up on every access.
local ACCESSOR = [[
local arrays, refuse, refuse_value, tobit, type = ...
return function(_, index%s)
  if type(index) == "number" and tobit(index) == index and index >= 1 and index <= arrays.count then
    local i = index - 1
    %s
  end
  refuse(arrays, %q, index)
end]]

local function refuse_value(name, index, value)
  place.fail("field", "%s[%d] must be a finite number, not %s", name, index, words.show(value))
end

local function accessor(arrays, name, parameter, statement)
  local chunk = assert(loadstring(ACCESSOR:format(parameter, statement, name), "=fray.field"))
  return chunk(arrays, refuse, refuse_value, tobit, type)
end

local READS = {
  x = "arrays.x[i] + arrays.lead * arrays.vx[i]", vx = "arrays.vx[i]", fx = "arrays.fx[i]",
  y = "arrays.y[i] + arrays.lead * arrays.vy[i]", vy = "arrays.vy[i]", fy = "arrays.fy[i]",
  z = "arrays.z[i] + arrays.lead * arrays.vz[i]", vz = "arrays.vz[i]", fz = "arrays.fz[i]",
  mass = "arrays.mass[i]", age = "arrays.time > arrays.birth[i] and arrays.time - arrays.birth[i] or 0",
}
local WRITE = [[if type(value) ~= "number" or not (value - value == 0) then refuse_value(%q, index, value) end
    arrays.%s[i] = value
    return]]

local function new_view(arrays)
  local view = {}
  for name, expression in pairs(READS) do
    local write = name:sub(1, 1) == "f" and accessor(arrays, name, ", value", WRITE:format(name, name)) or nil
    view[name] = array(arrays, name, accessor(arrays, name, "", "return " .. expression), write)
  end
  return view
end

local known = { count = true }
for name in pairs(READS) do known[name] = true end

local view_meta = {
  __metatable = false,
  __index = function(_, key)
    place.fail("field", "the particles have no array %s%s", words.show(key),
      type(key) == "string" and words.advice(key, known) or "")
  end,
}

-- A field may step another scene that has fields, so there is a view for each depth of calls.
local views, depth = {}, 0

---@param owner userdata the scene, or any handle in it
---@param key string|integer of a field, or a constraint's id
---@param callback function|{ value: function, gradient: function }
function callbacks.keep(owner, key, callback)
  local state = debug.getfenv(owner)
  state.callbacks = state.callbacks or {}
  state.callbacks[key] = callback
end

local function find(scene, key, noun)
  local kept = debug.getfenv(scene).callbacks
  return kept and kept[key] or place.fail(nil, "the snapshot has a custom %s that this script hasn't made", noun)
end

---@param scene userdata
---@param slot integer of the body
---@param id integer
---@param pointer lightuserdata
function callbacks.run_field(scene, slot, id, pointer)
  local callback = find(scene, slot .. ":" .. id, "field")
  depth = depth + 1
  if not views[depth] then
    local arrays = Arrays()
    views[depth] = { arrays = arrays, columns = new_view(arrays) }
  end
  local arrays = views[depth].arrays
  local given = { count = cast(ArraysPointer, pointer).count }
  for name, column in pairs(views[depth].columns) do given[name] = column end
  ffi.copy(arrays, pointer, ffi.sizeof(Arrays))
  local ok, problem = xpcall(place.invoke, place.note, callback, setmetatable(given, view_meta), arrays.time)
  arrays.count, arrays.lead = 0, 0
  depth = depth - 1
  if not ok then error(problem, 0) end
end

local function is_finite(value) return type(value) == "number" and value - value == 0 end

local function store_gradient(out, count, ...)
  for k = 1, count do
    local given = select(k, ...)
    local x, y, z = vec.parts(given)
    if type(given) == "table" then x, y, z = given[1], given[2], given[3] end
    if not (is_finite(x) and is_finite(y) and is_finite(z)) then
      place.fail("constraint", "'gradient' must return a finite vector for each of the %d points, but number %d is %s",
        count, k, words.show(given))
    end
    out[3 * k - 3], out[3 * k - 2], out[3 * k - 1] = x, y, z
  end
end

local function points_from(from, count)
  if count == 0 then return end
  return vec.make(from[0], from[1], from[2]), points_from(from + 3, count - 1)
end

local function evaluate(custom, count, gradient, ...)
  local value = place.invoke(custom.value, ...)
  if not is_finite(value) then
    place.fail("constraint", "'value' must return a finite number, not %s", words.show(value))
  end
  store_gradient(gradient, count, place.invoke(custom.gradient, ...))
  return value
end

---@param scene userdata
---@param id integer
---@param count integer
---@param points lightuserdata
---@param gradient lightuserdata
---@param value lightuserdata
function callbacks.run_constraint(scene, id, count, points, gradient, value)
  cast(Doubles, value)[0] = evaluate(find(scene, id, "constraint"), count, cast(Doubles, gradient),
    points_from(cast(Doubles, points), count))
end

return callbacks
