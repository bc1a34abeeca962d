#include "script/handles.h"

typedef struct AnchorHandle {
    Scene *scene;
    FrayAnchorId id;
} AnchorHandle;

// NULL once it has been released.
static FrayAnchor *self(const Call *call) {
    const AnchorHandle *handle = call->self;
    return fray_world_anchor(handle->scene->world, handle->id);
}

static void resolve(Call *call) {
    script_enter_scene(call, ((const AnchorHandle *)call->self)->scene);
    if (!self(call) && !call->method->anytime)
        script_fail(call, "this anchor has been released, or its body removed");
}

static const Class anchor_class = {"Anchor", "anchor", "an anchor", .resolve = resolve};

int script_return_anchor(Call *call, FrayAnchor *anchor, const FrayError *error) {
    if (!anchor) script_fail(call, "%s", error->message);
    AnchorHandle *handle = script_new_object(call->lua, &anchor_class, sizeof *handle);
    *handle = (AnchorHandle){call->scene, fray_anchor_id(anchor)};
    lua_getfenv(call->lua, 1);
    lua_setfenv(call->lua, -2);
    return 1;
}

static int position(Call *call) { return script_return_vector(call, fray_anchor_position(self(call))); }
static int force(Call *call) { return script_return_vector(call, fray_anchor_force(self(call))); }
static int torque(Call *call) { return script_return_vector(call, fray_anchor_torque(self(call))); }

static int move_to(Call *call) {
    FrayError error;
    if (!fray_anchor_move_to(self(call), call->arguments[0].vector, &error))
        script_fail(call, "%s", error.message);
    return 0;
}

static int turn(Call *call) {
    FrayError error;
    if (!fray_anchor_turn(self(call), call->arguments[0].number, &error))
        script_fail(call, "%s", error.message);
    return 0;
}

static int release(Call *call) {
    fray_anchor_release(self(call));
    return 0;
}

static int released(Call *call) {
    lua_pushboolean(call->lua, !self(call));
    return 1;
}

static const Method methods[] = {
    {"position", "Where it is.", .returns = "Vec", .run = position},
    {"move_to",
     "Travels there during the next frame. On a body, it moves to that point of the body.",
     {{"position", &type_vector, METRES, .required = true}},
     .run = move_to},
    {"turn",
     "Turns further about the strand during the next frame, right-handed about the direction of growing `u`. "
     "A pin or swivel can't.",
     {{"angle", &type_number, .unit = "rad", WITHIN(1e4), .required = true}},
     .run = turn},
    {"force", "What the strand exerts on it, in N.", .returns = "Vec", .run = force},
    {"torque", "What the strand exerts on it, in N m.", .returns = "Vec", .run = torque},
    {"release", "Lets go. Only `released` works after that.", .run = release},
    {"released", "Whether it has been released, or either of its bodies removed.", .returns = "boolean",
     .run = released, .anytime = true},
    {0}};

const Binding anchor_binding = {110, "Anchors",
                                "`strand:pin`, `strand:clamp` and `strand:attach` return an anchor. It holds "
                                "whether or not the script keeps it.",
                                .sets = {{&anchor_class, methods}}};
