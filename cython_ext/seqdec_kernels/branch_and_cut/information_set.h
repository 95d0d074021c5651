/* Ordered statistics on the reduced costs.
 *
 * The checks are eliminated on the free bits with the least excess, so that the others form an information set.
 * A word that is still wanted flips bits of that set whose excesses sum to less than the gap between the bound
 * and the target. If there are few such patterns, trying them all closes the node. If not, the cheapest are
 * tried for a better word.
 */
#pragma once
#include "cuts.h"
#include "solver.h"

/* Excesses are rounded down to steps of about gap / LEVELS. Keys below FIRST_LEVEL are for basic bits. */
enum { LEVELS = 1 << 12, FIRST_LEVEL = 256, BINS = 32, COARSE_BITS = 18 };

typedef struct Flip {
    int32_t level, column;
    int32_t change; /* Of the coarse cost. */
} Flip;

/* `order`: the free bits by rising key. */
ROUTINE void sort_free_bits(Solver *s) {
    int counts[2][257] = {0};
    s->open = 0;
    for (int bit = 0; bit < s->bits; bit++)
        s->order[s->open] = bit, s->open += s->fixed[bit] == FREE;
    for (int at = 0; at < s->open; at++)
        counts[0][1 + (s->keys[s->order[at]] & 255)]++, counts[1][1 + (s->keys[s->order[at]] >> 8)]++;
    for (int byte = 0; byte < 256; byte++)
        counts[0][byte + 1] += counts[0][byte], counts[1][byte + 1] += counts[1][byte];
    for (int at = 0; at < s->open; at++)
        s->sorting[counts[0][s->keys[s->order[at]] & 255]++] = s->order[at];
    for (int at = 0; at < s->open; at++)
        s->order[counts[1][s->keys[s->sorting[at]] >> 8]++] = s->sorting[at];
}

/* Makes a column a unit vector, by adding its pivot row to the others that have a one there. */
INLINE void clear_column(Solver *s, int column, int row) {
    const int stride = s->matrix_stride, end = s->open + 1, first = column / WIDE_LANES * WIDE_LANES;
    uint64_t *own = s->matrix + (row >> 6) * stride;
    for (int word = 0; word < s->words; word++) {
        uint64_t *line = s->matrix + word * stride;
        const uint64_t rows = line[column] ^ (line == own ? (uint64_t)1 << (row & 63) : 0);
        if (rows)
            for (int at = first; at < end; at += WIDE_LANES)
                *(ulongs *)(line + at) ^= -(*(ulongs *)(own + at) >> (row & 63) & 1) & rows;
    }
}

/* Returns whether any codeword agrees with the fixed bits. */
ROUTINE int eliminate(Solver *s) {
    uint64_t syndrome[MOST_WORDS], used[MOST_WORDS], contradicted = 0;
    sort_free_bits(s);
    memcpy(syndrome, s->syndrome, s->words * sizeof *syndrome);
    for (int bit = 0; bit < s->bits; bit++)
        if (s->fixed[bit] == 1)
            add_column(s, syndrome, bit);
    for (int word = 0; word < s->words; word++) {
        uint64_t *line = s->matrix + word * s->matrix_stride;
        for (int column = 0; column < s->open; column++)
            line[column] = s->columns[s->order[column] * s->words + word];
        line[s->open] = syndrome[word], used[word] = 0;
    }
    memset(s->pivot_column, -1, 64 * s->words * sizeof(int));
    s->pivots = 0;
    for (int column = 0; column < s->open; column++) {
        int row = -1;
        for (int word = 0; word < s->words && row < 0; word++) {
            const uint64_t rows = s->matrix[word * s->matrix_stride + column] & ~used[word];
            if (rows)
                row = 64 * word + __builtin_ctzll(rows), used[word] |= rows & -rows;
        }
        if ((s->pivot_row[column] = row) >= 0) {
            s->pivot_column[row] = column, s->pivots++;
            clear_column(s, column, row);
        }
    }
    for (int word = 0; word < s->words; word++)
        contradicted |= s->matrix[word * s->matrix_stride + s->open] & ~used[word];
    spend(s, 500 + 3 * s->bits + (int64_t)s->words * s->pivots * (s->open + 32) / 12);
    return !contradicted;
}

/* Completes `trial`, whose information set is written, from the values of the pivot rows. */
INLINE void write_pivots(Solver *s, const uint64_t *rows) {
    for (int row = 0; row < s->graph.checks; row++)
        if (s->pivot_column[row] >= 0)
            s->trial[s->order[s->pivot_column[row]]] = bit_at(rows, row);
}

