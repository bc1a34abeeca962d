#include "app/test_results.h"

#include "app/text.h"
#include <string.h>
#include <unistd.h>

typedef struct Totals {
    int of[FRAY_TEST_SKIPPED + 1];
    double seconds;
} Totals;

static Totals add_up(const FrayTestCase *tests, int count) {
    Totals totals = {0};
    for (int i = 0; i < count; i++) {
        totals.of[tests[i].result]++;
        totals.seconds += tests[i].seconds;
    }
    return totals;
}

// Returns the text after the line. Control characters would garble the terminal.
static const char *print_line(const char *text, bool whole) {
    for (; *text && (whole || *text != '\n'); text++) putchar((unsigned char)*text < ' ' ? ' ' : *text);
    return *text ? text + 1 : text;
}

static void print_indented(const char *indent, const char *text) {
    while (*text) {
        fputs(indent, stdout);
        text = print_line(text, false);
        putchar('\n');
    }
}

void fray_test_print(const FrayTestCase *test) {
    static const char *const words[] = {"PASS", "FAIL", "SKIP"};
    static const int colors[] = {32, 31, 33};
    if (isatty(STDOUT_FILENO) && !getenv("NO_COLOR"))
        printf("\033[%dm%s\033[0m %s", colors[test->result], words[test->result], test->path);
    else
        printf("%s %s", words[test->result], test->path);
    if (test->line > 0) printf(":%d", test->line);
    putchar(' ');
    print_line(test->name, true);
    if (*test->detail) fputs(": ", stdout);
    const char *rest = print_line(test->detail, false);
    if (test->seconds >= 1) printf(" (%.1f s)", test->seconds);
    putchar('\n');
    if (test->result != FRAY_TEST_FAILED) return;
    print_indented("     ", rest);
    print_indented("     | ", test->output);
}

bool fray_test_print_totals(const FrayTestCase *tests, int count) {
    Totals totals = add_up(tests, count);
    printf("%d passed, %d failed", totals.of[FRAY_TEST_PASSED], totals.of[FRAY_TEST_FAILED]);
    if (totals.of[FRAY_TEST_SKIPPED]) printf(", %d skipped", totals.of[FRAY_TEST_SKIPPED]);
    putchar('\n');
    return count > 0 && totals.of[FRAY_TEST_FAILED] == 0;
}

static void write_attribute(FILE *stream, const char *name, const char *text) {
    fprintf(stream, " %s=\"", name);
    fray_write_xml_text(stream, text);
    fputc('"', stream);
}

static void open_suite(FILE *stream, const char *tag, const char *name, const FrayTestCase *tests,
                       int count) {
    Totals totals = add_up(tests, count);
    fputs(tag, stream);
    write_attribute(stream, "name", name);
    fprintf(stream, " tests=\"%d\" failures=\"%d\" errors=\"0\" skipped=\"%d\" time=\"%.3f\">\n", count,
            totals.of[FRAY_TEST_FAILED], totals.of[FRAY_TEST_SKIPPED], totals.seconds);
}

static void write_case(FILE *stream, const FrayTestCase *test) {
    fputs("    <testcase", stream);
    write_attribute(stream, "name", test->name);
    write_attribute(stream, "classname", test->path);
    write_attribute(stream, "file", test->path);
    if (test->line > 0) fprintf(stream, " line=\"%d\"", test->line);
    fprintf(stream, " time=\"%.3f\">", test->seconds);
    if (test->result != FRAY_TEST_PASSED) {
        const char *tag = test->result == FRAY_TEST_FAILED ? "failure" : "skipped";
        fprintf(stream, "<%s", tag);
        write_attribute(stream, "message", test->detail);
        fputc('>', stream);
        fray_write_xml_text(stream, test->detail);
        fprintf(stream, "</%s>", tag);
    }
    if (*test->output) {
        fputs("<system-out>", stream);
        fray_write_xml_text(stream, test->output);
        fputs("</system-out>", stream);
    }
    fputs("</testcase>\n", stream);
}

bool fray_test_write_junit(const FrayTestCase *tests, int count, const char *path, FrayError *error) {
    FrayDocument document;
    if (!fray_document_open(&document, error)) return false;
    FILE *stream = document.stream;
    fputs("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n", stream);
    open_suite(stream, "<testsuites", "fray", tests, count);
    for (int first = 0, end = 0; first < count; first = end) {
        while (end < count && strcmp(tests[end].path, tests[first].path) == 0) end++;
        open_suite(stream, "  <testsuite", tests[first].path, tests + first, end - first);
        for (int i = first; i < end; i++) write_case(stream, &tests[i]);
        fputs("  </testsuite>\n", stream);
    }
    fputs("</testsuites>\n", stream);
    return fray_document_save(&document, path, error);
}
