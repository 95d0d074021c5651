/* What tabled_viterbi_loops.c works on. */
#pragma once
#include "rounded_group.h"
#include "butterflies.h"

/* Any zero-terminated trellis. Branch (state << inputs | choice) enters that state. The states come in runs
 * of `siblings` that have the same sources. */
typedef struct {
    int inputs, outputs, message_steps, steps, states, siblings, label_count;
    const uint64_t *labels;  /* The different ones. */
    const uint32_t *sources; /* The state that each branch leaves, */
    const uint32_t *entries; /* its inputs, a byte each, */
    const uint16_t *ranks, *tail_ranks; /* and its label's number. In the tail, inputs make that label_count. */
    /* The address of that number's vector in `costs`. */
    const float **places, **tail_places;
    float *costs;
} Tables;

/* Up to LANES frames, and the memory for them. */
typedef struct {
    const double *llr;
    int count;
    float *metrics;         /* Two aligned vectors for each state. */
    uint16_t *decisions;    /* For each step and state, 2^inputs - 1. */
    uint32_t *paths;        /* For each step, each lane's branch. */
    double lower_bounds[MAX_LANES];
} TabledGroup;

enum { TABLED_STEPS = 16, MOST_ROUNDED_FRAMES = 16 };

/* A row of metrics and costs for each step, the symbols twice over, the paths, and one frame's words. */
static inline int64_t rounded_table_bytes(const Tables *code) {
    int64_t steps = code->steps + 1;
    return 32 * steps * (code->states + code->label_count + 2) + 128 * (steps * code->outputs + steps + 2);
}

typedef struct {
    /* Takes up to TABLED_STEPS steps, from a multiple of that. */
    void (*advance)(const Tables *code, TabledGroup *group, int first);
    void (*trace)(const Tables *code, TabledGroup *group);
    /* As in rounded_viterbi_loops.h, for up to `rounded_frames` frames. */
    void (*decode_rounded)(const Tables *code, const RoundedGroup *group, void *memory, const Routines *shared);
    int rounded_frames;
} TabledRoutines;

VERSIONS(TabledRoutines, tabled_routines)
