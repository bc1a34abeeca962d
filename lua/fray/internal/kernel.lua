-- The text of a script's kernel: where it comes from, what it may hold, and where its errors are.
local files = require "fray.internal.files"
local place = require "fray.internal.place"
local words = require "fray.internal.words"

local kernel = {}

local TITLE = "fray.gl.kernel"
local MAX_NAME, MAX_ERRORS = 63, 5

local given = {}
for name in ([[index count time dt frame reach PI Particle update main hash random random_direction noise curl_noise
  position_of velocity_of for_neighbours]]):gmatch("%S+") do given[name] = true end

local function split(text)
  local lines = {}
  for line in (text .. "\n"):gmatch("([^\n]-)\r?\n") do lines[#lines + 1] = line end
  return lines
end

local function line_at(text, position)
  return select(2, text:sub(1, position - 1):gsub("\n", "")) + 1
end

-- Where a piece of text is in the script's files: the only place, or else the one nearest to the call.
local function find_in_script(piece)
  local call, call_line = place.find("kernel")
  local best, best_distance, count = nil, math.huge, 0
  for chunk, text in pairs(place.sources) do
    text = text:gsub("\r\n", "\n")
    local at = text:find(piece, 1, true)
    while at do
      local path, line = chunk:sub(2), line_at(text, at)
      local distance = call == path .. ":" .. call_line and math.abs(line - call_line) or 1e9
      if distance < best_distance then best, best_distance = { path = path, line = line }, distance end
      count, at = count + 1, text:find(piece, at + 1, true)
    end
  end
  return (count == 1 or best_distance < 1e9) and best or nil
end

-- A source that was pieced together isn't in the script as a whole, but its lines still may be.
local function describe(source, file, number, problem)
  local lines = split(source)
  number = math.min(number, #lines)
  while number > 1 and not lines[number]:find("%S") do number = number - 1 end
  local shown = lines[number]:match("^%s*(.-)%s*$")
  local where = file and file .. ":" .. number
  local start = not where and find_in_script(source)
  if start then where = start.path .. ":" .. start.line + (source:find("\n") and number - 1 or 0) end
  local alone = not where and #shown > 3 and find_in_script(shown)
  if alone then where = alone.path .. ":" .. alone.line end
  if not where then where, problem = place.find("kernel"), ("in line %d of the source: %s"):format(number, problem) end
  return ("%s: %s: %s\n    %s"):format(where, TITLE, problem, shown:sub(1, 200))
end

-- Blanks the comments, and keeps the lines.
local function without_comments(source)
  local pieces, from = {}, 1
  while true do
    local start, _, mark = source:find("/([/*])", from)
    if not start then return table.concat(pieces) .. source:sub(from) end
    local stop = select(2, source:find(mark == "/" and "[\r\n]" or "%*/", start + 2)) or #source
    pieces[#pieces + 1] = source:sub(from, start - 1) .. source:sub(start, stop):gsub("[^\n]", " ")
    from = stop + 1
  end
end

local function word(name) return "%f[%w_]" .. name .. "%f[^%w_]" end

local SANDBOX = " is not allowed in the sandbox, because drivers don't check shared memory's bounds; --trust lifts that"

---@type { pattern: string, problem: string, sandbox: boolean? }[]
local rules = {
  { pattern = "#%s*version", problem = "leave out #version: a kernel is always GLSL 4.30" },
  { pattern = "#%s*include", problem = "a kernel can't #include; join its source together in Lua" },
  { pattern = word "void%s+main", problem = "define void update(inout Particle p) instead of main" },
  { pattern = word "shared", problem = "'shared'" .. SANDBOX, sandbox = true },
  { pattern = "##", problem = "'##', which could spell 'shared'," .. SANDBOX, sandbox = true },
}

---@param source string?
---@param file string?
---@param has_reach boolean
---@param trusted boolean
---@return string source
---@return boolean reads_others whether it looks at other particles than its own
function kernel.read(source, file, has_reach, trusted)
  if file then
    local path, problem = files.readable(file)
    if path then source, problem = files.read_text(path) end
    if not source then place.fail(TITLE, "%s", problem) end
  end
  local function refuse(text, at, problem)
    if at then error(describe(source, file, line_at(text, at), problem), 0) end
  end
  -- The compiler joins such lines before it looks for comments or words.
  if not trusted then
    refuse(source, source:find("\\[\r\n]"), "a '\\' that joins lines, which could spell 'shared'," .. SANDBOX)
  end
  local code = without_comments(source)
  for _, rule in ipairs(rules) do
    if not (rule.sandbox and trusted) then refuse(code, code:find(rule.pattern), rule.problem) end
  end
  if not has_reach then refuse(code, code:find(word "for_neighbours"), "for_neighbours needs the option 'reach'") end
  return source, has_reach or code:find(word "position_of") ~= nil or code:find(word "velocity_of") ~= nil
end

---@param named table<string, any> uniforms or buffers
---@param what string which of them
---@return string[] names in order
function kernel.names(named, what)
  local names = {}
  for name in next, named do
    if type(name) ~= "string" or not name:find("^%a[%w_]*$") or #name > MAX_NAME then
      place.fail(TITLE, "the keys of '%s' must be names of letters, digits and _, not %s", what, words.show(name))
    end
    if given[name] or name:find("^fray_") then
      place.fail(TITLE, "'%s.%s' has a name that every kernel is given already; choose another", what, name)
    end
    names[#names + 1] = name
  end
  table.sort(names)
  return names
end

---Raises the driver's complaints as an error at the script's lines.
---@param log string
---@param offset integer what the driver adds to the source's line numbers
---@param source string
---@param file string?
function kernel.explain(log, offset, source, file)
  local found, last = {}, nil
  for _, line in ipairs(split(log)) do
    -- Mesa writes 0:12(5): error: text, NVIDIA 0(12) : error C1008: text, and AMD ERROR: 0:12: text.
    local number, problem = line:match("%d[:(](%d+)[^:]*:%s*(.+)")
    number = number and not line:lower():find("warning") and tonumber(number) - offset
    if number and number > 0 and number ~= last and #found < MAX_ERRORS then
      found[#found + 1], last = describe(source, file, number, (problem:gsub("^[%a ]*error[^:]*:%s*", ""))), number
    elseif number and number <= 0 and #found == 0 then
      place.fail(TITLE, "a uniform or buffer has a name that GLSL refuses: %s", problem)
    end
  end
  if #found > 0 then error(table.concat(found, "\n"), 0) end
  if log:find("update") then place.fail(TITLE, "the source must define void update(inout Particle p)") end
  place.fail(TITLE, "%s", (log:gsub("%s+$", "")))
end

return kernel
