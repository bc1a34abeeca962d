#!/usr/bin/env bash
# Each bundled cloth scene shows what it is meant to, at a coarse resolution.
# shellcheck source=tests/e2e/lib.sh
source "$(dirname "$0")/lib.sh"

play() { fray_exits 0 run "$@" --headless --threads 1 --report report.json; }

test_the_sheet_stays_on_the_wardrobe_until_friction_drops() {
    play wardrobe --set resolution=24 --frames 140
    json_holds report.json '.figures.height > 1.2'
    play wardrobe --set resolution=24 --frames 300 --screenshot last.png --size 160x90
    json_holds report.json '.figures.height < 0.25'
}

test_the_towel_is_wrung_and_opens_again() {
    play cloth_twist --set resolution=24 --frames 300
    json_holds report.json '.figures.waist < 0.3'
    play cloth_twist --set resolution=24
    json_holds report.json '.figures.waist > 0.9'
}

test_the_ball_turns_the_cloth_that_covers_it() {
    play spinning_ball --set resolution=24 --frames 180
    json_holds report.json '.figures.top > 0.44 and .figures.top < 0.46 and .figures.spin > 0.02'
}

test_the_hooks_carry_the_curtain() {
    play curtain --set resolution=21 --frames 145
    json_holds report.json '(.figures.hook_load - 1 | fabs) < 0.1'
}

test_the_leaves_land() {
    play leaves --set count=12
    json_holds report.json '.figures.highest < 0.2 and .events.contact >= 12'
}

test_the_flag_tears_only_in_a_gale() {
    play flag --set resolution=20 --frames 200
    json_holds report.json '.events.tear == null'
    play flag --set resolution=20
    json_holds report.json '.events.tear > 0'
}

test_the_shirt_is_sewn_and_stays_on() {
    play sewn_shirt --set spacing=0.04 --frames 180
    json_holds report.json '.figures.pieces == 1 and .figures.top > 1.4'
}

run_tests "$@"
