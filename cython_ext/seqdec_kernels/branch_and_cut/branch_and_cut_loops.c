/* Branch and cut: a depth-first search, in which each node fixes some bits.
 *
 * A node solves Feldman's linear relaxation, recomputes its bound exactly, and fixes the bits that the bound
 * settles. It then eliminates the checks on the bits that are left. That either shows that few words remain,
 * and they are tried, or it gives redundant checks whose cuts raise the bound. When that stops paying, the node
 * branches on a fractional bit.
 */
#include "branch_and_cut_loops.h"

#include <stdlib.h>

#include "cuts.h"
#include "dual_ascent.h"
#include "dual_simplex.h"
#include "exact_bound.h"
#include "information_set.h"
#include "solver.h"

enum { BRANCH_CANDIDATES = 16, ROUNDS = 1, ROUNDS_AT_ROOT = 16, CUTS_A_ROUND = 16 };
/* About how many patterns are tried: to close a node, to close the root at once, and for a better word. */
enum { CLOSING = 100000, FIRST_CLOSING = 10000, IMPROVING = 5000, FIRST_IMPROVING = 1000 };

/* The fractional bit on which one step of the simplex method gains most, on both sides. Reliable bits are
 * preferred, since one of their two branches ends soon. */
ROUTINE int choose_branch(Solver *s, int *first_value) {
    const double gap = s->target - s->objective;
    double best = -1;
    int chosen = s->order[0];
    *first_value = s->value[chosen] > 0.5;
    for (int column = 0; column < s->open && column < BRANCH_CANDIDATES; column++) {
        const int bit = s->order[column];
        if (s->place[bit] < 0 || fraction(s->value[bit]) < 0.01)
            break;
        find_row(s, &(Move){.place = s->place[bit], .sign = 1});
        double gains[2];
        for (int value = 0; value < 2; value++) {
            const double distance = fabs(value - s->value[bit]);
            Move move = {.step = gap / distance};
            test_ratios(s, &move, 2 * value - 1);
            gains[value] = move.step * distance + gap * 0.01;
        }
        const double score = gains[0] * gains[1] * (s->cost[bit] + gap * 0.05);
        if (score > best)
            best = score, chosen = bit, *first_value = gains[1] < gains[0];
    }
    return chosen;
}

INLINE char *copy(char *saved, void *state, size_t bytes, int restores) {
    if (saved)
        restores ? memcpy(state, saved, bytes) : memcpy(saved, state, bytes);
    return saved + bytes;
}

/* Saves or restores all that a node below may change. */
ROUTINE void copy_basis(Solver *s, char *saved, int restores) {
    saved = copy(saved, &s->size, sizeof s->size, restores);
    saved = copy(saved, &s->objective, sizeof s->objective, restores);
    saved = copy(saved, s->residue, s->words * sizeof *s->residue, restores);
    saved = copy(saved, s->fixed, s->bits * sizeof *s->fixed, restores);
    saved = copy(saved, s->place, s->bits * sizeof *s->place, restores);
    saved = copy(saved, s->value, s->bits * sizeof *s->value, restores);
    saved = copy(saved, s->reduced, s->bits * sizeof *s->reduced, restores);
    saved = copy(saved, s->direction, s->bits * sizeof *s->direction, restores);
    saved = copy(saved, s->basic, s->size * sizeof *s->basic, restores);
    saved = copy(saved, s->tight, s->size * sizeof *s->tight, restores);
    saved = copy(saved, s->multiplier, s->size * sizeof *s->multiplier, restores);
    for (int place = 0; place < s->size; place++)
        saved = copy(saved, inverse_row(s, place), whole_vectors(s->size) * sizeof(float), restores);
}

INLINE size_t basis_bytes(const Solver *s) {
    return 16 + 8 * s->words + 21 * s->bits + s->size * (16 + 4 * whole_vectors(s->size));
}

/* Returns whether the node is done with. Otherwise its checks are eliminated, and it must branch. */
ROUTINE int bound_node(Solver *s, int is_root) {
    const int rounds = is_root ? ROUNDS_AT_ROOT : ROUNDS;
    int64_t gap = 0;
    for (int round = 0, refreshed = 0;; round++) {
        Move last;
        if (optimise(s, &last)) {
            bound_exactly(s, &last);
            if (s->bound >= s->target)
                return 1;
        }
        if (!s->stopped && (is_root || round == 0))
            improve(s, is_root ? FIRST_IMPROVING * (1 + round * round) : IMPROVING);
        bound_exactly(s, NULL);
        if (s->bound >= s->target || s->stopped)
            return 1;
        if (!(s->objective - s->bound < s->target * 0.01) && !refreshed++) { /* Rounding spoilt the basis. */
            mark_tight_cuts(s, 0), start_basis(s), round = -1;
            continue;
        }
        for (int bit = 0; bit < s->bits; bit++)
            if (is_settled(s, bit) && s->place[bit] < 0 && s->value[bit] == (s->excess[bit] < 0))
                s->fixed[bit] = s->excess[bit] < 0, s->direction[bit] = 0;
        if (close_node(s, CLOSING) || s->stopped)
            return 1;
        if (round == rounds || (round && s->target - s->bound > gap * 0.97))
            return s->pending_count = 0;
        gap = s->target - s->bound;
        cut_eliminated_checks(s, CUTS_A_ROUND);
        if (!s->pending_count)
            return 0;
    }
}

