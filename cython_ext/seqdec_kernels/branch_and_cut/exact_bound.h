/* The bound that every pruning and every certificate rests on.
 *
 * Any multipliers that are not negative give a lower bound: subtract those multiples of the cuts from the
 * costs, and let each free bit take its cheaper value. So the simplex method's are rounded to integers, and the
 * bound is computed from the cuts themselves, with no rounding error at all. A poor basis can only weaken it.
 */
#pragma once
#include "dual_simplex.h"
#include "solver.h"

INLINE void subtract_cut(Solver *s, const Cut *cut, double proposed) {
    if (!(proposed >= 1))
        return;
    const int64_t multiplier = proposed < MOST_MULTIPLIER ? proposed : MOST_MULTIPLIER;
    s->bound += multiplier * (1 - (cut->count - cut->plus));
    for (int at = 0; at < cut->plus; at++)
        s->excess[cut->bits[at]] -= multiplier;
    for (int at = cut->plus; at < cut->count; at++)
        s->excess[cut->bits[at]] += multiplier;
    spend(s, cut->count / 2);
}

/* From the multipliers of the basis, after the step `last` if there is one. */
ROUTINE void bound_exactly(Solver *s, const Move *last) {
    s->bound = 0;
    memcpy(s->excess, s->cost, s->bits * sizeof *s->excess);
    for (int slot = 0; slot < s->size; slot++)
        subtract_cut(s, s->tight[slot], s->multiplier[slot] - (last ? last->step * s->tight_row[slot] : 0));
    if (last && last->cut)
        subtract_cut(s, last->cut, last->step);
    int64_t sum = 0;
    for (int bit = 0; bit < s->bits; bit++)
        sum += s->excess[bit] & -(int64_t)((s->fixed[bit] == 1) | ((s->fixed[bit] == FREE) & (s->excess[bit] < 0)));
    s->bound += sum;
    spend(s, s->bits);
}

/* A bit whose other value alone would use up the gap cannot take it in any word that is still wanted. */
INLINE int is_settled(const Solver *s, int bit) {
    return s->fixed[bit] == FREE && llabs(s->excess[bit]) >= s->target - s->bound;
}
