/* What stream_viterbi_loops.c works on. */
#pragma once
#include <stdint.h>

#include "versions.h"

enum { STREAM_RUN = 16, STREAM_LEAST_MEMORY = 4, STREAM_MOST_OUTPUTS = 6 };

/* One register. States 2 j and 2 j + 1 lead to j and j + states / 2. A label has a bit for each output. */
typedef struct {
    int memory, outputs;
    const uint64_t *labels; /* Of each branch: the new state << 1 | the bit that left the register. */
} StreamButterflies;

/* Metrics are aligned to 64 bytes, and padded with infinities to a multiple of 8. */
typedef struct {
    void (*advance)(const StreamButterflies *code, const double *llr, int steps, double *before, double *after,
                    uint8_t *decisions);
    void (*clamp)(const double *llr, int count, double scale, double most, double *out);
    double (*subtract_least)(double *metrics, int64_t states);
    double (*sum_magnitudes)(const double *llr, int count);
} StreamRoutines;

VERSIONS(StreamRoutines, stream_routines)
