#include "render/hud.h"

#include <limits.h>
#include <string.h>

bool fray_hud_add(FrayHud *hud, FrayHudItem item, const char *text) {
    if (!text) text = "";
    size_t size = strlen(text) + 1;
    item.text = hud->text.count;
    if (size > (size_t)(INT_MAX - item.text)) return false;
    if (!array_reserve(hud->text, item.text + (int)size) || !array_push(hud->items, item)) return false;
    memcpy(hud->text.items + item.text, text, size);
    hud->text.count += (int)size;
    return true;
}

void fray_hud_clear(FrayHud *hud) { hud->items.count = hud->text.count = 0; }

void fray_hud_free(FrayHud *hud) {
    array_free(hud->items);
    array_free(hud->text);
}
