#include "base/machine.h"
#include "script/binding.h"

static int read_clock(Call *call) { return script_return_number(call, fray_clock()); }

static const Option fields[] = {
    {"version", &type_string, .about = "Fray's version, such as \"1.2.3\"."},
    {"headless", &type_boolean, .about = "True when no window shows the scene."},
    {"materials", &type_any_table, .about = "The named materials. A script may read them and add its own."},
    {"fabrics", &type_any_table, .about = "The same for cloth."},
    {0}};

const Class fray_module = {"Fray", "fray", "fray", .kind = CLASS_MODULE, .fields = fields};
static const Class storage_module = {"Storage", "fray.storage", "fray.storage", .kind = CLASS_MODULE};

static const Table parameter = {
    (const Option[]){
        {"default", &type_any, "A number, boolean or string. It may come first, with no name.",
         .required = true},
        {"min", &type_number, .about = "The least value of a number."},
        {"max", &type_number, .about = "The greatest value of a number."},
        {"choices", &type_any_table, .about = "A list of the only values allowed."},
        {"step", &type_number, "Between the values that its slider takes.", RANGE(1e-300, 1e300),
         .fallback = "suits the range"},
        {"live", &type_boolean,
         .about = "Its slider changes the returned table in place, and doesn't start the scene again."},
        {"description", &type_string, .about = "Shown by its slider, and when a setting is refused."},
        {0}},
    .name = "Parameter", .about = "The long form of an entry of `fray.params`."};

static const Method functions[] = {
    {"params",
     "Declares the values that `--set KEY=VALUE` can change, and returns them. Each entry is a default, "
     "which "
     "also gives the type, or a Parameter. Booleans are set with true/false, yes/no, on/off or 1/0. A "
     "setting "
     "that is undeclared or doesn't fit is a usage error.",
     {{"defaults", &type_any_table, .required = true}},
     "table<string, any>",
     .lua = "params.declare"},
    {"clock", "Wall time in seconds, from an arbitrary start.", .returns = "number", .run = read_clock},
    {"output",
     "The path of a file in the script's output folder, whose folders are made if missing.",
     {{"name", &type_string, .required = true}},
     "string",
     .lua = "files.output"},
    {0}};

#define STORAGE_NAME                                                                                         \
    { "name", &type_string, "Letters, digits, `_` and `-`.", .required = true }

static const Method storage_functions[] = {
    {"load",
     "The table saved under a name, or `default` if there is none. A damaged or newer file is reported on "
     "standard error, and gives `default` and the message.",
     {STORAGE_NAME, {"default", &type_any, .fallback = "nil"}},
     "any, string?",
     .lua = "storage.load"},
    {"save",
     "Saves a table of numbers, strings, booleans and such tables in the script's save folder. A damaged "
     "file "
     "is first moved aside and a newer one is left alone. Failure is reported on standard error, and gives "
     "nil "
     "and the message.",
     {STORAGE_NAME, {"data", &type_any_table, .required = true}},
     "boolean?, string?",
     .lua = "storage.save"},
    {0}};

const Binding library_binding = {10,
                                 "The module",
                                 "`local fray = require \"fray\"`",
                                 {{&fray_module, functions}, {&storage_module, storage_functions}},
                                 .tables = {&parameter}};
