-- The text of recorded input; docs/snapshots.md describes it. It is parsed, never run.
local files = require "fray.internal.files"
local plain_data = require "fray.internal.plain_data"
local words = require "fray.internal.words"

local replay_file = {}

local VERSION = 1

---One thing that the user did before a frame: its kind, then its values.
---@class Action: { [1]: string, [integer]: string|number }
---@field frame integer

---@class Replay
---@field scene string a bundled scene's name, or a path from the file's folder
---@field settings table<string, string>
---@field storage table<string, string|false> the text of saved data, as the script first loaded it
---@field actions Action[]
---@field frames integer
---@field events table<string, number> expected counts
---@field figures table<string, number>
---@field hash? string
---@field machine? string on which the hash is expected

-- The values of each action: numbers, a word, a mouse button, or down or up.
local ACTIONS = {
  key = "wd", click = "bdnn", move = "nn", scroll = "nnn", width = "n", camera = "nnnnnnn", tune = "w",
  grab = "nnnnn", pull = "nnn", drop = "", carry = "nnnnn", cut = "nnnnnnnnn",
}
local CHOICES = { b = { left = true, right = true, middle = true }, d = { down = true, up = true } }

local function escape(value)
  if type(value) == "number" then
    local short = string.format("%.15g", value)
    return tonumber(short) == value and short or string.format("%.17g", value)
  end
  return (string.gsub(value, "[%c%s%%]", function(c) return string.format("%%%02x", string.byte(c)) end))
end

local function unescape(word)
  return (string.gsub(word, "%%(%x%x)", function(code) return string.char(tonumber(code, 16)) end))
end

---@param replay Replay
---@return string
function replay_file.write(replay)
  local lines = { "fray input " .. VERSION, "scene " .. replay.scene }
  local function add(...)
    local parts = { ... }
    for i, part in ipairs(parts) do parts[i] = escape(part) end
    lines[#lines + 1] = table.concat(parts, " ")
  end
  for _, name in ipairs(words.sorted_keys(replay.settings)) do add("set", name .. "=" .. replay.settings[name]) end
  for _, name in ipairs(words.sorted_keys(replay.storage)) do
    local text = replay.storage[name]
    if text then lines[#lines + 1] = "storage " .. name .. " " .. string.gsub(text, "\n *", " ") end
  end
  lines[#lines + 1] = "# Each line is the number of frames that had passed, then what the user did."
  for _, action in ipairs(replay.actions) do add(action.frame, unpack(action)) end
  add("frames", replay.frames)
  lines[#lines + 1] = "# What a replay must come to. Delete the lines that don't matter."
  for _, name in ipairs(words.sorted_keys(replay.events)) do add("expect", "event", name, replay.events[name]) end
  for _, name in ipairs(words.sorted_keys(replay.figures)) do add("expect", "figure", name, replay.figures[name]) end
  if replay.hash then add("expect", "hash", replay.hash, "on", replay.machine) end
  return table.concat(lines, "\n") .. "\nend\n"
end

local function number_of(word)
  local number = tonumber(word or "")
  return number and math.abs(number) <= 1e300 and number or nil
end

local function count_of(word)
  return word and #word < 13 and string.find(word, "^%d+$") and tonumber(word) or nil
end

local function is_sound(action)
  for i = 2, #action do
    if type(action[i]) == "number" and math.abs(action[i]) > 1e9 then return false end
  end
  if action[1] == "tune" then return string.find(action[2], "=") ~= nil end
  if action[1] == "width" then return action[2] > 0 end
  return action[1] ~= "camera" or action[8] >= 0.001 and action[8] <= 3
end

local function read_action(replay, parts)
  local action, pattern = { parts[2], frame = count_of(parts[1]) }, ACTIONS[parts[2]]
  local last = replay.actions[#replay.actions]
  if not pattern then return "one of " .. table.concat(words.sorted_keys(ACTIONS), ", ") end
  if last and action.frame < last.frame then return "a frame no earlier than the line before" end
  for i = 1, #pattern do
    local letter, word = string.sub(pattern, i, i), parts[i + 2]
    local value = word
    if letter == "n" then value = number_of(word) end
    if #parts ~= #pattern + 2 or not value or CHOICES[letter] and not CHOICES[letter][word] then
      return string.format("the %d values of a %s", #pattern, parts[2])
    end
    action[i + 1] = value
  end
  if not is_sound(action) then return "values within range" end
  table.insert(replay.actions, action)
end

-- Each returns what the line should have had, or nothing.
local READERS = {}

function READERS.scene(replay, _, rest) replay.scene = rest end

function READERS.set(replay, parts)
  local name, value = string.match(parts[2] or "", "^([^=]+)=(.*)$")
  if not name or parts[3] then return "KEY=VALUE" end
  replay.settings[name] = value
end

function READERS.storage(replay, parts, rest)
  local text = string.match(rest, "^%S+%s*(.*)$") or ""
  if not plain_data.read(text, 1) then return "a name and a table" end
  replay.storage[parts[2]] = text
end

function READERS.frames(replay, parts)
  replay.frames = count_of(parts[2])
  local last = replay.actions[#replay.actions]
  if not replay.frames or last and last.frame > replay.frames then return "a count past every action" end
end

function READERS.expect(replay, parts)
  local list = parts[2] == "event" and replay.events or parts[2] == "figure" and replay.figures
  if list and #parts == 4 and number_of(parts[4]) then
    list[parts[3]] = number_of(parts[4])
  elseif parts[2] == "hash" and #parts == 5 then
    replay.hash, replay.machine = parts[3], parts[5]
  else
    return "event NAME COUNT, figure NAME VALUE or hash HASH on MACHINE"
  end
end

local function read_line(replay, line)
  local parts = {}
  for word in string.gmatch(line, "%S+") do parts[#parts + 1] = unescape(word) end
  if not parts[1] or string.find(line, "^%s*#") then return end
  if count_of(parts[1]) then return replay.frames and "no action after 'frames'" or read_action(replay, parts) end
  if not READERS[parts[1]] then return "a frame's number, or scene, set, storage, frames, expect or end" end
  return READERS[parts[1]](replay, parts, string.match(line, "^%s*%S+%s*(.-)%s*$"))
end

---@param text string
---@return Replay? replay
---@return string? problem completes "the file ..."
function replay_file.read(text)
  local version, rest = files.header(text, "input")
  if version and version > VERSION then
    return nil, string.format("has version %g, from a newer Fray; this one reads version %d", version, VERSION)
  elseif version ~= VERSION then
    return nil, "is not recorded input: its first line must be 'fray input " .. VERSION .. "'"
  end
  local replay, number = { settings = {}, storage = {}, actions = {}, events = {}, figures = {} }, 1
  for line in string.gmatch(rest .. "\n", "([^\n]*)\n") do
    number = number + 1
    if string.find(line, "^%s*end%s*$") then
      if replay.scene and replay.frames then return replay end
      return nil, "is damaged: it must have a 'scene' and a 'frames' line"
    end
    local wanted = read_line(replay, line)
    if wanted then return nil, string.format("is damaged: line %d should have %s", number, wanted) end
  end
  return nil, "is cut short: its last line must be 'end'"
end

return replay_file
