# shellcheck shell=bash
# What the end-to-end tests share. A suite sources this, defines functions named test_*, and ends with
# `run_tests "$@"`. Arguments pick the tests whose names hold them.
#
# Each test runs under `set -e` in a subshell, in an empty folder, with no display and a data folder of its own.

root=$(dirname "$(readlink -f "${BASH_SOURCE[0]}")")/../..
FRAY=$(readlink -f "${FRAY:-$root/build/fray}")
export FRAY

fail() {
    local frame=1
    while [[ ${BASH_SOURCE[frame]} == "${BASH_SOURCE[0]}" ]]; do frame=$((frame + 1)); done
    echo "${BASH_SOURCE[frame]##*/}:${BASH_LINENO[frame - 1]}: $*" >&2
    if [[ -s $stdout || -s $stderr ]]; then tail -n 30 "$stdout" "$stderr" >&2; fi
    exit 1
}

# exits CODE COMMAND...: runs the command and checks its exit code. What it prints goes to the files $stdout
# and $stderr.
exits() {
    local expected=$1 actual=0
    shift
    timeout --foreground --kill-after=5 "${TIME_LIMIT:-120}" "$@" >"$stdout" 2>"$stderr" || actual=$?
    ((actual == expected)) || fail "expected exit code $expected, got $actual from: $*"
}

# fray_exits CODE ARGUMENT...
fray_exits() { exits "$1" "$FRAY" "${@:2}"; }

# says TEXT...: the last command printed each of the texts, on either stream.
says() {
    local text
    for text; do grep -aqF -- "$text" "$stdout" "$stderr" || fail "expected the output to hold: $text"; done
}

never_says() { ! grep -aqF -- "$1" "$stdout" "$stderr" || fail "expected the output not to hold: $1"; }

# equal ACTUAL EXPECTED
equal() { [[ $1 == "$2" ]] || fail "expected '$2', got '$1'"; }

ends_with() { equal "$(tail -n 1 "$stdout")" "$1"; }

# holds COMMAND...: the command succeeds.
holds() { "$@" || fail "expected to hold: $*"; }

# json_holds FILE CONDITION, in jq's language.
json_holds() {
    [[ $(jq "$2" "$1") == true ]] || fail "expected $2 of $1, which is: $(head -c 2000 "$1")"
}

# png_size FILE: prints WxH.
png_size() {
    [[ $(head -c 4 "$1" | tail -c 3) == PNG ]] || fail "$1 is not a PNG"
    od -An -j16 -N8 -tu4 --endian=big "$1" | awk '{ print $1 "x" $2 }'
}

# script FILE: writes standard input to a Lua file. Its first line gains `local fray = require "fray"`.
script() {
    mkdir -p "$(dirname "$1")"
    { printf 'local fray = require "fray"; ' && cat; } >"$1"
}

run_test() {
    set -eE
    trap 'echo "line $LINENO failed: $BASH_COMMAND" >&2' ERR
    stdout=$2/stdout stderr=$2/stderr
    export XDG_DATA_HOME=$2/data XDG_CACHE_HOME=$2/cache TMPDIR=$2/tmp
    unset DISPLAY WAYLAND_DISPLAY
    mkdir "$2/work" "$TMPDIR"
    cd "$2/work"
    "$1"
}

run_tests() {
    local passed=0 failed=0 name folder status
    set +e
    for name in $(compgen -A function test_ | grep -F "$(printf '%s\n' "$@")"); do
        folder=$(mktemp -d)
        # Not as a condition, where bash would ignore `set -e`.
        (run_test "$name" "$folder") >"$folder/log" 2>&1 </dev/null
        status=$?
        name=${name#test_}
        if ((status == 0)); then
            echo "PASS $0 ${name//_/ }"
            passed=$((passed + 1))
        else
            echo "FAIL $0 ${name//_/ }"
            awk '{ print "     | " $0 }' "$folder/log"
            failed=$((failed + 1))
        fi
        rm -rf "$folder"
    done
    echo "$passed passed, $failed failed"
    ((passed > 0 && failed == 0))
}
