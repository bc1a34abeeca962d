#include "script/handles.h"
#include "solvers/strand/strand.h"

FrayAnchor *script_anchor_of(const Call *call) {
    const AnchorHandle *handle = call->self;
    return fray_world_anchor(handle->scene->world, handle->id);
}

void script_resolve_anchor(Call *call) {
    script_enter_scene(call, ((const AnchorHandle *)call->self)->scene);
    if (!script_anchor_of(call) && !call->method->anytime)
        script_fail(call, "this anchor has been released, or its body removed");
}

const Class hold_class = {.name = "Hold", .variable = "anchor", .noun = "an anchor or joint"};
static const Class anchor_class = {"Anchor", "anchor", "an anchor", .base = &hold_class,
                                   .resolve = script_resolve_anchor};

int script_return_anchor_as(Call *call, const Class *class, FrayAnchor *anchor, const FrayError *error) {
    if (!anchor) script_fail(call, "%s", error->message);
    AnchorHandle *handle = script_new_object(call->lua, class, sizeof *handle);
    *handle = (AnchorHandle){call->scene, fray_anchor_id(anchor)};
    lua_getfenv(call->lua, 1);
    lua_setfenv(call->lua, -2);
    script_note_handle(call->lua);
    return 1;
}

int script_return_anchor(Call *call, FrayAnchor *anchor, const FrayError *error) {
    return script_return_anchor_as(call, &anchor_class, anchor, error);
}

static int position(Call *call) {
    return script_return_vector(call, fray_anchor_position(script_anchor_of(call)));
}
static int force(Call *call) { return script_return_vector(call, fray_anchor_force(script_anchor_of(call))); }
static int torque(Call *call) {
    return script_return_vector(call, fray_anchor_torque(script_anchor_of(call)));
}

static int move_to(Call *call) {
    FrayError error;
    if (!fray_anchor_move_to(script_anchor_of(call), call->arguments[0].vector, &error))
        script_fail(call, "%s", error.message);
    return 0;
}

static int turn(Call *call) {
    FrayError error;
    if (!fray_anchor_turn(script_anchor_of(call), call->arguments[0].number, &error))
        script_fail(call, "%s", error.message);
    return 0;
}

static int reel(Call *call) {
    FrayError error;
    if (!fray_strand_reel(script_anchor_of(call), call->arguments[0].number, &error))
        script_fail(call, "%s", error.message);
    return 0;
}

static int release(Call *call) {
    fray_anchor_release(script_anchor_of(call));
    return 0;
}

static int released(Call *call) {
    lua_pushboolean(call->lua, !script_anchor_of(call));
    return 1;
}

static const Method methods[] = {
    {"move_to",
     "Travels there during the next frame. On a body, it moves to that point of the body.",
     {{"position", &type_vector, METRES, .required = true}},
     .run = move_to},
    {"turn",
     "Turns further about the strand during the next frame, right-handed about the direction of growing `u`. "
     "A strand's pin or swivel can't. A cloth's pins turn about their axis.",
     {{"angle", &type_number, .unit = "rad", WITHIN(1e4), .required = true}},
     .run = turn},
    {"reel",
     "Works as a winch: takes in this much unstretched strand during the next frame, or pays it out if "
     "negative. "
     "For an anchor at an end. It stalls at a tear or another anchor.",
     {{"length", &type_number, .unit = "m", WITHIN(1e3), .required = true}},
     .run = reel},
    {0}};

static const Method hold_methods[] = {
    {"position", "Where it is.", .returns = "Vec", .run = position},
    {"force", "What the held body exerts on it, in N.", .returns = "Vec", .run = force},
    {"torque", "What the held body exerts on it, in N m.", .returns = "Vec", .run = torque},
    {"release", "Lets go. Only `released` works after that.", .run = release},
    {"released", "Whether it has been released, or either of its bodies removed.", .returns = "boolean",
     .run = released, .anytime = true},
    {0}};

const Binding anchor_binding = {110, "Anchors",
                                "`strand:pin`, `strand:clamp` and `strand:attach` return an anchor. It holds "
                                "whether or not the script keeps it.",
                                .sets = {{&hold_class, hold_methods}, {&anchor_class, methods}}};
