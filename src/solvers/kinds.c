#include "solvers/kinds.h"

extern const FrayBodyKind fray_collider_kind;
extern const FrayBodyKind fray_rigid_kind;
extern const FrayBodyKind fray_strand_kind;

const FrayBodyKind *const fray_body_kinds[] = {
    &fray_collider_kind,
    &fray_rigid_kind,
    &fray_strand_kind,
    NULL,
};