INLINE char *save_basis(Solver *s) {
    char *saved = push(s, basis_bytes(s));
    if (saved)
        copy_basis(s, saved, 0), spend(s, basis_bytes(s) / 8);
    return saved;
}

/* The cuts that were made since are forgotten. */
INLINE void restore_basis(Solver *s, char *saved) {
    mark_tight_cuts(s, 0);
    copy_basis(s, saved, 1);
    mark_tight_cuts(s, 1);
    s->stack_top = saved, s->pending_count = 0;
}

ROUTINE void explore(Solver *s);

ROUTINE void branch(Solver *s) {
    int value;
    const int bit = choose_branch(s, &value);
    const int64_t bound = s->bound;
    s->pending_count = 0;
    char *saved = save_basis(s);
    if (!saved)
        return;
    fix(s, bit, value);
    explore(s);
    if (s->stopped || bound >= s->target)
        return;
    restore_basis(s, saved);
    fix(s, bit, !value);
    explore(s);
}

ROUTINE void explore(Solver *s) {
    if (!bound_node(s, 0))
        branch(s);
}

/* With a poor best word, a depth-first search is lost below its first wrong turn. So it first searches under
 * ceilings, which rise so that each pass takes several times as long as the one before. */
ROUTINE void deepen(Solver *s) {
    double step = 2 * typical_cost(s);
    int64_t ceiling = s->bound, before = 0;
    while (!s->stopped && ceiling < s->goal) {
        const int64_t began = s->job->effort;
        char *saved = save_basis(s);
        if (!saved)
            return;
        s->ceiling = ceiling = ceiling + 2 * step < s->goal ? ceiling + (int64_t)step + 1 : INT64_MAX;
        aim(s);
        explore(s);
        restore_basis(s, saved);
        const int64_t spent = s->job->effort - began;
        step *= spent < 3 * before ? 1.4 : spent > 9 * before && before ? 0.7 : 1;
        before = spent;
    }
}

/* The codeword that agrees with the most reliable information set. If even it contradicts a known bit, every
 * codeword does. */
ROUTINE void reencode(Solver *s) {
    uint64_t rows[MOST_WORDS], pattern;
    for (int bit = 0; bit < s->bits; bit++) {
        memcpy(&pattern, s->job->llr + bit, sizeof pattern);
        s->keys[bit] = pattern >> 47, s->fixed[bit] = FREE, s->trial[bit] = 0;
    }
    eliminate(s);
    for (int word = 0; word < s->words; word++)
        rows[word] = s->matrix[word * s->matrix_stride + s->open];
    write_pivots(s, rows);
}

/* Sets the syndrome and a first best word. Returns whether the job's own start will do. */
ROUTINE int find_first_word(Solver *s) {
    const Job *job = s->job;
    uint64_t fails[MOST_WORDS], failed = 0;
    memset(s->syndrome, 0, s->words * sizeof(uint64_t));
    for (int word = 0; word < s->words; word++) {
        uint64_t checks = 0;
        for (int bit = 0; bit < s->bits; bit++)
            checks ^= s->columns[bit * s->words + word] & -(uint64_t)(job->llr[bit] < 0);
        fails[word] = s->syndrome[word] = checks;
    }
    for (int bit = 0; bit < s->bits; bit++)
        s->trial[bit] = job->start && (job->start[bit] != 0) != (job->llr[bit] < 0);
    for (int bit = 0; bit < s->bits; bit++)
        if (s->trial[bit])
            add_column(s, fails, bit);
    for (int word = 0; word < s->words; word++)
        failed |= fails[word];
    spend(s, s->bits * s->words);
    const int usable = !failed && (s->best_cost = cost_of_trial(s)) < INFINITY;
    if (!usable)
        reencode(s), s->best_cost = cost_of_trial(s);
    memcpy(s->best, s->trial, s->bits);
    return usable;
}

