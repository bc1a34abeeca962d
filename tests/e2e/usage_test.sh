#!/usr/bin/env bash
# Help, the bundled scenes, and mistakes on the command line.
# shellcheck source=tests/e2e/lib.sh
source "$(dirname "$0")/lib.sh"

test_help_names_every_command_and_exit_code() {
    fray_exits 0 --help
    says "run SCENE" "test [PATH...]" list bench reference --headless "3 the simulation diverged"
    fray_exits 2
    says Usage
}

test_each_command_has_its_own_help() {
    fray_exits 0 test --help
    says "Usage: fray test" --junit
    never_says --screenshot
    fray_exits 0 help bench
    says "Usage: fray bench" --runs
}

test_the_manual_covers_every_flag() {
    local command flag
    for command in run test bench reference; do
        fray_exits 0 "$command" --help
        while read -r flag _; do
            holds grep -qF -- "\`$flag" "$root/docs/command-line.md"
        done < <(grep '^  --' "$stdout")
    done
}

test_version() {
    fray_exits 0 --version
    holds grep -qE '^fray [0-9]+\.[0-9]+\.[0-9]+$' "$stdout"
}

test_list_shows_each_bundled_scene_with_a_description() {
    fray_exits 0 list
    equal "$(cut -d' ' -f1 "$stdout")" "$(cd "$root/scenes" && printf '%s\n' *.lua | LC_ALL=C sort | sed 's/\.lua$//')"
    equal "$(awk 'NF < 3' "$stdout")" ""
}

test_reference_and_editor_types() {
    fray_exits 0 reference
    says "scene:strand"
    fray_exits 0 reference --types
    says "---@class"
}

test_slips_suggest_the_nearest_name() {
    fray_exits 2 tset
    says "did you mean 'test'"
    fray_exits 2 brigde
    says "did you mean 'bridge'"
    fray_exits 2 run twist_gmae
    says "did you mean 'twist_game'"
    fray_exits 2 run bridge --haedless
    says "'--haedless'" "did you mean '--headless'"
    fray_exits 2 test --junti=x
    says "did you mean '--junit'"
    fray_exits 2 run zzzzzz
    never_says "did you mean"
}

test_bad_values_are_bad_usage() {
    local option
    for option in --frames=-1 --frames=1.5 --frames=ten --frames=99999999999999999999 --frames --threads=0 \
        --threads=100000 --size=0x10 --size=640 --size=640x --size=9x9x9 --size=99999x99999 --backend=vulkan \
        --backend=cp --set=load --set==1 --report= --headless=no; do
        fray_exits 2 run bridge "$option"
        says "fray: ${option%%=*} "
    done
    for option in --timeout=0 --timeout=nan --timeout=soon --jobs=0; do
        fray_exits 2 test "$option"
        says "fray: ${option%%=*} "
    done
}

test_a_flag_is_never_taken_for_a_value() {
    fray_exits 2 run bridge --report --headless
    says "--report needs a value"
}

test_missing_and_surplus_arguments() {
    fray_exits 2 run
    says "needs a scene"
    fray_exits 2 run missing.lua
    says missing.lua
    fray_exits 2 run .
    says "is a folder"
    fray_exits 2 run bridge load=3
    says "needs --set"
    fray_exits 2 list bridge
    fray_exits 2 run bridge --junit out.xml
    says "an option of \`fray test\`"
}

test_a_full_disk_under_standard_output_is_a_failure() {
    exits 1 sh -c "'$FRAY' --help >/dev/full"
    says "cannot write"
}

run_tests "$@"
