#!/usr/bin/env bash
# fray test: finding, isolating and reporting tests.
# shellcheck source=tests/e2e/lib.sh
source "$(dirname "$0")/lib.sh"

passing() { script "$1" <<<"fray.test('${2:-adds}', function() fray.expect.equal(1 + 1, 2) end)"; }

xml_equal() { equal "$(xmllint --xpath "$1" results.xml)" "$2"; }

test_a_line_gives_the_values_and_the_source_line() {
    script rope.lua <<'LUA'
fray.test("holds", function() print("quiet please"); fray.expect.near(1.25, 1.5, { abs = 0.5 }) end)
fray.test("snaps", function()
    print("tension was high")
    fray.expect.near(3.25, 7.5, { rel = 0.01 })
end)
LUA
    fray_exits 1 test
    holds grep -q '^PASS rope.lua:1 holds: .*1\.25' "$stdout"
    holds grep -q '^FAIL rope.lua:2 snaps: .*rope.lua:4' "$stdout"
    says 3.25 7.5 "| tension was high"
    never_says "quiet please"
    ends_with "1 passed, 1 failed"
}

test_skips_are_counted_only_if_there_are_any() {
    passing a.lua
    fray_exits 0 test
    ends_with "1 passed, 0 failed"
    script b.lua <<<'fray.test("later", function() fray.skip("no data") end)'
    fray_exits 0 test
    says "SKIP b.lua:1 later" "no data"
    ends_with "1 passed, 0 failed, 1 skipped"
}

test_folders_are_searched_and_each_file_counts_once() {
    passing "my tests/deep/er/a rope.lua"
    passing "my tests/b.lua"
    passing "my tests/.hidden/c.lua"
    ln -s .. "my tests/deep/loop"
    fray_exits 0 test "my tests" "my tests/b.lua"
    ends_with "2 passed, 0 failed"
}

test_modules_and_plain_scenes_are_passed_over() {
    echo 'return { two = 2 }' >numbers.lua
    echo 'local name = ...; return name:upper() .. missing' >needy.lua
    script scene.lua <<<'return fray.scene {}'
    script sum.lua <<<'fray.test("sum", function() fray.expect.equal(require("numbers").two, 2) end)'
    fray_exits 0 test
    says "Passing over needy.lua"
    ends_with "1 passed, 0 failed"
}

test_tests_may_be_declared_by_a_module() {
    script cases.lua <<<'return function(n) fray.test("case " .. n, function() fray.expect.less(n, 2) end) end'
    echo 'require("cases")(1); require("cases")(2)' >all.lua
    fray_exits 1 test
    ends_with "1 passed, 1 failed"
}

test_a_file_that_does_not_load_fails() {
    passing good.lua
    printf '\nlocal = 1\n' >typo.lua
    script throws.lua <<<'error("no rope"); fray.test("never", function() end)'
    fray_exits 1 test
    says typo.lua:2: "no rope"
    ends_with "1 passed, 2 failed"
}

test_finding_no_tests_is_a_failure() {
    fray_exits 1 test
    says "no tests found"
    ends_with "0 passed, 0 failed"
    passing a.lua
    fray_exits 1 test --filter nothing
    says "'nothing'"
    fray_exits 2 test a.lua missing
    says "'missing'"
}

test_the_filter_picks_by_name() {
    passing a.lua "rope holds (50%)"
    passing b.lua "crate falls"
    fray_exits 0 test --filter "s (50%"
    says "rope holds"
    ends_with "1 passed, 0 failed"
}

test_long_cases_run_only_when_asked_for() {
    passing quick.lua
    passing long/slow.lua
    fray_exits 0 test
    ends_with "1 passed, 0 failed"
    fray_exits 0 test --long
    ends_with "2 passed, 0 failed"
    fray_exits 0 test long
    says slow.lua
}

test_settings_reach_the_tests() {
    script a.lua <<<'local p = fray.params { n = 1 }; fray.test("n", function() fray.expect.equal(p.n, 2) end)'
    fray_exits 1 test
    passing plain.lua
    fray_exits 0 test --set n=2
    says "SKIP plain.lua"
    ends_with "1 passed, 0 failed, 1 skipped"
    fray_exits 2 test --set m=2
    says "'m'"
}

