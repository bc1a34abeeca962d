#!/usr/bin/env bash
# fray run: when a run ends, and its report and pictures.
# shellcheck source=tests/e2e/lib.sh
source "$(dirname "$0")/lib.sh"

# scene FILE OPTIONS [LUA]: a scene with a falling ball.
scene() {
    script "$1" <<LUA
local scene = fray.scene { $2 }
local ball = scene:rigid { shape = fray.sphere { radius = 0.1 }, position = { 0, 1, 0 }, mass = 1 }
${3:-}
return scene
LUA
}

# reports CONDITION ARGUMENT...
reports() {
    fray_exits 0 run --headless --report report.json "${@:2}"
    json_holds report.json "$1"
}

test_a_run_ends_at_the_duration() {
    scene drop.lua "duration = 0.7, fps = 50"
    reports '.frames == 35 and (.time - 0.7 | fabs) < 1e-9' drop.lua
    says "drop: 35 frames, 0.70 s simulated"
    equal "$(cat "$stdout")" ""
}

test_frames_overrule_the_duration() {
    scene drop.lua "duration = 0.5"
    reports '.frames == 7' drop.lua --frames 7
    reports '.frames == 45' drop.lua --frames=45
    reports '.frames == 0 and .ms_per_frame == 0' drop.lua --frames 0
}

test_stop_ends_a_run_early() {
    scene drop.lua "duration = 5, fps = 10" 'scene:on("step", function() if scene:time() > 0.25 then scene:stop() end end)'
    reports '.frames >= 3 and .frames <= 4' drop.lua --frames 40
}

test_an_endless_scene_ends_after_a_minute() {
    scene drop.lua "fps = 10, gravity = { 0, 0, 0 }"
    reports '.frames == 600' drop.lua
}

test_a_script_without_a_scene_just_runs() {
    echo 'print(6 * 7)' >sum.lua
    fray_exits 0 sum.lua --report report.json
    ends_with 42
    json_holds report.json '.frames == 0 and .hash == null and .events == {}'
    fray_exits 1 sum.lua --screenshot sum.png
    says "returns no scene"
}

test_settings_reach_the_script() {
    script say.lua <<<'local p = fray.params { load = 5, word = "" }; print(p.load + 1, p.word)'
    fray_exits 0 say.lua --set load=20 --set=word=a=b
    ends_with $'21\ta=b'
    fray_exits 2 say.lua --set laod=20
    says laod load
    fray_exits 2 say.lua --set load=heavy
}

test_the_report_holds_events_figures_and_the_hash() {
    scene drop.lua "duration = 0.5" '
        scene:at(0.1, function() scene:emit("ping"); scene:emit("ping") end)
        scene:on("finish", function() scene:report { fall = 1 - ball:position().y }; print(scene:hash()) end)'
    reports '.events.ping == 2 and .backend == "cpu" and .threads == 3 and .ms_per_frame > 0' drop.lua --threads 3
    equal "$(jq -r .hash report.json)" "$(cat "$stdout")"
    json_holds report.json '(.figures.fall / (9.81 * 0.25 / 2) - 1 | fabs) < 0.05'
    json_holds report.json '.substeps >= 30 and .peak_memory_mb > 1 and .worst_frame_ms >= .ms_per_frame'
}

test_the_report_keeps_every_member_of_version_1() {
    scene drop.lua "duration = 0.1"
    reports "map_values(type) | contains($(jq 'map_values(type)' "$root/tests/e2e/samples/report_1.json"))" drop.lua
}

test_the_report_is_valid_whatever_the_text() {
    scene drop.lua 'duration = 0.1, title = "a\"b\\c\n\1\255\195\169"' 'scene:emit("\"\t\237\160\128")'
    reports '.title == "a\"b\\c\n\u0001\ufffd\u00e9" and .events["\"\t\ufffd\ufffd\ufffd"] == 1' drop.lua
    holds iconv -f UTF-8 -t UTF-16 -o /dev/null report.json
}

test_the_report_can_go_to_standard_output() {
    scene drop.lua "duration = 0.1"
    fray_exits 0 drop.lua --headless --report /dev/stdout
    json_holds "$stdout" '.frames == 6'
}

