/* Coordinate ascent on the Lagrangian dual of a turbo code, with a node of the search in each lane.
 *
 * A pass goes through one trellis, and meets the metrics that the pass before left from the other end. So at
 * each step it knows the message bit's min-marginal, and can change the bit's share before it goes on. The
 * trellis keeps three quarters of the belief, and leaves the rest for the other. The change is then
 * over-relaxed, which about halves a hard search. Any shares give a valid bound, so none of this affects exactness.
 */
#include "lagrangian_loops.h"

#include "common/lanes.h"

#include "shape.h"

/* Metrics are cut down to this now and then, which can only lower a bound. No sum of two overflows. */
enum { SATURATED = 1 << 29, SATURATE_EVERY = 8 };

#if LANES == 16
INLINE ints lesser(ints a, ints b) { return (ints)_mm512_min_epi32((__m512i)a, (__m512i)b); }
INLINE ints greater(ints a, ints b) { return (ints)_mm512_max_epi32((__m512i)a, (__m512i)b); }
#elif LANES == 8
INLINE ints lesser(ints a, ints b) { return (ints)_mm256_min_epi32((__m256i)a, (__m256i)b); }
INLINE ints greater(ints a, ints b) { return (ints)_mm256_max_epi32((__m256i)a, (__m256i)b); }
#else
INLINE ints lesser(ints a, ints b) { return b ^ ((a ^ b) & (a < b)); }
INLINE ints greater(ints a, ints b) { return b ^ ((a ^ b) & (a > b)); }
#endif

INLINE ints all(int32_t x) { return x + (ints){0}; }
INLINE ints clamp(ints x, int32_t size) { return lesser(greater(x, all(-size)), all(size)); }
INLINE ints cost_of(ints llr, int bit) { return greater(llr, all(0)) - (bit ? all(0) : llr); }

/* Gives the trellis a new share of the bit, from the metrics on both sides of its step. */
INLINE ints share_anew(Shape shape, const ints *alpha, const ints *beta, ints parity, Bit *bit, int side, int lane) {
    ints paths[4] = {all(INT32_MAX), all(INT32_MAX), all(INT32_MAX), all(INT32_MAX)};
    UNROLLED for (int branch = 0; branch < 2 * shape.states; branch++) {
        const int bits = label(shape, branch);
        paths[bits] = lesser(paths[bits], alpha[branch >> 1] + beta[branch & (shape.states - 1)]);
    }
    const ints extrinsic = clamp(lesser(paths[2], paths[3] + parity) - lesser(paths[0], paths[1] + parity), FIXED);
    ints *share = (ints *)(bit->shares[side] + lane), *firmness = (ints *)(bit->firmness + lane);
    const ints belief = extrinsic + (*(ints *)(bit->llr + lane) - *(ints *)(bit->shares[!side] + lane));
    const ints change = belief - (belief >> 2) - extrinsic - *share;
    *(ints *)(bit->extrinsic[side] + lane) = extrinsic;
    *(ints *)(bit->belief + lane) = belief;
    *firmness += greater(belief, -belief) - (*firmness >> 2);
    return *share = clamp(*share + 2 * change - (change >> 3), MOST_SHARE);
}

/* It leaves its own metrics in place of those that it has met, and returns the cost of the best path. */
INLINE ints pass(Shape shape, const Relaxation *relaxation, int lane, int side, int forward, int update) {
    const int states = shape.states;
    const int64_t steps = relaxation->steps, message_bits = relaxation->message_bits;
    const int32_t *systematic = relaxation->channel + side * steps, *parities = systematic + 2 * steps;
    const int32_t *interleaver = relaxation->interleaver;
    ints *levels = (ints *)relaxation->metrics + side * (steps + 1) * states;
    Bit *bits = relaxation->bits;
    ints own[MAX_STATES], next[MAX_STATES];
    UNROLLED for (int state = 0; state < states; state++) own[state] = all(state ? SATURATED : 0);
    for (int64_t done = 0; done < steps; done++) {
        const int64_t step = forward ? done : steps - 1 - done;
        ints *here = levels + (step + !forward) * states, *there = levels + (step + forward) * states;
        ints share, parity = all(parities[step]), costs[4];
        UNROLLED for (int state = 0; state < states; state++) here[state] = own[state];
        if (step < message_bits) {
            Bit *bit = bits + (side ? interleaver[step] : step);
            share = update ? share_anew(shape, forward ? own : there, forward ? there : own, parity, bit, side, lane)
                           : *(ints *)(bit->shares[side] + lane);
        } else
            share = all(systematic[step]);
        UNROLLED for (int i = 0; i < 4; i++) costs[i] = cost_of(share, i / 2) + cost_of(parity, i % 2);
        UNROLLED for (int state = 0; state < states; state++) {
            const int one = forward ? state : 2 * state, other = forward ? state + states : one + 1;
            next[state] = lesser(own[forward ? one >> 1 : one & (states - 1)] + costs[label(shape, one)],
                                 own[forward ? other >> 1 : other & (states - 1)] + costs[label(shape, other)]);
        }
        UNROLLED for (int state = 0; state < states; state++) own[state] = next[state];
        if (done % SATURATE_EVERY == 0)
            UNROLLED for (int state = 0; state < states; state++) own[state] = lesser(own[state], all(SATURATED));
    }
    return own[0];
}

INLINE void ascend_lanes(Shape shape, Relaxation *relaxation, int lane) {
    ints paths[2];
    for (int side = 0; side < 2; side++)
        pass(shape, relaxation, lane, side, 0, 0);
    for (int round = 0; round < ROUNDS; round++) {
        for (int side = 0; side < 2; side++)
            pass(shape, relaxation, lane, side, 1, 1);
        for (int side = 0; side < 2; side++)
            paths[side] = pass(shape, relaxation, lane, side, 0, 1);
    }
    const ints sum = paths[0] + paths[1];
    memcpy(relaxation->paths + lane, &sum, sizeof sum);
}

#define SPECIALISED(name, states, feedback, forward)                                       \
    ROUTINE void name(Relaxation *relaxation, int lane) {                                  \
        ascend_lanes((Shape){states, 0, feedback, forward, relaxation->labels}, relaxation, lane); \
    }

SPECIALISED(ascend_lte, 8, LTE_FEEDBACK, LTE_FORWARD)
SPECIALISED(ascend_8, 8, 0, 0)
SPECIALISED(ascend_any, 1 << relaxation->memory, 0, 0)

ROUTINE void ascend(Relaxation *relaxation, int count) {
    const int lte = relaxation->feedback == LTE_FEEDBACK && relaxation->forward == LTE_FORWARD;
    for (int lane = 0; lane < count; lane += LANES)
        (lte ? ascend_lte : relaxation->memory == 3 ? ascend_8 : ascend_any)(relaxation, lane);
}

const LagrangianRoutines VERSION(lagrangian_routines) = {ascend};
