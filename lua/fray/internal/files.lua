-- Opens files on the script's behalf. What is allowed is decided in C, by native.permit.
local native = require "fray.native"
local place = require "fray.internal.place"
local words = require "fray.internal.words"

local files = {}
local run = native.run

---A relative path is looked for beside the script and then in the working folder.
---@param path string
---@return string? path to open
---@return string? refusal
function files.readable(path)
  local beside, exists
  if run.folder and string.sub(path, 1, 1) ~= "/" then
    beside, exists = native.permit(run.folder .. "/" .. path, "read")
  end
  if exists then return beside end
  local plain = native.permit(path, "read")
  if plain then return plain end
  return nil, path .. (beside and ": no such file beside the script, and" or ":") .. " the sandbox lets a script read "
    .. "only its own folder, its output and save folders, and paths given with --set; --trust lifts that"
end

---@param path string
---@return string? path to open
---@return string? refusal
function files.writable(path)
  local permitted = native.permit(path, "write")
  if permitted then return permitted end
  return nil, path .. ": the sandbox lets a script write only to its output folder (see fray.output) and its save "
    .. "folder; --trust lifts that"
end

---Reads a text file in any Unicode encoding, without asking the sandbox.
---@param path string
---@return string? text
---@return string? problem
function files.read_text(path)
  local bytes, problem = native.read(path)
  if not bytes then return nil, problem end
  return native.decode(bytes)
end

---Splits a stored file into its version and the rest.
---@param text string
---@param format string its first line is "fray FORMAT VERSION"
---@return integer? version nil if that line is missing
---@return string? rest
function files.header(text, format)
  local version, rest = text:match("^%s*fray[ \t]+" .. format .. "[ \t]+(%d+)[ \t]*\n(.*)$")
  return tonumber(version), rest
end

---@param name string
---@return string
function files.output(name)
  local path = run.output_folder .. "/" .. name
  if name == "" or name:find("^/") or ("/" .. name .. "/"):find("/../", 1, true) then
    place.fail("fray.output", "'name' must be a file's name within the output folder, not %s", words.show(name))
  end
  local permitted, problem = files.writable(path)
  if permitted then permitted, problem = native.make_folders(string.match(permitted, "^(.*/)")) end
  if not permitted then place.fail("fray.output", "%s", problem) end
  return path
end

return files
