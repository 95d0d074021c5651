/* What list_viterbi_loops.c offers. */
#pragma once
#include <stdint.h>

#include "versions.h"

/* Costs and metrics are cut to METRIC_CAP, so that a metric and SWEEP_OUTPUTS costs add up within 32 bits. */
enum { METRIC_CAP = 1 << 29, SWEEP_OUTPUTS = 6, MAX_CHOICES = 256 };

/* See trellis/continuations.pxd. */
typedef struct {
    int outputs, choices, message_steps, steps;
    int64_t states, planes;
    uint32_t kept, choice_states[MAX_CHOICES];
    uint64_t choice_labels[MAX_CHOICES];
    uint64_t *labels, *syndromes;
    int32_t *penalties, *label_costs, *metrics, *drops;
    int64_t dropped;
    int vectorised;
    const struct SweepRoutines *routines;
} Continuations;

typedef struct SweepRoutines {
    /* Fill the rows of metrics from `end` - 1 down to `first`. One input, and at least 2 * LANES states. */
    void (*sweep)(const Continuations *trellis, int first, int end);
    /* penalties[2 * position + bit]: what it costs to send that bit there, times `scale` and rounded down. */
    void (*quantise)(const double *llr, int64_t count, double scale, int32_t *penalties);
    double (*sum_finite)(const double *llr, int64_t count);
    int32_t (*least)(const int32_t *metrics, int64_t count);
} SweepRoutines;

VERSIONS(SweepRoutines, sweep_routines)
