/* What stream_viterbi_loops.c works on. */
#pragma once
#include <stdint.h>

#include "common/versions.h"

enum { STREAM_LEAST_MEMORY = 4, STREAM_MOST_OUTPUTS = 6, STREAM_MOST_QUICK = 1024 };

/* One register. States 2 j and 2 j + 1 lead to j and j + states / 2. A label has a bit for each output. */
typedef struct {
    int memory, outputs;
    const uint64_t *labels; /* Of each branch: the new state << 1 | the bit that left the register. */
} StreamButterflies;

/* Metrics are aligned to 64 bytes, and padded with infinities to a multiple of 8. */
typedef struct {
    void (*advance)(const StreamButterflies *code, const double *llr, int steps, double *before, double *after,
                    uint8_t *decisions);
    void (*clamp)(const void *llr, int size, int count, double scale, double most, double *out);
    void (*subtract_least)(double *metrics, int64_t states);
    void (*tally)(const StreamButterflies *code, const uint32_t *path, const double *llr, int steps, double *sums);
    /* For 64 states and two outputs that both tap both ends. `llr` is aligned, and padded with 16 zeros; `space`
     * is aligned, with 144 bytes a step and 128 more. Returns how many branches of `path` it has proved. */
    int (*prove_path)(const StreamButterflies *code, const double *llr, int steps, int start, void *space,
                      uint32_t *path);
} StreamRoutines;

VERSIONS(StreamRoutines, stream_routines)
