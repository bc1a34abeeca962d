// Events and timers. The callbacks are kept and called by lua/fray/internal/events.lua.
#include "script/particle_handles.h"

static const Class subscription_class = {"Subscription", "subscription", .noun = "a subscription"};

#define AT(field) .offset = offsetof(FrayEvent, field), .required = true
#define BODY(name, about)                                                                                    \
    { name, &type_object, about, .class = &body_class, .required = true }
#define WHERE_AND_WHEN                                                                                       \
    {"position", &type_vector, "Where.", AT(position), .unit = "m"}, {                                       \
        "time", &type_number, "When.", AT(time), .unit = "s"                                                 \
    }

static const Table tear_record = {
    (const Option[]){BODY("body", "The strand or cloth."),
                     {"u", &type_number, "The place on it; on cloth, along the warp.", AT(u)},
                     WHERE_AND_WHEN,
                     {"tension", &type_number, "There, as it tore; on cloth, for each metre of width.",
                      AT(tension), .unit = "N"},
                     {"cause", &type_choice, "Why.", AT(cause), .choices = fray_tear_cause_names},
                     {0}},
    .name = "Tear", .about = "What a `tear` callback gets."};

static const Table contact_record = {
    (const Option[]){BODY("a", "One body."),
                     BODY("b", "The other."),
                     WHERE_AND_WHEN,
                     {"normal", &type_vector, "From `b` towards `a`.", AT(normal)},
                     {"speed", &type_number, "Of their approach.", AT(speed), .unit = "m/s"},
                     {0}},
    .name = "Contact", .about = "What a `contact` callback gets."};

static const Table key_record = {
    (const Option[]){
        {"key", &type_string,
         "A character in lower case, `space`, `return`, `tab`, `backspace`, `insert`, `delete`, `left`, "
         "`right`, `up`, `down`, `pageup`, `pagedown`, `home`, `end`, `shift`, `ctrl`, `alt`, or `f7` to "
         "`f25`. The window keeps `p`, `r`, `h`, `c`, `.`, `,`, Escape, Pause and F1 to F6 for itself.",
         .required = true},
        {"down", &type_boolean, .about = "True in `key`, false in `keyup`."},
        {0}},
    .name = "KeyEvent", .about = "What a `key` or `keyup` callback gets."};

static const char *const buttons[] = {"left", "right", "middle", NULL};

static const Table pointer_record = {
    (const Option[]){{"x", &type_number,
                      "The pointer, in HUD units. `scene:emit` defaults to where it last was.", WITHIN(1e9)},
                     {"y", &type_number, "The same, downwards.", WITHIN(1e9)},
                     {"origin", &type_vector, "Of the camera's ray through the pointer.", METRES},
                     {"direction", &type_direction, .about = "Of that ray, at length 1."},
                     {"button", &type_choice, "In `click` and `release`. `scene:emit` defaults to `left`.",
                      .choices = buttons},
                     {"down", &type_boolean, .about = "True in `click`, false in `release`."},
                     {"amount", &type_number, "In `scroll`: notches away from the user.", WITHIN(1e9)},
                     {0}},
    .name = "PointerEvent", .about = "What a `click`, `release`, `move` or `scroll` callback gets."};

static void set_body(lua_State *lua, const char *key, FrayBodyId id) {
    script_push_body(lua, 1, id);
    lua_setfield(lua, -2, key);
}

// native.next_event(scene, contacts_heard): the name and table of the oldest waiting event, or nil. A contact
// that nobody hears gets no table.
static int native_next_event(lua_State *lua) {
    const Scene *scene = lua_touserdata(lua, 1);
    FrayEvent event;
    if (!fray_world_next_event(scene->world, &event)) {
        script_forget_removed(lua, 1);
        return 0;
    }
    if (event.kind == FRAY_EVENT_TEAR) {
        lua_pushliteral(lua, "tear");
        script_push_record(lua, &tear_record, &event);
        set_body(lua, "body", event.body);
        return 2;
    }
    if (event.kind == FRAY_EVENT_BREAK) {
        lua_pushliteral(lua, "break");
        script_push_break(lua, 1, &event);
        return 2;
    }
    bool heard = lua_toboolean(lua, 2);
    lua_pushliteral(lua, "contact");
    if (!heard) return 1;
    script_push_record(lua, &contact_record, &event);
    set_body(lua, "a", event.body);
    set_body(lua, "b", event.other);
    return 2;
}