test_a_crash_or_an_exit_harms_no_other_test() {
    script a.lua <<'LUA'
fray.test("crashes", function() print("last words"); require("ffi").cdef("void abort(void);"); require("ffi").C.abort() end)
fray.test("exits", function() os.exit(0) end)
fray.test("survives", function() fray.expect.equal(1, 1) end)
LUA
    ulimit -c 0
    fray_exits 1 test --trust
    says "crashes: crashed" "| last words" "exits: exited early with code 0"
    ends_with "1 passed, 2 failed"
}

test_endless_loops_time_out() {
    script a.lua <<'LUA'
fray.test("spins", function() while true do end end)
fray.test("floods", function() while true do print(("x"):rep(99)) end end)
fray.test("survives", function() fray.expect.equal(1, 1) end)
LUA
    script top.lua <<<'fray.test("never", function() end); while true do end'
    fray_exits 1 test --timeout 1.5 --jobs 3
    says "spins: timed out after 1.5 s" "bytes left out" "top.lua (loading the file): timed out"
    holds test "$(wc -c <"$stdout")" -lt 20000
    ends_with "1 passed, 3 failed"
}

test_tests_share_no_globals_or_files() {
    script a.lua <<'LUA'
local count = 0
for i = 1, 2 do
    fray.test("alone " .. i, function()
        count = count + 1
        fray.expect.equal(count, 1)
        fray.expect.equal(math.pi > 3.1, true)
        fray.expect.equal(io.open(fray.output("mark.txt")), nil)
        math.pi = 3
        assert(io.open(fray.output("mark.txt"), "w")):close()
    end)
end
LUA
    fray_exits 0 test --jobs 1
    equal "$(ls -A . "$TMPDIR")" $'.:\na.lua\n\n'"$TMPDIR:"
    fray_exits 0 test --filter "alone 1" --output kept
    holds test -f kept/mark.txt
}

test_parallel_tests_report_in_order_and_may_use_threads() {
    script a.lua <<'LUA'
for i = 1, 6 do
    fray.test("number " .. i, function()
        local scene = fray.scene {}
        for k = 1, 20 do scene:strand { from = { 0, 0, k }, to = { 1, 0, k }, radius = 0.01 }:pin(0) end
        for _ = i, 6 do scene:step() end
        fray.expect.near(scene:time(), (7 - i) / 60, { abs = 1e-9 })
    end)
end
LUA
    fray_exits 0 test --jobs 4 --threads 2
    equal "$(grep -o 'number .' "$stdout" | xargs)" "$(echo "number "{1..6})"
}

test_stopping_the_runner_leaves_nothing_behind() {
    script a.lua <<<'fray.test("spins", function() while true do end end)'
    exits 124 timeout 0.5 "$FRAY" test
    equal "$(ls -A "$TMPDIR")" ""
}

test_junit_is_valid_whatever_the_text() {
    script "a&b.lua" <<'LUA'
fray.test("<\"odd\" & \1\255 \195\169>", function() print("]]>\0\27[0m\239\191\191"); error("bad <\2>") end)
fray.test("fine", function() fray.expect.equal(1, 1) end)
fray.test("later", function() fray.skip("no data") end)
LUA
    passing c.lua
    fray_exits 1 test --junit results.xml
    xml_equal 'concat(/testsuites/@tests, /testsuites/@failures, /testsuites/@skipped, count(//testsuite))' 4112
    xml_equal 'string(//testcase[failure]/@name)' '<"odd" & �� é>'
    xml_equal 'string(//testcase[skipped]/@classname)' 'a&b.lua'
    xml_equal 'contains(//failure/@message, "bad <") and contains(//system-out, "]]>")' true
}

test_a_bad_junit_path_fails_before_any_test() {
    passing a.lua
    fray_exits 1 test --junit a.lua/results.xml
    never_says PASS
    fray_exits 2 test --junit a.lua
    fray_exits 0 test a.lua
}

test_a_baseline_is_written_and_then_names_the_first_frame_that_differs() {
    script drop.lua <<'LUA'
local p = fray.params { kick = 0 }
local scene = fray.scene { duration = 0.5 }
local ball = scene:rigid { shape = fray.sphere { radius = 0.1 }, mass = 1 }
scene:probe("height", function() return ball:position().y end)
scene:baseline()
local frame = 0
scene:on("step", function()
    frame = frame + 1
    if frame == 17 then ball:apply_impulse { 0, p.kick, 0 } end
end)
return scene
LUA
    fray_exits 1 test
    says --update
    fray_exits 0 test --update
    fray_exits 0 test
    ends_with "1 passed, 0 failed"
    fray_exits 1 test --set kick=5
    says height "frame 17"
}

run_tests "$@"
