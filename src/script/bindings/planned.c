#include "script/state.h"

static const Method functions[] = {{"grid", .planned = "grids are"}, {0}};
static const Method methods[] = {{"hair", .planned = "hair is"},
                                 {"sand", .planned = "sand is"},
                                 {"water", .planned = "water is"},
                                 {"smoke", .planned = "smoke is"},
                                 {"liquid", .planned = "grid liquids are"},
                                 {0}};

const Binding planned_binding = {
    1000, "Reserved names", "Calling one of these is an error that says it is not available in this version.",
    .sets = {{&fray_module, functions}, {&scene_class, methods}}};
