/* Belief propagation on a batch of frames.
 *
 * Layered min-sum first tries a frame in 16-bit integers. Nothing ever saturates there: a frame whose LLRs
 * differ too much in size, or whose messages outgrow the integers, starts again in floats. All else is in
 * floats. The two layouts compute the same values, so an answer depends on its own frame alone.
 */
#include "belief_propagation_loops.h"

#include <stdlib.h>

#include "frame_per_lane.h"
#include "pass.h"
#include "row_per_lane.h"

/* A frame in each lane wastes the lanes that find no frame, and must transpose. A row in each lane wastes
 * the lanes past a block's last row, and must rotate each block. */
INLINE int prefers_rows(const Pass *pass, Arithmetic kind) {
    const Graph *graph = pass->graph;
    if (!graph->lifting || pass->settings->flooding)
        return 0;
    if (pass->batch->layout != FASTEST_LAYOUT)
        return pass->batch->layout == ROW_PER_LANE;
    const double rotation = kind == SUM_PRODUCT ? 0.5 : 2;
    const double rows_cost = (edge_vectors(graph, kind) + rotation * graph->layer_starts[graph->layers]) * pass->queued;
    const double frames_cost = 1.3 * graph->row_starts[graph->rows] * ((double)pass->queued / lanes_of(kind) + 1);
    return rows_cost < frames_cost;
}

#define PASS_IN(name, kind)                                                                        \
    ROUTINE int name(Pass *pass) {                                                                 \
        if (prefers_rows(pass, kind))                                                              \
            return with_row_per_lane(pass, kind);                                                  \
        if (kind != INTEGER_MIN_SUM && pass->settings->flooding)                                   \
            return with_frame_per_lane(pass, kind, FLOODING);                                      \
        return with_frame_per_lane(pass, kind, ALONG_ROWS);                                        \
    }
PASS_IN(integer_min_sum_pass, INTEGER_MIN_SUM)
PASS_IN(float_min_sum_pass, FLOAT_MIN_SUM)
PASS_IN(sum_product_pass, SUM_PRODUCT)

ROUTINE int decode(const Graph *graph, const Settings *settings, const Batch *batch) {
    Pass pass = {graph, settings, batch, malloc(batch->frames * sizeof(int64_t)), batch->frames};
    if (!pass.queue)
        return NO_MEMORY;
    for (int64_t frame = 0; frame < batch->frames; frame++)
        pass.queue[frame] = frame;
    int outcome = DONE;
    /* A check on one bit sends an infinite message. */
    if (!settings->sum_product && !settings->flooding && !batch->posteriors && graph->least_weight > 1) {
        outcome = integer_min_sum_pass(&pass);
        pass.queued = pass.deferred, pass.taken = pass.deferred = 0;
    }
    if (outcome == DONE && pass.queued)
        outcome = settings->sum_product ? sum_product_pass(&pass) : float_min_sum_pass(&pass);
    free(pass.queue);
    return outcome == DONE && pass.deferred ? MET_NAN : outcome;
}

const PropagationRoutines VERSION(propagation_routines) = {decode};
