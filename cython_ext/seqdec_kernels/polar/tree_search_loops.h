/* What tree_search_loops.c works on. */
#pragma once
#include <stdint.h>

#include "common/versions.h"

/* Eight bits of a successive-cancellation tree. */
typedef struct {
    int32_t tags[256]; /* For each choice of its free bits: next leaf << 16 | choice << 8 | what it adds to the word. */
    int32_t heads[16]; /* What the first of each 16 choices adds. */
    int32_t varying;   /* The bits in which the other 15 may differ from it. */
    uint32_t valid;    /* A bit for each of the first 16 choices. */
    int32_t choices;
    int32_t record; /* Where a state has this leaf's word so far, and then the word of the node to its left. */
    int32_t padding[12];
    uint8_t choice_of[256]; /* For each word of this leaf: the choice that its free bits spell. */
} PolarLeaf;

typedef struct {
    int64_t count, state_bytes;
    const PolarLeaf *leaves;
    const uint8_t *steps; /* For each leaf, what the low and high four bits of the choice before it add to the state. */
} PolarTree;

typedef struct {
    int32_t *rows;           /* The LLRs of the nodes of 8, 16, ... bits. The last row is the frame. */
    int32_t *metrics, *tags; /* The stack of choices that wait to be tried. */
    uint8_t *states, *choices; /* With which the path entered each leaf. */
    const int32_t *caps;     /* If given, a further limit at each leaf; cheap choices then go first. */
    int32_t limit;
    int64_t waiting, visits;
} PolarWalk;

/* A survey takes up to POLAR_BATCH paths into a leaf together, and stops once POLAR_BATCH_FULL children wait. */
enum { POLAR_BATCH = 64, POLAR_BATCH_FULL = 8 * POLAR_BATCH, POLAR_CHILDREN = POLAR_BATCH_FULL + 8 * 256 + 8 };

typedef struct {
    int32_t *metrics, *tags; /* The choices that wait to enter this leaf. A tag has its parent's slot on top. */
    int64_t waiting;
    int32_t *rows;    /* For each slot: the LLRs of the nodes that start here, the smallest first. */
    uint8_t *states;
    uint64_t *owners; /* For each slot, a byte for each size of node: the slot that has its LLRs. */
} PolarLevel;

typedef struct {
    PolarLevel *levels;
    int64_t at, visits;
} PolarSurvey;

enum { POLAR_PAUSED, POLAR_WORD, POLAR_DONE };

/* All arrays but `llr` are aligned to 64 bytes. */
typedef struct {
    int (*walk)(const PolarTree *tree, PolarWalk *walk);
    void (*take_over)(const PolarTree *tree, const PolarWalk *walk, PolarSurvey *survey);
    int (*survey)(const PolarTree *tree, const PolarWalk *walk, PolarSurvey *survey);
    int (*follow_signs)(const PolarTree *tree, const double *llr, double least, uint8_t *choices);
    double (*sum_magnitudes)(const double *llr, int count, double most, double instead);
    void (*quantise)(const double *llr, int count, double most, double scale, int32_t *out);
} PolarRoutines;

VERSIONS(PolarRoutines, polar_routines)
