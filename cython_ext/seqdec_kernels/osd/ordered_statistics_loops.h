/* What ordered_statistics_loops.c works on. */
#pragma once
#include "common/routines.h"

enum { SHORT_BITS = 64, SHORT_CHECKS = 32 };

typedef struct {
    int length, checks, distance;
    uint32_t columns[SHORT_BITS]; /* Of the parity-check matrix. */
} ShortCode;

/* For each lane. The effort is 0 where the frame is left to the full search. */
typedef struct {
    uint32_t codewords[2][MAX_LANES];
    int32_t efforts[MAX_LANES];
} Settled;

typedef struct {
    void (*settle)(const ShortCode *code, const double *llr, int frames, Settled *settled);
    /* Rows are aligned, and padded to a multiple of 16 values. */
    void (*relax)(const float *before, float *after, int size, uint32_t column, float weight);
} OsdRoutines;

VERSIONS(OsdRoutines, osd_routines)
