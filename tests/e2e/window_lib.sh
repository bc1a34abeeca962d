# shellcheck shell=bash
# What the suites that drive a window share. Sourcing this runs the suite again on a display of its own.
# shellcheck disable=SC2034 # conditions that are passed as text read many of the variables
if [[ -z ${WINDOW_TEST_FOLDER:-} ]]; then
    # It holds the display's pixels, and the compiled shaders that the tests share.
    WINDOW_TEST_FOLDER=$(mktemp -d)
    trap 'rm -rf "$WINDOW_TEST_FOLDER"' EXIT
    export WINDOW_TEST_FOLDER MESA_SHADER_CACHE_DIR=$WINDOW_TEST_FOLDER
    xvfb-run -a -s "-screen 0 1280x720x24 -noreset -fbdir $WINDOW_TEST_FOLDER" bash "$0" "$@"
    exit
fi
display=$DISPLAY
# shellcheck source=tests/e2e/lib.sh
source "$(dirname "$(readlink -f "$0")")/lib.sh"

# Writes scene.lua, which prints what happens to it. Standard input adds to it.
probe_scene() {
    {
        cat <<'LUA'
local p = fray.params { orbit = true, duration = 1e4 }
local scene = fray.scene { title = "Probe", duration = p.duration }
scene:collider { shape = fray.box { size = { 1, 1, 1 } }, color = "#ff0000" }
scene:camera { position = { 0, 0, 4 }, target = { 0, 0, 0 }, orbit = p.orbit }
local frames, drawn = 0, false
local function say(format, ...) print(format:format(...)) end
local function tenths(x) return math.floor(10 * x + 0.5) end
scene:on("step", function() frames = frames + 1 end)
scene:on("draw", function(hud)
    hud:rect(0, 0, 100, 100, { color = "#00ff00" })
    if not drawn then say("ready") end
    drawn = true
end)
scene:on("key", function(event)
    if event.key ~= "q" then return say("key %s", event.key) end
    local at = scene:camera().position
    say("state %d %d,%d,%d %d", frames, tenths(at.x), tenths(at.y), tenths(at.z), (scene:screen()))
end)
scene:on("keyup", function(event) say("keyup %s", event.key) end)
scene:on("click", function(event) say("click %s %d %d", event.button, event.x, event.y) end)
scene:on("release", function(event) say("release %s", event.button) end)
scene:on("scroll", function(event) say("scroll %d", event.amount) end)
LUA
        cat
        echo "return scene"
    } | script scene.lua
}

# eventually COMMAND...
eventually() {
    local deadline=$((SECONDS + ${PATIENCE:-60}))
    until "$@"; do
        ((SECONDS < deadline)) || fail "never came to hold: $*"
        sleep 0.05
    done
}

count() { grep -ac -- "^$1" "$stdout" || true; }
printed() { (($(count "$1") >= ${2:-1})); }

# launch COMMAND...
launch() {
    export DISPLAY=$display
    # An earlier test may have failed with something held.
    xdotool mouseup 1 mouseup 3 keyup ctrl
    timeout 120 "$@" >"$stdout" 2>"$stderr" &
    pid=$!
    trap 'kill "$pid" 2>/dev/null || true' EXIT
}

is_open() { window=$(xdotool search --onlyvisible --name "^$1\$"); }

# focus TITLE
focus() {
    eventually is_open "$1"
    xdotool mousemove --window "$window" 100 100 windowfocus --sync "$window"
}

# open_window ARGUMENT...: two HUD units to a pixel.
open_window() {
    launch "$FRAY" run scene.lua --size 480x360 "$@"
    eventually printed ready
    focus "Probe - Fray"
}

closes_with() {
    local status=0
    wait "$pid" || status=$?
    equal "$status" "$1"
}

# Sets frames, camera (in tenths of a metre) and width from the script's answer.
ask() {
    local asked
    asked=$(count state)
    xdotool key q
    eventually printed state $((asked + 1))
    read -r _ frames camera width < <(grep '^state' "$stdout" | tail -n 1)
}

# answers CONDITION, in bash's arithmetic.
answers() { ask && (($1)); }

# drag BUTTON X Y: from the pixel 100, 100.
drag() {
    xdotool mousemove --window "$window" 100 100 mousedown "$1" mousemove --window "$window" "$2" "$3" mouseup "$1"
}

# shows X Y CONDITION: of the red, green and blue of a pixel of the window. Xvfb keeps them as an XWD file.
shows() {
    local screen=$WINDOW_TEST_FOLDER/Xvfb_screen0 header left top row red green blue
    read -r left top < <(xdotool getwindowgeometry "$window" | awk -F '[ ,]+' '/Position/ { print $3, $4 }')
    read -ra header < <(od -An -w80 -N80 -tu4 --endian=big "$screen")
    row=$((header[0] + 12 * header[19] + (top + $2) * header[12]))
    read -r blue green red < <(od -An -j $((row + (left + $1) * header[11] / 8)) -N3 -tu1 "$screen")
    (($3))
}
