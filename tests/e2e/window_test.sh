#!/usr/bin/env bash
# The window, on a display of its own, driven with xdotool.
# shellcheck disable=SC2034 # conditions that are passed as text read many of the variables
# shellcheck source=tests/e2e/window_lib.sh
source "$(dirname "$(readlink -f "$0")")/window_lib.sh"

test_the_window_shows_the_scene_its_hud_and_help() {
    probe_scene
    open_window
    eventually shows 240 180 'red > 150 && green < 80'
    holds shows 10 10 'green == 255 && red == 0'
    xdotool key h
    eventually shows 240 121 'red < 70'
    xdotool key F1
    eventually shows 240 121 'red > 150'
    xdotool windowsize "$window" 720 360
    eventually answers 'width == 1440'
    eventually shows 360 180 'red > 150 && green < 80'
    xdotool key Escape
    closes_with 0
}

test_pause_step_and_go_on() {
    probe_scene
    open_window
    eventually answers 'frames > 2'
    xdotool key p
    ask
    local before=$frames
    sleep 0.3
    xdotool key period period period
    eventually answers 'frames >= before + 3'
    sleep 0.3
    holds answers 'frames == before + 3'
    xdotool key Pause
    eventually answers 'frames > before + 10'
    never_says "key p"
}

test_the_mouse_moves_the_camera_and_a_reset_keeps_it() {
    probe_scene
    open_window
    xdotool key period
    # Half the window's height is a quarter of a turn.
    drag 1 280 100
    ask
    equal "$camera" -40,0,0
    # At the target's distance the window spans 8 tan 0.35 = 2.92 m.
    drag 2 100 280
    ask
    equal "$camera" -40,15,0
    xdotool click --repeat 5 --delay 1 4
    ask
    equal "$camera" -22,15,0
    equal "$(count 'scroll 1')" 5
    never_says click

    xdotool key r
    eventually printed ready 2
    ask
    equal "$frames $camera" "0 -22,15,0"
}

test_keys_and_clicks_reach_the_script_once() {
    probe_scene
    open_window
    xdotool key space Return Left 7 keydown a sleep 1 keyup a click 1 click 3
    eventually printed "release right"
    says "key space" "keyup space" "key return" "key left" "key 7" "click left 200 200" "click right 200 200"
    equal "$(count 'key a') $(count 'keyup a')" "1 1"
}

test_without_orbit_the_left_button_is_the_scripts() {
    probe_scene
    open_window --set orbit=false
    xdotool mousedown 1
    eventually printed "click left 200 200"
    xdotool mousemove --window "$window" 280 100 mouseup 1
    ask
    equal "$camera" 0,0,40
    says "release left"
    drag 3 280 100
    ask
    equal "$camera" -40,0,0
}

test_it_pauses_at_the_duration_and_a_reset_plays_again() {
    probe_scene
    open_window --set duration=0.25
    eventually answers 'frames >= 15'
    sleep 0.3
    holds answers 'frames == 15'
    xdotool key r
    eventually printed ready 2
    eventually answers 'frames == 15'
    xdotool key p
    eventually answers 'frames > 20'
}

test_frames_closes_it_with_the_result_of_a_headless_run() {
    probe_scene <<<'scene:rigid { shape = fray.box { size = { 0.2, 0.2, 0.2 } }, position = { 0.45, 0.8, 0 } }'
    fray_exits 0 run scene.lua --headless --frames 30 --report headless.json
    export DISPLAY=$display
    fray_exits 0 run scene.lua --size 320x240 --set duration=0.1 --frames 30 --report window.json --screenshot last.png
    never_says headless
    json_holds window.json ".frames == 30 and .hash == $(jq .hash headless.json)"
    equal "$(png_size last.png)" 320x240
}

test_with_frames_an_error_in_a_callback_closes_it() {
    probe_scene <<<'scene:on("click", function() error("bad click") end)'
    open_window --frames 100000
    xdotool click 1
    closes_with 1
    says "bad click" scene.lua
}

test_a_reset_reads_the_script_again() {
    probe_scene
    open_window --frames 100000
    echo "not Lua" >scene.lua
    xdotool key r
    closes_with 1
    says scene.lua:1
}

test_simulating_needs_no_gl() {
    probe_scene
    mkdir broken
    touch broken/{libEGL.so.1,libGL.so.1,libGLX.so.0,libOpenGL.so.0}
    export LD_LIBRARY_PATH=$PWD/broken
    fray_exits 0 run scene.lua --headless --frames 5
    fray_exits 1 run scene.lua --headless --frames 5 --screenshot last.png
    says "can't draw without OpenGL" libegl1
}

run_tests "$@"
