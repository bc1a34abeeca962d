local fray = require "fray"
local expect = fray.expect

local function row(count, backend)
  local scene, positions = fray.scene { gravity = { 0, 0, 0 } }, {}
  for i = 1, count do positions[i] = { i, 0.1, 0 } end
  return scene:particles { positions = positions, backend = backend or "gl", name = "row" }, scene
end

local function kernel(body, options)
  options = options or {}
  options.source = "void update(inout Particle p) { " .. body .. " }"
  return fray.gl.kernel(options)
end

local function here() return tonumber(select(2, pcall(error, "", 3)):match(":(%d+):")) end

for _, backend in ipairs { "gl", "cpu" } do
  fray.test("a kernel changes each particle of a body on the " .. backend, function()
    local body, scene = row(300, backend)
    kernel("p.velocity = push * float(index + count); p.position.z = 2; p.color = vec3(1, 0, 0); p.radius *= 2;",
      { uniforms = { push = { 0, 0.5, 0 } } }):run(body)
    scene:advance(1)
    for _, i in ipairs { 1, 256, 257, 300 } do
      expect.near(body:position(i), fray.vec(i, 0.1 + 0.5 * (i + 299), 2), { abs = 1e-4 })
      expect.near(body:get(i).radius, 0.02, { rel = 1e-6 })
      expect.equal(body:get(i).color, fray.vec(1, 0, 0))
    end
    expect.equal(body:backend(), backend)
  end)

  fray.test("an empty kernel changes no bit on the " .. backend, function()
    local body, scene = row(5, backend)
    body:apply_impulse { 0.001, 0.002, 0.003 }
    scene:step()
    local before = scene:hash()
    kernel(""):run(body)
    expect.equal(scene:hash(), before)
  end)
end

fray.test("a kernel is given the time, ages, masses and pins", function()
  local body, scene = row(1)
  scene:advance(0.5)
  body:add { mass = 3, pinned = true }
  scene:advance(0.25)
  local seen = fray.gl.buffer { type = "vec4", count = 3 }
  kernel("seen[index] = vec4(p.age, p.mass, p.pinned, 0); seen[2] = vec4(time, dt, frame, count);",
    { buffers = { seen = seen } }):run(body)
  for i, wanted in ipairs { { 0.75, 0.001, 0, 0 }, { 0.25, 3, 1, 0 }, { 0.75, 1 / 60, 45, 2 } } do
    for k = 1, 4 do expect.near(seen:read(i, 1)[1][k], wanted[k], { abs = 1e-6 }) end
  end
end)

fray.test("uniforms keep their types and their last values", function()
  local body = row(1)
  local set = kernel("p.velocity = on ? vec3(a, b.y, d.w) + c : vec3(0);",
    { uniforms = { a = 1, b = { 0, 2 }, c = fray.vec(0, 0, 0), d = { 0, 0, 0, 3 }, on = true } })
  set:run(body, { c = { 10, 20, 30 } })
  set:run(body, { a = 5 })
  expect.equal(body:velocities()[1], fray.vec(15, 22, 33))
  set:run(body, { on = false })
  expect.equal(body:velocities()[1], fray.vec(0, 0, 0))
  expect.error(function() set:run(body, { a = { 1, 2 } }) end, "'uniforms.a' must be a number")
  expect.error(function() set:run(body, { a = 0 / 0 }) end, "'uniforms.a' must be a number")
  expect.error(function() set:run(body, { onn = true }) end, "did you mean 'on'")
  expect.error(function() kernel("", { uniforms = { a = "one" } }) end, "'uniforms.a' must be")
  expect.error(function() kernel("", { uniforms = { time = 1 } }) end, "given already")
  expect.error(function() kernel("", { uniforms = { ["a b"] = 1 } }) end, "must be names")
  expect.error(function() kernel("", { uniforms = { float = 1 } }) end, "a name that GLSL refuses")
end)

fray.test("buffers go both ways, and are shared between kernels", function()
  local body = row(1000)
  local homes = fray.gl.buffer { type = "vec3", count = 1000 }
  local tally = fray.gl.buffer { type = "int", values = { 7, -1 } }
  homes:write({ { 1, 2, 3 }, fray.vec(4, 5, 6) }, 999)
  local swap = kernel("vec3 home = homes[index]; homes[index] = p.position; p.position = home; atomicAdd(tally[0], 2);",
    { buffers = { homes = homes, tally = tally } })
  swap:run(body)
  expect.equal(body:position(1000), fray.vec(4, 5, 6))
  expect.near(homes:read()[17], fray.vec(17, 0.1, 0), { abs = 1e-6 })
  kernel("if (index == 0) tally[1] = tally.length();", { buffers = { tally = tally } }):run(body)
  expect.equal(table.concat(tally:read(), " "), "2007 2")
  expect.equal(homes:count(), 1000)
  expect.error(function() homes:write({ { 1, 2, 3 } }, 1001) end, "don't fit in a buffer of 1000")
  expect.error(function() homes:read(990, 20) end, "don't fit")
  expect.error(function() tally:write { 1.5 } end, "'values[1]' must be a whole number")
  expect.error(function() fray.gl.buffer {} end, "give a 'count'")
  expect.error(function() fray.gl.buffer { type = "vec4", count = 2 ^ 30 } end, "MiB")
  expect.error(function() kernel("", { buffers = { homes = {} } }) end, "must come from fray.gl.buffer")
  local five = { a = tally, b = tally, c = tally, d = tally, e = tally }
  expect.error(function() kernel("", { buffers = five }) end, "room for 4 of its own buffers, not 5")
end)

