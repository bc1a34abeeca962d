#include "script/snapshot.h"

#define PATH                                                                                                 \
    { "path", &type_string, .required = true }

static const Method methods[] = {
    {"save",
     "Writes the scene's state to a file; see `fray.output`. Within a frame, it does so when the frame ends. "
     "Returns a list of what a snapshot must leave out, which is also reported on standard error.",
     {PATH},
     "string[]",
     .lua = "snapshot.save"},
    {"load",
     "Returns the scene to a saved state, in this run or another that set it up alike. Within a frame, it "
     "does so "
     "when the frame ends. A file that is damaged, newer or of another scene is an error, and changes "
     "nothing.",
     {PATH},
     "string[]",
     .lua = "snapshot.load"},
    {0}};

const Binding snapshots_binding = {55, "Snapshots",
                                   "A snapshot holds the bodies, anchors, contacts, timers, random numbers "
                                   "and `scene.state`, but not the script's "
                                   "own variables. [Snapshots and replays](snapshots.md) has the rules.",
                                   .sets = {{&scene_class, methods}}};
