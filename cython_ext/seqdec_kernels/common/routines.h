/* The inner loops that many kernels share. simd.pyx picks their version at run time. */
#pragma once
#include <stdint.h>

#include "versions.h"

enum { MAX_LANES = 16 };

typedef struct {
    const char *name;
    int lanes;

    /* elimination.h. Rows are aligned, and padded to a multiple of 16 values. */
    void (*rank)(const int64_t *keys, int count, int64_t *ranks);
    void (*eliminate)(uint64_t *columns, int stride, int words, int checks, int *pivot_rows);

    /* bits.h */
    void (*unpack)(const uint8_t *packed, int64_t count, uint8_t *bits);
    double (*discrepancy)(const double *llr, const uint8_t *codeword, int64_t count);
    void (*bit_costs)(const double *llr, int64_t count, double *costs);
} Routines;

VERSIONS(Routines, shared_routines)
