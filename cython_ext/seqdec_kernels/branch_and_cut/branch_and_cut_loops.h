/* What branch_and_cut_loops.c works on. */
#pragma once
#include <stddef.h>
#include <stdint.h>

#include "common/versions.h"

enum { MOST_BITS = 4096, MOST_CHECKS = 4096, MOST_BASIS = 1024 };
enum { INTERRUPTED = -1, PROVED, OUT_OF_BUDGET };

/* The Tanner graph, by rows and by columns. Rows may be redundant. */
typedef struct {
    int bits, checks;
    const int32_t *row_starts, *row_bits, *column_starts, *column_checks;
} Graph;

typedef struct {
    const double *llr;
    const uint8_t *start; /* A word to begin with, or NULL. It is ignored unless it is a codeword. */
    double limit;         /* Words that cost this much or more need not be found. */
    int64_t max_effort;
    int (*interrupted)(void);
    uint8_t *codeword; /* The best one found, */
    int64_t effort;    /* and the work that it took, in steps of a few instructions. */
} Job;

typedef struct {
    /* Lays a solver out in `memory`, which is aligned for vectors, and returns the bytes that it needs
     * besides a stack. With NULL, it only counts them. The rest of `size` is the stack. */
    size_t (*prepare)(const Graph *graph, void *memory, size_t size);
    int (*solve)(void *memory, Job *job);
} BranchAndCutRoutines;

VERSIONS(BranchAndCutRoutines, branch_and_cut_routines)
