/* What rounded_viterbi_loops.c works on. */
#pragma once
#include "rounded_group.h"
#include "butterflies.h"

enum { MOST_ROUNDED_MEMORY = 10 };

typedef struct {
    /* Takes up to 2 LANES frames. `memory` is aligned and starts zeroed. It has rounded_vectors(code) vectors. */
    void (*decode)(const Butterflies *code, const RoundedGroup *group, void *memory);
} RoundedRoutines;

/* The symbols, a message and a codeword, and a row of metrics every three steps. The rows' place first serves the
 * rounding. */
static inline int64_t rounded_vectors(const Butterflies *code) {
    int64_t length = (code->steps + 3) * code->outputs;
    return 3 * length + 2 * (length / 8 + 1) + ((int64_t)(code->message_steps / 3 + 2) << code->memory);
}

VERSIONS(RoundedRoutines, rounded_routines)
