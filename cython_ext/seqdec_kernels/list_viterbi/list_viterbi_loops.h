/* What list_viterbi_loops.c offers. */
#pragma once
#include <stdint.h>

#include "common/versions.h"

/* Costs and metrics are cut to METRIC_CAP, so that a metric and RECURSION_OUTPUTS costs add up within 32 bits. */
enum { METRIC_CAP = 1 << 29, RECURSION_OUTPUTS = 6, TABLED_OUTPUTS = 4, MAX_WIDTH = 512, PADDING = 16 };

/* See trellis/continuations.pxd. */
typedef struct {
    int outputs, choices, message_steps, steps;
    int64_t states, planes;
    uint32_t kept, *choice_states;
    uint64_t *choice_labels, *labels, *syndromes;
    int32_t *penalties, *label_costs, *metrics;
    int64_t dropped;
    int vectorised;
    const struct RecursionRoutines *routines;
} Continuations;

/* See trellis/paths.pxd. */
typedef struct {
    uint32_t *low, *high, *nodes, *excesses, *links;
    int32_t bound, dropped[PADDING];
} Stack;

typedef struct RecursionRoutines {
    /* Fill the rows of metrics from `end` - 1 down to `first`. One input, and at least 2 * LANES states. */
    void (*recursion)(const Continuations *trellis, int first, int end);
    /* Put the children of `count` paths at `end`, and return the new end. One input, and up to 4 outputs. */
    int64_t (*branch_out)(const Continuations *trellis, Stack *stack, int64_t step, uint64_t due, int64_t first,
                          int64_t count, uint32_t place, int64_t end);
    /* Fill the penalties and the labels' costs, times `scale` and rounded down. */
    void (*set_costs)(const Continuations *trellis, const double *llr, double scale);
    double (*sum_finite)(const double *llr, int64_t count);
    int32_t (*least)(const int32_t *metrics, int64_t count);
} RecursionRoutines;

VERSIONS(RecursionRoutines, recursion_routines)
