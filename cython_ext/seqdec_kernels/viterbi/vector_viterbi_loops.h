/* What vector_viterbi_loops.c offers. */
#pragma once
#include "butterflies.h"

enum { MAX_STATES_SIDE_BY_SIDE = 256, WORD_MEMORY = 6 };

/* `metrics` holds two rows of states and is aligned to 64 bytes. `decisions` has 64 entries to spare. */
typedef struct {
    void (*viterbi_frames)(const Butterflies *code, const double *llr, int frames, float *metrics,
                           uint16_t *decisions, uint32_t *paths, double *lower_bounds);
    double (*viterbi_states)(const Butterflies *code, const double *llr, int first_step, int end_step,
                             float *metrics, uint16_t *decisions);
} VectorRoutines;

VERSIONS(VectorRoutines, vector_routines)