test_the_hash_is_the_same_on_a_rerun_and_at_any_thread_count() {
    script heap.lua <<'LUA'
local p = fray.params { height = 0.3 }
local scene = fray.scene { duration = 0.6 }
scene:collider { shape = fray.plane {} }
for i = 1, 24 do
    local across, y = i % 2 == 0, 0.02 * i
    local at = 0.03 * i - 0.36
    scene:strand { from = across and { -0.5, y, at } or { at, y, -0.5 }, to = across and { 0.5, y, at } or { at, y, 0.5 },
        segments = 20, radius = 0.006, material = "hemp", model = i % 3 == 0 and "csm" or "rod" }
end
for i = 1, 4 do
    scene:rigid { shape = fray.box { size = { 0.1, 0.1, 0.1 } }, position = { 0.03 * i, p.height + 0.15 * i + 0.2, 0 }, mass = 0.3 }
end
return scene
LUA
    reports '.threads == 1' heap.lua --threads 1
    local hash threads
    hash=$(jq .hash report.json)
    for threads in 1 2 3; do reports ".threads == $threads and .hash == $hash" heap.lua --threads "$threads"; done
    reports ".hash != $hash" heap.lua --set height=0.31
}

test_paths_with_spaces_from_another_folder() {
    scene "my scenes/a drop.lua" 'duration = require "length"'
    echo 'return 0.1' >"my scenes/length.lua"
    mkdir elsewhere
    cd elsewhere || return
    cp "$FRAY" "the program"
    exits 0 "./the program" "../my scenes/a drop.lua" --headless --report "new folder/a report.json"
    json_holds "new folder/a report.json" '.frames == 6'
}

test_a_bundled_scene_runs_beside_a_folder_of_its_name() {
    mkdir bridge
    reports '.frames == 2' bridge --frames 2
}

test_the_script_writes_to_the_output_folder() {
    script write.lua <<<'local file = assert(io.open(fray.output("note.txt"), "w")); file:write("hello"); file:close()'
    fray_exits 0 write.lua --output "kept here"
    equal "$(cat "kept here/note.txt")" hello
}

test_trust_lifts_the_sandbox() {
    echo 'print(require("ffi").sizeof("int"))' >native.lua
    fray_exits 1 native.lua
    says native.lua:1: --trust
    fray_exits 0 native.lua --trust
    ends_with 4
}

test_a_screenshot_has_its_size_and_the_hud() {
    scene plain.lua "duration = 0.1"
    scene noted.lua "duration = 0.1" 'scene:on("draw", function(hud) hud:text("Hello", 20, 20, { size = 200 }) end)'
    fray_exits 0 plain.lua --headless --size 160x90 --screenshot plain.png
    fray_exits 0 plain.lua --headless --size 160x90 --screenshot again.png
    fray_exits 0 noted.lua --headless --size 160x90 --screenshot noted.png
    equal "$(png_size plain.png)" 160x90
    holds cmp plain.png again.png
    exits 1 cmp plain.png noted.png
}

test_with_no_display_a_run_says_so_and_leaves_a_picture() {
    scene drop.lua "duration = 0.1"
    fray_exits 0 drop.lua --size 64x48
    says "no display" headless out/drop/last_frame.png
    equal "$(png_size out/drop/last_frame.png)" 64x48
}

test_simulating_needs_no_gl() {
    scene drop.lua "duration = 0.1"
    export __EGL_VENDOR_LIBRARY_FILENAMES=$PWD/none.json
    reports '.frames == 6' drop.lua
    fray_exits 0 drop.lua
    says "no picture"
    fray_exits 1 drop.lua --screenshot drop.png
    equal "$(ls -A)" $'drop.lua\nreport.json'
}

test_an_unwritable_path_fails_before_the_run() {
    scene drop.lua "duration = 0.1" 'print("started")'
    touch file
    local flag path
    for flag in --report --screenshot; do
        for path in file/result . /proc/result; do
            fray_exits 1 drop.lua --headless "$flag" "$path"
            says "'$path'"
            never_says started
        done
    done
    fray_exits 1 drop.lua --headless --output file
    never_says started
}

test_a_result_never_replaces_a_script() {
    scene drop.lua "duration = 0.1"
    cp drop.lua copy
    fray_exits 2 drop.lua --report drop.lua
    holds cmp drop.lua copy
}

test_a_report_is_written_through_a_link_and_keeps_its_mode() {
    scene drop.lua "duration = 0.1"
    install -m 600 /dev/null real.json
    ln -s real.json report.json
    reports '.frames == 6' drop.lua
    equal "$(stat -c '%F %a' report.json real.json)" $'symbolic link 777\nregular file 600'
}

run_tests "$@"
