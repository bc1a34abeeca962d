// Tests and baselines, which lua/fray/internal/ carries out.
#include "script/state.h"

static const Class expect_module = {"Expect", "fray.expect", "fray.expect", .kind = CLASS_MODULE};

static const Table tolerance_options = {
    (const Option[]){{"rel", &type_number, "A fraction of the expected value's size.", RANGE(0, 1e9)},
                     {"abs", &type_number, "In the value's own unit.", RANGE(0, 1e18)},
                     {0}},
    .name = "Tolerance", .about = "With both, the wider holds. Vectors are compared by their distance."};

// A label may stand in the tolerance's place.
static bool read_tolerance(const Slot *slot, void *out) {
    return lua_type(slot->call->lua, slot->index) == LUA_TSTRING || type_table.read(slot, out);
}

static const Type type_tolerance = {"Tolerance", "{ rel = fraction } or { abs = amount }", read_tolerance,
                                    NULL};

static const Table baseline_options = {
    .options = (const Option[]){{"file", &type_string, "In the script's folder, ending in `.baseline`.",
                                 .fallback = "named after the script and test"},
                                {"every", &type_integer, "Keeps every so many frames, and the last.",
                                 RANGE(1, 1e9), .fallback = "`1`"},
                                {0}}};

#define NAME                                                                                                 \
    { "name", &type_string, .required = true }
#define VALUE(name)                                                                                          \
    { name, &type_any, .required = true }
#define FUNCTION                                                                                             \
    { "fn", &type_function, .required = true }
#define LABEL                                                                                                \
    { "label", &type_string, .required = false }
#define TOLERANCE(type, words)                                                                               \
    { "tolerance", &(type), .table = &tolerance_options, .fallback = (words) }

static const Method functions[] = {
    {"test",
     "Declares a test for `fray test`. It passes unless its function raises an error.",
     {NAME, FUNCTION},
     .lua = "testing.declare"},
    {"skip",
     "Ends the test as skipped. Outside a test, it skips the whole file.",
     {{"reason", &type_string, .required = true}},
     .lua = "testing.skip"},
    {0}};

static const Method expectations[] = {
    {"near",
     "Fails unless two numbers, or two vectors, are close.",
     {VALUE("actual"), VALUE("expected"), TOLERANCE(type_tolerance, "`{ rel = 1e-9, abs = 1e-12 }`"), LABEL},
     .lua = "expect.near"},
    {"equal",
     "Fails unless two values are equal. Tables are compared by what they hold.",
     {VALUE("actual"), VALUE("expected"), LABEL},
     .lua = "expect.equal"},
    {"less",
     "Fails unless a number is below a limit.",
     {VALUE("actual"), VALUE("limit"), LABEL},
     .lua = "expect.less"},
    {"greater",
     "Fails unless a number is above a limit.",
     {VALUE("actual"), VALUE("limit"), LABEL},
     .lua = "expect.greater"},
    {"error",
     "Fails unless the function raises an error that holds the plain `text`. Returns the message.",
     {FUNCTION, {"text", &type_string, .fallback = "any error"}, LABEL},
     "string",
     .lua = "expect.error"},
    {0}};

static const Method methods[] = {{"probe",
                                  "Records the number or vector that a function returns after each frame. "
                                  "Add all probes before any has recorded.",
                                  {NAME, FUNCTION, TOLERANCE(type_table, "`{ rel = 1e-4, abs = 1e-6 }`")},
                                  .lua = "baseline.probe"},
                                 {"baseline",
                                  "Compares the probes with a file, or under `fray test --update` writes it. "
                                  "That happens when the test ends, or "
                                  "else when the run does. A returned scene with a baseline is a test.",
                                  {{"options", &type_table, .table = &baseline_options}},
                                  .lua = "baseline.declare"},
                                 {0}};

const Binding testing_binding = {
    140,
    "Tests and baselines",
    "A failure gives the source line, the expected and actual values, and the label if there is one. NaN "
    "always fails.",
    {{&fray_module, functions}, {&expect_module, expectations}, {&scene_class, methods}},
    .tables = {&tolerance_options}};
