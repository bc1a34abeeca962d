// Which files a script can reach, and how its own are loaded. Every path here lies in the scratch folder.
#include "script_harness.h"

#include <sys/stat.h>

static void put_neighbours(void) {
    put("scene/data.txt", "mine");
    put("scene-next/secret.lua", "return 'secret'");
    assert_int_equal(symlink("../scene-next/secret.lua", "scene/link.lua"), 0);
    assert_int_equal(symlink("../scene-next", "scene/door"), 0);
}

static void reading_stays_in_the_folder(void **state) {
    (void)state;
    put_neighbours();
    assert_runs(
        "expect.equal(io.open('data.txt'):read('*a'), 'mine')"
        "expect.equal(io.open('scene/door/../scene/data.txt'):read('*a'), 'mine')"
        "for _, path in ipairs { '../scene-next/secret.lua', 'scene-next/secret.lua', 'link.lua',"
        "    'door/secret.lua', 'none/../../scene-next/secret.lua', 'scene-next/secret.lua\\0' } do "
        "  assert(not io.open(path) and not loadfile(path), path)"
        "  for _, read in ipairs { dofile, io.lines, io.input } do assert(not pcall(read, path), path) end "
        "end");
    assert_refused("assert(io.open('scene-next/secret.lua'))", "--trust");
    assert_refused("require 'link'", "no module");
    assert_refused("require 'door.secret'", "no module");
    assert_refused("package.path = 'scene-next/?.lua' require 'secret'", "no module");
}

static void a_path_that_was_set_can_be_read(void **state) {
    (void)state;
    put_neighbours();
    put("scene-next/other.txt", "other");
    set_option("file=scene-next/secret.lua");
    assert_runs("local file = fray.params { file = '' }.file "
                "assert(dofile(file) == 'secret' and not io.open(file, 'a') and not "
                "io.open('scene-next/other.txt'))");
}

static void writing_stays_in_the_output_folder(void **state) {
    (void)state;
    put_neighbours();
    assert_runs("assert(io.open(fray.output('deep/a.csv'), 'w')):write('1,2') collectgarbage()");
    assert_string_equal(contents("out/main/deep/a.csv"), "1,2");
    assert_int_equal(symlink("../../scene-next/new.txt", "out/main/dangling"), 0);
    assert_int_equal(symlink("../../scene-next", "out/main/door"), 0);
    assert_runs("string.find, string.sub, string.match = print, print, print "
                "for _, path in ipairs { 'scene/data.txt', 'out/main/../new.txt', 'out/main-next', "
                "'out/main/dangling',"
                "    'out/main/door/new.txt', 'out/main/none/../../new.txt' } do "
                "  assert(not io.open(path, 'w') and not pcall(io.output, path), path) end");
    assert_string_equal(contents("scene/data.txt"), "mine");
    assert_int_not_equal(access("scene-next/new.txt", F_OK), 0);
}

static void a_link_cannot_stand_for_the_default_output_folder(void **state) {
    (void)state;
    put_neighbours();
    assert_int_equal(mkdir("out", 0700) || symlink("../scene-next", "out/main"), 0);
    assert_refused("fray.output('secret.lua')", "the sandbox");
}

static void missing_functions_point_to_trust(void **state) {
    (void)state;
    assert_refused("os.execute('true')", "--trust");
    assert_refused("io.popen('true')", "--trust");
    assert_refused("debug.getinfo(1)", "--trust");
    assert_refused("require 'ffi'", "--trust");
}

static void trust_lifts_the_sandbox(void **state) {
    (void)state;
    put_neighbours();
    def.trust = true;
    assert_runs(
        "assert(require('ffi').sizeof('double') == 8 and debug.getinfo(1) and os.execute)"
        "assert(require 'link' == 'secret' and io.open('data.txt'))"
        "io.open('scene/code.lua', 'wb'):write(string.dump(function() return 7 end)) collectgarbage() "
        "assert(require 'code' == 7)");
    def.trust = false;
    assert_refused("require 'code'", "bytecode");
    assert_refused("dofile('code.lua')", "bytecode");
    assert_refused("assert(loadstring(io.open('code.lua'):read('*a')))", "wrong mode");
    def.path = "scene/code.lua";
    assert_false(reopen());
    assert_error(FRAY_ERROR_INPUT, "bytecode");
}

static void modules_are_found_beside_the_script(void **state) {
    (void)state;
    put("scene/parts/rope.lua", "loads = (loads or 0) + 1 return { name = ..., os = os }");
    put("scene/kit/init.lua", "return 'kit'");
    put("scene/broken.lua", "\nrequire('fray').box {}");
    put("scene/loop.lua", "require 'loop'");
    assert_runs("local rope = require 'parts.rope' "
                "assert(rope == require 'parts.rope' and rope.name == 'parts.rope' and loads == 1)"
                "assert(not rope.os.execute and require 'kit' == 'kit')");
    assert_refused("require 'broken'", "scene/broken.lua:2: fray.box");
    assert_refused("require 'loop'", "requires itself");
}

static void scripts_load_as_editors_save_them(void **state) {
    (void)state;
    const char *source =
        "#!/usr/bin/env fray\r\n\r\nerror('caf\xe9')\r\n"; // in Latin-1, whose codes are Unicode's
    for (int big_endian = 0; big_endian < 2; big_endian++) {
        unsigned char bytes[128] = {big_endian ? 0xfe : 0xff, big_endian ? 0xff : 0xfe};
        size_t size = 2;
        for (const char *c = source; *c; c++, size += 2) bytes[size + big_endian] = (unsigned char)*c;
        for (size_t skipped = 0; skipped <= 2; skipped += 2) {
            assert_true(fray_file_write(def.path, bytes + skipped, size - skipped, NULL));
            assert_false(reopen());
            assert_error(FRAY_ERROR_INPUT, "main.lua:3: café");
        }
        assert_true(fray_file_write(def.path, bytes, size - 1, NULL));
        assert_false(reopen());
        assert_error(FRAY_ERROR_INPUT, "save it as UTF-8");
    }
    put(def.path, "\xef\xbb\xbf#!/usr/bin/env fray\r\rerror('café')");
    assert_false(reopen());
    assert_error(FRAY_ERROR_INPUT, "main.lua:3: café");
    put(def.path, "");
    assert_true(reopen());
    def.path = "scene/absent.lua";
    assert_false(reopen());
    assert_error(FRAY_ERROR_INPUT, "scene/absent.lua");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        SCRIPT_TEST(reading_stays_in_the_folder),
        SCRIPT_TEST(a_path_that_was_set_can_be_read),
        SCRIPT_TEST(writing_stays_in_the_output_folder),
        SCRIPT_TEST(a_link_cannot_stand_for_the_default_output_folder),
        SCRIPT_TEST(missing_functions_point_to_trust),
        SCRIPT_TEST(trust_lifts_the_sandbox),
        SCRIPT_TEST(modules_are_found_beside_the_script),
        SCRIPT_TEST(scripts_load_as_editors_save_them),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
