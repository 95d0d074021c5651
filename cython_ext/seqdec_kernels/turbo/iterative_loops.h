/* What iterative_loops.c offers. Each array of floats holds vectors, with a frame in each lane. */
#pragma once
#include "common/routines.h"

/* Finite LLRs must be zero or between these sizes. Infinite ones become KNOWN. */
#define SMALLEST 0x1p-90
#define LARGEST 0x1p80
#define KNOWN 0x1p110f

typedef struct {
    int memory, feedback, forward, log_map;
    float scale;
    int64_t message_bits, steps, length;
    const uint8_t *labels;      /* As in encoders.pxd. */
    const int32_t *partners[2]; /* As in encoders.pxd. */

    /* Four rows of `steps` LLRs: each encoder's systematic bits, and then each one's parity bits. */
    float *received;
    float *posteriors;    /* In the same layout; or NULL, if they are not wanted. */
    const int32_t *slots; /* Where each bit of the codeword lies there. Message bits are in the second row. */
    float *inputs;        /* Two rows: each encoder's systematic LLRs, plus what the other has found. */
    uint16_t *decisions;  /* For each message bit, a bit for each lane. */

    int64_t window;     /* The forward metrics of so many steps are held at once. */
    float *metrics;     /* Those metrics, */
    float *checkpoints; /* and the ones at the start of each window. */
} Group;

typedef struct {
    int (*is_ordinary)(const double *llr, int64_t count); /* Whether the sizes are as above. */
    void (*load)(const Group *group, const double *const *frames);
    void (*iterate)(const Group *group, int decide); /* Only with `decide` does it write the decisions. */
} IterativeRoutines;

VERSIONS(IterativeRoutines, iterative_routines)
