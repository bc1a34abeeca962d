#include "solvers/cloth/lockstep.h"

#include "solvers/constraints/ties.h"
#include <omp.h>

// With fewer vertices than these, threads cost more than they save: in all, and on one sheet.
enum { VERTICES_FOR_THREADS = 3000, VERTICES_FOR_TEAM = 2000 };

typedef struct Lockstep {
    FrayClothContact *contact;
    ARRAY(FraySheet) sheets;
    // In this substep.
    const FrayStepping *stepping;
    int inner_count, threads;
} Lockstep;

static const FraySheetSolver *solver_of(const FraySheet *sheet) {
    const FrayBody *body = sheet->body;
    return body->resident ? body->resident->solver->sheet : body->kind->stepper_data;
}

// Ends one inner substep and begins the next. Either may be NULL.
static void take_turn(const Lockstep *lockstep, const FrayInnerStep *ending, const FrayInnerStep *beginning,
                      FrayTeam all) {
    for (int i = 0; i < lockstep->sheets.count; i++) {
        const FraySheet *sheet = &lockstep->sheets.items[i];
        bool shared = sheet->vertex_count >= VERTICES_FOR_TEAM;
        if (!shared && i % all.count != all.index) continue;
        FrayTeam team = shared ? all : (FrayTeam){0, 1};
        if (ending) solver_of(sheet)->move(sheet->body, ending, team);
        if (ending && beginning) team_wait(team);
        if (beginning) solver_of(sheet)->accelerate(sheet->body, beginning, team);
    }
}

static void turn(const Lockstep *lockstep, const FrayInnerStep *ending, const FrayInnerStep *beginning) {
    if (lockstep->threads == 1) {
        take_turn(lockstep, ending, beginning, (FrayTeam){0, 1});
        return;
    }
#pragma omp parallel num_threads(lockstep->threads)
    take_turn(lockstep, ending, beginning, (FrayTeam){omp_get_thread_num(), omp_get_num_threads()});
}

static void advance(void *context, int first, int count) {
    const Lockstep *lockstep = context;
    const FrayStep *step = lockstep->stepping->step;
    FrayInnerStep last = {0};
    for (int index = first; index < first + count; index++) {
        FrayInnerStep inner = {.step = step,
                               .h = step->h / lockstep->inner_count,
                               .index = index,
                               .count = lockstep->inner_count,
                               .first = index == first,
                               .last = index == first + count - 1,
                               .touching = !fray_cloth_contact_is_idle(lockstep->contact)};
        turn(lockstep, inner.first ? NULL : &last, &inner);
        fray_proxies_coast(lockstep->stepping, inner.h);
        for (int i = 0; i < lockstep->sheets.count; i++) {
            const FraySheet *sheet = &lockstep->sheets.items[i];
            if (solver_of(sheet)->constrain) solver_of(sheet)->constrain(sheet->body, &inner);
        }
        fray_ties_solve(lockstep->stepping, inner.count);
        for (int i = 0; i < lockstep->sheets.count; i++) {
            const FraySheet *sheet = &lockstep->sheets.items[i];
            if (solver_of(sheet)->follow) solver_of(sheet)->follow(sheet->body);
        }
        fray_constraints_inner(lockstep->stepping->world, &inner);
        fray_cloth_contact_constrain(lockstep->contact);
        last = inner;
    }
    turn(lockstep, &last, NULL);
}

static bool step_sheets(void *shared, const FrayStepping *stepping) {
    Lockstep *lockstep = shared;
    if (!lockstep->contact) lockstep->contact = fray_cloth_contact_create();
    // The body that keeps the constraints comes last, if it has joined.
    int count = stepping->body_count - !stepping->bodies[stepping->body_count - 1]->kind->stepper_data;
    if (!lockstep->contact || !array_resize(lockstep->sheets, count)) return false;
    double longest = stepping->step->h;
    int64_t vertex_count = 0;
    bool on_device = false; // which only this thread may use
    for (int i = 0; i < count; i++) {
        FraySheet *sheet = &lockstep->sheets.items[i];
        *sheet = (FraySheet){.body = stepping->bodies[i]};
        fray_resident_step(sheet->body, stepping);
        on_device |= sheet->body->resident != NULL;
        double own = solver_of(sheet)->begin(sheet->body, stepping->step, sheet);
        if (own < 0) return false;
        longest = min_of(own, longest);
        vertex_count += sheet->vertex_count;
    }
    longest = min_of(fray_constraints_join(stepping, lockstep->sheets.items, count), longest);
    if (longest < 0) return false;
    lockstep->stepping = stepping;
    lockstep->threads = vertex_count >= VERTICES_FOR_THREADS && !on_device ? fray_threads() : 1;
    lockstep->inner_count =
        (int)min_of(ceil(stepping->step->h / max_of(longest, 1 / FRAY_MOST_INNER_RATE) - 1e-9), 1e9);
    return fray_cloth_contact_step(lockstep->contact, &(FrayClothStep){.world = stepping->world,
                                                                       .step = stepping->step,
                                                                       .sheets = lockstep->sheets.items,
                                                                       .sheet_count = lockstep->sheets.count,
                                                                       .parts = stepping->parts,
                                                                       .part_count = stepping->part_count,
                                                                       .yields = stepping->yields,
                                                                       .inner_count = lockstep->inner_count,
                                                                       .advance = advance,
                                                                       .context = lockstep}) &&
           fray_constraints_leave(stepping);
}

static void destroy(void *shared) {
    Lockstep *lockstep = shared;
    fray_cloth_contact_destroy(lockstep->contact);
    array_free(lockstep->sheets);
}

static void list_state(void *shared, FrayArchive *archive) {
    Lockstep *lockstep = shared;
    if (!lockstep->contact) lockstep->contact = fray_cloth_contact_create();
    if (fray_archive_allocated(archive, lockstep->contact))
        fray_cloth_contact_state(lockstep->contact, archive);
}

const FrayStepper fray_sheet_stepper = {FRAY_PUSHER_SHEETS, sizeof(Lockstep), destroy,
                                        step_sheets,        list_state,       "sheets"};
