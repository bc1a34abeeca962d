-- fray.vec. An FFI struct is immutable, and the JIT compiles its arithmetic without allocating.
local ffi = require "ffi"
local native = require "fray.native"
local place = require "fray.internal.place"
local words = require "fray.internal.words"

local istype, sqrt, type = ffi.istype, math.sqrt, type

---@class Vec
---@field x number
---@field y number
---@field z number

local Vec = ffi.typeof("struct { const double x, y, z; }")
local methods, meta = {}, {}

local function to_vector(value, title, name)
  if istype(Vec, value) then return value end
  return (native.vector(title, name, value))
end

local function check_self(self, name)
  if not istype(Vec, self) then
    place.fail("vec:" .. name, "call it on a vector with a colon: v:%s(...), not v.%s(...)", name, name)
  end
end

local function check_number(value, title, name)
  if type(value) ~= "number" or value ~= value then
    place.fail(title, "'%s' must be a number, not %s", name, words.show(value))
  end
end

-- With a dot for the colon, the other vector arrives as `self`.
local function operand(self, other, name, title)
  if other == nil or not istype(Vec, self) then
    place.fail(title, "needs two vectors; call it with a colon: a:%s(b)", name)
  end
  return to_vector(other, title, "other")
end

---@return number
function methods:length()
  check_self(self, "length")
  return sqrt(self.x * self.x + self.y * self.y + self.z * self.z)
end

---@return number
function methods:dot(other)
  other = operand(self, other, "dot", "vec:dot")
  return self.x * other.x + self.y * other.y + self.z * other.z
end

---@return Vec
function methods:cross(other)
  local a, b = self, operand(self, other, "cross", "vec:cross")
  return Vec(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x)
end

---@return Vec
function methods:normalized()
  check_self(self, "normalized")
  local length = methods.length(self)
  if length == 0 then return self end
  return Vec(self.x / length, self.y / length, self.z / length)
end

---@return number
function methods:distance(other)
  return methods.length(operand(self, other, "distance", "vec:distance") - self)
end

---@return Vec
function methods:lerp(other, t)
  other = operand(self, other, "lerp", "vec:lerp")
  check_number(t, "vec:lerp", "t")
  return self + (other - self) * t
end

---@return number x, number y, number z
function methods:unpack()
  check_self(self, "unpack")
  return self.x, self.y, self.z
end

local function operands(a, b, title)
  return to_vector(a, title, "left side"), to_vector(b, title, "right side")
end

function meta.__add(a, b)
  a, b = operands(a, b, "vec +")
  return Vec(a.x + b.x, a.y + b.y, a.z + b.z)
end

function meta.__sub(a, b)
  a, b = operands(a, b, "vec -")
  return Vec(a.x - b.x, a.y - b.y, a.z - b.z)
end

function meta.__mul(a, b)
  if type(b) == "number" then return Vec(a.x * b, a.y * b, a.z * b) end
  if type(a) == "number" then return Vec(a * b.x, a * b.y, a * b.z) end
  a, b = operands(a, b, "vec *")
  return Vec(a.x * b.x, a.y * b.y, a.z * b.z)
end

function meta.__div(a, b)
  if type(b) == "number" then return Vec(a.x / b, a.y / b, a.z / b) end
  a, b = operands(a, b, "vec /")
  return Vec(a.x / b.x, a.y / b.y, a.z / b.z)
end

function meta.__unm(a) return Vec(-a.x, -a.y, -a.z) end
function meta.__len() return 3 end
function meta.__concat(a, b) return tostring(a) .. tostring(b) end
function meta.__tostring(a) return string.format("vec(%.9g, %.9g, %.9g)", a.x, a.y, a.z) end

function meta.__eq(a, b)
  return istype(Vec, a) and istype(Vec, b) and a.x == b.x and a.y == b.y and a.z == b.z
end

-- Without this, LuaJIT would compare addresses.
function meta.__lt() place.fail(nil, "vectors have no order; compare their lengths or their parts") end
meta.__le = meta.__lt

function meta.__newindex() place.fail(nil, "vectors are immutable; make a new one") end

function meta.__index(self, key)
  local method = methods[key]
  if method then return method end
  if key == 1 then return self.x end
  if key == 2 then return self.y end
  if key == 3 then return self.z end
  if type(key) ~= "string" then return nil end
  local known = { x = true, y = true, z = true }
  for name in pairs(methods) do known[name] = true end
  place.fail(nil, "a vector has no field or method '%s'%s", key, words.advice(key, known))
end

ffi.metatype(Vec, meta)

local vec = { make = Vec }

---@param value any
---@return boolean
function vec.is(value) return istype(Vec, value) end

---@param value any
---@return number? x, number? y, number? z nothing unless it is a vector
function vec.parts(value)
  if istype(Vec, value) then return value.x, value.y, value.z end
end

---@param x? number|number[]|Vec
---@param y? number
---@param z? number
---@return Vec
function vec.new(x, y, z)
  if y == nil and z == nil and type(x) ~= "number" then
    return x == nil and Vec() or to_vector(x, "fray.vec", "x")
  end
  check_number(x, "fray.vec", "x")
  check_number(y, "fray.vec", "y")
  check_number(z, "fray.vec", "z")
  return Vec(x, y, z)
end

return vec
