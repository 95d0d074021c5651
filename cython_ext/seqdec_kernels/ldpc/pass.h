/* What every step of belief propagation shares: the kinds of arithmetic, their vectors, and a pass over a batch. */
#pragma once
#include <stdlib.h>

#include "belief_propagation_loops.h"
#include "common/lanes.h"

typedef enum { INTEGER_MIN_SUM, FLOAT_MIN_SUM, SUM_PRODUCT } Arithmetic;

typedef VECTOR(int16_t, 2 * LANES) shorts;

/* Code that serves both kinds of value holds them as `ints`, and counts in bytes. */
enum { VECTOR_BYTES = sizeof(ints) };
INLINE int value_bytes(Arithmetic kind) { return kind == INTEGER_MIN_SUM ? 2 : 4; }
INLINE int lanes_of(Arithmetic kind) { return VECTOR_BYTES / value_bytes(kind); }
INLINE size_t vectors_for(size_t bytes) { return (bytes + VECTOR_BYTES - 1) / VECTOR_BYTES; }

INLINE ints load(const void *from) {
    ints value;
    memcpy(&value, from, sizeof value);
    return value;
}
INLINE void store(void *to, ints value) { memcpy(to, &value, sizeof value); }

/* One pass over some frames of a batch, in one arithmetic. */
typedef struct {
    const Graph *graph;
    const Settings *settings;
    const Batch *batch;
    int64_t *queue, queued, taken;
    int64_t deferred; /* So many frames, at the start of the queue, are left for the floats, which leave only NaN. */
    int64_t work;     /* Since the last poll. */
} Pass;

INLINE int interrupted(Pass *pass, int64_t work) {
    if ((pass->work += work) < 1 << 21)
        return 0;
    pass->work = 0;
    return pass->batch->poll() < 0;
}

/* Those of the next frame in the queue, or of any frame if there is none. */
INLINE const double *next_llr(const Pass *pass) {
    return pass->batch->llr + (pass->taken < pass->queued ? pass->queue[pass->taken] : 0) * pass->graph->columns;
}

INLINE void defer(Pass *pass, int64_t frame) { pass->queue[pass->deferred++] = frame; }

INLINE ints *allocate_vectors(size_t count) { return aligned_alloc(64, (count * VECTOR_BYTES + 63) / 64 * 64); }
