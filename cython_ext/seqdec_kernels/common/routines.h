/* The inner loops that many kernels share. simd.pyx picks their version at run time. */
#pragma once
#include <stdint.h>

#include "versions.h"

enum { MAX_LANES = 16, MAX_VECTOR_OUTPUTS = 6, MAX_STATES_SIDE_BY_SIDE = 256 };

/* A one-input trellis. A register value is (input << memory | state), and its next state is that >> 1. */
typedef struct {
    int memory, outputs, message_steps, steps;
    const uint8_t *labels; /* The output bits of each register value. */
} Butterflies;

typedef struct {
    const char *name;
    int lanes;

    /* viterbi.h. `metrics` holds two rows of states and is aligned to 64 bytes. `decisions` has 64 entries
     * to spare. */
    void (*viterbi_frames)(const Butterflies *code, const double *llr, int frames, float *metrics,
                           uint16_t *decisions, uint32_t *paths, double *lower_bounds);
    double (*viterbi_states)(const Butterflies *code, const double *llr, int first_step, int end_step,
                             float *metrics, uint16_t *decisions);

    /* block.h. Rows are aligned, and padded to a multiple of 16 values. */
    void (*rank)(const int64_t *keys, int count, int64_t *ranks);
    void (*eliminate)(uint64_t *columns, int stride, int words, int checks, int *pivot_rows);
    void (*relax)(const float *before, float *after, int size, uint32_t column, float weight);

    /* bits.h */
    void (*unpack)(const uint8_t *packed, int64_t count, uint8_t *bits);
    double (*discrepancy)(const double *llr, const uint8_t *codeword, int64_t count);
    void (*bit_costs)(const double *llr, int64_t count, double *costs);

    /* noise.h */
    void (*add_noise)(const uint32_t *seed, const uint8_t *bits, int64_t count, double mean,
                      double deviation, double *out);
} Routines;

VERSIONS(Routines, shared_routines)
