#include "base/machine.h"

#include <omp.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static FrayIsa widest_isa, chosen_isa;
static int thread_count;

__attribute__((constructor)) static void detect_isa(void) {
#if defined(__x86_64__)
    __builtin_cpu_init();
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) widest_isa = FRAY_ISA_AVX2;
    if (__builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512dq"))
        widest_isa = FRAY_ISA_AVX512;
#endif
    chosen_isa = widest_isa;
    const char *wanted = getenv("FRAY_ISA");
    for (FrayIsa isa = FRAY_ISA_SSE2; wanted && isa <= FRAY_ISA_AVX512; isa++)
        if (strcmp(wanted, fray_isa_name(isa)) == 0) fray_set_isa(isa);
}

double fray_clock(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

FrayIsa fray_isa(void) { return chosen_isa; }

void fray_set_isa(FrayIsa isa) {
    if (isa <= widest_isa) chosen_isa = isa;
}

const char *fray_isa_name(FrayIsa isa) {
    static const char *const names[] = {"sse2", "avx2", "avx512"};
    return names[isa];
}

int fray_threads(void) { return thread_count > 0 ? thread_count : omp_get_max_threads(); }

void fray_set_threads(int count) { thread_count = count; }
