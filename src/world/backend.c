#include "world/backend.h"

#include "world/state.h"

#define ADVICE "use the backend \"auto\" or \"cpu\""

const char *const fray_backend_names[] = {"auto", "cpu", "gl", NULL};

static const FrayDevice *installed;

void fray_device_install(const FrayDevice *device) { installed = device; }

FrayBackend fray_backend_wanted(const FrayWorld *world, const FrayBodyDef *def) {
    if (world->def.cpu_only) return FRAY_BACKEND_CPU;
    return def->backend == FRAY_BACKEND_AUTO ? world->def.backend : def->backend;
}

FrayBackend fray_body_backend(const FrayBody *body) {
    return body->resident ? FRAY_BACKEND_GL : FRAY_BACKEND_CPU;
}

// The first failure is the one that explains the rest. NULL takes a message and keeps nothing.
static FrayError *failure_of(const FrayBody *body) {
    return body->world->failure.kind == FRAY_ERROR_NONE ? &body->world->failure : NULL;
}

void fray_resident_release(FrayBody *body) {
    if (body->resident) body->resident->solver->release(body->resident);
    body->resident = NULL;
}

static bool adopt(const FrayDeviceSolver *solver, FrayBody *body, FrayError *error) {
    if (body->resident || solver->adopt(body, error)) return true;
    fray_resident_release(body);
    return false;
}

static bool insist(const FrayDeviceSolver *solver, FrayBody *body, FrayError *error) {
    if (!installed) return fray_fail(error, FRAY_ERROR_SYSTEM, "this program has no gl back end");
    if (!solver)
        return fray_fail(error, FRAY_ERROR_INPUT, "%s '%s' has no solver on the gl back end; " ADVICE,
                         body->kind->name, body->def.name);
    const char *lack = solver->lacks(body);
    if (!lack) return adopt(solver, body, error);
    return fray_fail(error, FRAY_ERROR_INPUT, "%s '%s' can't run on the gl back end, which lacks %s; " ADVICE,
                     body->kind->name, body->def.name, lack);
}

bool fray_backend_place(FrayBody *body, FrayError *error) {
    // Colliders and constraints go with the bodies that they act on.
    if (body->kind->type == FRAY_BODY_COLLIDER || !(body->kind->parts || body->kind->particle_count))
        return true;
    FrayBackend wanted = fray_backend_wanted(body->world, &body->def);
    const FrayDeviceSolver *solver = installed ? installed->solver_for(body->kind->type) : NULL;
    if (wanted == FRAY_BACKEND_GL) return insist(solver, body, error);
    // A body that has shrunk stays, so that one near the threshold doesn't go to and fro.
    if (wanted == FRAY_BACKEND_AUTO && solver && (body->resident || solver->is_heavy(body)) &&
        !solver->lacks(body) && installed->is_hardware() && adopt(solver, body, NULL))
        return true;
    fray_resident_fetch(body, -1);
    fray_resident_release(body);
    return true;
}

void fray_resident_step(FrayBody *body, const struct FrayStepping *stepping) {
    if (!body->resident || !failure_of(body)) return;
    body->resident->solver->step(body, stepping, failure_of(body));
    body->resident->ahead = true;
    body->world->stats.device_substeps++;
}

void fray_resident_fetch(const FrayBody *body, int particle) {
    if (!body->resident || !body->resident->ahead) return;
    if (particle < 0) body->resident->ahead = false;
    body->resident->solver->fetch((FrayBody *)body, particle, failure_of(body));
}

void fray_resident_store(FrayBody *body, int particle) {
    if (body->resident) body->resident->solver->store(body, particle, failure_of(body));
}

void fray_resident_close_gaps(FrayBody *body, const int *new_index, int count) {
    if (body->resident) body->resident->solver->close_gaps(body, new_index, count, failure_of(body));
}

bool fray_resident_bounds(const FrayBody *body, Bounds *bounds) {
    return body->resident && body->resident->solver->bounds &&
           body->resident->solver->bounds((FrayBody *)body, bounds, failure_of(body));
}

bool fray_resident_end_frame(FrayBody *body) {
    bool sane = true;
    if (body->resident) body->resident->solver->end_frame(body, &sane, failure_of(body));
    return sane;
}

void fray_backend_inherit(FrayWorld *loaded, const FrayWorld *old) {
    loaded->def.backend = old->def.backend;
    loaded->def.cpu_only = old->def.cpu_only;
    for (int i = 0; i < loaded->bodies.count; i++) {
        FrayBody *body = loaded->bodies.items[i];
        const FrayBody *same = fray_world_body(old, body->id);
        if (same && same->kind == body->kind)
            body->def.backend = same->def.backend;
        else if (!installed || !installed->solver_for(body->kind->type))
            body->def.backend = FRAY_BACKEND_CPU;
    }
}