INLINE int likelier_value(const Solver *s, int bit) {
    return s->fixed[bit] == FREE ? s->excess[bit] < 0 : s->fixed[bit];
}

typedef struct {
    int radius;        /* The levels that a pattern must stay below. */
    int64_t unit, patterns_left;
    int closes;        /* Whether the excesses are those of the exact bound. */
} Walk;

/* The pattern's cost, in coarse units that are rounded down, is below the target. */
ROUTINE void offer_pattern(Solver *s, Walk *walk, int depth, const uint64_t *rows) {
    for (int bit = 0; bit < s->bits; bit++)
        s->trial[bit] = likelier_value(s, bit);
    for (int at = 0; at < depth; at++)
        s->trial[s->order[s->flips[s->flipped[at]].column]] ^= 1;
    write_pivots(s, rows);
    offer_trial(s);
    const int64_t levels = (s->target - s->bound + walk->unit - 1) / walk->unit;
    if (walk->closes && levels < walk->radius)
        walk->radius = levels;
}

INLINE int32_t cost_of_half(const int32_t *tables, uint32_t rows) {
    return tables[rows & 255] + tables[256 + (rows >> 8 & 255)] + tables[512 + (rows >> 16 & 255)] +
           tables[768 + (rows >> 24)];
}

INLINE int is_promising(const Solver *s, const uint64_t *rows, const uint64_t *column, int64_t room) {
    for (int word = 0; word < s->words; word++) {
        const uint64_t ones = rows[word] ^ column[word];
        if ((room -= cost_of_half(s->byte_costs + 2048 * word, ones)) < 0 ||
            (room -= cost_of_half(s->byte_costs + 2048 * word + 1024, ones >> 32)) < 0)
            return 0;
    }
    return 1;
}

/* Every way to add flips from `first` on to a pattern of `depth` flips. */
ROUTINE void walk_patterns(Solver *s, Walk *walk, int depth, int first, int level, int64_t cost) {
    const int words = s->words;
    const uint64_t *rows = s->patterns + depth * words;
    uint64_t *next = s->patterns + (depth + 1) * words;
    const Flip *flips = s->flips;
    int at = first;
    for (; level + flips[at].level < walk->radius; at++) {
        const uint64_t *column = s->flip_columns + at * words;
        const int offers = is_promising(s, rows, column, (s->goal >> COARSE_BITS) - cost - flips[at].change);
        const int goes_on = level + flips[at].level + flips[at + 1].level < walk->radius;
        if (!offers && !goes_on)
            continue;
        s->flipped[depth] = at;
        for (int word = 0; word < words; word++)
            next[word] = rows[word] ^ column[word];
        if (offers)
            offer_pattern(s, walk, depth + 1, next);
        if (goes_on)
            walk_patterns(s, walk, depth + 1, at + 1, level + flips[at].level, cost + flips[at].change);
        if (walk->patterns_left < 0 || s->stopped)
            return;
    }
    walk->patterns_left -= 1 + at - first;
}

/* About the largest radius that has at most so many patterns. */
ROUTINE int radius_for(const Solver *s, int count, double most) {
    float counts[2 * BINS] = {[BINS] = 1}, shifted[BINS], total = 0;
    for (int at = 0; at < count && counts[BINS] <= most; at++) {
        const int bin = (s->flips[at].level + LEVELS / BINS / 2) / (LEVELS / BINS);
        if (bin >= BINS)
            break;
        memcpy(shifted, counts + BINS - bin, sizeof shifted);
        for (int other = 0; other < BINS; other++)
            counts[BINS + other] += shifted[other];
    }
    int bins = 0;
    while (bins < BINS && (total += counts[BINS + bins]) <= most)
        bins++;
    return bins ? bins * (LEVELS / BINS) : 1;
}

/* For each byte of the pivot rows, the coarse cost of each of its values. */
ROUTINE void tabulate_costs(Solver *s) {
    for (int row = 0; row < 64 * s->words; row++) {
        const int column = s->pivot_column[row], half = 1 << row % 8;
        const int32_t cost = column < 0 ? 0 : s->cost[s->order[column]] >> COARSE_BITS;
        int32_t *table = s->byte_costs + row / 8 * 256;
        for (int byte = 0; byte < half; byte++)
            table[half + byte] = table[byte] + cost;
    }
}

