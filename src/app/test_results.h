// Tells how tests went, on the terminal and in JUnit's XML.
#pragma once

#include "script/script.h"

typedef struct FrayTestCase {
    const char *path;
    char *name;
    int index; // among the tests of its file; -1 stands for a file that failed to load
    int line;  // 0 if it has none
    FrayTestResult result;
    char *detail, *output;
    double seconds;
} FrayTestCase;

// A line, and under a failure the rest of its message and what the test printed.
void fray_test_print(const FrayTestCase *test);
// Prints the closing line, and is true if at least one test was found and none failed.
bool fray_test_print_totals(const FrayTestCase *tests, int count);
// The tests of a file must be next to each other.
bool fray_test_write_junit(const FrayTestCase *tests, int count, const char *path, FrayError *error);
