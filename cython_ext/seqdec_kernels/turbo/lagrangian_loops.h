/* What lagrangian_loops.c offers. All LLRs and costs are integers. */
#pragma once
#include "common/routines.h"

enum {
    NODES = 16,              /* So many nodes are bounded together, on every instruction set. */
    ROUNDS = 4,              /* Each has a forward and a backward pass through both trellises. */
    RADIUS_BITS = 22,        /* No LLR of the channel is larger than 2 to this power. */
    MOST_SHARE = 1 << 24,    /* No multiplier is larger. */
    FIXED = 1 << 26,         /* The size of the LLR of a bit that a node has fixed. */
};

/* One message bit, in each of the nodes. */
typedef struct {
    int32_t llr[NODES];
    int32_t shares[2][NODES];    /* The multipliers: the LLR that each trellis has for the bit. */
    int32_t extrinsic[2][NODES]; /* What each trellis last said about it. */
    int32_t belief[NODES];       /* The last min-marginal of the relaxation, as an LLR. */
    int32_t firmness[NODES];     /* A decaying sum of the sizes of the beliefs. */
} Bit;

typedef struct {
    int memory, feedback, forward;
    int64_t message_bits, steps;
    const uint8_t *labels;      /* As in encoders.pxd. */
    const int32_t *interleaver;
    const int32_t *channel;     /* Four rows of LLRs: each encoder's systematic bits, then each one's parity bits. */
    Bit *bits;
    int32_t *metrics;           /* Working memory: a vector for each trellis, level and state. */
    int32_t paths[NODES];       /* The costs of the two trellises' best paths under their shares, summed. */
} Relaxation;

typedef struct {
    /* Improves the shares of the first `count` nodes, and fills in the rest. */
    void (*ascend)(Relaxation *relaxation, int count);
} LagrangianRoutines;

VERSIONS(LagrangianRoutines, lagrangian_routines)
