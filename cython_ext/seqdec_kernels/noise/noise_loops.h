/* What noise_loops.c offers. */
#pragma once
#include "common/routines.h"

typedef struct {
    /* out[i] = (bits[i] ? -mean : mean) + deviation * noise. The seed is 4 rows of 16 words. */
    void (*add_noise)(const uint32_t *seed, const uint8_t *bits, int64_t count, double mean, double deviation,
                      double *out);
} NoiseRoutines;

VERSIONS(NoiseRoutines, noise_routines)
