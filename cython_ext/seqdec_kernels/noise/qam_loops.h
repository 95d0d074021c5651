/* What qam_loops.c offers. qam.pyx explains the units. Symbol i has the amplitude amplitudes[i * step]. */
#pragma once
#include "common/routines.h"

enum { MAX_AXIS_BITS = 4, MAX_LEVELS = 1 << MAX_AXIS_BITS };

typedef struct {
    void (*add_symbols)(int axis_bits, int64_t symbols, const double *amplitudes, int step, const uint8_t *bits,
                        double *axes);
    void (*demap)(int axis_bits, int64_t symbols, const double *amplitudes, int step, const double *axes, int exact,
                  double *llr);
} QamRoutines;

VERSIONS(QamRoutines, qam_routines)

/* The odd number that an axis's bits stand for, the first bit highest in the label (TS 38.211, section 5.1). */
static inline int level_of(int label, int axis_bits) {
    int level = 0;
    for (int place = 0; place < axis_bits; place++)
        level = (1 - 2 * (label >> place & 1)) * ((1 << place) - level);
    return level;
}
