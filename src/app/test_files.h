// Finds the Lua files that `fray test` looks into.
#pragma once

#include "app/options.h"

typedef struct FrayTestFile {
    char *path;
    char *real_path;
    // It was named, or it speaks of tests. Any other may be a module or a scene that cannot load by itself.
    bool expects_tests;
} FrayTestFile;

typedef ARRAY(FrayTestFile) FrayTestFiles;

// Each file once, in the order of the paths and then of the names. Free the list even after a failure.
bool fray_test_files_find(FrayTestFiles *files, const FrayOptions *options, FrayError *error);
void fray_test_files_free(FrayTestFiles *files);
