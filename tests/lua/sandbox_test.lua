local fray = require "fray"
local expect = fray.expect

fray.test("what reaches outside is gone", function()
  for _, name in ipairs { "debug", "ffi", "newproxy", "module" } do expect.equal(_G[name], nil, name) end
  for _, name in ipairs { "execute", "exit", "getenv", "remove", "rename", "tmpname", "setlocale" } do
    expect.equal(os[name], nil, name)
  end
  expect.equal({ io.popen, io.tmpfile, string.dump, ("").dump, package.loadlib, package.loaders, jit.attach }, {})
  expect.equal({ package.loaded.debug, package.loaded.ffi, package.preload.ffi, package.loaded.os.execute }, {})
end)

fray.test("require gives no native or private module", function()
  for _, name in ipairs { "ffi", "debug", "jit.util", "jit.profile", "string.buffer" } do
    expect.error(function() require(name) end, "--trust")
  end
  for _, name in ipairs { "fray.native", "fray.internal.files", "fray.internal/files" } do
    expect.error(function() require(name) end, "no module")
  end
end)

fray.test("the harmless parts stay, with the JIT on", function()
  expect.equal(require("bit").band(6, 3), 2)
  expect.equal(require("table.new")(4, 0), {})
  assert(require "fray.materials" == fray.materials and jit.status() and os.time() and fray.clock() > 0)
  expect.equal(loadstring("return 1 + 1")(), 2)
  expect.equal(load("return x", "chunk", "t", { x = 5 })(), 5)
end)

fray.test("bytecode is refused in any mode", function()
  for _, bytecode in ipairs { "\27LJ\2\10", "#!\n\27LJ\2\10" } do
    for _, loader in ipairs { load, loadstring } do
      local chunk, message = loader(bytecode, "chunk", "b")
      assert(not chunk and (message:find("wrong mode") or message:find("bytecode")), message)
    end
  end
end)

fray.test("environments lead back to the sandbox alone", function()
  for _, target in ipairs { 0, 1, 2, 3, 4, print, require, fray.vec, fray.scene, io.open, load("") } do
    assert(getfenv(target) == _G)
  end
  for _, target in ipairs { 0, print, require, fray.vec } do
    expect.error(function() setfenv(target, {}) end, "own functions")
  end
  local own = {}
  assert(getfenv(setfenv(function() end, own)) == own)
  local function confined()
    setfenv(1, { answer = 42 })
    return answer -- luacheck: ignore 113
  end
  expect.equal(confined(), 42)
end)

fray.test("no metatable of an object can be reached", function()
  local scene = fray.scene()
  for _, object in ipairs { scene, scene:on("step", print), fray.vec(), fray.quat(), fray.plane {}, io.stdout, fray } do
    expect.equal(type(getmetatable(object)), "string")
  end
  expect.equal({ io.stdout.__index, io.stdout.__gc }, {})
  expect.error(function() scene:__gc() end, "no method")
end)

fray.test("its own folder can be read but not written", function()
  local file = assert(io.open("sandbox_test.lua"))
  expect.equal(file:read("*l"), 'local fray = require "fray"')
  file:close()
  expect.equal(io.lines("sandbox_test.lua")(), 'local fray = require "fray"')
  for _, mode in ipairs { "w", "a", "r+", "rb+" } do
    expect.error(function() assert(io.open("not_written.txt", mode)) end, "--trust")
  end
  expect.error(function() io.output("not_written.txt") end, "--trust")
  expect.error(function() fray.output("../not_written.txt") end, "within the output folder")
end)
