#!/usr/bin/env bash
# Live editing, the panels, the pointer's tools, rewind, the console and the gallery, driven with xdotool.
# shellcheck disable=SC2034 # conditions that are passed as text read many of the variables
# shellcheck source=tests/e2e/window_lib.sh
source "$(dirname "$(readlink -f "$0")")/window_lib.sh"

export FRAY_QUALITY=least LP_NUM_THREADS=1

# In pixels of the 480x360 window.
click() { xdotool mousemove --window "$window" "$1" "$2" click 1; }
complained() { grep -qF -- "$1" "$stderr"; }
shows_an_error() { shows 240 22 'red > 240 && green > 90 && green < 120'; }
shows_no_error() { ! shows_an_error; }
last() { grep -a "^$1" "$stdout" | tail -n 1 | cut -d ' ' -f 2-; }
last_is() { [[ $(last "$1") == "$2" ]]; }

# Asks through the key V for the script's `value()`, whose numbers go to a, b and c.
values() {
    local asked
    asked=$(count value)
    xdotool key v
    eventually printed value $((asked + 1))
    read -r a b c < <(last value)
    (($1))
}
answer_v='scene:on("key", function(event) if event.key == "v" then print("value " .. table.concat({ value() }, " ")) end end)'

# A crate on a rope and a loose cord, beside the red box. A metre at z = 0 is 123.3 pixels, from 240, 180.
rope_scene() {
    probe_scene <<LUA
local rope = scene:strand { from = { -1, 1.2, 0 }, to = { -1, 0.2, 0 }, segments = 8, radius = 0.02, material = "steel" }
local crate = scene:rigid { shape = fray.box { size = { 0.4, 0.4, 0.02 } }, position = { -1, 0, 0 }, mass = 500 }
local cord = scene:strand { from = { 1, 1.2, 0 }, to = { 1, 0, 0 }, segments = 8, radius = 0.0005, material = "hemp" }
rope:pin(0); rope:attach(1, crate); cord:pin(0)
scene:on("tear", function(tear) say("tear %s %d", tear.cause, math.floor(100 * tear.u + 0.5)) end)
local function value() return tenths(crate:center().x), tenths(cord:position(1).x), rope:pieces() end
$answer_v
LUA
}

test_each_way_of_saving_reloads_and_keeps_the_camera() {
    echo 'return "one"' >word.lua
    probe_scene <<<'say("word %s", require "word")'
    open_window
    xdotool key period
    drag 3 280 100
    ask
    echo 'return "two"' >word.lua
    eventually last_is word two
    echo 'return "six"' >word.lua.new
    mv word.lua.new word.lua
    eventually last_is word six
    mv word.lua word.lua~
    echo 'return "ten"' >word.lua
    eventually last_is word ten
    sed -i 's/word %s/word %s!/' scene.lua
    eventually last_is word 'ten!'
    ask
    equal "$frames $camera" "0 -40,0,0"
}

test_a_first_load_that_fails_waits_for_a_good_save() {
    probe_scene <<<'require "missing"'
    launch "$FRAY" run scene.lua --size 480x360
    focus "scene.lua - Fray"
    eventually shows_an_error
    holds complained "scene.lua:23: require: there is no module 'missing'"
    xdotool key F2 F3 F4 F5 comma period p p click 1 click 4
    drag 1 200 200
    echo 'return {}' >missing.lua
    eventually printed ready
    eventually shows_no_error
    xdotool key Escape
    closes_with 0
}

test_later_errors_are_shown_and_fail_the_run_only_if_they_stay() {
    probe_scene <<<'scene:on("click", function() error("bad click") end)'
    open_window
    xdotool click 1
    eventually shows_an_error
    holds complained "scene.lua:23: bad click"
    sed -i 's/error("bad click")/print("good click")/' scene.lua
    eventually printed ready 2
    xdotool click 1
    eventually printed "good click"
    echo "not Lua" >scene.lua
    eventually complained scene.lua:1:
    xdotool key Escape
    closes_with 1
}

test_a_save_gets_the_script_out_of_an_endless_loop() {
    probe_scene <<<'scene:on("click", function() print("stuck") while true do end end)'
    open_window
    xdotool click 1
    eventually printed stuck
    probe_scene <<<'print("stuck") while true do tostring(frames) end'
    eventually printed stuck 2
    probe_scene
    eventually printed ready 2
    eventually answers 'frames > 2'
    holds complained interrupted
    xdotool key Escape
    closes_with 0
}

