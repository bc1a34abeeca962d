-- fray.storage; docs/formats.md describes its files.
local files = require "fray.internal.files"
local native = require "fray.native"
local place = require "fray.internal.place"
local plain_data = require "fray.internal.plain_data"
local words = require "fray.internal.words"

local storage = {}

local VERSION = 1

---While input is recorded: the text of what each name held when it was first used, or false for nothing.
---@type table<string, string|false>?
storage.first_loads = nil

---In a replay, texts that stand in for the files, which it must neither depend on nor change.
---@type table<string, string>?
storage.stand_ins = nil

-- Trouble with saved scores shouldn't end a game, so it is reported instead of raised.
local function report(format, ...)
  local message = string.format(format, ...)
  io.stderr:write("fray: ", message, "\n")
  return message
end

-- Nil when there is no save folder.
local function find(title, name)
  if not string.find(name, "^[%w_%-]+$") or #name > 100 then
    place.fail(title, "'name' must be up to 100 letters, digits, _ and -, not %s", words.show(name))
  end
  if native.run.save_folder then return native.permit(native.run.save_folder .. "/" .. name .. ".save", "write") end
end

-- The data, or nil, what completes "the file ...", and whether it is damaged rather than newer or unreadable.
local function read(path)
  local bytes, reason = native.read(path)
  if not bytes then return nil, "can't be read: " .. reason, false end
  local text = native.decode(bytes) or ""
  local version, rest = files.header(text, "storage")
  if version and version > VERSION then
    return nil, string.format("has version %d, from a newer Fray; this one reads version %d", version, VERSION), false
  elseif version ~= VERSION then
    return nil, "is damaged: its first line must be 'fray storage " .. VERSION .. "'", true
  end
  local ok, data = plain_data.read(text, #text - #rest + 1)
  if ok then return data end
  return nil, "is damaged: " .. data, true
end

local function note_use(name, data)
  if not storage.first_loads or storage.first_loads[name] ~= nil then return end
  storage.first_loads[name] = data and select(2, plain_data.write(data)) or false
end

---@param name string
---@param default any
---@return any data
---@return string? problem
function storage.load(name, default)
  local path, exists = find("fray.storage.load", name)
  if storage.stand_ins then
    return storage.stand_ins[name] and select(2, plain_data.read(storage.stand_ins[name], 1)) or default
  end
  local data, problem
  if exists then data, problem = read(path) end
  note_use(name, data)
  if data or not exists then return data or default end
  return default, report("the saved file %s %s. It is kept as it is.", path, problem)
end

local function move_aside(path)
  for number = 1, 1000 do
    local aside = path .. ".damaged-" .. number
    local permitted, exists = native.permit(aside, "write")
    if permitted and not exists then return os.rename(path, aside) and aside end
  end
end

---@param name string
---@param data table
---@return boolean? saved
---@return string? problem
function storage.save(name, data)
  local path, exists = find("fray.storage.save", name)
  local ok, text = plain_data.write(data)
  if not ok then place.fail("fray.storage.save", "%s", text) end
  note_use(name, nil)
  if storage.stand_ins then
    storage.stand_ins[name] = text
    return true
  end
  if not path then return nil, report("can't save '%s': there is no usable save folder; set XDG_DATA_HOME", name) end
  if exists then
    local old, problem, damaged = read(path)
    local aside = damaged and move_aside(path)
    if aside then
      report("the saved file %s %s. It is kept as %s.", path, problem, aside)
    elseif not old then
      return nil, report("the saved file %s %s. It is kept, and nothing is saved.", path, problem)
    end
  end
  local written, reason = native.write(path, "fray storage " .. VERSION .. "\n" .. text .. "\n")
  if not written then return nil, report("can't save '%s': %s", name, reason) end
  return true
end

return storage
