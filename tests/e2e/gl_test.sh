#!/usr/bin/env bash
# The gl back end as a user meets it: flags, reports, failures, the window and the bundled scene.
# shellcheck source=tests/e2e/window_lib.sh
source "$(dirname "$(readlink -f "$0")")/window_lib.sh"

falling_cloud() {
    script cloud.lua <<'LUA'
local p = fray.params { count = 50, backend = "auto" }
local scene = fray.scene {}
scene:collider { shape = fray.plane {} }
scene:particles { count = p.count, fill = fray.sphere { radius = 0.3 }, position = { 0, 0.4, 0 }, backend = p.backend }
return scene
LUA
}

# ran_on BACKEND ARGUMENT...
ran_on() {
    fray_exits 0 run cloud.lua --headless --frames 2 --report report.json "${@:2}"
    json_holds report.json ".backend == \"$1\""
}

test_the_report_says_which_back_end_ran() {
    falling_cloud
    ran_on gl --backend gl
    ran_on gl --set backend=gl
    ran_on cpu --set backend=gl --backend cpu
    ran_on cpu --set backend=cpu --backend gl
    LIBGL_ALWAYS_SOFTWARE=1 ran_on cpu --set count=100000
}

test_without_compute_shaders_gl_is_refused_and_auto_falls_back() {
    falling_cloud
    MESA_GL_VERSION_OVERRIDE=3.3 fray_exits 1 run cloud.lua --headless --backend gl
    says "cloud.lua:4" "needs OpenGL 4.3" "has only 3.3"
    export __EGL_VENDOR_LIBRARY_FILENAMES=$PWD/none.json
    fray_exits 1 run cloud.lua --headless --backend gl
    says "cloud.lua:4" "needs OpenGL 4.3" libegl-mesa0
    ran_on cpu --set count=100000
    fray_exits 1 run custom_kernel --headless --backend cpu --set count=10
    says "fray.gl.kernel" "needs OpenGL 4.3"
}

test_what_is_not_finite_is_divergence() {
    script nan.lua <<'LUA'
local scene = fray.scene {}
local body = scene:particles { count = 9, backend = "gl", name = "dust" }
local spoil = fray.gl.kernel { source = "void update(inout Particle p) { p.velocity.x = 1.0 / float(index - 5); }" }
scene:at(0.05, function() pcall(function() spoil:run(body) end) end)
return scene
LUA
    fray_exits 3 run nan.lua --headless --frames 9
    says "nan.lua:4" diverged "index 5 of particles 'dust'"
    script fast.lua <<'LUA'
local scene = fray.scene { gravity = { 0, 1e9, 0 }, backend = "gl" }
scene:particles { count = 9, name = "dust" }
return scene
LUA
    fray_exits 3 run fast.lua --headless --frames 9
    says diverged "particles 'dust'"
}

test_a_kernel_in_a_file_is_read_and_blamed() {
    printf 'void update(inout Particle p) {\r\n    p.position.y = 2.0;\r\n}\r\n' >lift.glsl
    script lift.lua <<'LUA'
local body = fray.scene {}:particles { count = 1 }
fray.gl.kernel { file = "lift.glsl" }:run(body)
print(body:center().y)
LUA
    fray_exits 0 run lift.lua --headless
    ends_with 2
    sed -i 's/position/place/' lift.glsl
    fray_exits 1 run lift.lua --headless
    says "lift.glsl:2:" "p.place.y = 2.0;"
}

# The body, the kernel and its buffer are all made before the window is, and used after it has closed.
test_state_moves_into_the_window_and_out_again() {
    local run=(run scene.lua --frames 6 --size 160x120 --report report.json --screenshot last.png)
    script scene.lua <<'LUA'
local scene = fray.scene { backend = "gl" }
local body = scene:particles { count = 300, fill = fray.sphere { radius = 1 } }
local pushes = fray.gl.buffer { values = { 1 } }
local push = fray.gl.kernel { buffers = { pushes = pushes }, source = [[
    void update(inout Particle p) { p.velocity += pushes[0] * random_direction(); }
]] }
push:run(body)
scene:on("step", function() push:run(body) end)
return scene
LUA
    fray_exits 0 "${run[@]}" --headless
    mv report.json headless.json
    DISPLAY=$display fray_exits 0 "${run[@]}"
    never_says headless
    json_holds report.json ".backend == \"gl\" and .hash == $(jq .hash headless.json)"
    equal "$(png_size last.png)" 160x120
}

test_the_window_draws_from_the_device_across_a_reset() {
    probe_scene <<'LUA'
local ball = scene:particles { position = { 0, 0, 1 }, radius = 0.2, backend = "gl" }
local paint = fray.gl.kernel { source = [[
    void update(inout Particle p) { p.position.y = p.velocity.y = 0.0; p.color = vec3(0, 0, 1); }
]] }
scene:on("step", function() paint:run(ball) end)
LUA
    open_window --backend gl
    eventually shows 240 180 'blue > 120 && red < 90'
    sed -i 's/vec3(0, 0, 1)/vec3(0, 1, 0)/' scene.lua
    xdotool key r
    eventually shows 240 180 'green > 120 && red < 110 && blue < 110'
    xdotool key Escape
    closes_with 0
}

test_the_bundled_scene_rises_on_the_device() {
    fray_exits 0 run custom_kernel --headless --set count=3000 --frames 240 --report report.json \
        --screenshot last.png --size 160x90
    # Its eddies hardly change the mean speed of the updraught, 0.48 m/s.
    json_holds report.json '.backend == "gl" and .figures.height > 0.48 * 4 and .figures.height < 2 * 0.48 * 4'
}

run_tests "$@"
