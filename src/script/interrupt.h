// Ctrl-C and SIGTERM. The frame under way finishes, and a script that doesn't come to an end is stopped.
#pragma once

// Call from the thread that runs scripts.
void fray_interrupt_listen(void);
// Gives the signals their usual effect again, unless one has come.
void fray_interrupt_stop_listening(void);
// The number of the signal that came, or 0.
int fray_interrupted(void);
