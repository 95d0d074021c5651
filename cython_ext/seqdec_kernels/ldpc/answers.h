/* From a frame's a-posteriori values to its answers. */
#pragma once
#include <float.h>

#include "channel_values.h"
#include "pass.h"

/* The hard decision. It returns whether every bit has one: a value of zero is an erasure, and not a 0. */
INLINE int decide(Arithmetic kind, const void *restrict values, int count, uint8_t *restrict bits) {
    uint8_t erased = 0;
    for (int i = 0; i < count; i++)
        if (kind == INTEGER_MIN_SUM)
            bits[i] = ((const int16_t *)values)[i] < 0, erased |= ((const int16_t *)values)[i] == 0;
        else
            bits[i] = ((const float *)values)[i] < 0, erased |= ((const float *)values)[i] == 0;
    return !erased;
}

/* The values at the scale of the LLRs. Where gaps were narrowed, each moves back as the nearest LLR does. */
ROUTINE void write_posteriors(const double *llr, const float *values, int count, double *posteriors) {
    int16_t moved[EXPONENTS], back[2 * FLT_MAX_EXP + 1] = {0}, distances[2 * FLT_MAX_EXP + 1];
    if (!is_ordinary(llr, count)) {
        narrow_gaps(llr, count, moved);
        for (int place = 0; place <= 2 * FLT_MAX_EXP; place++)
            distances[place] = INT16_MAX;
        for (int i = 0; i < EXPONENTS; i++)
            for (int place = 0; moved[i] != INT16_MIN && place <= 2 * FLT_MAX_EXP; place++)
                if (abs(place - FLT_MAX_EXP - moved[i]) < distances[place])
                    distances[place] = abs(place - FLT_MAX_EXP - moved[i]), back[place] = i - EXPONENT_OF_ONE - moved[i];
    }
    for (int i = 0; i < count; i++) {
        uint32_t bits;
        memcpy(&bits, values + i, sizeof bits);
        const int octaves = back[(bits >> 23 & 255) + 1];
        posteriors[i] = isinf(llr[i]) ? llr[i] : values[i];
        if (octaves && values[i] != 0 && !isinf(llr[i]))
            posteriors[i] = copysign(fmax(fmin(scalbn(fabsf(values[i]), octaves), DBL_MAX), 0x1p-1074), values[i]);
    }
}

INLINE int has_erasure(const double *llr, int count) {
    int64_t found = 0;
    for (int i = 0; i < count; i++)
        found |= -(int64_t)(llr[i] == 0);
    return found != 0;
}

INLINE uint8_t *codeword_of(const Pass *pass, int64_t frame) { return pass->batch->codewords + frame * pass->graph->columns; }

/* For a frame whose signs satisfy the checks, or which has had its last iteration. Its hard decision is in place,
 * and is `found` if it is a codeword without erasures. It returns whether the frame is finished. */
INLINE int answer(const Pass *pass, Arithmetic kind, int64_t frame, const void *values, int64_t iterations, int found) {
    const Graph *graph = pass->graph;
    const Batch *batch = pass->batch;
    const double *llr = batch->llr + frame * graph->columns;
    const uint8_t *codeword = codeword_of(pass, frame);
    if (!found && iterations < pass->settings->iterations)
        return 0;
    uint8_t *message = batch->messages + frame * graph->message_length;
    for (const int32_t *run = graph->message_runs; run < graph->message_runs + 2 * graph->runs; run += 2) {
        if (run[1] == 1)
            *message = codeword[run[0]];
        else
            memcpy(message, codeword + run[0], run[1]);
        message += run[1];
    }
    const double discrepancy = batch->discrepancy(llr, codeword, graph->columns);
    /* An iteration leaves a codeword as it is, so no test is made before the first. */
    const int was_codeword = found && iterations == 1 && discrepancy == 0 && !has_erasure(llr, graph->columns);
    batch->discrepancies[frame] = discrepancy, batch->failed[frame] = !found;
    batch->iterations[frame] = was_codeword ? 0 : iterations;
    if (kind != INTEGER_MIN_SUM && batch->posteriors)
        write_posteriors(llr, values, graph->columns, batch->posteriors + frame * graph->columns);
    return 1;
}
