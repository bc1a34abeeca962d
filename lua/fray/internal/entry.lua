-- What the program calls; see src/script/script.c.
local baseline = require "fray.internal.baseline"
local events = require "fray.internal.events"
local frame = require "fray.internal.frame"
local input = require "fray.internal.input"
local loader = require "fray.internal.loader"
local locals = require "fray.internal.locals"
local native = require "fray.native"
local params = require "fray.internal.params"
local place = require "fray.internal.place"
local sandbox = require "fray.internal.sandbox"
local series = require "fray.internal.series"
local testing = require "fray.internal.testing"
local words = require "fray.internal.words"

local entry = { materials = require "fray.materials" }

-- As long as a headless run of a scene with no duration.
local DEFAULT_DURATION = 60
local PLOTTED_SECONDS = 10

---The scene that the script returned, and its state.
local scene, state

---@param modules table<string, table> by names such as "fray.expect"
function entry.prepare(modules)
  local fray = modules.fray
  fray.version, fray.headless, fray.materials = native.run.version, native.run.headless, entry.materials
  sandbox.prepare(native.run.trust)
  local loaded = _G.package.loaded
  loaded["fray.materials"] = entry.materials
  for name, module in pairs(modules) do
    loaded[name] = module
    if module ~= fray then fray[name:match("[^.]*$")] = module end
  end
  locals.fray = fray
  for _, module in pairs(modules) do locals.lasting[module] = true end
  locals.lasting[entry.materials] = true
  testing.seed()
end

local function planned_frames()
  return frame.count(state, state.duration > 0 and state.duration or DEFAULT_DURATION)
end

function entry.finish()
  if not state or state.finished then return end
  state.finished = true
  events.deliver(state)
  events.fire(state, "finish")
  -- A run that the user cut short or let go on can be compared only as far as it goes.
  baseline.check(state, not scene:stopped() and state.frame ~= planned_frames())
end

local function run_as_test()
  while state.frame < planned_frames() and not scene:stopped() do frame.step(scene) end
  entry.finish()
end

---@return userdata? scene
function entry.open()
  local chunk, problem = loader.main()
  if not chunk then error(problem, 0) end
  if native.run.console then locals.watch_top_level(chunk) end
  local ok, result = xpcall(place.invoke, place.note, chunk)
  if not ok then return testing.skip_file(result) end
  params.check_settings()
  if native.noun(result) == "a scene" then scene, state = result, debug.getfenv(result) end
  locals.state = state
  baseline.check_others(state)
  local declared = state and state.recording and state.recording.baseline
  if declared then testing.add("matches its baseline", run_as_test, declared.line) end
  return scene
end

function entry.step()
  scene:step()
end

---@param kind "key"|"click"|"move"|"scroll"
---@param name? string
---@param down boolean
---@param x number
---@param y number
---@param amount number
function entry.input(kind, name, down, x, y, amount)
  local data = kind == "key" and { key = name, down = down } or { x = x, y = y }
  if kind == "click" then data.button, data.down = name, down end
  if kind == "scroll" then data.amount = amount end
  input.emit(scene, kind, data)
end

---@param hud userdata
function entry.draw(hud)
  events.fire(state, "draw", hud)
end

---@return Series[]
function entry.probes() return series.probes(state) end

---@return Series[]
function entry.recent_probes() return series.recent(state, PLOTTED_SECONDS * scene:speed()) end

local function nth(map, index)
  local name = words.sorted_keys(map)[index]
  return name, map[name]
end

---@param index integer
---@return string? name, integer? count
function entry.event_count(index) return nth(state.counts, index) end

---@param index integer
---@return string? name, number? value
function entry.figure(index) return nth(state.figures, index) end

return entry
