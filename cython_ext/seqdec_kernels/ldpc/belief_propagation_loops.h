/* What belief_propagation_loops.c offers. */
#pragma once
#include "common/routines.h"

/* The parity checks, twice. */
typedef struct {
    int columns, rows, least_weight, most_weight;
    const int32_t *row_starts, *edge_columns;
    const int32_t *rows_alike; /* How many rows from each on have its weight. */

    /* As layers of rows and blocks of columns, of up to `lifting` each: see Circulants in tanner_graph.py.
     * `lifting` is 0 if the matrix has no such form, and `short_block` is -1 if no row lacks a bit. */
    int lifting, layers, blocks, short_block;
    const int32_t *layer_rows, *layer_starts, *edge_blocks, *edge_shifts, *block_starts;

    /* The message is these runs of the codeword, each a start and a count. */
    int message_length, runs;
    const int32_t *message_runs;
} Graph;

typedef struct {
    int sum_product, flooding;
    int64_t iterations;
    double scale;
} Settings;

enum { FASTEST_LAYOUT, FRAME_PER_LANE, ROW_PER_LANE };

typedef struct {
    int64_t frames;
    const double *llr;
    uint8_t *messages, *codewords, *failed;
    double *discrepancies;
    int64_t *iterations;
    double *posteriors; /* It may be NULL. */
    int layout;
    int (*poll)(void); /* It returns -1 to stop the work. */
    double (*discrepancy)(const double *llr, const uint8_t *codeword, int64_t count);
} Batch;

enum { DONE = 0, INTERRUPTED = -1, NO_MEMORY = -2, MET_NAN = -3 };

typedef struct {
    int (*decode)(const Graph *graph, const Settings *settings, const Batch *batch);
} PropagationRoutines;

VERSIONS(PropagationRoutines, propagation_routines)
