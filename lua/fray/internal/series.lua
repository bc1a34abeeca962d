-- Gathers probes, and the evidence of a failed check, for src/script/series.c.
local measure = require "fray.internal.measure"

local series = {}

---@class Series: { frame?: integer, time?: number, actual?: number, expected?: number, low?: number, high?: number }[]
---@field name string
---@field axis? string
---@field failure_frame? integer

---The scene that was last stepped, or whose baseline differs.
---@type SceneState?
series.state = nil

---The stored baseline that differs.
---@type Trace?
series.stored = nil

---The last comparison, if it failed and was of numbers. It gives a tolerance, or else one bound.
---@type { name: string, actual: any, expected: number|Vec, tolerance?: Tolerance, low?: number, high?: number }?
series.check = nil

local function axes_of(value)
  return type(value) == "number" and { false } or { "x", "y", "z" }
end

local function part(value, axis)
  if axis then return type(value) ~= "number" and value and value[axis] or nil end
  return type(value) == "number" and value or nil
end

local function expect(sample, expected, axis, tolerance)
  sample.expected = part(expected, axis)
  if not (sample.expected and tolerance) then return end
  local allowed = measure.allowance(expected, tolerance)
  sample.low, sample.high = sample.expected - allowed, sample.expected + allowed
end

-- The stored rows may go on after the run's, or start before them.
local function compare(line, state, column, stored)
  local recording = state.recording
  local probe, first = recording.probes[column], recording.rows[1].frame
  for stored_column, other in ipairs(stored.probes) do
    for _, row in ipairs(other.name == probe.name and other.kind == probe.kind and stored.rows or {}) do
      local index, expected = row.frame - first + 1, row[stored_column]
      local own = recording.rows[index]
      local sample = own and line[index] or { frame = row.frame, time = row.frame / state.fps }
      if not own and index > 0 then line[#line + 1] = sample end
      expect(sample, expected, line.axis, probe.tolerance)
      if own and not line.failure_frame and not measure.compare(own[column], expected, probe.tolerance) then
        line.failure_frame = row.frame
      end
    end
  end
end

---@param state? SceneState
---@param stored? Trace
---@return Series[]
function series.probes(state, stored)
  local list, recording = {}, state and state.recording
  for column, probe in ipairs(recording and recording.probes or {}) do
    for _, axis in ipairs(axes_of(recording.rows[1] and recording.rows[1][column] or 0)) do
      local line = { name = probe.name, axis = axis or nil }
      for i, row in ipairs(recording.rows) do
        line[i] = { frame = row.frame, time = row.frame / state.fps, actual = part(row[column], axis) }
      end
      if stored and line[1] then compare(line, state, column, stored) end
      list[#list + 1] = line
    end
  end
  return list
end

-- Of each run of samples, the least and the greatest in their order.
local function thinned(line, run)
  local kept = { name = line.name, axis = line.axis }
  for first = 1, #line, run do
    local low, high = first, first
    for i = first + 1, math.min(first + run - 1, #line) do
      if line[i].actual < line[low].actual then low = i end
      if line[i].actual > line[high].actual then high = i end
    end
    kept[#kept + 1] = line[math.min(low, high)]
    if low ~= high then kept[#kept + 1] = line[math.max(low, high)] end
  end
  kept[#kept + 1] = line[#line]
  return kept
end

---@param state SceneState
---@param seconds number
---@return Series[]
function series.recent(state, seconds)
  if not state.recording then return {} end
  local all, rows, count = state.recording.rows, {}, math.min(math.ceil(seconds * state.fps), 6000)
  local run = math.ceil(count / 150)
  -- Runs start at fixed frames, or the plot would shimmer as it scrolls.
  for i = math.floor(math.max(#all - count, 0) / run) * run + 1, #all do rows[#rows + 1] = all[i] end
  local list = series.probes { fps = state.fps, recording = { probes = state.recording.probes, rows = rows } }
  for i, line in ipairs(list) do list[i] = thinned(line, run) end
  return list
end

---@return Series[]
function series.evidence()
  local list, check = series.probes(series.state, series.stored), series.check
  for i, axis in ipairs(check and axes_of(check.expected) or {}) do
    local sample = { actual = part(measure.quantity(check.actual), axis), low = check.low, high = check.high }
    expect(sample, check.expected, axis, check.tolerance)
    table.insert(list, i, { sample, name = check.name, axis = axis or nil })
  end
  return list
end

---@return boolean
function series.failed()
  return (series.check or series.stored) ~= nil
end

---@return userdata? scene
function series.suspect()
  return series.state and series.state.scene
end

return series