test_with_frames_errors_keep_their_exit_codes() {
    export DISPLAY=$display
    script broken.lua <<<'error("at once")'
    fray_exits 1 run broken.lua --frames 5
    says "at once"
    probe_scene <<<'local ball = scene:rigid { shape = fray.sphere { radius = 0.1 }, mass = 1e-9, position = { 0, 5, 0 } }
        scene:on("step", function() ball:apply_force { 0, 1e15, 0 } end)'
    fray_exits 3 run scene.lua --size 160x120 --frames 5
    fray_exits 2 run scene.lua --set nothing=1
    open_window
    eventually shows_an_error
    xdotool key Escape
    closes_with 3
}

# The rows of the sidebar are fixed by the parameters' names, which sort before the probe scene's own.
test_sliders_toggles_and_menus_set_parameters_and_outlast_a_save() {
    probe_scene <<LUA
local q = fray.params {
  a = { 5, min = 0, max = 10 }, b = false, c = { "rod", choices = { "rod", "csm" } }, d = { 1, min = 0, max = 8, live = true },
}
say("loaded %s %s %s", q.a, q.b, q.c)
local function value() return q.d end
$answer_v
LUA
    open_window
    xdotool key period F2
    xdotool mousemove --window "$window" 401 37 mousedown 1 mousemove --window "$window" 440 60 mouseup 1
    eventually last_is loaded "8 false rod"
    click 440 50
    eventually last_is loaded "8 true rod"
    click 440 65
    click 440 92
    eventually last_is loaded "8 true csm"
    local loads
    loads=$(count loaded)
    click 468 90
    holds values 'a == 8'
    equal "$(count loaded)" "$loads"
    never_says click

    echo "-- saved" >>scene.lua
    eventually printed loaded $((loads + 1))
    holds last_is loaded "8 true csm"
    holds values 'a == 8'
    # An edit to the default wins, and so does a range that leaves the value out.
    sed -i 's/a = { 5,/a = { 6,/; s/"rod", "csm"/"rod"/' scene.lua
    eventually last_is loaded "6 true rod"
}

test_with_the_panels_open_the_script_gets_clicks_in_its_own_units() {
    probe_scene
    open_window
    xdotool key F2
    # The picture is 636 of the 960 units wide, and its middle is at 326, 295: one unit below this.
    click 163 147
    eventually printed "click left 480 358"
    eventually shows 163 147 'red > 150 && green < 80'
}

test_a_drag_pulls_a_heavy_crate_and_a_light_cord() {
    rope_scene
    open_window
    xdotool mousemove --window "$window" 117 180 mousedown 1 mousemove --window "$window" 55 166
    eventually values 'a == -15'
    xdotool mouseup 1
    eventually values 'a > -10'
    # A little beside the cord, which is a tenth of a pixel wide.
    xdotool mousemove --window "$window" 366 180 mousedown 1 mousemove --window "$window" 425 160
    eventually values 'b == 15'
    xdotool mouseup 1
    ask
    equal "$camera" 0,0,40
    never_says tear
}

test_with_ctrl_a_game_is_pulled_and_cut_without_a_click() {
    rope_scene
    open_window --set orbit=false
    xdotool keydown ctrl mousemove --window "$window" 363 180 mousedown 1 mousemove --window "$window" 425 160
    eventually values 'b == 15'
    # At y = 0.7 m, half way down the rope.
    xdotool mouseup 1 mousemove --window "$window" 90 94 mousedown 3 mousemove --window "$window" 150 94 mouseup 3 keyup ctrl
    eventually printed "tear cut 50"
    holds values 'c == 2'
    equal "$(count tear)" 1
    never_says click
}