/* Sorts the free bits by their excess, in levels of `unit`. */
INLINE void set_keys(Solver *s, int64_t unit) {
    const double per_unit = (1 - 1e-9) / unit;
    for (int bit = 0; bit < s->bits; bit++) {
        const double level = llabs(s->excess[bit]) * per_unit;
        s->keys[bit] = FIRST_LEVEL + (level < LEVELS ? (int)level : LEVELS);
    }
}

/* The information set, after an elimination. */
INLINE int list_flips(Solver *s) {
    int count = 0;
    for (int column = 0; column < s->open; column++)
        if (s->pivot_row[column] < 0) {
            const int key = s->keys[s->order[column]];
            s->flips[count++] = (Flip){key < FIRST_LEVEL ? 0 : key - FIRST_LEVEL, column};
        }
    s->flips[count].level = s->flips[count + 1].level = LEVELS;
    return count;
}

/* Returns whether it came to the end before it had tried `most` patterns. */
ROUTINE int try_patterns(Solver *s, Walk *walk, int count, int64_t most) {
    static const uint64_t no_flip[MOST_WORDS];
    int64_t cost = 0;
    for (int bit = 0; bit < s->bits; bit++)
        cost += s->fixed[bit] == 1 ? s->cost[bit] >> COARSE_BITS : 0;
    for (int word = 0; word < s->words; word++)
        s->patterns[word] = s->matrix[word * s->matrix_stride + s->open];
    for (int at = 0; at < count; at++) {
        Flip *flip = s->flips + at;
        const int bit = s->order[flip->column], is_one = s->excess[bit] < 0;
        const int32_t coarse = s->cost[bit] >> COARSE_BITS;
        for (int word = 0; word < s->words; word++) {
            const uint64_t rows = s->matrix[word * s->matrix_stride + flip->column];
            s->flip_columns[at * s->words + word] = rows;
            s->patterns[word] ^= is_one ? rows : 0;
        }
        cost += is_one ? coarse : 0, flip->change = is_one ? -coarse : coarse;
    }
    tabulate_costs(s);
    walk->patterns_left = most;
    if (is_promising(s, s->patterns, no_flip, (s->goal >> COARSE_BITS) - cost))
        offer_pattern(s, walk, 0, s->patterns);
    walk_patterns(s, walk, 0, 0, 0, cost);
    spend(s, 2 * s->bits + 500 * s->words + 4 * (most - walk->patterns_left));
    return walk->patterns_left >= 0;
}

/* Returns whether no word that is still wanted is left at this node, which it can tell if about `most` patterns
 * show it. The basic bits are eliminated first, the most fractional before the others. */
ROUTINE int close_node(Solver *s, double most) {
    Walk walk = {LEVELS, (s->target - s->bound + LEVELS - 1) / LEVELS, .closes = 1};
    set_keys(s, walk.unit);
    for (int place = 0; place < s->size; place++)
        s->keys[s->basic[place]] = (FIRST_LEVEL - 1) * (1 - 2 * fraction(s->value[s->basic[place]]));
    for (int bit = 0; bit < s->bits; bit++) /* As good as erased, so a check must settle it. */
        if (s->cost[bit] < s->target >> 16 && s->keys[bit] <= FIRST_LEVEL)
            s->keys[bit] = 0;
    if (!eliminate(s))
        return 1;
    const int count = list_flips(s);
    return radius_for(s, count, most) == LEVELS && try_patterns(s, &walk, count, 3 * most);
}

/* Of a flipped bit, in the relaxation's solution. */
INLINE double typical_cost(const Solver *s) {
    double mass = 0.5;
    for (int bit = 0; bit < s->bits; bit++)
        mass += s->value[bit];
    return s->objective / mass + s->goal * 1e-3;
}

/* Looks for a better word among about `most` patterns. A bit's reliability is a blend of what the channel, its
 * value in the relaxation and its reduced cost say. This overwrites the exact bound. */
ROUTINE void improve(Solver *s, double most) {
    const double typical = typical_cost(s);
    for (int bit = 0; bit < s->bits; bit++)
        s->excess[bit] = 0.25 * s->cost[bit] + (s->place[bit] < 0 ? s->reduced[bit] : 0) +
                         3 * typical * (1 - 2 * s->value[bit]);
    Walk walk = {.unit = typical * 20 / LEVELS + 1};
    set_keys(s, walk.unit);
    if (eliminate(s)) {
        const int count = list_flips(s);
        walk.radius = radius_for(s, count, most);
        try_patterns(s, &walk, count, 3 * most);
    }
}
