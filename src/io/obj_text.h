// The lines, words and numbers that OBJ and MTL files share.
#pragma once

#include "io/obj.h"

// Cuts up `text` in place.
typedef struct ObjText {
    const char *path;
    char *unread;
    char *rest; // of the present statement
    int line, next_line;
} ObjText;

// Moves to the next statement, joining continued lines, and returns its first word. NULL at the end.
char *fray_obj_statement(ObjText *text);
// NULL at the statement's end or a comment.
char *fray_obj_word(ObjText *text);
// All the rest, as a name, which may hold spaces and '#'.
char *fray_obj_name(ObjText *text);
// The result may be NaN or infinite.
bool fray_obj_number(const char *word, double *number);

// obj_material.c: reads the libraries of an mtllib statement into the skin's materials of the same names.
// False when memory runs out.
bool fray_obj_read_materials(const FrayObjDef *def, char *libraries, FrayMeshSkin *skin, bool *all_found);