ROUTINE void scale_costs(Solver *s) {
    int exponent;
    frexp(fmin(s->best_cost, s->job->limit), &exponent);
    const int shift = SCALE_BITS - exponent;
    s->scale[0] = ldexp(1, shift / 2), s->scale[1] = ldexp(1, shift - shift / 2);
    for (int bit = 0; bit < s->bits; bit++) {
        const double cost = fabs(s->job->llr[bit]) * s->scale[0] * s->scale[1];
        s->cost[bit] = cost < MOST_COST ? cost : MOST_COST;
    }
    aim(s);
}

ROUTINE void search(Solver *s, int has_start) {
    s->ceiling = INT64_MAX;
    scale_costs(s);
    memset(s->fixed, FREE, s->bits);
    s->stack_top = s->stack, s->size = 0;
    has_start ? ascend(s) : bound_exactly(s, NULL);
    if (s->bound >= s->target)
        return;
    for (int bit = 0; bit < s->bits; bit++)
        if (is_settled(s, bit))
            s->fixed[bit] = s->excess[bit] < 0;
    if (close_node(s, FIRST_CLOSING) || s->stopped)
        return;
    start_basis(s);
    if (!bound_node(s, 1))
        deepen(s);
    mark_tight_cuts(s, 0);
}

ROUTINE int solve(void *memory, Job *job) {
    Solver *s = memory;
    s->job = job, s->stopped = 0, s->next_poll = 1 << 22, job->effort = 0;
    const int has_start = find_first_word(s);
    while (!s->stopped && s->best_cost > 0 && s->best_cost < INFINITY && job->limit > 0) {
        search(s, has_start);
        if (s->stopped != RESCALE)
            break;
        s->stopped = 0;
    }
    for (int bit = 0; bit < s->bits; bit++)
        job->codeword[bit] = s->best[bit] ^ (job->llr[bit] < 0);
    return s->stopped;
}

ROUTINE size_t prepare(const Graph *graph, void *memory, size_t size) {
    const int bits = graph->bits, words = graph->checks / 64 + (graph->checks % 64 || !graph->checks);
    Solver s = {*graph, .bits = bits, .padded = whole_vectors(bits), .words = words};
    s.most_size = bits < 2 * graph->checks ? bits : 2 * graph->checks;
    s.most_size = s.most_size < MOST_BASIS ? s.most_size : MOST_BASIS;
    s.stride = whole_vectors(s.most_size + 1) + 16, s.matrix_stride = whole_vectors(bits + 1);
    const size_t wide = s.padded + 16, rows = 64 * words;
    size_t used = (sizeof s + 63) & ~(size_t)63;
#define PLACE(array, count)                                    \
    s.array = memory ? (void *)((char *)memory + used) : NULL; \
    used += ((count) * sizeof *s.array + 63) & ~(size_t)63
    PLACE(columns, wide * words); PLACE(syndrome, words); PLACE(cost, wide); PLACE(best, wide); PLACE(trial, wide);
    PLACE(fixed, wide); PLACE(basic, s.stride); PLACE(place, wide); PLACE(tight, s.stride);
    PLACE(multiplier, s.stride); PLACE(coefficients, wide * s.stride); PLACE(value, wide); PLACE(reduced, wide);
    PLACE(direction, wide); PLACE(residue, words); PLACE(row, wide); PLACE(tight_row, s.stride);
    PLACE(column, s.stride); PLACE(scratch, s.stride); PLACE(fraction_sums, rows); PLACE(largest_fractions, rows);
    PLACE(excess, wide); PLACE(order, wide); PLACE(keys, wide); PLACE(sorting, wide);
    PLACE(matrix, wide * words); PLACE(pivot_row, wide); PLACE(pivot_column, rows); PLACE(flips, wide);
    PLACE(flip_columns, wide * words); PLACE(patterns, wide * words); PLACE(flipped, wide);
    PLACE(byte_costs, 32 * rows); PLACE(pushes, rows); PLACE(receivers, rows);
    const size_t zeroed = used;
    PLACE(inverse, (size_t)s.stride * s.stride);
    if (memory) {
        memset(memory, 0, zeroed);
        s.stack = (char *)memory + used, s.stack_end = (char *)memory + size;
        for (int bit = 0; bit < bits; bit++)
            for (int at = graph->column_starts[bit]; at < graph->column_starts[bit + 1]; at++)
                s.columns[bit * words + graph->column_checks[at] / 64] |= (uint64_t)1 << graph->column_checks[at] % 64;
        *(Solver *)memory = s;
    }
    return used;
}

const BranchAndCutRoutines VERSION(branch_and_cut_routines) = {prepare, solve};
