#!/usr/bin/env bash
# --record, the C key, progress, and what a failed test leaves.
# shellcheck source=tests/e2e/lib.sh
source "$(dirname "$0")/lib.sh"

# The picture is red for the first 0.1 s and blue after that.
flag_scene() {
    script flag.lua <<'LUA'
local p = fray.params { fail_at = 100 }
local scene = fray.scene {}
scene:on("draw", function(hud) hud:rect(0, 0, 9999, 9999, { color = scene:time() < 0.101 and "#ff0000" or "#0000ff" }) end)
scene:at(p.fail_at, function() error "on purpose" end)
return scene
LUA
}

record() { fray_exits "$1" flag.lua --headless --size 33x19 --record "${@:2}"; }

# A letter for the colour at the middle of each picture.
colours() {
    ffmpeg -v error -i "file:$1" -vf format=rgb24,crop=1:1 -fps_mode passthrough -f rawvideo - | od -An -v -w3 -tu1 |
        awk '{ printf "%s", ($1 > 240 && $3 < 16 ? "r" : $3 > 240 && $1 < 16 ? "b" : "?") }'
}

stream_fact() { ffprobe -v error -show_entries "stream=$2" -of csv=p=0 "file:$1"; }

test_frames_are_numbered_and_stale_ones_go() {
    flag_scene
    record 0 frames --frames 9
    equal "$(colours frames/frame_%05d.png)" rrrrrrbbb
    equal "$(png_size frames/frame_00009.png)" 33x19
    touch frames/frame_00009.obj
    record 0 frames --frames 8 --rate 30
    equal "$(colours frames/frame_%05d.png)" rrrb
    holds test -f frames/frame_00009.obj
}

test_videos_keep_the_rate_and_any_name() {
    flag_scene
    # shellcheck disable=SC2016 # it must stay unexpanded
    local name='-y a:b $(touch x); '\''%d"'
    record 0 "$name.mp4" --frames 9
    equal "$(colours "$name.mp4")" rrrrrrbbb
    equal "$(stream_fact "$name.mp4" width,height,pix_fmt,r_frame_rate)" 34,20,yuv420p,60/1
    record 0 "pipe:1/slow.mp4" --frames 7 --rate 120
    equal "$(colours "pipe:1/slow.mp4")" rrrrrrrrrrrrbb
    record 0 loop.gif --frames 12
    equal "$(colours loop.gif)" rrbbb
    equal "$(find . -type f | wc -l)" 4
}

test_without_ffmpeg_the_frames_are_kept() {
    flag_scene
    exits 0 env PATH=/nowhere "$FRAY" flag.lua --headless --size 33x19 --frames 7 --record clip.mp4
    says "apt install ffmpeg" clip_frames
    equal "$(colours clip_frames/frame_%05d.png)" rrrrrrb
    holds test ! -e clip.mp4
}

test_a_failure_leaves_the_old_video() {
    flag_scene
    echo old >clip.mp4
    record 1 clip.mp4 --set fail_at=0.11
    says "on purpose" clip.partial.mp4
    equal "$(colours clip.partial.mp4)" rrrrrr
    mkdir bin
    printf '#!/bin/sh\necho "no encoder" >&2\nexit 1\n' >bin/ffmpeg
    chmod +x bin/ffmpeg
    PATH=$PWD/bin:$PATH record 1 clip.mp4 --frames 5
    says "ffmpeg failed: no encoder"
    equal "$(cat clip.mp4)" old
    equal "$(find . -name '.fray*')" ""
}

test_other_kinds_of_file_are_refused() {
    flag_scene
    record 2 clip.avi
    record 2 clip.gif --rate 60
    equal "$(ls)" flag.lua
}

test_a_window_records_too() {
    flag_scene
    exits 0 xvfb-run -a "$FRAY" flag.lua --size 64x36 --frames 8 --record clip.mp4
    equal "$(colours clip.mp4)" rrrrrrbb
}

