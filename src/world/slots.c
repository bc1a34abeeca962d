#include "world/state.h"

bool fray_slots_add(FraySlots *slots, void *thing, uint32_t *index, uint32_t *generation) {
    if (!slots->free_plus_one) {
        if (!array_push(slots->list, (FraySlot){.generation = 1, .next_free = -1})) return false;
        slots->free_plus_one = slots->list.count;
    }
    *index = (uint32_t)slots->free_plus_one - 1;
    FraySlot *slot = &slots->list.items[*index];
    slots->free_plus_one = slot->next_free + 1;
    slot->thing = thing;
    *generation = slot->generation;
    return true;
}

void *fray_slots_find(const FraySlots *slots, uint32_t index, uint32_t generation) {
    bool alive = index < (uint32_t)slots->list.count && slots->list.items[index].generation == generation;
    return alive ? slots->list.items[index].thing : NULL;
}

void fray_slots_remove(FraySlots *slots, uint32_t index) {
    FraySlot *slot = &slots->list.items[index];
    *slot = (FraySlot){NULL, slot->generation + 1, slots->free_plus_one - 1};
    slots->free_plus_one = (int)index + 1;
}
