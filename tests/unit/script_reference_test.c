// The generated reference and editor types.
#include "script_harness.h"

static void the_reference_is_current(void **state) {
    (void)state;
    char *generated = fray_script_reference(&error);
    char *kept = fray_file_read("docs/reference.md", 1 << 24, &(size_t){0}, &error);
    bool current = generated && kept && strcmp(generated, kept) == 0;
    free(generated);
    free(kept);
    if (!current)
        fail_msg("docs/reference.md is stale: build/fray reference > docs/reference.md %s", error.message);
}

static void the_editor_types_are_lua_and_cover_the_module(void **state) {
    (void)state;
    char *types = fray_script_editor_types(&error);
    assert_non_null(types);
    assert_non_null(strstr(types, "---@field radius? Profile"));
    put("scene/types.lua", types);
    free(types);
    assert_runs(
        "for name, stub in pairs(require 'types') do expect.equal(type(fray[name]), type(stub), name) end "
        "assert(require('types').scene)");
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_reference_is_current),
                                       SCRIPT_TEST(the_editor_types_are_lua_and_cover_the_module)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
