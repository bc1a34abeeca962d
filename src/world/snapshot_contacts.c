// The history of contacts: their loads and friction, which bodies touch, and what is buried.
#include "world/contact.h"
#include "world/fields.h"

// An old contact is only ever matched by its key, feature and arm, and asked for its state.
static void list_contacts(FrayContactSet *set, FrayArchive *archive) {
    archive_length(archive, "count", set->list);
    FrayContact *contacts = set->list.items;
    int count = set->list.count;
    archive_members(archive, "key", contacts, count, key);
    archive_members(archive, "feature", contacts, count, feature);
    archive_members(archive, "ignored", contacts, count, ignored);
    archive_members(archive, "arm", contacts, count, points[0].arm);
    archive_members(archive, "load", contacts, count, now.load);
    archive_members(archive, "friction", contacts, count, now.friction);
    archive_members(archive, "stiffness", contacts, count, now.stiffness);
    archive_members(archive, "hardest", contacts, count, now.hardest);
    archive_members(archive, "slack", contacts, count, now.slack);
    archive_members(archive, "bounce", contacts, count, now.bounce);
    archive_member_indices(archive, "friction_tries", contacts, count, now.friction_tries, 0, 1 << 30);
    archive_members(archive, "pressed", contacts, count, now.pressed);
    if (!fray_archive_loading(archive) || !fray_archive_allocated(archive, key_map_reset(&set->first, count)))
        return;
    for (int i = 0; i < count; i++) key_map_add(&set->first, contacts[i].key, i);
}

static void list_touching(FrayKeyMap *touching, FrayArchive *archive) {
    ARRAY(uint64_t) keys = {0};
    for (int i = 0; i < touching->count; i++)
        if (touching->items[i].index_plus_one)
            fray_archive_allocated(archive, array_push(keys, touching->items[i].key));
    archive_length(archive, "count", keys);
    archive_values(archive, "key", keys.items, keys.count);
    if (fray_archive_loading(archive) && fray_archive_allocated(archive, key_map_reset(touching, keys.count)))
        for (int i = 0; i < keys.count; i++) key_map_add(touching, keys.items[i], 0);
    array_free(keys);
}

static void list_burials(FrayCollision *collision, FrayArchive *archive) {
    archive_length(archive, "count", collision->burials);
    FrayBurial *burials = collision->burials.items;
    int count = collision->burials.count;
    archive_members(archive, "key", burials, count, key);
    archive_members(archive, "strand_slot", burials, count, strand.index);
    archive_members(archive, "strand_generation", burials, count, strand.generation);
    archive_members(archive, "shape_slot", burials, count, shape.index);
    archive_members(archive, "shape_generation", burials, count, shape.generation);
    archive_members(archive, "anchor", burials, count, anchor);
    archive_members(archive, "from", burials, count, from);
    archive_members(archive, "to", burials, count, to);
    if (fray_archive_loading(archive) &&
        fray_archive_allocated(archive, key_map_reset(&collision->first_burial, count)))
        for (int i = 0; i < count; i++) key_map_add(&collision->first_burial, burials[i].key, i);
}

// The boxes that made the tree make it again, and unlike its nodes they hold no indices to distrust.
static void list_tree(FrayCollision *collision, FrayArchive *archive) {
    int count = fray_archive_count(archive, "count", collision->tree_size);
    bool loading = fray_archive_loading(archive);
    if (loading && !fray_archive_allocated(archive, array_resize(collision->tree_boxes, count))) return;
    Bounds *boxes = collision->tree_boxes.items;
    archive_values(archive, "boxes", boxes, count);
    if (!loading) return;
    for (int i = 0; i < count; i++)
        fray_archive_require(archive, v3_length(boxes[i].min) + v3_length(boxes[i].max) < 1e18,
                             "boxes are endless");
    bool built = count > 0 && fray_archive_ok(archive) &&
                 fray_archive_allocated(archive, fray_bvh_build(&collision->tree, boxes, count));
    collision->tree_size = built ? count : 0;
}

void fray_collision_state(FrayCollision *collision, FrayArchive *archive) {
    fray_archive_enter(archive, "contacts");
    list_contacts(&collision->past, archive);
    fray_archive_leave(archive);
    fray_archive_enter(archive, "touching");
    list_touching(&collision->touching, archive);
    fray_archive_leave(archive);
    fray_archive_enter(archive, "burials");
    list_burials(collision, archive);
    fray_archive_leave(archive);
    fray_archive_enter(archive, "tree");
    list_tree(collision, archive);
    fray_archive_leave(archive);
}
