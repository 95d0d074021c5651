/* The trellis of a code with one input, as the vector passes read it. */
#pragma once
#include "common/routines.h"

enum { MAX_VECTOR_OUTPUTS = 6 };

/* A register value is (input << memory | state), and its next state is that >> 1. */
typedef struct {
    int memory, outputs, message_steps, steps;
    const uint8_t *labels; /* The output bits of each register value. */
} Butterflies;

/* Eight neighbouring states lead to eight others three steps on, so three steps are fused into a stage, and
 * the metrics of such a block stay in registers. */
enum { FUSED = 3, BLOCK = 1 << FUSED };

/* The label of the first branch of a block's butterfly number `pair`, `step` steps into a stage. */
static inline int fused_label(const Butterflies *code, int block, int step, int pair) {
    int inputs = pair & ((1 << step) - 1), rest = pair >> step;
    return code->labels[inputs << (code->memory - step) | block << (FUSED - step) | rest << 1];
}
