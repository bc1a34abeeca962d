// Things that the user should know, though they stop nothing. The core only queues them.
#pragma once

#include "base/error.h"

// May be called from any thread. A text that has been queued before is dropped, as is all past the 200th.
void fray_warn(const char *format, ...) __attribute__((format(printf, 1, 2)));
// Takes the oldest waiting text, which stays valid for ever. NULL if there is none.
const char *fray_next_warning(void);
