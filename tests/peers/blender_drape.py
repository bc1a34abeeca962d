"""The scene of scenes/bench/b3_drape.lua in Blender, where +z is up. Run by blender_drape."""

import time

import bpy

FRAMES = 24  # Blender's own rate. Its quality counts steps a frame, so 60 would only slow it down.
THICKNESS = 0.002

bpy.ops.wm.read_factory_settings(use_empty=True)
scene = bpy.context.scene
scene.render.fps = FRAMES
scene.frame_end = FRAMES + 1


def make_collider():
    bpy.context.object.modifiers.new("collision", "COLLISION")
    bpy.context.object.collision.thickness_outer = THICKNESS / 2


bpy.ops.mesh.primitive_plane_add(size=4)
make_collider()
bpy.ops.mesh.primitive_uv_sphere_add(radius=0.2, location=(0, 0, 0.3))
make_collider()

bpy.ops.mesh.primitive_grid_add(x_subdivisions=99, y_subdivisions=99, size=1.2, location=(0, 0, 0.55))
sheet = bpy.context.object
assert len(sheet.data.vertices) == 100 * 100
cloth = sheet.modifiers.new("cloth", "CLOTH")
cloth.settings.quality = 10
cloth.collision_settings.distance_min = THICKNESS
cloth.collision_settings.use_self_collision = True
cloth.collision_settings.self_distance_min = THICKNESS

scene.frame_set(1)
start = time.perf_counter()
for frame in range(2, FRAMES + 2):
    scene.frame_set(frame)
seconds = time.perf_counter() - start

heights = [(sheet.matrix_world @ v.co).z for v in sheet.evaluated_get(bpy.context.evaluated_depsgraph_get()).data.vertices]
assert min(heights) < 0.1 < 0.45 < max(heights), "the sheet should hang from the ball to the floor"
print("ms_per_frame", 1000 * seconds / 60)
