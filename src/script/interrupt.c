// After the first signal a timer ticks. Once Lua has had its grace, a hook raises an error in it. Code that
// the JIT has compiled runs no hooks, so when a tick lands in such code, it jumps back to the program
// instead.
//
// A script that is being edited is stopped in the same way when it is stuck and has been saved again.
#include "script/interrupt.h"

#include "script/state.h"
#include <dlfcn.h>
#include <errno.h>
#include <luajit.h>
#include <setjmp.h>
#include <signal.h>
#include <string.h>
#include <time.h>
#include <ucontext.h>
#include <unistd.h>

enum {
    TICK_NANOSECONDS = 5000000,
    GRACE_TICKS = 200, // in Lua, the engine aside
    JUMP_TICKS = 220,  // leaves the hook time to work
    // A wrapper may pass one Ctrl-C on twice, so only a later one means "now".
    REPEAT_TICKS = 400,
};

typedef struct Watch {
    FrayScript *script;
    sigjmp_buf escape;
} Watch;

static volatile sig_atomic_t signal_number, ticks, lua_ticks;
static Watch *volatile watch;
static timer_t timer;
static bool listening;

int fray_interrupted(void) { return signal_number; }

static void fail_at(lua_State *lua, FrayScript *script) {
    if (script->fatal.kind == FRAY_ERROR_INTERRUPTED) return;
    fray_error_set(&script->fatal, FRAY_ERROR_INTERRUPTED, "%s: interrupted", script->def.path);
    lua_Debug place;
    for (int level = 0; lua_getstack(lua, level, &place) && lua_getinfo(lua, "Sl", &place); level++) {
        if (place.source[0] != '@' || strncmp(place.source, "@lua/fray/", strlen("@lua/fray/")) == 0)
            continue;
        fray_error_set(&script->fatal, FRAY_ERROR_INTERRUPTED, "%s:%d: interrupted", place.source + 1,
                       place.currentline);
        return;
    }
}

// It stays in place, so that no pcall can go on.
static void raise_error(lua_State *lua, lua_Debug *unused) {
    (void)unused;
    FrayScript *script = script_of(lua);
    fail_at(lua, script);
    lua_pushstring(lua, script->fatal.message);
    lua_error(lua);
}

void script_allow_step(lua_State *lua) {
    if (!signal_number || script_of(lua)->late_steps++ == 0) return;
    lua_sethook(lua, raise_error, LUA_MASKCOUNT, 1);
    raise_error(lua, NULL);
}

// Compiled code belongs to no library, and holds no lock of one.
static bool is_in_compiled_code(const ucontext_t *context) {
    uintptr_t address = 0;
#if defined(__x86_64__)
    address = (uintptr_t)context->uc_mcontext.gregs[REG_RIP];
#elif defined(__aarch64__)
    address = context->uc_mcontext.pc;
#endif
    Dl_info library;
    return address && !dladdr((void *)address, &library); // NOLINT(performance-no-int-to-ptr)
}

static void on_tick(int number, siginfo_t *info, void *context) {
    (void)number, (void)info;
    Watch *current = watch;
    if (signal_number && ticks < REPEAT_TICKS) ticks++;
    if (!current || current->script->in_engine) return;
    if (!signal_number) {
        int saved = errno;
        bool outdated = current->script->def.sources && fray_sources_differ(current->script->def.sources);
        errno = saved;
        if (!outdated) return;
        if (lua_ticks < GRACE_TICKS) lua_ticks = GRACE_TICKS;
    }
    if (lua_ticks < JUMP_TICKS) lua_ticks++;
    if (lua_ticks >= GRACE_TICKS) lua_sethook(current->script->lua, raise_error, LUA_MASKCOUNT, 1);
    if (lua_ticks >= JUMP_TICKS && is_in_compiled_code(context)) siglongjmp(current->escape, 1);
}

static void set_timer(time_t delay, long period) {
    timer_settime(timer, 0, &(struct itimerspec){{0, period}, {delay, period}}, NULL);
}

// A signal's own ticking is left alone, even if it comes meanwhile.
static void watch_for_saves(const FrayScript *script, bool on) {
    if (!listening || !script->def.sources || signal_number) return;
    set_timer(on, on ? TICK_NANOSECONDS : 0);
    if (signal_number) set_timer(0, TICK_NANOSECONDS);
}

static void on_signal(int number) {
    if (signal_number && ticks >= REPEAT_TICKS) _exit(128 + number);
    if (signal_number) return;
    int saved = errno;
    signal_number = number;
    set_timer(0, TICK_NANOSECONDS);
    errno = saved;
}

void fray_interrupt_listen(void) {
    struct sigevent event = {.sigev_notify = SIGEV_THREAD_ID, .sigev_signo = SIGRTMIN};
    event._sigev_un._tid = gettid();
    if (timer_create(CLOCK_MONOTONIC, &event, &timer) != 0) return;
    listening = true;
    // Unblocked while it runs, so that jumping out of it needs no mask restored.
    sigaction(SIGRTMIN,
              &(struct sigaction){.sa_sigaction = on_tick, .sa_flags = SA_SIGINFO | SA_RESTART | SA_NODEFER},
              NULL);
    struct sigaction action = {.sa_handler = on_signal, .sa_flags = SA_RESTART};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}

void fray_interrupt_stop_listening(void) {
    if (signal_number || signal(SIGINT, SIG_DFL) != on_signal) return;
    (void)signal(SIGTERM, SIG_DFL);
    listening = false;
    timer_delete(timer);
}

// The thread that was left can't be used or closed, but the heap is whole. The library's look-ups go on in a
// spare thread, with the collector and the compiler off, as both would read the other's stack.
static void abandon(FrayScript *script) {
    script->lua = script->spare;
    script->abandoned = true;
    lua_gc(script->lua, LUA_GCSTOP, 0);
    luaJIT_setmode(script->lua, 0, LUAJIT_MODE_ENGINE | LUAJIT_MODE_OFF);
    fray_error_set(&script->fatal, FRAY_ERROR_INTERRUPTED, "%s: interrupted in a loop that did not end",
                   script->def.path);
}

int script_call_interruptibly(FrayScript *script, int argument_count, int result_count, int handler) {
    if (script->fatal.kind == FRAY_ERROR_INTERRUPTED) return LUA_ERRRUN;
    Watch own = {.script = script}, *outer = watch;
    volatile int status = LUA_ERRRUN;
    if (sigsetjmp(own.escape, 0) == 0) {
        lua_ticks = script->late_steps = 0;
        watch = &own;
        watch_for_saves(script, true);
        status = lua_pcall(script->lua, argument_count, result_count, handler);
        watch = outer;
    } else {
        watch = outer;
        abandon(script);
    }
    watch_for_saves(script, false);
    if (signal_number || lua_ticks) lua_sethook(script->lua, NULL, 0, 0);
    return status;
}
