/* What bcjr_loops.c works on. */
#pragma once
#include <stdint.h>

#include "common/versions.h"

enum { LABEL_BITS = 6, LABELS = 1 << LABEL_BITS };

/* The branches at each state of one side of a section. A branch is far state << LABEL_BITS | label.
 * State 0 has branch 0, and state s that of s - 1 plus steps[first_step + lowest bit of s]. */
typedef struct {
    int64_t states, first_step;
    int64_t twin; /* If not 0, each state has a second branch: the first plus this. */
} Side;

typedef struct {
    int64_t first_bit, bits;
    int64_t varying; /* The bits of the label that are not always 0. */
    int64_t stored;  /* How many states come before its left side. */
    Side left, right;
} Section;

/* A frame in each lane. The arrays from `bits` on hold aligned vectors. */
typedef struct {
    const Section *sections;
    const int64_t *steps, *columns;
    int64_t count, length, widest;
    double *bits;     /* For each bit, the weights of 0 and of 1: the channel's, and then the posterior ones. */
    double *forward;  /* For every state, the weight of the paths that reach it. */
    double *rolling;  /* Two rows of `widest`: the best path's weight going forward, and then the backward sums. */
    double *scale;
    double *least_total, *least_share;
    double *confidence;
} Passes;

/* `forward` and `backward` take the sections from `first` up to `last`. */
typedef struct {
    void (*load)(const Passes *passes, const double *const *frames);
    void (*forward)(const Passes *passes, int64_t first, int64_t last);
    void (*backward)(const Passes *passes, int64_t first, int64_t last);
    void (*store)(const Passes *passes, double *const *frames);
} BcjrRoutines;

VERSIONS(BcjrRoutines, bcjr_routines)
