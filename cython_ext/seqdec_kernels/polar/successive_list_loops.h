/* What successive_list_loops.c works on. */
#pragma once
#include <stdint.h>

#include "common/versions.h"

enum { BIT_FREE = -1, BIT_ZERO = -2 }; /* What a bit of u is, unless a bit of the path's state fixes it. */
enum { PASS_LANES = 8 };               /* The most doubles in a vector. */

/* The arrays of a Tree. A row of `messages` has a multiple of PASS_LANES words. */
typedef struct {
    int64_t stages, state_words, message_words;
    const uint8_t *known_zero;
    const int64_t *kinds, *zeros_before;
    const uint64_t *updates, *messages, *free_bits;
} ListTree;

/* One path for each of several frames. `llr` and `states` are rows of lanes, aligned to 64 bytes. */
typedef struct {
    double *llr;      /* The node of w bits has rows w to 2w - 1. */
    uint64_t *states;
    uint8_t *bits;    /* For each position, a bit for each lane. */
    double costs[PASS_LANES], least_dropped[PASS_LANES];
    int64_t ties[PASS_LANES]; /* How many free bits had an LLR of zero. */
} FirstPass;

typedef struct {
    int lanes;
    void (*cancel)(const ListTree *tree, const double *frames, int64_t count, FirstPass *pass);
    void (*write_lane)(const uint8_t *bits, int64_t length, int lane, uint8_t *codeword);
    void (*to_left)(const double *llr, int64_t half, double *below);
    void (*to_right)(const double *llr, int64_t rows, int64_t entered, const uint8_t *bits, const int32_t *origins,
                     int64_t count, double *below);
    void (*solve)(const ListTree *tree, const uint8_t *codeword, uint64_t *u, uint64_t *message);
} ListRoutines;

VERSIONS(ListRoutines, list_routines)