test_the_c_key_records_takes() {
    script takes.lua <<'LUA'
local scene = fray.scene {}
scene:on("step", function() print "stepping" end)
scene:on("key", function() scene:stop() end)
return scene
LUA
    mkdir -p out/takes/take_001
    cat >drive.sh <<'SH'
"$FRAY" takes.lua --size 160x90 >log 2>&1 &
until grep -q stepping log; do sleep 0.1; done
xdotool search --sync --onlyvisible --class fray mousemove --window %1 20 20
for take in 002 003; do
    xdotool key c
    until [ -f out/takes/take_$take/frame_00002.png ]; do sleep 0.1; done
    xdotool key c
done
xdotool key q
wait $!
SH
    exits 0 xvfb-run -a sh drive.sh
    equal "$(grep -c '^Recorded .* in out/takes/take_00[23]$' log)" 2
    equal "$(png_size out/takes/take_002/frame_00001.png)" 160x90
    equal "$(ls out/takes/take_001)" ""
}

# Its first frame outlasts the delay before progress is shown.
slow_scene() {
    script slow.lua <<LUA
local scene = fray.scene { duration = 0.05 }
scene:at(0, function() require("ffi").C.poll(nil, 0, $1) end)
require("ffi").cdef "int poll(void *, unsigned long, int);"
return scene
LUA
}

test_progress_is_one_line_on_a_terminal_and_plain_lines_in_a_log() {
    slow_scene 600
    exits 0 env TERM=xterm script -qec "'$FRAY' slow.lua --headless --trust" /dev/null
    says $'\033[K[######..............] 33%, frame 1 of 3, ' $' left\r'
    slow_scene 5100
    fray_exits 0 slow.lua --headless --trust
    holds grep -qxE 'slow: 33%, frame 1 of 3, [0-9 a-z]+ left' "$stderr"
    never_says $'\033'
    holds test ! -s "$stdout"
}

falling_scene() {
    script fall.lua <<'LUA'
local p = fray.params { g = 10 }
local scene = fray.scene { duration = 0.5, gravity = { 0, -p.g, 0 } }
local ball = scene:rigid { shape = fray.sphere { radius = 0.1 } }
scene:probe("<height> & more", function() return ball:position().y end, { abs = 0.1 })
scene:baseline()
return scene
LUA
    fray_exits 0 test --update
}

svg_holds() { equal "$(xmllint --xpath "boolean($2)" "$1")" true; }

test_a_baseline_that_differs_leaves_a_picture_and_a_plot() {
    falling_scene
    fray_exits 1 test --set g=20 --junit results.xml
    local plot picture
    plot=$(sed -n 's/^ *plot: //p' "$stdout") picture=$(sed -n 's/^ *picture: //p' "$stdout")
    equal "$(png_size "$picture")" 960x540
    holds grep -qF "$plot" results.xml
    # The heights part by 5 t^2, which passes 0.1 m at 0.141 s.
    svg_holds "$plot" '//*[. = "<height> & more"] and //*[starts-with(., "first differs at frame 9:")]'
    for curve in expected actual; do
        equal "$(xmllint --xpath "string(//*[@class = '$curve']/@points)" "$plot" | wc -w)" 30
    done
    fray_exits 0 test
    equal "$(ls out/failures)" ""
    fray_exits 1 fall.lua --headless --set g=20
    says "plot: out/fall/failure.svg" "picture: out/fall/failure.png"
}

test_without_opengl_a_failed_expectation_leaves_a_plot_alone() {
    script drop_test.lua <<'LUA'
fray.test("falls", function()
  local scene = fray.scene {}
  local ball = scene:rigid { shape = fray.sphere { radius = 0.1 } }
  scene:advance(1)
  fray.expect.near(ball:velocity().y, -5, { rel = 0.1 }, "speed")
end)
LUA
    __EGL_VENDOR_LIBRARY_FILENAMES=/nowhere fray_exits 1 test --output kept
    says "plot: kept/failures/drop_test.falls." "no picture: can't draw without OpenGL"
    svg_holds kept/failures/* '//*[. = "speed"] and //*[. = "expected -5, actual -9.81"]'
}

run_tests "$@"
