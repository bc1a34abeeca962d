// Packs a scene's world, random numbers and view into a string of named fields, and unpacks them.
#include "script/snapshot.h"

#include "geometry/mesh.h"
#include "io/checked.h"
#include "solvers/kinds.h"
#include "world/fields.h"
#include "world/snapshot.h"
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

static const FrayCheckedFormat FORMAT = {"snapshot", 1};

// Bytes of the state of LuaJIT's math.random, which it keeps in the function's upvalue.
enum { GENERATOR_BYTES = 32 };

struct FraySnapshot {
    FrayScript *script;
    int reference; // in the registry
    int64_t frame;
    size_t size;
};

// All that a load changes on the C side, read and checked but not yet in use.
typedef struct Staged {
    Scene scene;
    uint8_t generator[GENERATOR_BYTES];
} Staged;

static int push_failure(lua_State *lua, const FrayError *error) {
    lua_pushnil(lua);
    lua_pushstring(lua, error->message);
    return 2;
}

static uint8_t *find_generator(lua_State *lua) {
    int top = lua_gettop(lua);
    script_push_internal(lua, "image.generator");
    bool found =
        lua_getupvalue(lua, -1, 1) && lua_isuserdata(lua, -1) && lua_objlen(lua, -1) == GENERATOR_BYTES;
    uint8_t *generator = found ? lua_touserdata(lua, -1) : NULL;
    lua_settop(lua, top);
    if (!generator) luaL_error(lua, "this build of LuaJIT keeps math.random where it can't be saved");
    return generator;
}

static void list_view(FrayView *view, FrayArchive *archive) {
    archive_value(archive, "position", view->camera.position);
    archive_value(archive, "target", view->camera.target);
    archive_value(archive, "fov", view->camera.fov);
    archive_value(archive, "placed", view->camera_placed);
    archive_value(archive, "orbit", view->orbit);
    archive_value(archive, "sun", view->sun);
    archive_value(archive, "sun_color", view->sun_color);
    archive_value(archive, "sky_color", view->sky_color);
    archive_value(archive, "horizon_color", view->horizon_color);
    archive_value(archive, "haze", view->haze);
    archive_value(archive, "show_load", view->show_load);
    const FrayCamera *camera = &view->camera;
    if (fray_archive_loading(archive))
        fray_archive_require(archive,
                             isfinite(v3_distance(camera->position, camera->target)) && camera->fov > 0 &&
                                 camera->fov < M_PI,
                             "camera is impossible");
}

static void list_scene(Scene *scene, uint8_t *generator, FrayArchive *archive) {
    fray_archive_require(archive, fray_archive_enter(archive, "world"), "frame is missing");
    if (fray_archive_loading(archive))
        scene->world = fray_world_load(archive, fray_body_kinds);
    else
        fray_world_save(scene->world, archive);
    fray_archive_leave(archive);
    archive_value(archive, "random", scene->random.state);
    archive_values(archive, "math_random", generator, GENERATOR_BYTES);
    archive_value(archive, "stopped", scene->stopped);
    archive_value(archive, "speed", scene->speed);
    fray_archive_require(archive, scene->speed >= 1e-6 && scene->speed <= 1000, "speed is out of range");
    fray_archive_enter(archive, "view");
    list_view(&scene->view, archive);
    fray_archive_leave(archive);
}

static int push_archive(lua_State *lua, FrayArchive *archive) {
    if (fray_archive_ok(archive)) lua_pushlstring(lua, (const char *)archive->saved, archive->size);
    free(archive->saved);
    return fray_archive_ok(archive) ? 1 : push_failure(lua, archive->error);
}

static FrayArchive open_string(lua_State *lua, int index, FrayError *error) {
    size_t size = 0;
    const char *bytes = luaL_checklstring(lua, index, &size);
    return fray_archive_for_loading(bytes, size, error);
}

// native.pack_scene(scene, script_text): a string, or nil and a message.
static int pack_scene(lua_State *lua) {
    FrayError error;
    size_t size = 0;
    const char *text = luaL_checklstring(lua, 2, &size);
    uint8_t *generator = find_generator(lua);
    FrayArchive archive = fray_archive_for_saving(&error);
    fray_archive_bytes(&archive, "script", text, &size);
    list_scene(lua_touserdata(lua, 1), generator, &archive);
    return push_archive(lua, &archive);
}

