#!/usr/bin/env bash
# Input that is recorded in a window and replayed without one, and checkpoints of a window.
# shellcheck source=tests/e2e/window_lib.sh
source "$(dirname "$(readlink -f "$0")")/window_lib.sh"

outcome() { jq -c '{time, hash, figures, events: (.events | del(.draw))}' "$1"; }

# replays SCENE: play.input comes to what played.json reports, whatever the size of the picture.
replays() {
    unset DISPLAY
    fray_exits 0 run "$1" --headless --replay play.input --report replayed.json --size 100x300 --threads 1
    equal "$(outcome replayed.json)" "$(outcome played.json)"
    fray_exits 0 test
    says "play.input:1 replays"
}

# A ball on a rope before the probe's box. A click gives it a push along the ray.
pendulum() {
    probe_scene <<'LUA'
local rope = scene:strand { from = { 0, 3, 1 }, to = { 0, 0.3, 1 }, segments = 8, radius = 0.01, material = "hemp" }
local ball = scene:rigid { shape = fray.sphere { radius = 0.3 }, position = { 0, 0, 1 }, mass = 5 }
local saved = fray.storage.load("settings", { push = 0.1 })
rope:pin(0)
rope:attach(1, ball)
scene:on("click", function(click)
    ball:apply_impulse(click.direction * (saved.push + math.random() / 10))
    fray.storage.save("settings", { push = 2 * saved.push })
end)
scene:on("step", function() if scene:key_down("a") and not fray.headless then ball:apply_force { 1, 0, 0 } end end)
scene:on("tear", function() say("torn") end)
LUA
}

settle() { ask && eventually answers "frames > $((frames + 5))"; }

test_a_played_game_becomes_a_test() {
    launch "$FRAY" run twist_game --size 480x270 --set level=3 --record-input play.input --report played.json
    focus "Twist & Tear - Fray"
    local shot
    for shot in 1 2 3 4; do
        xdotool mousemove --window "$window" $((255 + shot)) 150 click 1 keydown d sleep 0.6 keyup d
    done
    xdotool key Escape
    closes_with 0
    json_holds played.json '.figures.shots > 0 and .figures.level == 3'
    replays twist_game
    holds grep -qx "scene twist_game" play.input
}

test_the_camera_the_windows_shape_and_saved_data_are_replayed() {
    pendulum
    open_window
    xdotool click 1
    eventually printed release
    xdotool key Escape
    closes_with 0
    open_window --record-input play.input --report played.json
    xdotool click 1 keydown a
    settle
    drag 3 160 130
    xdotool keyup a click 4 click 1 windowsize --sync "$window" 600 300
    eventually answers 'width == 1440'
    xdotool click 1
    settle
    kill -INT "$pid"
    closes_with 130
    holds grep -q ' width 1440$' play.input
    replays scene.lua
    holds grep -rq 'push = 0.4' "$XDG_DATA_HOME"
}

test_drags_cuts_and_rewinds_are_replayed() {
    pendulum
    open_window --record-input play.input --report played.json
    xdotool mousemove --window "$window" 240 180 mousedown 1 mousemove --window "$window" 260 180
    settle
    xdotool key comma comma comma mouseup 1 key p
    settle
    xdotool keydown ctrl mousemove --window "$window" 10 60 mousedown 3 mousemove --window "$window" 470 60 \
        mouseup 3 keyup ctrl
    eventually printed torn
    xdotool key Escape
    closes_with 0
    equal "$(grep -oE ' (grab|drop|cut)\b' play.input | uniq | xargs)" "grab drop cut"
    replays scene.lua
}

test_a_window_resumes_and_is_interrupted_while_paused_or_stuck() {
    probe_scene <<<'scene:on("key", function(event) while event.key == "z" do end end)'
    fray_exits 0 run scene.lua --headless --frames 5000 --checkpoint saved
    open_window --resume saved --checkpoint later --report report.json
    settle
    xdotool key p
    ask
    kill -TERM "$pid"
    closes_with 143
    json_holds report.json ".frames == 5000 + $frames and .status == \"interrupted\""
    says "The checkpoint of frame $((5000 + frames))"
    open_window --record-input stuck.input
    xdotool key z
    eventually printed "key z"
    kill -INT "$pid"
    closes_with 130
    holds grep -q ' key z down$' stuck.input
}

sample() { cp "$root"/tests/samples/version_1.{lua,input} .; }

test_the_sample_of_version_1_plays() {
    sample
    fray_exits 0 run version_1.lua --headless --replay version_1.input --report report.json
    json_holds report.json '.frames == 40 and .events.click == 2 and .events.key == 1 and .events.tear == 2'
    sed 's/$/ \r/' version_1.input | iconv -t UTF-16 >windows.input
    echo "another program's" >other.input
    fray_exits 0 test
    says "2 passed"
    fray_exits 2 run version_1.lua --headless --replay version_1.input --set load=9
    says "was recorded with --set load=3"
    fray_exits 1 run crane --headless --replay version_1.input
    says 'is of the scene "version_1.lua"'
}

test_a_different_outcome_fails_until_it_is_accepted() {
    sample
    sed -i 's/rope:cut(0.5)/door:apply_impulse { 1, 0, 0 }/' version_1.lua
    fray_exits 1 test version_1.input
    says "expects 2 'tear' events, but there were 1"
    fray_exits 0 test version_1.input --update
    fray_exits 0 test version_1.input
    sed -i 's/speed = 1,/speed = 1.001,/' version_1.lua
    fray_exits 1 test version_1.input
    says "expects the hash"
}

test_a_damaged_file_is_refused_with_its_line() {
    sample
    local change
    # shellcheck disable=SC2016 # these are sed's
    for change in '1s/1/2/|newer Fray' '1d|not recorded input' '$d|cut short' 's/^20 click/2 click/|no earlier' \
        's/left down/left sideways/|line 10' 's/width 960/width 0/|within range' 's/width 960/width nan/|line 5' \
        's/^frames 40/frames 4/|past every action' 's/ key / kye /|one of camera'; do
        sed "${change%|*}" version_1.input >bad.input
        fray_exits 1 run version_1.lua --headless --replay bad.input
        says "${change#*|}"
    done
}

test_a_file_grants_no_paths() {
    echo secret >secret.txt
    script scene/read.lua <<<'assert(not io.open(fray.params { path = "" }.path)) return fray.scene {}'
    printf '%s\n' "fray input 1" "scene read.lua" "set path=$PWD/secret.txt" "frames 1" end >scene/read.input
    fray_exits 0 test scene/read.input
}

run_tests "$@"
