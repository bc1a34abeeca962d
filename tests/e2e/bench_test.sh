#!/usr/bin/env bash
# fray bench, on a tiny workload and made-up peers. No test depends on how fast anything is.
# shellcheck source=tests/e2e/lib.sh
source "$(dirname "$0")/lib.sh"

# workload [TARGET] [LUA]
workload() {
    cat >drop.lua <<LUA
-- A ball "falls".
-- id: T1
-- peer: slow
-- target: ${1:-0.5}
local fray = require "fray"
local scene = fray.scene { duration = 0.5 }
local ball = scene:rigid { shape = fray.sphere { radius = 0.1 }, mass = 1 }
scene:on("finish", function() scene:report { speed = ball:velocity():length() } end)
${2:-}
return scene
LUA
}

# peer SHELL
peer() {
    mkdir -p "the peers"
    printf '#!/bin/sh\n%s\n' "$1" >"the peers/slow"
    chmod +x "the peers/slow"
}

test_the_median_memory_stages_and_quality() {
    workload
    fray_exits 0 bench drop.lua --runs 3 --threads 1 --json bench.json
    says 'T1 drop: A ball "falls".' "median of 3 runs" "worst frame" solve MB "speed = 4.9" "not timed"
    json_holds bench.json '.threads == 1 and (.workloads[0] | .frames == 30 and .ratio == null and
        (.runs_ms_per_frame | length == 3 and . == sort) and (.ms_per_frame - .runs_ms_per_frame[1] | fabs) < 1e-6 and
        (.figures.speed - 9.81 * 0.5 | fabs) < 1e-3)'
}

test_the_ratio_to_a_peer() {
    workload
    # shellcheck disable=SC2016 # the driver expands $1
    peer 'echo "warming up"; echo "${1}000000"'
    fray_exits 0 bench drop.lua --runs 1 --threads 3 --peers "the peers" --json bench.json
    says "at most 0.5, met"
    json_holds bench.json '.workloads[0] | .peer_ms == 3e6 and .target_met and
        (.ratio * 3e6 / .runs_ms_per_frame[0] - 1 | fabs) < 1e-9'
    json_holds bench.json ".workloads[0] | map_values(type) |
        contains($(jq '.workloads[0] | map_values(type)' "$root/tests/e2e/samples/bench_1.json"))"
    peer 'echo 1e-9'
    fray_exits 0 bench drop.lua --runs 1 --peers "the peers"
    says "at most 0.5, missed"
}

test_a_broken_peer_fails_but_the_figures_are_kept() {
    workload
    fray_exits 1 bench drop.lua --runs 1 --peers "the peers"
    says "cannot run the driver" "ms a frame"
    peer 'echo 3; exit 1'
    fray_exits 1 bench drop.lua --runs 1 --peers "the peers"
    peer 'echo "3 errors"'
    fray_exits 1 bench drop.lua --runs 1 --peers "the peers"
    says "did not end with a time"
}

test_a_failed_workload_leaves_the_others_to_run() {
    workload
    echo 'error("no rope")' >broken.lua
    echo 'return' >empty.lua
    fray_exits 1 bench broken.lua empty.lua drop.lua --runs 1 --json bench.json
    says "broken.lua:1: no rope" "returns no scene"
    json_holds bench.json '.workloads | map(.name) == ["drop"]'
}

test_bad_names_and_targets() {
    fray_exits 2 bench b7_brigde
    says "did you mean 'b7_bridge'"
    workload fast
    fray_exits 1 bench drop.lua
    says "target must be a ratio"
}

test_a_bundled_workload_is_found_by_its_id() {
    fray_exits 0 bench b7 --runs 1 --frames 2
    says "B7 b7_bridge" lammps_grains "2 frames"
}

test_the_start_is_timed_in_a_process_of_its_own() {
    fray_exits 0 bench start --runs 1 --frames 2 --json bench.json
    says "ms to launch" "at most 50"
    json_holds bench.json '.workloads[0].start_ms > 0'
}

run_tests "$@"