test_rewind_restores_bodies_and_variables_and_goes_on_alike() {
    probe_scene <<LUA
local ball, log = scene:rigid { shape = fray.sphere { radius = 0.1 }, position = { 0.45, 0.7, 0 } }, {}
scene:on("step", function() log[#log + 1] = ball:center() end)
scene:at(0.25, function() ball = scene:rigid { shape = fray.sphere { radius = 0.1 }, position = { 0.5, 1, 0 } } end)
local function value() return scene:frame(), #log, "0x" .. scene:hash():sub(1, 12) end
$answer_v
LUA
    open_window --set duration=0.5
    eventually values 'a == 30'
    local end_hash=$c
    xdotool key comma comma comma
    eventually values 'a == 27 && b == 27'
    xdotool key period
    eventually values 'a == 28 && b == 28'
    # The timeline's left end.
    xdotool key F2
    click 118 345
    eventually values 'a == 0 && b == 0'
    holds answers 'frames == 0'
    xdotool key p
    eventually values 'a == 30'
    equal "$b $c" "30 $end_hash"
}

test_rewind_stays_within_its_budget_and_keeps_the_start() {
    probe_scene <<LUA
scene:set_speed(20)
scene:strand { from = { 0, 9, 0 }, to = { 1, 9, 0 }, segments = 20, radius = 0.01 }
local function value() return scene:frame() end
$answer_v
LUA
    FRAY_REWIND_MB=0.3 open_window --set duration=5
    eventually values 'a == 300'
    # Fewer than 25 moments fit, so as many steps back reach the start.
    xdotool key --repeat 25 --delay 1 comma
    eventually values 'a == 0'
}

test_a_key_that_was_held_then_is_let_go_after_a_rewind() {
    probe_scene
    open_window
    xdotool key period keydown a key period period
    eventually answers 'frames >= 3'
    local held=$frames
    xdotool key period keyup a
    eventually answers 'frames > held'
    xdotool key comma p
    eventually printed "keyup a" 2
}

test_rewind_undoes_an_error_in_a_frame() {
    probe_scene <<<'scene:at(0.1, function() error("too far") end)'
    open_window
    eventually shows_an_error
    xdotool key comma
    eventually shows_no_error
    holds answers 'frames > 0 && frames <= 6'
}

# Slow motion can only hold frames back, so this bound needs no quick machine.
test_the_scenes_speed_and_the_users_multiply() {
    probe_scene <<<'scene:set_speed(0.5)'
    open_window
    xdotool key period F5 F5 F5 F5
    eventually answers 'frames > 0'
    local before=$frames start=$SECONDS
    xdotool key p
    eventually answers 'frames >= before + 3'
    holds test $((frames - before)) -le $((2 * (SECONDS - start + 2)))
}

test_overlays_colour_a_rope_by_its_tension() {
    rope_scene
    open_window
    xdotool key F3
    # 500 kg and the rope weigh a little over 4,900 N: the yellow end of a scale to 5,000, or orange up to 10,000.
    eventually shows 116 100 'red > 200 && blue < 120'
    eventually shows 363 100 'red < 60 && blue > red'
    xdotool key F3 F3 F3
    eventually shows 363 100 'red > 100'
}

test_the_console_edits_completes_remembers_and_obeys_the_sandbox() {
    probe_scene <<<'local lone_crate = scene:rigid { shape = fray.sphere { radius = 0.1 }, position = { 3, 0, 0 }, mass = 7 }'
    export XDG_STATE_HOME=$PWD/state TERM=xterm
    mkfifo keys
    exec 9<>keys
    # The filter does what a terminal would with a line that is erased.
    # shellcheck disable=SC2016 # for the inner shell
    launch bash -o pipefail -c 'script -qefc "\"\$FRAY\" run scene.lua --size 480x360" /dev/null <keys |
        sed -u "s/.*\r\x1b\[K//; s/\r//g"'
    eventually printed ready
    focus "Probe - Fray"
    printf 'lone_c\t:mas\t() * 6\r' >&9
    eventually printed 42
    printf '\033[A + 1\r' >&9
    eventually printed 43
    # A line that is half typed doesn't hold the window up.
    printf 'frames = 1e6' >&9
    eventually answers 'frames > 5 && frames < 1000000'
    printf '\r' >&9
    eventually answers 'frames >= 1000000'
    printf 'for i = 1, 2 do\rprint(100 + i)\rend\ros.execute("touch escaped")\rrequire "ffi"\r' >&9
    eventually printed "console:1: require: can't load 'ffi'"
    says 102 "the sandbox leaves it out"
    holds test ! -e escaped
    xdotool key Escape
    closes_with 0
    holds grep -q lone_crate state/fray/history
}

test_fray_alone_opens_a_gallery() {
    fray_exits 2
    says Usage twist_game
    launch "$FRAY"
    focus Fray
    # The first tile is selected, and has a picture in colour.
    eventually shows 26 150 'red > 240 && blue < 90'
    holds shows 175 100 'red + green + blue > 150'
    local first
    first=$("$FRAY" list | awk 'NR == 1 { print $1 }')
    "$FRAY" run "$first" --headless --frames 0 --report first.json 2>/dev/null
    xdotool key Right Left Return
    focus "$(jq -r .title first.json) - Fray"
    xdotool key Escape
    focus Fray
    eventually shows 26 150 'red > 240 && blue < 90'
    xdotool key Escape
    closes_with 0
}

run_tests "$@"
