/* The dual simplex method, on an explicit inverse of the few tight cuts.
 *
 * Each step takes one violated inequality, a cut or a basic bit's range, and raises its multiplier until
 * another multiplier or a reduced cost reaches zero. Nothing here is trusted: its multipliers are only a
 * proposal to exact_bound.h.
 */
#pragma once
#include "cuts.h"
#include "solver.h"

#define LEAST_PIVOT 2e-3f
#define NEGLIGIBLE 1e-6f
/* Among ratios that differ by less than this much cost, the larger pivot wins. */
#define SLACK 0x1p13f

/* A violated inequality, and once the ratio test has run, what gives way to it. */
typedef struct {
    const Cut *cut;  /* Or else */
    int place, sign; /* this basic bit must rise (1) or fall (-1). */
    double violation, step, pivot;
    int bit, tight;  /* The bit that enters the basis, or the cut that leaves; -1 if not. */
} Move;

INLINE float *inverse_row(const Solver *s, int place) { return s->inverse + place * s->stride; }
INLINE int whole_vectors(int count) { return (count + 15) & ~15; }

INLINE void add_multiple(float *to, const float *from, float factor, int count) {
    for (int at = 0; at < count; at += 16)
        for (int part = 0; part < 16 / LANES; part++)
            ((floats *)(to + at))[part] += factor * ((const floats *)(from + at))[part];
}

