// Every kind of body, so that a snapshot can name them.
#pragma once

#include "world/solver.h"

// Ends in NULL.
extern const FrayBodyKind *const fray_body_kinds[];
