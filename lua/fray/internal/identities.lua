-- Keeps handles right across loads. An id alone won't do: after a load, another body may be given the same one.
local native = require "fray.native"

local identities = {}

---An identity is the text "FAMILY SLOT GENERATION FRAME CLASS NAME".
---@class Identities
---@field latest table<string, string> the identity that each slot had last, by "FAMILY SLOT"
---@field of table<userdata, string> for every handle that the script may still hold
---@field handle table<string, userdata> the newest of each identity

---@class Roster
---@field latest table<string, string>
---@field handle table<string, userdata> those that must be the ones to come back
---@field removed string[] the identities of bodies that waiting events may name

---@return Identities
function identities.new()
  return { latest = {}, of = setmetatable({}, { __mode = "k" }), handle = setmetatable({}, { __mode = "v" }) }
end

---@param handle userdata
---@param family "body"|"anchor"
---@param slot integer
---@param generation integer
---@param class string
---@param name string
function identities.note(handle, family, slot, generation, class, name)
  local state = debug.getfenv(handle)
  local known, place = state.history.identities, family .. " " .. slot
  -- A name is a line of the script unless given, and editing may move those of the set-up.
  if not state.history.setup then name = "" end
  local identity = string.format("%s %d %d %s %s", place, generation, state.frame, class, name)
  known.latest[place], known.of[handle], known.handle[identity] = identity, identity, handle
end

local function parse(identity)
  return string.match(identity, "^(%a+ (%d%d?%d?%d?%d?%d?%d?%d?%d?)) (%d%d?%d?%d?%d?%d?%d?%d?%d?) %d+ (%S+) (.*)$")
end

---The handle of an identity. One that is made here stays removed until `restore` finds it alive.
---@param state SceneState
---@param identity string
---@return userdata? handle nil if the text is no identity
function identities.handle(state, identity)
  local known = state.history.identities
  local handle = known.handle[identity]
  if handle then return handle end
  local place, _, _, class, name = parse(identity)
  handle = place and native.new_handle(state.scene, class, name)
  if handle then known.of[handle], known.handle[identity] = identity, handle end
  return handle
end

---@param state SceneState
---@return Roster
function identities.roster(state)
  local known, roster = state.history.identities, { latest = {}, handle = {}, removed = {} }
  for place, identity in pairs(known.latest) do
    roster.latest[place], roster.handle[identity] = identity, known.handle[identity]
  end
  for _, key in ipairs(state.removed) do
    local handle = state.handles[key]
    local identity = known.of[handle]
    if identity then roster.removed[#roster.removed + 1], roster.handle[identity] = identity, handle end
  end
  return roster
end

local function bind(handle, identity)
  local _, slot, generation = parse(identity)
  return native.bind_handle(handle, tonumber(slot), tonumber(generation))
end

---Call once the world has been replaced.
---@param state SceneState
---@param roster Roster
function identities.restore(state, roster)
  local known = state.history.identities
  for handle in pairs(known.of) do native.bind_handle(handle) end
  for identity, handle in pairs(roster.handle) do known.handle[identity] = handle end
  state.handles, state.removed, known.latest = {}, {}, {}
  for place, identity in pairs(roster.latest) do
    known.latest[place] = identity
    local handle = known.handle[identity]
    if handle then
      local is_body, key = bind(handle, identity)
      if is_body then state.handles[key] = handle end
    end
  end
  native.complete_handles(state.scene)
  for _, identity in ipairs(roster.removed) do
    local handle = known.handle[identity]
    local _, key = bind(handle, identity)
    if not state.handles[key] then state.handles[key], state.removed[#state.removed + 1] = handle, key end
  end
end

return identities
