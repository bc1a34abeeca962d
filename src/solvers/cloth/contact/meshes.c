#include "solvers/cloth/contact/state.h"
bool fray_cloth_mesh_describe(const FrayPart *part, Surface *surface) {
    (void)part;
    (void)surface;
    return false;
}
void fray_cloth_mesh_place(Contact *contact, const Obstacle *obstacle) {
    (void)contact;
    (void)obstacle;
}
