#!/usr/bin/env bash
# --checkpoint, --resume, Ctrl-C and SIGTERM.
# shellcheck source=tests/e2e/lib.sh
source "$(dirname "$0")/lib.sh"

play() { fray_exits 0 run "$@" --headless --threads "${threads:-1}"; }
outcome() { jq -c '{frames, time, hash, events, figures}' "$1"; }

# resumes BREAK END SCENE [ARGUMENT...]: a run that is broken off at one frame ends as an unbroken one does.
resumes() {
    play "${@:3}" --frames "$2" --report whole.json
    play "${@:3}" --frames "$1" --checkpoint saved
    never_says "leaves out"
    threads=2 play "${@:3}" --frames "$2" --resume saved --report resumed.json
    never_says "may not go on"
    equal "$(outcome resumed.json)" "$(outcome whole.json)"
}

swing() {
    script swing.lua <<'LUA'
local p = fray.params { rate = 3 }
local scene = fray.scene { duration = 1 }
local rope = scene:strand { from = { 0, 2, 0 }, to = { 1, 2, 0 }, segments = 8, radius = 0.004, material = "hemp" }
local hook = rope:clamp(0)
scene:on("step", function(dt) hook:turn(p.rate * dt + math.random() / 100) end)
scene:on("finish", function() print("finished") end)
scene:probe("tip", function() return rope:position(1) end)
scene:probe("twist", function() return rope:twist() end)
return scene
LUA
}

# interrupt SIGNAL CODE SCENE [ARGUMENT...]: signals a run once it has printed "ready", and checks its exit code.
interrupt() {
    local code=0 pid
    : >"$stdout"
    timeout --kill-after=60 120 "$FRAY" run "${@:3}" --headless --threads 1 >"$stdout" 2>"$stderr" &
    pid=$!
    until grep -q ready "$stdout"; do
        kill -0 $pid || fail "the run ended by itself"
        sleep 0.05
    done
    kill -"$1" $pid
    wait $pid || code=$?
    equal "$code" "$2"
}

test_every_bundled_scene_resumes() {
    local scene
    for scene in $("$FRAY" list | cut -d ' ' -f 1); do resumes 11 20 "$scene"; done
}

test_the_bridge_resumes_as_it_collapses() {
    resumes 150 200 bridge --set crate=3000
    json_holds whole.json '.events.tear > 2 and .figures.crates > 2'
}

test_the_games_bot_resumes() {
    resumes 205 3000 twist_game --set bot=true --set level=2
    json_holds resumed.json '.events.tear > 0 and .events.click > 10'
}

test_checkpoints_keep_probes_and_survive_a_failure() {
    swing
    play swing.lua --probes whole.csv --report whole.json
    sed 's/^return scene/scene:on("step", function() assert(scene:frame() < 45 or io.open("mended")) end)\n&/' -i swing.lua
    fray_exits 1 run swing.lua --headless --checkpoint-every 20
    touch mended
    play swing.lua --resume out/swing/checkpoint.snapshot --probes resumed.csv --report resumed.json
    says "20 frames"
    equal "$(outcome resumed.json)" "$(outcome whole.json)"
    holds cmp whole.csv resumed.csv
    equal "$(ls out/swing)" checkpoint.snapshot
}

test_a_snapshot_of_something_else_is_refused() {
    swing
    play swing.lua --frames 10 --checkpoint saved --set rate=4
    fray_exits 1 run swing.lua --headless --resume saved
    says "can't resume from saved" "other parameters: --set rate=4"
    fray_exits 1 run crane --headless --resume saved
    says "of another scene" '"swing"'
    fray_exits 2 run swing.lua --headless --resume saved --set rate=4 --frames 9
    says "already at frame 10"
    fray_exits 2 run swing.lua --headless --resume nowhere
    fray_exits 2 run swing.lua --headless --checkpoint swing.lua
    echo "-- A remark." >>swing.lua
    play swing.lua --resume saved --set rate=4
    says "the script has been edited"
    sed 's/radius = 0.004/radius = 0.005/' -i swing.lua
    fray_exits 1 run swing.lua --headless --resume saved --set rate=4
    says "the strand swing.lua:3 was set up with another mass"
}

test_state_in_locals_is_reported() {
    script count.lua <<'LUA'
local scene, frames, seen = fray.scene {}, 0, {}
scene:on("step", function() frames, seen[frames], total = frames + 1, true, frames end)
return scene
LUA
    play count.lua --frames 4 --checkpoint-every 1 --checkpoint saved
    says "the local 'frames' in count.lua" "the table 'seen'" "the global 'total'"
    equal "$(grep -c "leaves out" "$stderr")" 1
    play count.lua --frames 5 --resume saved
    says "may not go on from saved" "the local 'frames'"
}

test_ctrl_c_finishes_the_frame_and_closes_every_file() {
    swing
    sed 's/duration = 1/duration = 1e6/; s/^return scene/scene:at(0.1, function() print("ready") end)\n&/' -i swing.lua
    local frames
    interrupt INT 130 swing.lua --checkpoint saved --report report.json --probes probes.csv
    says finished
    json_holds report.json '.status == "interrupted" and .frames == .events.step and .frames >= 6'
    frames=$(jq .frames report.json)
    equal "$(wc -l <probes.csv)" $((frames + 1))
    play swing.lua --frames $((frames + 10)) --report whole.json
    play swing.lua --frames $((frames + 10)) --report resumed.json --resume saved
    equal "$(outcome resumed.json)" "$(outcome whole.json)"
    interrupt TERM 143 swing.lua --record video.mp4 --size 64x36
    holds ffprobe -loglevel error video.mp4
}

test_ctrl_c_ends_a_loop_that_does_not() {
    local loop
    for loop in 'while true do end' 'local x = 0 while true do x = math.sin(x) + #{ x } end' \
        'jit.off() while true do pcall(function() while true do end end) end' \
        'coroutine.wrap(function() while true do end end)()'; do
        script loop.lua <<LUA
local scene, log = fray.scene {}, io.open(fray.output("log"), "w")
scene:probe("time", function() return scene:time() end)
scene:at(0.1, function() log:write("kept") print("ready") $loop end)
return scene
LUA
        interrupt INT 130 loop.lua --report report.json --probes probes.csv --checkpoint saved --checkpoint-every 4
        says loop.lua interrupted
        json_holds report.json '.status == "interrupted" and .events.step == 6'
        equal "$(wc -l <probes.csv) $(cat out/loop/log)" "6 kept"
        play loop.lua --resume saved --frames 5
    done
}

test_ctrl_c_ends_a_script_that_steps_by_itself() {
    script steps.lua <<'LUA'
local scene = fray.scene {}
print("ready")
while true do pcall(scene.step, scene) end
LUA
    interrupt INT 130 steps.lua
    says "steps.lua:3: interrupted"
    script busy.lua <<<'print("ready") while true do end'
    interrupt TERM 143 busy.lua
}

run_tests "$@"
