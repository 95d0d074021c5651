/* The problem, and the state of its search.
 *
 * y is 1 where a word differs from the hard decision. The problem is to minimise the sum of cost[i] y[i], where
 * the checks of y equal the syndrome. Costs are |llr| times a power of two, rounded down to integers, so a
 * lower bound on them is one on the discrepancy.
 */
#pragma once
#include <stdlib.h>

#include "branch_and_cut_loops.h"
#include "common/lanes.h"

/* The costs are scaled so that the best word's is about 2^SCALE_BITS. With the limits below and those on the
 * sizes, no exact sum reaches 2^63. */
enum { SCALE_BITS = 36, FREE = -1, MOST_PENDING = 64, MOST_WORDS = MOST_CHECKS / 64 };
#define MOST_COST 0x1p37
#define MOST_MULTIPLIER 0x1p39
/* A word must be better by this share to matter. Without it, rounding would keep ties from being pruned. */
#define TOLERANCE 5e-7

/* The sum of y over the first `plus` bits, and of 1 - y over the others, is at least 1. So y is not the one
 * pattern on these bits that the check forbids. */
typedef struct {
    uint16_t plus, count;
    uint16_t bits[];
} Cut;

typedef struct {
    Graph graph;
    int bits, padded, words; /* `padded` bits fill whole vectors, and `words` hold a column of checks. */
    uint64_t *columns;       /* [bit][word] */
    Job *job;
    int64_t next_poll;
    int stopped;             /* OUT_OF_BUDGET, INTERRUPTED or RESCALE, once the search must unwind. */
    char *stack, *stack_top, *stack_end;

    uint64_t *syndrome;
    int64_t *cost;
    double scale[2];  /* Two factors, since one might overflow. */
    uint8_t *best, *trial;
    double best_cost;
    int64_t goal;     /* Only words that cost less are still wanted, */
    int64_t ceiling;  /* and this pass over the tree looks only below this too. */
    int64_t target;   /* The lesser of the two. */

    int8_t *fixed;    /* FREE, or the value that this node of the tree has settled. */

    /* The simplex basis: `size` bits whose values follow from as many tight cuts. All other bits are 0 or 1. */
    int size, most_size, stride;
    int *basic, *place;  /* Each one's bit; each bit's place there, or -1. */
    const Cut **tight;
    float *multiplier, *inverse;  /* inverse[basic bit][tight cut] */
    int8_t *coefficients;         /* [bit][tight cut] */
    double *value;
    float *reduced, *direction;   /* The way that a bit may move: 1 up from 0, -1 down from 1, or 0. */
    double objective;
    uint64_t *residue;            /* The checks that fail on the bits outside the basis. */
    float *row, *tight_row, *column, *scratch;
    float *fraction_sums, *largest_fractions;
    const Cut *pending[MOST_PENDING];
    int pending_checks[MOST_PENDING], pending_count; /* The code's check that each is of, or -1. */

    /* The exact bound: a word costs at least `bound`, plus |excess[i]| for each bit i that differs from
     * excess[i] < 0. */
    int64_t bound, *excess;

    /* The checks, eliminated on the free bits. */
    int open, pivots, matrix_stride;
    uint16_t *order, *keys, *sorting;
    uint64_t *matrix;    /* [word][column], and the syndrome after the last column. */
    int *pivot_row;      /* For each column, or -1. */
    int *pivot_column;   /* For each row, or -1. */
    struct Flip *flips;
    uint64_t *flip_columns, *patterns;
    int *flipped;
    int32_t *byte_costs;

    int64_t *pushes;     /* For each check: what it moves to one of its bits, */
    int *receivers;      /* and which. */
} Solver;

enum { RESCALE = OUT_OF_BUDGET + 1 };

INLINE int bit_at(const uint64_t *words, int at) { return words[at >> 6] >> (at & 63) & 1; }

INLINE void add_column(const Solver *s, uint64_t *checks, int bit) {
    for (int word = 0; word < s->words; word++)
        checks[word] ^= s->columns[bit * s->words + word];
}

INLINE void spend(Solver *s, int64_t effort) {
    if ((s->job->effort += effort) >= s->job->max_effort && !s->stopped)
        s->stopped = OUT_OF_BUDGET;
    if (s->job->effort >= s->next_poll && s->stopped != INTERRUPTED) {
        s->next_poll = s->job->effort + (1 << 22);
        if (s->job->interrupted())
            s->stopped = INTERRUPTED;
    }
}

/* Memory that lasts until the node that took it is done; NULL once there is no more. */
INLINE void *push(Solver *s, size_t bytes) {
    bytes = (bytes + 7) & ~(size_t)7;
    if (bytes > (size_t)(s->stack_end - s->stack_top)) {
        s->stopped = s->stopped ? s->stopped : OUT_OF_BUDGET;
        return NULL;
    }
    s->stack_top += bytes;
    return s->stack_top - bytes;
}

INLINE void aim(Solver *s) {
    const double limit = fmin(s->best_cost * (1 - TOLERANCE), s->job->limit);
    s->goal = (int64_t)ceil(limit * s->scale[0] * s->scale[1]);
    s->target = s->goal < s->ceiling ? s->goal : s->ceiling;
}

INLINE double cost_of_trial(const Solver *s) {
    double cost = 0;
    for (int bit = 0; bit < s->bits; bit++)
        if (s->trial[bit])
            cost += fabs(s->job->llr[bit]);
    return cost;
}

/* `trial` holds a codeword's y. */
ROUTINE void offer_trial(Solver *s) {
    const double cost = cost_of_trial(s);
    spend(s, s->bits);
    if (!(cost < s->best_cost))
        return;
    s->best_cost = cost;
    memcpy(s->best, s->trial, s->bits);
    aim(s);
    if (s->goal < (int64_t)1 << (SCALE_BITS - 6) && !s->stopped)
        s->stopped = RESCALE; /* The integer costs have become too coarse. */
}
