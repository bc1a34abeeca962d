#include "solvers/kinds.h"

extern const FrayBodyKind fray_cloth_kind;
extern const FrayBodyKind fray_collider_kind;
extern const FrayBodyKind fray_constraints_kind;
extern const FrayBodyKind fray_particles_kind;
extern const FrayBodyKind fray_rigid_kind;
extern const FrayBodyKind fray_solid_kind;
extern const FrayBodyKind fray_strand_kind;

const FrayBodyKind *const fray_body_kinds[] = {
    &fray_cloth_kind, &fray_collider_kind, &fray_constraints_kind, &fray_particles_kind,
    &fray_rigid_kind, &fray_solid_kind,    &fray_strand_kind,      NULL,
};
