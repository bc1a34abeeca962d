// What cloth tells the script. As for other bodies, two start to touch when a touch takes load, and go on
// touching while any is near.
#include "base/warning.h"
#include "solvers/cloth/contact/state.h"
#include "world/contact.h"

static Vec3 place_of(const Contact *contact, const Meeting *meeting) {
    Vec3 position = v3(0, 0, 0);
    for (int k = 0; k < meeting->count; k++)
        position = v3_madd(position, contact->end.items[meeting->vertex[k]], max_of(meeting->weight[k], 0));
    return position;
}

// For the overlay, in the last interval of a frame.
static bool note_loads(const Contact *contact) {
    const FrayStep *step = contact->step->step;
    if (step->to < 1 || contact->time + contact->interval < step->h - contact->h / 2) return true;
    for (int i = 0; i < contact->inner.touches.count; i++) {
        const Touch *touch = &contact->inner.touches.items[i];
        if (touch->load > 0 && !fray_world_note_contact(contact->step->world,
                                                        (FrayLoadedPoint){place_of(contact, touch->meeting),
                                                                          f4_vector(touch->normal),
                                                                          touch->load / square(contact->h)}))
            return false;
    }
    return true;
}

static bool report(Contact *contact, const Touch *touch, FrayBody *body, FrayBody *other, bool *known) {
    uint64_t key = fray_body_pair_key(body, other);
    for (int i = 0; i < contact->touching.count; i++)
        if (contact->touching.items[i].key == key) return *known = contact->touching.items[i].seen = true;
    *known = touch->pressed;
    if (!touch->pressed) return true;
    const Meeting *meeting = touch->meeting;
    return array_push(contact->touching, (Touching){key, true}) &&
           fray_world_emit(contact->step->world, (FrayEvent){.kind = FRAY_EVENT_CONTACT,
                                                             .body = body->id,
                                                             .other = other->id,
                                                             .time = contact->step->step->time,
                                                             .position = place_of(contact, meeting),
                                                             .normal = f4_vector(meeting->normal),
                                                             .speed = max_of(meeting->speed, 0)});
}

bool fray_cloth_events_report(Contact *contact) {
    uint64_t last = 0; // a pair that needs no more looking at
    for (int i = 0; i < contact->inner.touches.count; i++) {
        const Touch *touch = &contact->inner.touches.items[i];
        const Meeting *meeting = touch->meeting;
        FrayBody *body = surface_of(contact, meeting->vertex[0])->body;
        FrayBody *other = meeting->obstacle >= 0 ? contact->obstacles.items[meeting->obstacle].part->body
                                                 : surface_of(contact, meeting->vertex[3])->body;
        if (!body || !other || body == other || fray_body_pair_key(body, other) == last) continue;
        bool known;
        if (!report(contact, touch, body, other, &known)) return false;
        if (known) last = fray_body_pair_key(body, other);
    }
    int kept = 0;
    for (int i = 0; i < contact->touching.count; i++)
        if (contact->touching.items[i].seen)
            contact->touching.items[kept++] = (Touching){contact->touching.items[i].key, false};
    contact->touching.count = kept;
    return note_loads(contact);
}

void fray_cloth_burials_warn(const Contact *contact) {
    for (int c = 0; c < contact->sheet_clusters; c++) {
        const Cluster *cluster = &contact->clusters.items[c];
        const Surface *surface = &contact->surfaces.items[cluster->surface];
        for (int i = 0; i < cluster->meetings.count; i++) {
            const Meeting *meeting = &cluster->meetings.items[i];
            if (meeting->count > 1 || meeting->gap > -2 * surface->radius ||
                inverse_mass_of(contact, meeting->vertex[0]) == 0)
                continue;
            const FrayBody *other = contact->obstacles.items[meeting->obstacle].part->body;
            const char *name = other->def.name;
            fray_warn("cloth starts partly inside %s%s%s%s, and is being eased out of it", *name ? "'" : "a ",
                      *name ? name : other->kind->name, *name ? "'" : "",
                      !*name && other->kind->type == FRAY_BODY_RIGID ? " body" : "");
            return;
        }
    }
}
