// The variants of the solids' shaders: a shape, drawn opaque, as glass, or as the fringe that smooths its
// outline when there is one sample a pixel.
#include "render/frame.glsl"

const int BOX = 0, SPHERE = 1, CAPSULE = 2, CYLINDER = 3;
const int SHAPE = FORM % 4;
const bool GLASS = FORM / 4 == 1, FRINGE = FORM / 4 == 2;
