/* Violated inequalities.
 *
 * A check has at most one. Round its bits; if they then satisfy the check, round the most fractional one the
 * other way. The inequality says that y is at a distance of at least 1 from that pattern (Feldman).
 */
#pragma once
#include "solver.h"

/* Smaller violations are left to branching. */
#define LEAST_VIOLATION 0.05

INLINE double fraction(double value) {
    const double distance = value < 1 - value ? value : 1 - value;
    return distance > 0 ? distance : 0;
}

INLINE double violation_of(const Solver *s, const Cut *cut) {
    double distance = cut->count - cut->plus;
    for (int at = 0; at < cut->plus; at++)
        distance += s->value[cut->bits[at]];
    for (int at = cut->plus; at < cut->count; at++)
        distance -= s->value[cut->bits[at]];
    return 1 - distance;
}

/* The inequality of the check that these bits sum to `parity`, or NULL. It holds at this node and below. */
ROUTINE const Cut *cut_from(Solver *s, const int32_t *bits, int count, int parity) {
    Cut *cut = push(s, sizeof(Cut) + count * sizeof(uint16_t));
    if (!cut)
        return NULL;
    int open = 0, turned = -1;
    double largest = -1;
    for (int at = 0; at < count; at++) {
        const int bit = bits[at];
        if (s->fixed[bit] != FREE && s->place[bit] < 0) {
            parity ^= s->fixed[bit];
            continue;
        }
        open++, parity ^= s->value[bit] > 0.5;
        if (fraction(s->value[bit]) > largest)
            largest = fraction(s->value[bit]), turned = bit;
    }
    if (!parity && turned < 0)
        return NULL;
    cut->plus = 0, cut->count = open;
    for (int at = 0; at < count; at++) {
        const int bit = bits[at];
        if (s->fixed[bit] == FREE || s->place[bit] >= 0) {
            const int is_one = (s->value[bit] > 0.5) ^ (!parity && bit == turned);
            cut->bits[is_one ? --open : cut->plus++] = bit;
        }
    }
    return cut;
}

INLINE void clear_fractions(Solver *s) {
    memset(s->fraction_sums, 0, 64 * s->words * sizeof(float));
    memset(s->largest_fractions, 0, 64 * s->words * sizeof(float));
}

INLINE void add_fraction(Solver *s, int check, float size) {
    s->fraction_sums[check] += size;
    s->largest_fractions[check] = size > s->largest_fractions[check] ? size : s->largest_fractions[check];
}

/* Turns `fraction_sums` into violations. `fails` has the checks that the rounded values fail. */
INLINE float *find_violations(Solver *s, const uint64_t *fails) {
    for (int word = 0; word < s->words; word++)
        for (uint64_t checks = fails[word]; checks; checks &= checks - 1)
            s->largest_fractions[64 * word + __builtin_ctzll(checks)] = 0.5;
    floats *sums = (floats *)s->fraction_sums, *largest = (floats *)s->largest_fractions;
    for (int at = 0; at < 64 / LANES * s->words; at++)
        sums[at] = 2 * largest[at] - sums[at];
    return s->fraction_sums;
}

/* The first place of the largest violation. */
INLINE int most_violated(const Solver *s, const float *violations) {
    const floats *vectors = (const floats *)violations;
    floats most = vectors[0];
    for (int at = 1; at < 64 / LANES * s->words; at++)
        most = maximum(vectors[at], most);
    for (int distance = 1; distance < LANES; distance *= 2)
        most = maximum(permute(most, LANE_NUMBERS ^ distance), most);
    for (int at = 0; at < 64 / LANES * s->words; at++) {
        const uint16_t lanes = ~less_bits(vectors[at], most) & ((1 << LANES) - 1);
        if (lanes)
            return at * LANES + __builtin_ctz(lanes);
    }
    return 0;
}

/* The code's most violated check, or -1. Only the bits of the basis can be fractional. */
ROUTINE int worst_check(Solver *s, double *worst) {
    const Graph *graph = &s->graph;
    uint64_t fails[MOST_WORDS];
    memcpy(fails, s->residue, s->words * sizeof *fails);
    clear_fractions(s);
    for (int place = 0; place < s->size; place++) {
        const int bit = s->basic[place];
        const double size = fraction(s->value[bit]);
        for (int word = 0; word < s->words; word++)
            fails[word] ^= s->columns[bit * s->words + word] & -(uint64_t)(s->value[bit] > 0.5);
        for (int at = graph->column_starts[bit]; at < graph->column_starts[bit + 1]; at++)
            add_fraction(s, graph->column_checks[at], size);
    }
    const float *violations = find_violations(s, fails);
    const int check = most_violated(s, violations);
    return violations[check] > *worst ? *worst = violations[check], check : -1;
}

INLINE int matrix_bit(const Solver *s, int row, int column) {
    return s->matrix[(row >> 6) * s->matrix_stride + column] >> (row & 63) & 1;
}

/* After an elimination on the most fractional bits, many checks have only one of them, and such a check is
 * always violated (Zhang and Siegel). The most violated become pending. */
ROUTINE void cut_eliminated_checks(Solver *s, int wanted) {
    uint64_t fails[MOST_WORDS], parities[MOST_WORDS];
    clear_fractions(s);
    for (int word = 0; word < s->words; word++) {
        const uint64_t *columns = s->matrix + word * s->matrix_stride;
        fails[word] = parities[word] = columns[s->open];
        for (int column = 0; column < s->open; column++) {
            const int bit = s->order[column];
            fails[word] ^= s->value[bit] > 0.5 ? columns[column] : 0;
            if (fraction(s->value[bit]) > 1e-4)
                for (uint64_t rows = columns[column]; rows; rows &= rows - 1)
                    add_fraction(s, 64 * word + __builtin_ctzll(rows), fraction(s->value[bit]));
        }
    }
    float *violations = find_violations(s, fails);
    for (s->pending_count = 0; s->pending_count < wanted;) {
        const int row = most_violated(s, violations);
        int count = 0;
        if (!(violations[row] > 2 * LEAST_VIOLATION))
            break;
        violations[row] = 0;
        for (int column = 0; column < s->open; column++)
            s->flipped[count] = s->order[column], count += matrix_bit(s, row, column);
        const Cut *cut = cut_from(s, s->flipped, count, bit_at(parities, row));
        if (!cut)
            break;
        s->pending_checks[s->pending_count] = -1, s->pending[s->pending_count++] = cut;
    }
    spend(s, (s->words + s->pending_count) * (2 * s->open + s->graph.checks));
}
