// What a failed check leaves behind: STEM.svg, a plot of expected against actual, and STEM.png, its scene.
#pragma once

#include "script/script.h"

// Adds to the failure's message where each file is, or why it couldn't be made.
void fray_evidence_leave(FrayScript *script, const char *heading, const char *stem, FrayError *failure);
// So that an old failure's files don't pass for new ones.
void fray_evidence_remove(const char *stem);