// native.pack_in_memory(scene): a string and a list of the meshes that it only names, or nil and a message.
static int pack_in_memory(lua_State *lua) {
    FrayError error;
    FrayMeshList meshes = {0};
    uint8_t *generator = find_generator(lua);
    FrayArchive archive = fray_archive_for_saving(&error);
    archive.context = &meshes;
    list_scene(lua_touserdata(lua, 1), generator, &archive);
    if (push_archive(lua, &archive) == 1) {
        lua_createtable(lua, meshes.count, 0);
        for (int i = 0; i < meshes.count; i++) {
            script_push_mesh(lua, meshes.items[i]);
            lua_rawseti(lua, -2, i + 1);
        }
    }
    array_free(meshes);
    return 2;
}

static int discard(lua_State *lua) {
    Staged *staged = lua_touserdata(lua, 1);
    fray_world_destroy(staged->scene.world);
    staged->scene.world = NULL;
    return 0;
}

// native.stage_scene(scene, packed): what commit_scene takes, the script's text, the frame and whether the
// fps is the same; or nil and a message.
static int stage_scene(lua_State *lua) {
    FrayError error;
    FrayArchive archive = open_string(lua, 2, &error);
    Staged *staged = memset(lua_newuserdata(lua, sizeof *staged), 0, sizeof *staged);
    if (luaL_newmetatable(lua, "fray.staged"))
        luaL_setfuncs(lua, (const luaL_Reg[]){{"__gc", discard}, {0}}, 0);
    lua_setmetatable(lua, -2);
    memcpy(staged->generator, find_generator(lua), GENERATOR_BYTES);
    staged->scene = *(const Scene *)lua_touserdata(lua, 1);
    double fps = fray_world_settings(staged->scene.world)->fps;
    size_t size = 0;
    const char *text = fray_archive_bytes(&archive, "script", NULL, &size);
    list_scene(&staged->scene, staged->generator, &archive);
    if (!fray_archive_ok(&archive)) return push_failure(lua, &error);
    lua_pushlstring(lua, text ? text : "", size);
    lua_pushnumber(lua, (double)fray_world_frame(staged->scene.world));
    lua_pushboolean(lua, fray_world_settings(staged->scene.world)->fps == fps);
    return 4;
}

// native.commit_scene(scene, staged, with_view)
static int commit_scene(lua_State *lua) {
    Scene *scene = lua_touserdata(lua, 1);
    Staged *staged = lua_touserdata(lua, 2);
    memcpy(find_generator(lua), staged->generator, GENERATOR_BYTES);
    fray_world_replace(scene->world, staged->scene.world);
    staged->scene.world = NULL;
    scene->random = staged->scene.random;
    scene->stopped = staged->scene.stopped;
    scene->speed = staged->scene.speed;
    scene->diverged = false;
    if (lua_toboolean(lua, 3)) scene->view = staged->scene.view;
    return 0;
}

// native.describe_scene(scene): what tells one scene from another, as a table that also lists the bodies.
static int describe_scene(lua_State *lua) {
    const Scene *scene = lua_touserdata(lua, 1);
    const FrayWorldDef *def = fray_world_settings(scene->world);
    lua_newtable(lua);
    set_text(lua, "title", scene->title);
    set_number(lua, "damping", def->damping);
    set_number(lua, "substeps", def->substeps);
    script_push_vector(lua, def->gravity);
    lua_setfield(lua, -2, "gravity");
    for (int i = 0; i < fray_world_body_count(scene->world); i++) {
        const FrayBody *body = fray_world_body_at(scene->world, i);
        FrayMeasures measures = body->kind->measure(body);
        lua_createtable(lua, 0, 5);
        set_text(lua, "kind", body->kind->name);
        set_text(lua, "name", body->def.name);
        set_number(lua, "count", fray_body_particle_count(body));
        set_number(lua, "mass", measures.mass);
        script_push_vector(lua, measures.center);
        lua_setfield(lua, -2, "center");
        lua_rawseti(lua, -2, i + 1);
    }
    return 1;
}

// A rotation or a shape, as it lies in scene.state.
typedef struct Value {
    bool is_shape;
    Quat rotation;
    FrayShape shape;
} Value;

static void list_value(Value *value, FrayArchive *archive) {
    archive_value(archive, "is_shape", value->is_shape);
    if (value->is_shape)
        fray_archive_shape(archive, "shape", &value->shape);
    else
        archive_value(archive, "rotation", value->rotation);
}

// native.pack_value(userdata): a string, or nothing for what is neither a rotation nor a shape.
static int pack_value(lua_State *lua) {
    Value value = {0};
    Slot slot = {&(Call){.lua = lua}, .index = 1};
    value.is_shape = type_shape.read(&slot, &value.shape);
    if (!value.is_shape && !type_rotation.read(&slot, &value.rotation)) return 0;
    FrayError error;
    FrayArchive archive = fray_archive_for_saving(&error);
    list_value(&value, &archive);
    return push_archive(lua, &archive);
}

