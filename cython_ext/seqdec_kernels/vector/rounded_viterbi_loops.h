/* What rounded_viterbi_loops.c works on. */
#pragma once
#include "routines.h"

/* Up to 2 LANES zero-terminated frames, and where their answers go. */
typedef struct {
    const void *llr;
    int count, single; /* Whether the LLRs are floats, and not doubles. */
    uint8_t *messages, *codewords, *proved;
    double *discrepancies;
} RoundedGroup;

typedef struct {
    /* `memory` is aligned and starts zeroed. It has rounded_vectors(code) vectors. */
    void (*decode)(const Butterflies *code, const RoundedGroup *group, void *memory, const Routines *shared);
} RoundedRoutines;

/* The symbols, two rows of states, two paths, and the gaps, whose place first serves the rounding. */
static inline int64_t rounded_vectors(const Butterflies *code) {
    int64_t steps = code->steps + 3, length = steps * code->outputs;
    return 3 * length + (2 << code->memory) + 2 * (length / 16 + 4) + (steps << (code->memory - 1));
}

VERSIONS(RoundedRoutines, rounded_routines)
