/* The forward-backward algorithm on scaled probabilities, with a frame in each lane.
 *
 * Every state's weight is raised by OFFSET, which is more than underflow can take from it. So no path is ever
 * lost, and what the offset adds to a posterior probability is at most about OFFSET / least_total a section.
 * The caller holds that against the least of those probabilities, least_share.
 */
#include "bcjr_loops.h"

#include "common/lanes.h"

static const double OFFSET = 1e-300, LARGEST_COST = 700;
static const double LN2_HIGH = 0x1.62e42feep-1, LN2_LOW = 0x1.a39ef35793c76p-33;
static const double ROUNDER = 0x1.8p52; /* Adding it leaves the nearest integer in the low bits. */

INLINE doubles all(double x) { return x - (doubles){0}; }
INLINE doubles choose(longs mask, doubles a, doubles b) { return (doubles)(((longs)a & mask) | ((longs)b & ~mask)); }

#if LANES == 16
INLINE doubles greater(doubles a, doubles b) { return _mm512_max_pd(a, b); }
#elif LANES == 8
INLINE doubles greater(doubles a, doubles b) { return _mm256_max_pd(a, b); }
#else
INLINE doubles greater(doubles a, doubles b) { return choose(a > b, a, b); }
#endif
INLINE doubles lesser(doubles a, doubles b) { return choose(a < b, a, b); }

/* Subnormal numbers are slow on x86, and the offset makes them needless. */
#ifdef __x86_64__
INLINE unsigned flush_to_zero(void) {
    unsigned mode = _mm_getcsr();
    _mm_setcsr(mode | _MM_FLUSH_ZERO_ON);
    return mode;
}
INLINE void restore(unsigned mode) { _mm_setcsr(mode); }
#else
INLINE unsigned flush_to_zero(void) { return 0; }
INLINE void restore(unsigned mode) {}
#endif

/* For x from -LARGEST_COST to 0, by Taylor's series within half a power of two. */
INLINE doubles exponential(doubles x) {
    static const double terms[] = {1.0,         1.0,          1.0 / 2,       1.0 / 6,        1.0 / 24,
                                   1.0 / 120,   1.0 / 720,    1.0 / 5040,    1.0 / 40320,    1.0 / 362880,
                                   1 / 3628800., 1 / 39916800., 1 / 479001600., 1 / 6227020800.};
    doubles rounded = x * M_LOG2E + ROUNDER, twos = rounded - ROUNDER;
    doubles rest = x - twos * LN2_HIGH - twos * LN2_LOW, square = rest * rest, even = {0}, odd = {0};
    for (int power = 12; power >= 2; power -= 2) {
        even = (even + terms[power]) * square;
        odd = (odd + terms[power + 1]) * square;
    }
    return (doubles)((ulongs)(1 + (rest + (even + odd * rest))) + ((ulongs)rounded << 52));
}

/* For normal positive x, from ln m = 2 atanh((m - 1) / (m + 1)) with m near 1. */
INLINE doubles logarithm(doubles x) {
    ulongs biased = ((ulongs)x + ((ulongs)all(1) - (ulongs)all(M_SQRT1_2))) >> 52;
    doubles twos = (doubles)(biased + (ulongs)all(ROUNDER)) - (ROUNDER + 1023);
    doubles near_one = (doubles)((ulongs)x - ((biased - 1023) << 52));
    doubles ratio = (near_one - 1) / (near_one + 1), square = ratio * ratio, sum = {0};
#pragma GCC unroll 10
    for (int power = 19; power >= 1; power -= 2)
        sum = sum * square + 2.0 / power;
    return twos * M_LN2 + sum * ratio;
}

ROUTINE void load(const Passes *passes, const double *const *frames) {
    doubles *bits = (doubles *)passes->bits;
    for (int64_t bit = 0; bit < passes->length; bit++) {
        doubles llr = {0};
        for (int lane = 0; lane < WIDE_LANES; lane++)
            llr[lane] = frames[lane][passes->columns[bit]];
        doubles doubt = exponential(greater((doubles)((longs)llr | INT64_MIN), all(-LARGEST_COST)));
        bits[2 * bit] = choose(llr < 0, doubt, all(1));
        bits[2 * bit + 1] = choose(llr < 0, all(1), doubt);
    }
    *(doubles *)passes->forward = *(doubles *)passes->rolling = *(doubles *)passes->scale = all(1);
    *(doubles *)passes->least_total = *(doubles *)passes->least_share = all(1);
}

INLINE void weigh_labels(const Passes *passes, const Section *section, doubles scale, doubles *weights) {
    const doubles *bits = (doubles *)passes->bits + 2 * section->first_bit;
    weights[0] = scale;
    for (int bit = 0; bit < section->bits; bit++)
        for (int label = 0; label < 1 << bit; label++) {
            weights[label + (1 << bit)] = weights[label] * bits[2 * bit + 1];
            weights[label] *= bits[2 * bit];
        }
}

INLINE doubles *rolling_row(const Passes *passes, int64_t boundary) {
    return (doubles *)passes->rolling + boundary % 2 * passes->widest;
}

