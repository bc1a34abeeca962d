#!/usr/bin/env bash
# The scripts in tools/, in a copy of the project whose package manager and build are stand-ins.
# shellcheck source=tests/e2e/lib.sh
source "$(dirname "$0")/lib.sh"

# program FILE SHELL
program() {
    mkdir -p "$(dirname "$1")"
    printf '#!/bin/bash\n%s\n' "$2" >"$1"
    chmod +x "$1"
}

# shellcheck disable=SC2016 # the stand-ins expand their own arguments
copy_project() {
    mkdir -p "a project"/{tests/{unit,lua,e2e},scenes/regression}
    cp -r "$root/tools" "a project"
    program bin/dpkg-query 'shift 3; for p; do [[ $p == "${MISSING:-}" ]] || echo "installed $p"; done'
    program bin/apt-get 'echo "apt-get $*"'
    program bin/sudo '"$@"'
    program bin/cmake 'echo "compiler noise"; exit ${BUILD_STATUS:-0}'
    program "a project/build/fray" '[[ $1 == run ]] && echo "$PWD: $*" || echo "2 passed, 0 failed"'
    PATH=$PWD/bin:$PATH
}

test_run_starts_the_game_by_default_in_the_callers_folder() {
    copy_project
    exits 0 "a project/tools/run"
    equal "$(cat "$stdout")" "$PWD: run twist_game"
    never_says apt-get
    exits 0 "a project/tools/run" --set bot=true
    ends_with "$PWD: run twist_game --set bot=true"
    exits 0 "a project/tools/run" bridge --headless
    ends_with "$PWD: run bridge --headless"
}

test_only_missing_packages_are_installed() {
    copy_project
    MISSING=libglfw3-dev exits 0 "a project/tools/run"
    holds grep -q 'install -y --no-install-recommends libglfw3-dev$' "$stderr"
}

test_a_failed_build_runs_nothing() {
    copy_project
    BUILD_STATUS=1 exits 1 "a project/tools/run"
    says "compiler noise"
    never_says twist_game
    BUILD_STATUS=1 exits 1 "a project/tools/test"
    ends_with "0 passed, 1 failed"
}

test_every_kind_of_suite_adds_to_the_totals() {
    copy_project
    touch "a project/tests/unit/sum_test.c"
    program "a project/build/tests/sum_test" 'printf "[ RUN      ] a\n[       OK ] a\n[ RUN      ] b\n[  SKIPPED ] b\n"'
    program "a project/tests/e2e/shell_test.sh" 'echo "3 passed, 0 failed"'
    exits 0 "a project/tools/test"
    ends_with "8 passed, 0 failed, 1 skipped"
    equal "$(grep -c passed "$stdout")" 1
}

test_a_crashed_or_silent_suite_is_a_failure() {
    copy_project
    touch "a project"/tests/unit/{crash,leak,absent}_test.c
    program "a project/build/tests/crash_test" 'printf "[ RUN      ] a\n[       OK ] a\n[ RUN      ] b\n"; exit 139'
    program "a project/build/tests/leak_test" 'printf "[ RUN      ] a\n[       OK ] a\n"; exit 1'
    program "a project/tests/e2e/silent_test.sh" true
    exits 1 "a project/tools/test"
    says "FAIL tests/unit/crash_test.c b"
    ends_with "6 passed, 4 failed"
}

test_suites_run_side_by_side() {
    copy_project
    program bin/nproc 'echo 2'
    # Each waits for the other.
    program "a project/tests/e2e/a_test.sh" 'touch a; until [[ -e b ]]; do sleep 0.05; done; echo "1 passed, 0 failed"'
    program "a project/tests/e2e/b_test.sh" 'touch b; until [[ -e a ]]; do sleep 0.05; done; echo "0 passed, 1 failed"'
    exits 1 "a project/tools/test"
    says "Failures in tests/e2e/b_test.sh"
    ends_with "5 passed, 1 failed"
}

test_the_assertions_fail_when_they_should() {
    cat >sample_test.sh <<SHELL
source "$root/tests/e2e/lib.sh"
test_passes() { equal 1 1; }
test_unequal() { equal 1 2; true; }
test_stray_failure() { false; true; }
test_wrong_code() { exits 0 false; true; }
test_unsaid() { exits 0 echo yes; says yes no; true; }
test_said() { exits 0 echo yes; never_says yes; true; }
test_json() { echo 1 >one.json; json_holds one.json '. == 2'; true; }
run_tests
SHELL
    exits 1 bash sample_test.sh
    says "sample_test.sh:3: expected '2', got '1'"
    holds grep -qx "1 passed, 6 failed" "$stdout"
}

test_the_lint_keeps_the_layers_apart() {
    copy_project
    local tool
    for tool in clang-format clang-tidy; do program "bin/$tool" true; done
    mkdir -p "a project"/src/{world,script} "a project/build/lint"
    echo '[]' >"a project/build/lint/compile_commands.json"
    touch "a project"/{.clang-tidy,CMakeLists.txt}
    printf '#include "world/world.h"\n#include <lua.h>\n' >"a project/src/script/good.c"
    exits 0 "a project/tools/lint" "a project/src"
    printf '#include "solvers/rigid/rigid.h"\n#include <lua.h>\n#include <glad/gl.h>\n' >"a project/src/world/bad.c"
    exits 1 "a project/tools/lint" "a project/src"
    says src/world/bad.c:{1,2,3}: "Lint failed: layers"
}

run_tests "$@"
