#!/usr/bin/env bash
# Each bundled demonstration shows what it is meant to.
# shellcheck disable=SC2016 # the conditions hold jq's variables
# shellcheck source=tests/e2e/lib.sh
source "$(dirname "$0")/lib.sh"

# play SCENE ARGUMENT...
play() { fray_exits 0 run "$@" --headless --threads 1 --report report.json; }

# figures CONDITION, which may use near(actual; expected; relative tolerance).
figures() { json_holds report.json "def near(a; b; r): (a - b | fabs) <= r * (b | fabs); .figures | $1"; }

test_each_is_listed_and_draws_in_both_models() {
    local scene
    for scene in twist_buckling hanging_boxes flick materials; do
        fray_exits 0 list
        holds grep -Eq "$scene +[A-Z]" "$stdout"
        play "$scene" --set model=csm --screenshot last.png --size 160x90
        json_holds report.json '.events.draw == 1 and .frames > 600'
    done
}

test_the_bridge_bears_crates_and_then_collapses() {
    local model
    for model in rod csm; do
        play bridge --set model=$model
        figures '.segments >= 746 and .crates >= 8 and .tears >= 8 and .collapse_time > 5'
    done
    play bridge --set crate=5 --frames 150
    figures '.tears == 0'
}

test_the_crane_stacks_its_crates() {
    play crane
    figures 'near(.stack_height; 3 * 0.9; 0.001)'
}

test_the_fountain_turns_its_wheel() {
    play fountain --set rate=3000 --frames 240 --screenshot last.png --size 160x90
    # Its drops live for 2.2 s on average.
    figures 'near(.drops; 3000 * 2.2; 0.02) and .wheel_turns < -0.5'
}

test_the_integrators_differ_in_energy() {
    play integrators --screenshot last.png --size 160x90
    # Each of 600 midpoint steps multiplies the energy by 1 + (omega h)^4 / 4.
    figures '.euler_energy > 16 and near(.newmark_energy; 1; 1e-9) and near(.rk4_energy; 1; 1e-4)
        and near(.midpoint_energy; pow(1 + pow(2 * 3.14159265 * 1.2 / 60; 4) / 4; 600); 1e-4)'
}

test_jellies_land_whole() {
    play jelly --frames 110 --screenshot last.png --size 160x90
    figures '.inverted == 0 and .volume > 0.9 and .ring_height > 0.12'
}

test_melted_tori_recover() {
    play torus_recovery
    figures '.solid_least < 0.01 and .shell_least < 0.01 and .solid_volume > 0.98 and .shell_volume > 0.98'
}

test_twisted_rods_buckle_and_keep_their_turns() {
    local rod
    play twist_buckling
    figures '.loop_writhe > 0.8 and .loop_writhe < 2.2 and .ply_writhe > 2 and .cord_writhe > 6'
    # The theorem of Călugăreanu, White and Fuller.
    for rod in loop ply cord; do figures "near(.${rod}_twist + .${rod}_writhe; .${rod}_turns; 0.02)"; done
}

test_wind_twists_the_boxes_to_and_fro() {
    play hanging_boxes
    figures '.most_degrees > 45 and .fewest_reversals >= 2'
    json_holds report.json '.events.tear == null'
    play hanging_boxes --set wind=0 --frames 300
    figures '.most_degrees < 1'
}

test_stretched_cords_flick_back() {
    play flick
    json_holds report.json '.events.tear == 1'
    figures '.torn_pieces == 2 and .plain_pieces == 1 and .twisted_pieces == 1'
    # A freed end sets off at the strain times the speed of sound, and may whip faster later.
    figures '(4e5 / 950 | sqrt) as $sound | ([.plain_speed, .twisted_speed] | min) > 0.9 * 0.4 * $sound
        and .torn_speed > 0.9 * 0.48 * $sound'
    # The slack cord has only its fall of less than its length.
    figures '.slack_speed < (2 * 9.81 * 0.45 | sqrt)'
}

test_materials_follow_their_curves() {
    local i
    play materials
    json_holds report.json '.events.tear == 12'
    for i in 1 2 3 4; do
        figures "near(.rupture_${i}_stress; 1e6 + 0.35e6 * $i; 0.03)"
        figures "near(.rupture_${i}_strain; 0.1 + 0.35 * $i / 2.5; 0.03)"
        figures "near(.young_${i}_strain; 2 * $i / 12; 0.03)"
        figures "near(.torsion_${i}_stress; 0.3e6 + 0.06e6 * $i; 0.03)"
    done
    # Below yield nothing stays. Above it, the excess stays, times 1 - plastic modulus / Young's modulus.
    figures '(.set_1 | fabs) < 0.002 and (.set_3 | fabs) < 0.002'
    figures 'near(.set_2; 0.75 * (0.6 - 0.1); 0.05) and near(.set_4; 0.75 * (0.5 - 0.075); 0.05)'
}

run_tests "$@"
