-- scene:probe and scene:baseline.
local baseline_file = require "fray.internal.baseline_file"
local files = require "fray.internal.files"
local measure = require "fray.internal.measure"
local native = require "fray.native"
local place = require "fray.internal.place"
local series = require "fray.internal.series"
local words = require "fray.internal.words"

local baseline = {}
local run = native.run

local DEFAULT_TOLERANCE = { rel = 1e-4, abs = 1e-6 }
local UPDATE = "'fray test --update' records it anew"

---@class Recording: Trace
---@field baseline? { path: string, shown: string, every: integer, place: string, line: integer }

local test_name, outcome
local in_test = {} -- the states whose baselines the running test declared
local in_script = {} -- those declared outside any test
local claimed = {} -- for each file, the place that declared it

local function record(state)
  local row = { frame = state.frame }
  for i, probe in ipairs(state.recording.probes) do
    local result = place.invoke(probe.read)
    local value = measure.quantity(result)
    local kind = type(value) == "number" and "number" or "vector"
    if not (value and measure.size(value) < math.huge and kind == (probe.kind or kind)) then
      error(string.format("%s: the probe '%s' must return a finite %s, but in frame %d it returned %s", probe.place,
        probe.name, probe.kind or "number or vector", state.frame, words.show(result)), 0)
    end
    row[i], probe.kind = value, kind
  end
  table.insert(state.recording.rows, row)
end

local function recording_of(state)
  state.recording = state.recording or { probes = {}, rows = {} }
  return state.recording
end

---@param scene userdata
---@param name string
---@param read fun(): any
---@param tolerance? Tolerance
function baseline.probe(scene, name, read, tolerance)
  local state = debug.getfenv(scene)
  local recording = recording_of(state)
  if not name:find("^%S") or not name:find("%S$") or name:find("%c") then
    place.fail("scene:probe", "'name' must be one line with no space at its ends, not %s", words.show(name))
  end
  if recording.rows[1] then place.fail("scene:probe", "add '%s' before other probes have recorded a frame", name) end
  for _, probe in ipairs(recording.probes) do
    if probe.name == name then place.fail("scene:probe", "there is already a probe named '%s'", name) end
  end
  if not recording.probes[1] then table.insert(state.after_frame, record) end
  table.insert(recording.probes, {
    name = name, read = read, tolerance = measure.tolerance(tolerance, DEFAULT_TOLERANCE), place = place.find("probe"),
  })
end

local function default_file()
  local slug = test_name and test_name:lower():gsub("[^%w\128-\255]+", "_"):sub(1, 120)
  return run.name .. (slug and "." .. slug or "") .. ".baseline"
end

---@param scene userdata
---@param options? { file?: string, every?: integer }
function baseline.declare(scene, options)
  local state = debug.getfenv(scene)
  local recording = recording_of(state)
  if recording.baseline then place.fail("scene:baseline", "the scene already has a baseline") end
  if not run.folder then place.fail("scene:baseline", "a bundled scene has no folder to keep a baseline in") end
  local file = options and options.file or default_file()
  local path = type(file) == "string" and not file:find("^/") and native.permit(run.folder .. "/" .. file, "baseline")
  if not path then
    place.fail("scene:baseline", "'file' must lie in the script's folder and end in .baseline, not %s",
      words.show(file))
  end
  if claimed[path] then
    place.fail("scene:baseline", "%s already uses %s; give this one its own 'file'", claimed[path], file)
  end
  local where, line = place.find("baseline")
  claimed[path] = where
  recording.baseline = {
    path = path, shown = (run.path:match("^.*/") or "") .. file, place = where, line = line,
    every = math.floor((options and options.every or 1) + 0.5),
  }
  table.insert(test_name and in_test or in_script, state)
end

local function list_probes(trace)
  local names = {}
  for i, probe in ipairs(trace.probes) do names[i] = probe.name .. " (" .. probe.kind .. ")" end
  table.sort(names)
  return table.concat(names, ", ")