INLINE doubles step_forward(const Passes *passes, int64_t at, const doubles *weights, uint64_t twin) {
    const Section *section = passes->sections + at;
    const int64_t *steps = passes->steps + section->right.first_step, states = section->right.states;
    doubles *before = (doubles *)passes->forward + section->stored, *after = before + section->left.states;
    doubles *best_before = rolling_row(passes, at), *best_after = rolling_row(passes, at + 1), total = {0};
    uint64_t branch = 0;
    for (int64_t state = 0; state < states; branch ^= steps[__builtin_ctzll(++state)]) {
        doubles weight = weights[branch % LABELS];
        doubles sum = before[branch / LABELS] * weight + OFFSET, best = best_before[branch / LABELS] * weight;
        if (twin) {
            weight = weights[(branch ^ twin) % LABELS];
            sum += before[(branch ^ twin) / LABELS] * weight;
            best = greater(best, best_before[(branch ^ twin) / LABELS] * weight);
        }
        total += after[state] = sum;
        best_after[state] = best;
    }
    return total;
}

ROUTINE void forward(const Passes *passes, int64_t first, int64_t last) {
    unsigned mode = flush_to_zero();
    doubles weights[LABELS], *scale = (doubles *)passes->scale;
    for (int64_t at = first; at < last; at++) {
        uint64_t twin = passes->sections[at].right.twin;
        weigh_labels(passes, passes->sections + at, *scale, weights);
        *scale = 1 / (twin ? step_forward(passes, at, weights, twin) : step_forward(passes, at, weights, 0));
    }
    if (last == passes->count) {
        *(doubles *)passes->confidence = *rolling_row(passes, last) * *scale;
        *rolling_row(passes, last) = *scale = all(1);
    }
    restore(mode);
}

INLINE doubles step_backward(const Passes *passes, int64_t at, const doubles *weights, doubles *through, uint64_t twin) {
    const Section *section = passes->sections + at;
    const int64_t *steps = passes->steps + section->left.first_step, states = section->left.states;
    const doubles *reaching = (doubles *)passes->forward + section->stored, *after = rolling_row(passes, at + 1);
    doubles *before = rolling_row(passes, at), total = {0};
    uint64_t branch = 0;
    for (int64_t state = 0; state < states; branch ^= steps[__builtin_ctzll(++state)]) {
        doubles reached = reaching[state], onward = after[branch / LABELS] * weights[branch % LABELS];
        doubles sum = onward + OFFSET;
        through[branch % LABELS] += reached * onward;
        if (twin) {
            onward = after[(branch ^ twin) / LABELS] * weights[(branch ^ twin) % LABELS];
            sum += onward;
            through[(branch ^ twin) % LABELS] += reached * onward;
        }
        total += before[state] = sum;
    }
    return total;
}

/* From the weight of the paths through each label to that of each bit's values. It folds `through` in halves. */
INLINE void sum_by_bit(const Passes *passes, const Section *section, doubles *through) {
    doubles *bits = (doubles *)passes->bits + 2 * section->first_bit, least = all(INFINITY);
    for (int bit = section->bits - 1; bit >= 0; bit--) {
        doubles zero = {0}, one = {0};
        for (int label = 0; label < 1 << bit; label++) {
            zero += through[label], one += through[label + (1 << bit)];
            through[label] += through[label + (1 << bit)];
        }
        bits[2 * bit] = zero, bits[2 * bit + 1] = one;
        if (section->varying >> bit & 1)
            least = lesser(least, lesser(zero, one));
    }
    doubles *total = (doubles *)passes->least_total, *share = (doubles *)passes->least_share;
    *total = lesser(*total, through[0]);
    *share = lesser(*share, least / (through[0] + OFFSET));
}

ROUTINE void backward(const Passes *passes, int64_t first, int64_t last) {
    unsigned mode = flush_to_zero();
    doubles weights[LABELS], through[LABELS], *scale = (doubles *)passes->scale;
    for (int64_t at = last - 1; at >= first; at--) {
        const Section *section = passes->sections + at;
        uint64_t twin = section->left.twin;
        weigh_labels(passes, section, *scale, weights);
        memset(through, 0, sizeof(doubles) << section->bits);
        *scale = 1 / (twin ? step_backward(passes, at, weights, through, twin)
                           : step_backward(passes, at, weights, through, 0));
        sum_by_bit(passes, section, through);
    }
    restore(mode);
}

ROUTINE void store(const Passes *passes, double *const *frames) {
    const doubles *bits = (doubles *)passes->bits;
    for (int64_t bit = 0; bit < passes->length; bit++) {
        doubles one = bits[2 * bit + 1], llr = choose(one > 0, logarithm(bits[2 * bit] / one), all(__DBL_MAX__));
        for (int lane = 0; lane < WIDE_LANES; lane++)
            frames[lane][passes->columns[bit]] = llr[lane];
    }
}

const BcjrRoutines VERSION(bcjr_routines) = {load, forward, backward, store};
