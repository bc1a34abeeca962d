#include "script/state.h"

#include <string.h>

enum { MAX_ITEMS = 100000, MAX_TEXT_BYTES = 1 << 20 };

static void resolve(Call *call) {
    if (!((const HudHandle *)call->self)->hud)
        script_fail(call, "a hud works only within the 'draw' callback that got it");
}

const Class hud_class = {
    "Hud", "hud", "a hud", .resolve = resolve,
    .fields = (const Option[]){{"width", &type_number, "Follows the picture's shape: 1280 at 16:9.",
                                .offset = offsetof(HudHandle, width)},
                               {"height", &type_number, "Always 720.", .offset = offsetof(HudHandle, height)},
                               {0}}};

typedef struct Style {
    FrayHudItem item;
    double opacity;
    double background[4];
} Style;

static void style_defaults(void *out) {
    *(Style *)out = (Style){{.size = 24, .color = {1, 1, 1, 1}}, 1, {0, 0, 0, 0.5}};
}

static void line_defaults(void *out) {
    style_defaults(out);
    ((Style *)out)->item.stroke = 2;
}

#define AT(field) .offset = offsetof(Style, field)
#define PAINT                                                                                                \
    {"color", &type_paint, "May hold an opacity too.", AT(item.color), .fallback = "white"}, {               \
        "opacity", &type_number, "Multiplies the colour's.", AT(opacity), RANGE(0, 1)                        \
    }
#define CORNERS                                                                                              \
    { "radius", &type_number, "Of the corners.", AT(item.radius), RANGE(0, 1e6) }
#define OUTLINE                                                                                              \
    { "stroke", &type_number, "The width of the outline; 0 fills.", AT(item.stroke), RANGE(0, 1e6) }

static const char *const alignments[] = {"left", "center", "right", NULL};

static const Table text_style = {
    (const Option[]){
        {"size", &type_number, "The line height.", AT(item.size), RANGE(1, 1000)},
        {"align", &type_choice, "Which part of each line lies at x.", AT(item.align), .choices = alignments},
        {"bold", &type_boolean, "A heavier face.", AT(item.bold)},
        PAINT,
        {0}},
    .defaults = style_defaults};
static const Table rect_style = {(const Option[]){CORNERS, OUTLINE, PAINT, {0}}, .defaults = style_defaults};
static const Table circle_style = {(const Option[]){OUTLINE, PAINT, {0}}, .defaults = style_defaults};
static const Table bar_style = {(const Option[]){CORNERS,
                                                 {"background", &type_paint, "Of the empty part.",
                                                  AT(background), .fallback = "half-clear black"},
                                                 PAINT,
                                                 {0}},
                                .defaults = style_defaults};
static const Table line_style = {
    (const Option[]){{"stroke", &type_number, "Its width.", AT(item.stroke), RANGE(0.01, 1e6)}, PAINT, {0}},
    .defaults = line_defaults};

static double number(const Call *call, int position) { return call->arguments[position].number; }

// The style's item at the point that two arguments give.
static FrayHudItem item_at(const Call *call, FrayHudKind kind, int position) {
    FrayHudItem item = ((const Style *)call->options)->item;
    item.kind = kind;
    item.x = number(call, position);
    item.y = number(call, position + 1);
    return item;
}

static int add(const Call *call, FrayHudItem item, const char *text) {
    FrayHud *hud = ((const HudHandle *)call->self)->hud;
    if (hud->items.count >= MAX_ITEMS) script_fail(call, "a picture can hold at most %d items", MAX_ITEMS);
    if (text && (size_t)hud->text.count + strlen(text) > MAX_TEXT_BYTES)
        script_fail(call, "a picture can hold at most %d bytes of text", MAX_TEXT_BYTES);
    item.color[3] *= ((const Style *)call->options)->opacity;
    if (!fray_hud_add(hud, item, text)) script_fail(call, "out of memory");
    return 0;
}

static FrayHudItem rectangle(const Call *call) {
    FrayHudItem item = item_at(call, FRAY_HUD_RECT, 0);
    item.width = number(call, 2);
    item.height = number(call, 3);
    return item;
}

static int text(Call *call) { return add(call, item_at(call, FRAY_HUD_TEXT, 1), call->arguments[0].string); }
static int rect(Call *call) { return add(call, rectangle(call), NULL); }

static int bar(Call *call) {
    FrayHudItem filled = rectangle(call), empty = filled;
    memcpy(empty.color, ((const Style *)call->options)->background, sizeof empty.color);
    add(call, empty, NULL);
    filled.width *= clamp_to(number(call, 4), 0, 1);
    return filled.width > 0 ? add(call, filled, NULL) : 0;
}

static int line(Call *call) {
    FrayHudItem item = item_at(call, FRAY_HUD_LINE, 0);
    item.width = number(call, 2) - item.x;
    item.height = number(call, 3) - item.y;
    return add(call, item, NULL);
}

static int circle(Call *call) {
    FrayHudItem item = item_at(call, FRAY_HUD_CIRCLE, 0);
    item.radius = number(call, 2);
    return add(call, item, NULL);
}

static bool read_text(const Slot *slot, void *out) {
    // This turns a number into a string where it lies.
    if (lua_type(slot->call->lua, slot->index) == LUA_TNUMBER) lua_tostring(slot->call->lua, slot->index);
    return type_string.read(slot, out);
}

static const Type type_text = {"string|number", "a string or a number", read_text, NULL};

#define COORDINATE(name)                                                                                     \
    { name, &type_number, WITHIN(1e9), .required = true }
#define EXTENT(name)                                                                                         \
    { name, &type_number, RANGE(0, 1e9), .required = true }
#define STYLE(options)                                                                                       \
    { "style", &type_table, .table = &(options) }

static const Method methods[] = {
    {"text",
     "Writes UTF-8 text, which may hold line breaks, with its top at y.",
     {{"text", &type_text, .required = true}, COORDINATE("x"), COORDINATE("y"), STYLE(text_style)},
     .run = text},
    {"rect",
     "A rectangle from its top left corner.",
     {COORDINATE("x"), COORDINATE("y"), EXTENT("width"), EXTENT("height"), STYLE(rect_style)},
     .run = rect},
    {"bar",
     "A meter, filled from the left by a fraction that is clamped to 0 to 1.",
     {COORDINATE("x"),
      COORDINATE("y"),
      EXTENT("width"),
      EXTENT("height"),
      {"fraction", &type_number, .required = true},
      STYLE(bar_style)},
     .run = bar},
    {"line",
     "A line between two points.",
     {COORDINATE("x1"), COORDINATE("y1"), COORDINATE("x2"), COORDINATE("y2"), STYLE(line_style)},
     .run = line},
    {"circle",
     "A circle about a point.",
     {COORDINATE("x"), COORDINATE("y"), EXTENT("radius"), STYLE(circle_style)},
     .run = circle},
    {0}};

const Binding hud_binding = {130, "The HUD",
                             "A `draw` callback gets a hud to draw over the picture, later items on top. The "
                             "screen is 720 units high at any "
                             "size in pixels, with the origin at the top left.",
                             .sets = {{&hud_class, methods}}};
