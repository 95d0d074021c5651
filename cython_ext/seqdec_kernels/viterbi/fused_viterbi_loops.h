/* What fused_viterbi_loops.c works on. */
#pragma once
#include "butterflies.h"

enum { STAGE_STEPS = 3, LONGEST_SPAN = 9, MOST_INTEGER_STEPS = 300 };

/* Rows of metrics are aligned. A span is a whole number of stages, and at most the memory. */
typedef struct {
    /* Takes `row` over a span, to `next`, by way of two spare rows. */
    void (*advance)(const Butterflies *code, const double *llr, int step, int span, const float *row, float *next,
                    float *spare);
    /* The last `span` decisions of the best path from `row` into a state, the earliest lowest. */
    uint32_t (*retrace)(const Butterflies *code, const double *llr, int step, int span, const float *row,
                        uint32_t state);
    /* The row after the first steps from state 0, in which no paths merge. */
    void (*start)(const Butterflies *code, const double *llr, int steps, float *row);
    /* Subtracts the least metric, and returns it. */
    float (*rescale)(const Butterflies *code, float *row);
    /* A whole pass in integers, if there is one for this code and processor. It writes a message, and returns a
     * lower bound on the discrepancy of every other; or 0. */
    double (*try_integers)(const Butterflies *code, const double *llr, int first, int span, void *rows, uint8_t *message);
} FusedRoutines;

VERSIONS(FusedRoutines, fused_routines)
