/* What fixed_point_loops.c offers.
 *
 * A frame's trellis is cut into `blocks` of `window` steps. A row holds one step of ROW blocks: those of one
 * frame, and then the next frame's. Rows are as wide on every instruction set, so all give the same bits.
 */
#pragma once
#include "common/routines.h"

enum { ROW = 32, MOST_STATES = 8 };
typedef int16_t Row[ROW];

typedef struct {
    int memory, feedback, forward;
    const uint8_t *labels; /* As in encoders.pxd. */
    int scale;             /* Of the extrinsic LLRs, in units of 2^-15. */
    int blocks, used;      /* So many lanes of a row belong to one frame, and to any. */
    int64_t window;
    int64_t run_in;     /* So many steps of its neighbours give a block the metrics at its ends. It is even. */
    int64_t least_sent; /* With fewer LLRs other than zero, that would be too few. */

    /* The interleaver: for each encoder's row, the other's row with the same bits, and their lanes in it. */
    const int32_t *source_rows[2];
    const Row *source_lanes[2];

    int16_t *lines;   /* One block after another: their LLRs on the way in, and decisions on the way out. */
    Row *received;    /* For each step, the systematic bit and both parity bits. */
    Row *interleaved; /* The second encoder's systematic bits. */
    Row *inputs;      /* One encoder's systematic LLRs, plus what the other has found. */
    Row *outputs;     /* The same for the other encoder, before the interleaver. */
    Row *votes;       /* Negative for the bits that the second encoder takes for ones. */
    Row *decisions;   /* The same, in the order of the message. */
    Row *metrics;     /* The forward metrics of every other step, but for state zero's. */
    Row *tails;       /* For each encoder and state, the cost of the tail. */
    Row *restarts;    /* For each encoder, direction and state, the last metric where the run-in starts. */
} Blocks;

typedef struct {
    /* It returns how many of the LLRs are zero, or -1 if they do not suit 16 bits. */
    int64_t (*take)(const Blocks *group, int place, const double *llr);
    void (*start)(const Blocks *group);
    void (*iterate)(const Blocks *group, int decide); /* Only with `decide` does it write the decisions. */
    /* A bit for each frame that fails any of 16 checks. Bit i of `checks` selects for check i. */
    uint32_t (*failing)(const Blocks *group, const Row *checks);
    void (*line_up)(const Blocks *group); /* After it, `message` can read the decisions. */
    void (*message)(const Blocks *group, int place, uint8_t *bits);
} FixedPointRoutines;

VERSIONS(FixedPointRoutines, fixed_point_routines)
