// What the workbench needs of a running script: its files, its parameters and a console.
#pragma once

#include "script/script.h"

typedef enum FrayValueKind { FRAY_VALUE_NUMBER, FRAY_VALUE_BOOLEAN, FRAY_VALUE_STRING } FrayValueKind;

// An entry of fray.params. Values are spelt as --set takes them.
typedef struct FrayParameter {
    char *name, *description, *value, *fallback; // the last is the script's default
    FrayValueKind kind;
    double min, max, step; // NaN when not given
    bool live;             // it can change while the scene runs
    ARRAY(char *) choices;
} FrayParameter;

typedef ARRAY(FrayParameter) FrayParameters;

// Fills an empty list, sorted by name, which is to be freed even on failure.
bool fray_script_parameters(FrayScript *script, FrayParameters *list, FrayError *error);
void fray_parameters_free(FrayParameters *list);
// Changes a live parameter in the table that the script holds.
bool fray_script_set_parameter(FrayScript *script, const char *name, const char *value, FrayError *error);

// Runs a line of Lua with the script's rights. `reply` gets its results or its error, to be freed, or NULL if
// the line is incomplete. False only for a failure that ends the scene.
bool fray_script_evaluate(FrayScript *script, const char *line, char **reply, FrayError *error);
// The names that could end a line, one to a line and sorted, to be freed. NULL if there are none.
char *fray_script_complete(FrayScript *script, const char *line);

// The script's own variables and tables, which a snapshot leaves out, for a rewind to put back with it.
typedef struct FrayLocals {
    int key;
    size_t size; // roughly, in bytes
} FrayLocals;

bool fray_script_keep_locals(FrayScript *script, FrayLocals *locals, FrayError *error);
bool fray_script_restore_locals(FrayScript *script, FrayLocals locals, FrayError *error);
void fray_script_drop_locals(FrayScript *script, FrayLocals locals);
// Releases the keys and buttons that were held at the moment restored.
bool fray_script_let_go(FrayScript *script, FrayError *error);
