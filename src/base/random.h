// Seeded random numbers and hashing, the same on every machine.
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef struct FrayRandom {
    uint64_t state; // any seed will do
} FrayRandom;

// The finaliser of SplitMix64 (Steele, Lea and Flood 2014).
static inline uint64_t fray_mix(uint64_t bits) {
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9U;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebU;
    return bits ^ (bits >> 31);
}

static inline uint64_t fray_random_bits(FrayRandom *random) {
    return fray_mix(random->state += 0x9e3779b97f4a7c15U);
}

// Uniform in [low, high).
static inline double fray_random_between(FrayRandom *random, double low, double high) {
    return low + (high - low) * ((double)(fray_random_bits(random) >> 11) * 0x1p-53);
}

// Folds bytes into a running FNV-1a hash.
static inline uint64_t fray_hash_bytes(uint64_t hash, const void *bytes, size_t size) {
    for (size_t i = 0; i < size; i++) hash = (hash ^ ((const uint8_t *)bytes)[i]) * 0x100000001b3U;
    return hash;
}