fray.test("other particles are seen as they were before the kernel ran", function()
  local body = row(600)
  kernel("p.position = position_of(count - 1 - index); p.velocity = position_of(index - 1);"):run(body)
  for i, position in ipairs(body:positions()) do expect.equal(position.x, 601 - i) end
  for i, velocity in ipairs(body:velocities()) do expect.equal(velocity.x, math.max(i - 1, 1)) end
end)

fray.test("a kernel finds its neighbours", function()
  local body = fray.scene {}:particles { count = 400, fill = fray.sphere { radius = 1 }, backend = "gl" }
  kernel("for_neighbours(other) p.velocity += vec3(1, other, 0);", { reach = 0.3 }):run(body)
  local positions, found = body:positions(), body:velocities()
  for i, own in ipairs(positions) do
    local sum = fray.vec(0, 0, 0)
    for j, other in ipairs(positions) do
      if j ~= i and (other - own):length() <= 0.3 then sum = sum + fray.vec(1, j - 1, 0) end
    end
    expect.equal(found[i], sum)
  end
  expect.error(function() kernel("for_neighbours(other) {}") end, "needs the option 'reach'")
end)

fray.test("random numbers are even, fresh in each run, and the same in a rerun", function()
  local function draw()
    local body, numbers = row(4000), fray.gl.buffer { type = "vec2", count = 4000 }
    local roll = kernel("numbers[index] = vec2(numbers[index].y, random());", { buffers = { numbers = numbers } })
    roll:run(body)
    roll:run(body)
    local mean, product = 0, 0
    for _, pair in ipairs(numbers:read()) do
      mean, product = mean + pair[1] / 4000, product + pair[1] * pair[2] / 4000
    end
    return mean, product
  end
  local mean, product = draw()
  -- Four standard errors.
  expect.near(mean, 1 / 2, { abs = 4 * math.sqrt(1 / 12 / 4000) })
  expect.near(product, 1 / 4, { abs = 4 * math.sqrt(7 / 144 / 4000) })
  expect.equal(draw(), mean)
end)

fray.test("curl noise has no divergence", function()
  local body = row(200)
  kernel([[
    vec3 at = 4.0 * random_direction();
    mat3 e = mat3(0.002);
    for (int k = 0; k < 3; k++) p.velocity[k] = (curl_noise(at + e[k]) - curl_noise(at - e[k]))[k] / 0.004;
  ]]):run(body)
  local divergence, size = 0, 0
  for _, v in ipairs(body:velocities()) do
    divergence, size = divergence + math.abs(v.x + v.y + v.z), size + v:length()
  end
  expect.less(divergence, 0.001 * size)
end)

fray.test("a compile error gives the script's line", function()
  local line = here()
  local source = [[
    void update(inout Particle p) {

      p.velocity += gravty * dt;
    }
  ]]
  for _, text in ipairs { source, "const float pieced = " .. 1 .. ";\n\n" .. source } do
    expect.error(function() fray.gl.kernel { source = text } end, "kernel_test.lua:" .. line + 4 .. ": fray.gl.kernel:")
    expect.error(function() fray.gl.kernel { source = text } end, "gravty")
  end
  expect.error(function() kernel(("x"):rep(3) .. " = 1;") end, "in line 1 of the source")
  expect.error(function() fray.gl.kernel { source = "" } end, "must define void update")
  expect.error(function() fray.gl.kernel { source = "void main() {}" } end, "instead of main")
  expect.error(function() fray.gl.kernel { source = "#version 430" } end, "leave out #version")
  expect.error(function() fray.gl.kernel {} end, "either")
  expect.error(function() fray.gl.kernel { file = "absent.glsl" } end, "absent.glsl")
end)

fray.test("indices out of range harm nothing", function()
  local body = row(64)
  local small, other = fray.gl.buffer { count = 4 }, fray.gl.buffer { values = { 1, 2, 3, 4 } }
  kernel([[
    float near[4] = float[](1, 2, 3, 4);
    int far = (index - 32) * 40000003 + 5;
    near[far] = small[far];
    small[far] = near[far + 1] + position_of(far).x + float(7 / (index - 3));
  ]], { buffers = { small = small } }):run(body)
  expect.equal(table.concat(other:read(), " "), "1 2 3 4")
  expect.near(body:center(), fray.vec(32.5, 0.1, 0), { abs = 1e-6 })
  expect.error(function() fray.gl.kernel { source = "shared float tile[4];" } end, "--trust")
  kernel("/* shared */ // shared\n")
end)

fray.test("a long loop is finished or reported", function()
  local body, turns = row(1), fray.gl.buffer { type = "int", count = 1 }
  local spin = kernel("for (int i = 0; i < int(most); i++) atomicAdd(turns[0], 1);",
    { uniforms = { most = 60000 }, buffers = { turns = turns } })
  spin:run(body)
  local finished, problem = pcall(spin.run, spin, body, { most = 100000 })
  expect.equal(finished, turns:read()[1] == 160000)
  expect.equal(finished or problem:find("65,535 iterations") ~= nil, true)
end)

fray.test("a kernel needs a living body of particles", function()
  local body, scene = row(0)
  local nothing = kernel("")
  nothing:run(body)
  body:remove()
  expect.error(function() nothing:run(body) end, "has been removed")
  expect.error(function() nothing:run(scene:strand { from = { 0, 0, 0 }, to = { 1, 0, 0 } }) end, "particles or cloth")
  expect.error(function() nothing:run(scene) end, "'body' must be")
end)
