#!/usr/bin/env bash
# A bad script gets a message with its file and line, and exit code 1; a diverged one gets exit code 3.
# shellcheck source=tests/e2e/lib.sh
source "$(dirname "$0")/lib.sh"

# with_line LUA: a scene with that as its line 3.
with_line() {
    script bad.lua <<LUA
local scene = fray.scene { duration = 0.5 }
local ball = scene:rigid { name = "ball", shape = fray.sphere { radius = 0.1 }, mass = 1 }
$1
return scene
LUA
}

# refuses LUA TEXT...
refuses() {
    with_line "$1"
    fray_exits 1 run bad.lua --headless
    says bad.lua:3: "${@:2}"
}

test_a_syntax_error() { refuses 'local = 1'; }

test_a_misspelt_option() { refuses 'fray.sphere { raduis = 1 }' raduis radius; }

test_a_misspelt_material() {
    refuses 'scene:strand { from = { 0, 0, 0 }, to = { 1, 0, 0 }, material = "hmep" }' hmep hemp
}

test_a_wrong_type() {
    refuses 'fray.sphere { radius = "big" }' radius number
    refuses 'scene:rigid { shape = 3 }' shape
}

test_a_negative_or_nan_size() {
    refuses 'fray.sphere { radius = -1 }' radius
    refuses 'fray.sphere { radius = 0 / 0 }' radius
    refuses 'fray.box { size = { 1, 1 / 0, 1 } }' size
}

test_a_removed_body() { refuses 'ball:remove(); print(ball:position())' removed; }

test_an_absurd_count() {
    refuses 'scene:strand { from = { 0, 0, 0 }, to = { 1, 0, 0 }, segments = 1e12 }' segments
}

test_an_error_in_a_callback() {
    refuses 'scene:on("step", function() error("out of rope") end)' "out of rope"
    refuses 'scene:at(0.2, function() local rope; rope:cut(0.5) end)' rope
    refuses 'scene:on("finish", function() error("too late") end)' "too late"
}

test_an_error_while_drawing() {
    with_line 'scene:on("draw", function() error("out of ink") end)'
    fray_exits 1 run bad.lua
    says bad.lua:3: "out of ink"
}

# Whether LuaJIT has room for an error handler depends on where the frames happen to end, hence the padding.
test_endless_recursion() {
    local padding
    for padding in '' 'local x;' 'local x, y;'; do
        with_line "$padding local function f() return 1 + f() end; f()"
        fray_exits 1 run bad.lua --headless
        says "bad.lua:3: stack overflow"
        with_line "local a, b; function a() b() end; function b() a() end; scene:on('step', function() $padding a() end)"
        fray_exits 1 run bad.lua --headless
        says "bad.lua:3: stack overflow"
    done
}

test_a_file_that_is_not_lua() {
    head -c 4096 "$FRAY" >program.lua
    fray_exits 1 run program.lua --headless
    says program.lua
}

test_a_failure_replaces_the_last_report() {
    echo '{ "status": "ok" }' >report.json
    with_line 'scene:at(0.2, function() error("out of rope") end)'
    fray_exits 1 run bad.lua --headless --report report.json
    json_holds report.json '.status == "error" and (.error | contains("bad.lua:3:")) and .frames < 30'
}

test_divergence_names_the_body_and_frame() {
    with_line 'scene:on("step", function() ball:apply_impulse(ball:velocity() * 1e3 + fray.vec(1, 0, 0)) end)'
    fray_exits 3 run bad.lua --headless --report report.json
    says ball frame
    json_holds report.json '.status == "diverged"'
}

run_tests "$@"