/* In the same order on every instruction set. */
INLINE float dot(const float *a, const float *b, int count) {
    floats parts[16 / LANES] = {0};
    for (int at = 0; at < count; at += 16)
        for (int part = 0; part < 16 / LANES; part++)
            parts[part] += ((const floats *)(a + at))[part] * ((const floats *)(b + at))[part];
    VECTOR(float, 4) quarters[4];
    memcpy(quarters, parts, sizeof quarters);
    const VECTOR(float, 4) sums = (quarters[0] + quarters[2]) + (quarters[1] + quarters[3]);
    return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

INLINE void add_cut(float *row, const Cut *cut, float factor) {
    for (int at = 0; at < cut->plus; at++)
        row[cut->bits[at]] += factor;
    for (int at = cut->plus; at < cut->count; at++)
        row[cut->bits[at]] -= factor;
}

INLINE void mark_cut(Solver *s, int slot, int present) {
    const Cut *cut = s->tight[slot];
    int8_t *coefficients = s->coefficients + slot;
    const int stride = s->stride, plus = cut->plus, count = cut->count;
    for (int at = 0; at < count; at++)
        coefficients[cut->bits[at] * stride] = at < plus ? present : -present;
}

INLINE void mark_tight_cuts(Solver *s, int present) {
    for (int slot = 0; slot < s->size; slot++)
        mark_cut(s, slot, present);
}

/* No cut is tight, and every free bit is at its hard decision. */
ROUTINE void start_basis(Solver *s) {
    s->size = s->pending_count = 0, s->objective = 0;
    memcpy(s->residue, s->syndrome, s->words * sizeof(uint64_t));
    for (int bit = 0; bit < s->bits; bit++) {
        s->place[bit] = -1, s->value[bit] = s->fixed[bit] == 1, s->direction[bit] = s->fixed[bit] == FREE;
        s->reduced[bit] = s->cost[bit] + (bit * 0x9E3779B1u >> 16); /* Equal costs could make it cycle. */
        if (s->fixed[bit] == 1)
            add_column(s, s->residue, bit), s->objective += s->cost[bit];
    }
    spend(s, 2 * s->bits);
}

/* `column`: how the basic bits fall as this bit rises. */
INLINE void find_column(Solver *s, int bit) {
    const int width = whole_vectors(s->size);
    for (int slot = 0; slot < width; slot++)
        s->scratch[slot] = s->coefficients[bit * s->stride + slot];
    for (int place = 0; place < s->size; place++)
        s->column[place] = dot(inverse_row(s, place), s->scratch, width);
}

/* `tight_row`: the sum of tight cuts that equals this one on the basic bits. Returns how many it has. */
INLINE int express_in_tight_cuts(Solver *s, const Cut *cut) {
    const int width = whole_vectors(s->size);
    int count = 0;
    memset(s->tight_row, 0, (width + 16) * sizeof(float));
    for (int at = 0; at < cut->count; at++) {
        const int place = s->place[cut->bits[at]];
        if (place >= 0)
            add_multiple(s->tight_row, inverse_row(s, place), at < cut->plus ? 1 : -1, width), count++;
    }
    return count;
}

/* `tight_row` and `row`: how the multipliers and the reduced costs fall as the new multiplier rises. */
ROUTINE void find_row(Solver *s, const Move *move) {
    const int width = whole_vectors(s->size);
    const Cut *cut = move->cut;
    int64_t steps = s->bits / 2;
    memset(s->row, 0, s->padded * sizeof(float));
    if (cut) {
        express_in_tight_cuts(s, cut);
        add_cut(s->row, cut, 1);
    } else {
        memset(s->tight_row, 0, (width + 16) * sizeof(float));
        add_multiple(s->tight_row, inverse_row(s, move->place), move->sign, width);
    }
    for (int slot = 0; slot < s->size; slot++)
        if (fabs(s->tight_row[slot]) > NEGLIGIBLE)
            add_cut(s->row, s->tight[slot], -s->tight_row[slot]), steps += 8 + s->tight[slot]->count / 2;
        else
            s->tight_row[slot] = 0;
    spend(s, steps);
}

/* With `sign` -1, for the opposite inequality. The step stays as it is if nothing gives way sooner. */
ROUTINE void test_ratios(Solver *s, Move *move, float sign) {
    float ratio = move->step;
    move->bit = move->tight = -1;
    for (int slot = 0; slot < s->size; slot++) {
        const float rate = sign * s->tight_row[slot];
        if (s->multiplier[slot] + SLACK < ratio * rate && rate > LEAST_PIVOT)
            ratio = (s->multiplier[slot] + SLACK) / rate, move->tight = slot;
    }
    for (int first = 0; first < s->padded; first += LANES) {
        const floats direction = *(floats *)(s->direction + first);
        const floats rates = sign * direction * *(floats *)(s->row + first);
        const floats rooms = direction * *(floats *)(s->reduced + first) + SLACK;
        uint16_t lanes = less_bits(rooms, ratio * rates) & less_bits(broadcast(LEAST_PIVOT), rates);
        for (; lanes; lanes &= lanes - 1) {
            const int lane = __builtin_ctz(lanes);
            if (rooms[lane] < ratio * rates[lane])
                ratio = rooms[lane] / rates[lane], move->bit = first + lane, move->tight = -1;
        }
    }
    if (move->bit >= 0)
        move->pivot = s->row[move->bit], move->step = fmax(sign * s->reduced[move->bit] / move->pivot, 0);
    else if (move->tight >= 0) {
        move->pivot = s->tight_row[move->tight];
        move->step = fmax(sign * s->multiplier[move->tight] / move->pivot, 0);
    }
}

INLINE void leave_at(Solver *s, int bit, int value) {
    s->place[bit] = -1, s->value[bit] = value;
    s->direction[bit] = s->fixed[bit] == FREE ? 1 - 2 * value : 0;
    if (value)
        add_column(s, s->residue, bit);
}

/* The last basic bit and the last tight cut take the places of those that have left. */
INLINE void shrink_basis(Solver *s, int place, int slot) {
    const int last = --s->size;
    if (place != last) {
        memcpy(inverse_row(s, place), inverse_row(s, last), whole_vectors(last + 1) * sizeof(float));
        s->place[s->basic[place] = s->basic[last]] = place;
    }
    for (int other = 0; other < last; other++)
        inverse_row(s, other)[slot] = inverse_row(s, other)[last], inverse_row(s, other)[last] = 0;
    if (slot != last) {
        mark_cut(s, last, 0);
        s->tight[slot] = s->tight[last], s->multiplier[slot] = s->multiplier[last];
        mark_cut(s, slot, 1);
    }
}

ROUTINE void pivot(Solver *s, const Move *move) {
    const int size = s->size, grows = move->cut && move->bit >= 0, width = whole_vectors(size + grows);
    const double distance = move->violation / move->pivot, reciprocal = 1 / move->pivot;
    const int place = move->cut ? size : move->place, slot = move->bit >= 0 ? size : move->tight;
    if (move->bit >= 0)
        find_column(s, move->bit);
    else
        for (int other = 0; other < size; other++)
            s->column[other] = -inverse_row(s, other)[slot];

    s->objective += move->step * move->violation;
    add_multiple(s->multiplier, s->tight_row, -move->step, width);
    add_multiple(s->reduced, s->row, -move->step, s->padded);
    for (int other = 0; other < size; other++) {
        float *row = inverse_row(s, other);
        if (grows && size % 16 == 0)
            memset(row + size, 0, 16 * sizeof(float));
        if (fabs(s->column[other]) > NEGLIGIBLE) {
            s->value[s->basic[other]] -= distance * s->column[other];
            add_multiple(row, s->tight_row, s->column[other] * reciprocal, width);
        }
        if (move->cut)
            row[slot] = -s->column[other] * reciprocal;
    }

    if (move->tight >= 0)
        mark_cut(s, slot, 0);
    if (move->cut) {
        s->tight[slot] = move->cut, s->multiplier[slot] = move->step;
        mark_cut(s, slot, 1);
    } else {
        const int bit = s->basic[place];
        s->reduced[bit] = move->sign * move->step;
        leave_at(s, bit, s->fixed[bit] == FREE ? move->sign < 0 : s->fixed[bit]);
    }
    if (move->bit >= 0) {
        const int bit = move->bit;
        float *row = memset(inverse_row(s, place), 0, width * sizeof(float));
        add_multiple(row, s->tight_row, -reciprocal, width);
        if (grows)
            row[size] = reciprocal, s->size++;
        if (s->value[bit] > 0.5)
            add_column(s, s->residue, bit);
        s->basic[place] = bit, s->place[bit] = place;
        s->value[bit] += distance, s->direction[bit] = 0;
    } else if (!move->cut)
        shrink_basis(s, place, slot);
    spend(s, 200 + size * size / 8 + s->bits / 4);
}

/* Drops the pending cuts that hold, and adds that of the code's most violated check. Returns the largest
 * violation. */
INLINE double renew_pending(Solver *s, double *violations) {
    double worst = LEAST_VIOLATION;
    const int check = worst_check(s, &worst);
    int kept = 0, is_new = check >= 0;
    for (int at = 0; at < s->pending_count; at++) {
        const Cut *cut = s->pending[at];
        spend(s, cut->count);
        if ((violations[kept] = violation_of(s, cut)) > LEAST_VIOLATION) {
            worst = fmax(worst, violations[kept]), is_new &= !(check >= 0 && s->pending_checks[at] == check);
            s->pending_checks[kept] = s->pending_checks[at], s->pending[kept++] = cut;
        }
    }
    if (is_new && kept < MOST_PENDING) {
        const int32_t *starts = s->graph.row_starts + check;
        const Cut *cut = cut_from(s, s->graph.row_bits + starts[0], starts[1] - starts[0], bit_at(s->syndrome, check));
        if (cut)
            violations[kept] = violation_of(s, cut), s->pending_checks[kept] = check, s->pending[kept++] = cut;
    }
    s->pending_count = kept;
    spend(s, 8 * s->size + s->graph.checks);
    return worst;
}

/* The inequality that is most violated for the distance that the multipliers move (the steepest edge); 0 if
 * all hold. */
ROUTINE int choose_move(Solver *s, Move *move) {
    const int width = whole_vectors(s->size);
    double steepest = 0, violations[MOST_PENDING];
    int rows = 0;
    for (int place = 0; place < s->size; place++) {
        const int bit = s->basic[place], fixed = s->fixed[bit];
        const double below = (fixed == 1) - s->value[bit], above = s->value[bit] - (fixed != 0);
        const double violation = below > above ? below : above;
        const float *row = inverse_row(s, place);
        if (violation > LEAST_VIOLATION) {
            const double slope = violation * violation / (1 + dot(row, row, width));
            if (rows++, slope > steepest)
                steepest = slope, *move = (Move){NULL, place, below > above ? 1 : -1, violation};
        }
    }
    if (s->size < s->most_size && steepest < 0.005) { /* Looking for cuts costs more than a step. */
        const double worth_trying = 0.5 * renew_pending(s, violations);
        for (int at = 0; at < s->pending_count; at++) {
            const double violation = violations[at];
            if (violation < worth_trying || violation * violation < steepest)
                continue;
            rows += express_in_tight_cuts(s, s->pending[at]);
            const double slope = violation * violation / (1 + dot(s->tight_row, s->tight_row, width));
            if (slope > steepest)
                steepest = slope, *move = (Move){s->pending[at], -1, 0, violation};
        }
    }
    spend(s, rows * (4 + width / 8));
    return steepest > 0;
}

/* Returns 1 if one more step, `move`, would take the objective past the target. That includes the case that
 * no point is left. Otherwise nothing is violated, or the method is making no progress. */
ROUTINE int optimise(Solver *s, Move *move) {
    for (int pivots = 0; pivots < 4 * s->bits && !s->stopped && choose_move(s, move); pivots++) {
        find_row(s, move);
        move->step = fmax(s->target * (1 + 1e-3) - s->objective, 0) / move->violation;
        test_ratios(s, move, 1);
        if (move->bit < 0 && move->tight < 0)
            return 1;
        pivot(s, move);
    }
    return 0;
}

/* Settles a bit for this node and those below it. If it is basic, a later step brings it to its value. */
ROUTINE void fix(Solver *s, int bit, int value) {
    s->fixed[bit] = value;
    if (s->place[bit] >= 0)
        return;
    const double distance = value - s->value[bit];
    if (distance) {
        find_column(s, bit);
        for (int place = 0; place < s->size; place++)
            s->value[s->basic[place]] -= distance * s->column[place];
        s->objective += distance * s->reduced[bit];
        add_column(s, s->residue, bit);
    }
    s->value[bit] = value, s->direction[bit] = 0;
}