// native.subscription(listener): a handle whose environment is that table.
static int native_subscription(lua_State *lua) {
    script_new_object(lua, &subscription_class, 1);
    lua_pushvalue(lua, 1);
    lua_setfenv(lua, -2);
    return 1;
}

#define EVENT                                                                                                \
    { "event", &type_string, .required = true }
#define DATA                                                                                                 \
    { "data", &type_any, "Passed on to the callback, and saved by snapshots.", .fallback = "nil" }
#define CALLBACK                                                                                             \
    { "callback", &type_function, .required = true }

static const Method methods[] = {
    {"on",
     "Calls a function at each event of that name, after those added earlier. A name close to a built-in one "
     "counts as a misspelling unless the script also emits it.",
     {EVENT, CALLBACK},
     "Subscription",
     .lua = "events.on"},
    {"at",
     "Calls `callback(time, data)` once, as soon as the scene has reached a time.",
     {{"time", &type_number, .unit = "s", RANGE(0, 1e9), .required = true}, CALLBACK, DATA},
     "Subscription",
     .lua = "timers.at"},
    {"every",
     "Calls `callback(time, data)` once for each period that passes from now, without drift.",
     {{"period", &type_number, .unit = "s", RANGE(1e-4, 1e9), .required = true}, CALLBACK, DATA},
     "Subscription",
     .lua = "timers.every"},
    {"emit",
     "Fires an event at once. Input events take the path of real input: missing fields are filled in, "
     "`scene:key_down` and `scene:pointer` follow, and a key's name alone will do for its table.",
     {EVENT, {"data", &type_any, .fallback = "nil"}},
     .lua = "input.emit"},
    {"key_down",
     "Whether a key is held.",
     {{"key", &type_string, .required = true}},
     "boolean",
     .lua = "input.key_down",
     .anytime = true},
    {"button_down",
     "Whether a mouse button is held.",
     {{"button", &type_choice, .choices = buttons, .fallback = "left"}},
     "boolean",
     .lua = "input.button_down",
     .anytime = true},
    {"pointer", "The pointer's x and y in HUD units. It starts in the middle of the screen.",
     .returns = "number, number", .lua = "input.pointer", .anytime = true},
    {0}};

static const Method subscription_methods[] = {
    {"cancel", "Stops further calls. Cancelling twice does no harm.", .lua = "events.cancel"}, {0}};

const Binding events_binding = {
    50,
    "Events and timers",
    "| Event | The callback gets | When |\n"
    "|---|---|---|\n"
    "| `step` | `dt`, in seconds | Before each frame, so that moves and forces take effect in it |\n"
    "| `tear` | a Tear | After the frame in which a strand tore; for a cut, by the end of the next frame |\n"
    "| `contact` | a Contact | After the frame in which two bodies came to touch |\n"
    "| `break` | a Break | After the frame in which a constraint broke |\n"
    "| `key`, `keyup` | a KeyEvent | Once when a key goes down; once when it comes up |\n"
    "| `click`, `release` | a PointerEvent | Once when a mouse button goes down; once when it comes up |\n"
    "| `move`, `scroll` | a PointerEvent | When the pointer or the wheel moves |\n"
    "| `draw` | a Hud | For each picture; never in a run that draws none |\n"
    "| `finish` | nothing | Once, when the run of the returned scene ends |\n"
    "| any other name | the data | At `scene:emit` |\n\n"
    "A frame runs in this order: timers that are already due, `step`, the physics, tear rules, `tear` and "
    "`contact`, timers, probes. Callbacks may add and remove bodies and callbacks. A body that an event "
    "names "
    "may have been removed by an earlier callback; `body:removed()` tells.",
    {{&scene_class, methods}, {&subscription_class, subscription_methods}},
    {&tear_record, &contact_record, &key_record, &pointer_record},
    (const luaL_Reg[]){{"next_event", native_next_event}, {"subscription", native_subscription}, {0}}};
