/* Some zero-terminated frames for a decoder in 16-bit integers, and where their answers go. */
#pragma once
#include <stdint.h>

typedef struct {
    const void *llr;
    int count, single; /* Whether the LLRs are floats, and not doubles. */
    uint8_t *messages, *codewords, *proved;
    double *discrepancies;
} RoundedGroup;