// native.unpack_value(packed): the value, or nothing.
static int unpack_value(lua_State *lua) {
    Value value = {.rotation = QUAT_IDENTITY};
    FrayArchive archive = open_string(lua, 1, NULL);
    list_value(&value, &archive);
    double size = square(value.rotation.w) + square(v3_length(quat_vector(value.rotation)));
    bool sound = fray_archive_ok(&archive) && fabs(size - 1) < 1e-3;
    if (sound && value.is_shape) script_push_shape(lua, &value.shape);
    if (sound && !value.is_shape) script_push_rotation(lua, value.rotation);
    fray_mesh_release(value.shape.mesh);
    return sound;
}

// native.digest(text): 16 hexadecimal digits.
static int digest(lua_State *lua) {
    size_t size = 0;
    const char *bytes = luaL_checklstring(lua, 1, &size);
    char text[17];
    (void)snprintf(text, sizeof text, "%016" PRIx64, fray_mix(fray_hash_bytes(size, bytes, size)));
    lua_pushstring(lua, text);
    return 1;
}

// These two don't consult the sandbox, and return nil and a message on failure.
static int write_snapshot(lua_State *lua) {
    FrayError error;
    size_t size = 0;
    const char *bytes = luaL_checklstring(lua, 2, &size);
    if (!fray_checked_write(luaL_checkstring(lua, 1), FORMAT, bytes, size, &error))
        return push_failure(lua, &error);
    lua_pushboolean(lua, true);
    return 1;
}

static int read_snapshot(lua_State *lua) {
    FrayError error;
    size_t size = 0;
    char *bytes = fray_checked_read(luaL_checkstring(lua, 1), FORMAT, &size, &error);
    if (!bytes) return push_failure(lua, &error);
    lua_pushlstring(lua, bytes, size);
    free(bytes);
    return 1;
}

const luaL_Reg script_snapshot_natives[] = {{"pack_scene", pack_scene},
                                            {"pack_in_memory", pack_in_memory},
                                            {"stage_scene", stage_scene},
                                            {"commit_scene", commit_scene},
                                            {"describe_scene", describe_scene},
                                            {"pack_value", pack_value},
                                            {"unpack_value", unpack_value},
                                            {"digest", digest},
                                            {"write_snapshot", write_snapshot},
                                            {"read_snapshot", read_snapshot},
                                            {0}};

FraySnapshot *fray_script_snapshot(FrayScript *script, FrayError *error) {
    lua_State *lua = script_begin(script, "entry.snapshot");
    if (!script_run(script, 2, error)) return NULL;
    FraySnapshot *snapshot = malloc(sizeof *snapshot);
    if (!snapshot) return (void)fray_out_of_memory(error), NULL;
    *snapshot = (FraySnapshot){script, .frame = fray_world_frame(script->scene->world),
                               .size = (size_t)lua_tonumber(lua, 3)};
    lua_settop(lua, 2);
    snapshot->reference = luaL_ref(lua, LUA_REGISTRYINDEX);
    return snapshot;
}

bool fray_script_restore(FrayScript *script, const FraySnapshot *snapshot, FrayError *error) {
    if (snapshot->script != script)
        return fray_fail(error, FRAY_ERROR_INPUT, "the snapshot is of another script");
    if (script->fatal.kind == FRAY_ERROR_DIVERGED) script->fatal.kind = FRAY_ERROR_NONE;
    lua_rawgeti(script_begin(script, "entry.restore"), LUA_REGISTRYINDEX, snapshot->reference);
    return script_run(script, 0, error);
}

int64_t fray_snapshot_frame(const FraySnapshot *snapshot) { return snapshot->frame; }
size_t fray_snapshot_size(const FraySnapshot *snapshot) { return snapshot->size; }

void fray_snapshot_free(FraySnapshot *snapshot) {
    if (snapshot) luaL_unref(snapshot->script->lua, LUA_REGISTRYINDEX, snapshot->reference);
    free(snapshot);
}

static bool use_file(FrayScript *script, const char *function, const char *path, FrayError *error) {
    lua_pushstring(script_begin(script, function), path);
    // No code of the script's runs, so Ctrl-C has no reason to cut this short.
    script->in_engine = true;
    bool ran = script_run(script, 1, error);
    script->in_engine = false;
    if (!ran) return false;
    return lua_isnil(script->lua, 2) ||
           fray_fail(error, FRAY_ERROR_INPUT, "%s", lua_tostring(script->lua, 2));
}

bool fray_script_checkpoint(FrayScript *script, const char *path, FrayError *error) {
    return use_file(script, "entry.checkpoint", path, error);
}

bool fray_script_resume(FrayScript *script, const char *path, FrayError *error) {
    return use_file(script, "entry.resume", path, error);
}
