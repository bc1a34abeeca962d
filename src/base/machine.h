// The clock, threads and instruction set of the machine.
#pragma once

typedef enum FrayIsa { FRAY_ISA_SSE2, FRAY_ISA_AVX2, FRAY_ISA_AVX512 } FrayIsa;

// Monotonic wall time in seconds.
double fray_clock(void);

// The widest instruction set that runs here. FRAY_ISA=sse2|avx2|avx512 in the environment can narrow it.
FrayIsa fray_isa(void);
// Narrows the choice; a set that the processor lacks is ignored.
void fray_set_isa(FrayIsa isa);
const char *fray_isa_name(FrayIsa isa);

// Threads that stepping may use. Results never depend on the count.
int fray_threads(void);
void fray_set_threads(int count);

// A wide kernel exists once for each instruction set (see lanes.h). WIDE_CALL(name)(...) runs the best.
#define WIDE_DECLARE(Result, name, ...)                                                                      \
    Result name##_sse2(__VA_ARGS__);                                                                         \
    Result name##_avx2(__VA_ARGS__);                                                                         \
    Result name##_avx512(__VA_ARGS__)
#define WIDE_CALL(name)                                                                                      \
    (fray_isa() == FRAY_ISA_AVX512 ? name##_avx512 : fray_isa() == FRAY_ISA_AVX2 ? name##_avx2 : name##_sse2)