end

local function kept_rows(recording)
  local rows = {}
  for i, row in ipairs(recording.rows) do
    if row.frame % recording.baseline.every == 0 or i == #recording.rows then rows[#rows + 1] = row end
  end
  return rows
end

local function first_difference(recording, stored)
  local columns, first = {}, recording.rows[1].frame
  for i, probe in ipairs(stored.probes) do columns[probe.name] = i end
  for _, stored_row in ipairs(stored.rows) do
    local row = recording.rows[stored_row.frame - first + 1]
    for i, probe in ipairs(row and recording.probes or {}) do
      local actual, expected = baseline_file.rounded(row[i]), stored_row[columns[probe.name]]
      if not measure.compare(actual, expected, probe.tolerance) then
        return string.format("differs first at frame %d, in the probe '%s': expected %s %s, actual %s", row.frame,
          probe.name, words.show(expected), measure.describe(probe.tolerance), words.show(actual))
      end
    end
  end
end

local function other_frames(rows, stored_rows)
  for i = 1, math.max(#rows, #stored_rows) do
    if not (rows[i] and stored_rows[i] and rows[i].frame == stored_rows[i].frame) then
      return string.format("has %d rows, for frames %d to %d, but the run has %d, for frames %d to %d; %s",
        #stored_rows, stored_rows[1].frame, stored_rows[#stored_rows].frame, #rows, rows[1].frame, rows[#rows].frame,
        UPDATE)
    end
  end
end

-- Nil if all is well; otherwise what completes "the baseline ...".
local function find_fault(recording, partial)
  local path = recording.baseline.path
  if not recording.probes[1] then return "has nothing to record: add a scene:probe" end
  if not recording.rows[1] then return not partial and "has nothing to record: the scene was never stepped" or nil end
  local stored, problem, newer = nil, "is missing", false
  if select(2, native.permit(path, "baseline")) then
    local text, reason = files.read_text(path)
    problem = "can't be read: " .. tostring(reason)
    if text then stored, problem, newer = baseline_file.read(text) end
  end
  if newer then return problem end
  local rows = kept_rows(recording)
  if run.update and not partial then
    local written, reason = native.write(path, baseline_file.write { probes = recording.probes, rows = rows })
    return not written and "can't be written: " .. reason or nil
  end
  if not stored then return problem .. "; " .. UPDATE end
  if list_probes(stored) ~= list_probes(recording) then
    return string.format("has the probes %s, but the scene has %s; %s", list_probes(stored),
      list_probes(recording), UPDATE)
  end
  return first_difference(recording, stored) or not partial and other_frames(rows, stored.rows) or nil, stored
end

---Compares or writes a scene's baseline, if it has one.
---@param state SceneState
---@param partial? boolean the run didn't end where the scene says, so only the frames that both have count
function baseline.check(state, partial)
  local recording = state.recording
  local declared = recording and recording.baseline
  if not declared then return end
  local fault, stored = find_fault(recording, partial)
  if fault then
    series.state, series.stored, series.check = state, stored, nil
    error(string.format("%s: the baseline %s %s", declared.place, declared.shown, fault), 0)
  end
  outcome = string.format(run.update and "wrote %d frames to %s" or "%d frames match %s", #kept_rows(recording),
    declared.shown)
end

---At the script's end: checks the scenes that the program will not run.
---@param returned? SceneState
function baseline.check_others(returned)
  for _, state in ipairs(in_script) do
    if state ~= returned then baseline.check(state) end
  end
end

---@param name string
function baseline.begin_test(name)
  test_name, in_test, outcome = name, {}, nil
end

---Checks the baselines that the test declared.
---@return string? outcome nil if it had none
function baseline.end_test()
  for _, state in ipairs(in_test) do baseline.check(state) end
  return outcome
end

return baseline
