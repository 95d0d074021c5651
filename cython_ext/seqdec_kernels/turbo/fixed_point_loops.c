/* Max-log turbo decoding in 16 bits, with a block of the trellis in each lane. A one costs its LLR, and a zero
 * nothing. In half an iteration:
 *
 * 1. Each block runs over its last steps, and backward over its first, from the previous iteration's metrics.
 *    The results are where its neighbours start.
 * 2. The forward pass keeps the metrics of every other step, which is few enough for the cache.
 * 3. The backward pass finds the rest again, and joins them with its own into a-posteriori LLRs.
 * 4. Their extrinsic parts go through the interleaver.
 *
 * No sum overflows. A branch costs at most BRANCH either way, and any state leads to any in three steps, so
 * metrics differ by at most 3 BRANCH. With state zero's taken off at every other step, backward metrics stay
 * within 4 BRANCH, forward ones within 6 even at the start, and a path within 11.
 */
#include "fixed_point_loops.h"

#include "common/lanes.h"

#include "shape.h"

#include <stdlib.h>
#ifdef __aarch64__
#include <arm_neon.h>
#endif

enum { LLR_BITS = 9, MOST_EXTRINSIC = 1792, BRANCH = (2 << LLR_BITS) + MOST_EXTRINSIC, IMPOSSIBLE = 3 * BRANCH };
_Static_assert(11 * BRANCH <= INT16_MAX, "a path's cost must fit");

enum { WIDTH = 2 * LANES, PARTS = ROW / WIDTH };
typedef VECTOR(int16_t, WIDTH) shorts;
typedef VECTOR(int16_t, 8) eight;
#define AT(row, part) (((shorts *)(row))[part])

INLINE shorts all(int16_t x) { return x + (shorts){0}; }
INLINE shorts choose(shorts mask, shorts a, shorts b) { return (a & mask) | (b & ~mask); }

/* `high_half` is that of an unsigned product. `pick` gives those lanes of a row. */
#if LANES == 16
INLINE shorts least(shorts a, shorts b) { return (shorts)_mm512_min_epi16((__m512i)a, (__m512i)b); }
INLINE shorts high_half(shorts a, shorts b) { return (shorts)_mm512_mulhi_epu16((__m512i)a, (__m512i)b); }
INLINE shorts pick(const int16_t *row, shorts lanes) {
    return (shorts)_mm512_permutexvar_epi16((__m512i)lanes, (__m512i)AT(row, 0));
}
#elif LANES == 8
INLINE shorts least(shorts a, shorts b) { return (shorts)_mm256_min_epi16((__m256i)a, (__m256i)b); }
INLINE shorts high_half(shorts a, shorts b) { return (shorts)_mm256_mulhi_epu16((__m256i)a, (__m256i)b); }
INLINE shorts pick(const int16_t *row, shorts lanes) {
    const __m256i bytes = (__m256i)((lanes & 7) * 0x202 + 0x100);
    shorts from[4];
    UNROLLED for (int i = 0; i < 4; i++)
        from[i] = (shorts)_mm256_shuffle_epi8(_mm256_broadcastsi128_si256(((const __m128i *)row)[i]), bytes);
    const shorts even = (lanes & 8) == 0;
    return choose(lanes < 16, choose(even, from[0], from[1]), choose(even, from[2], from[3]));
}
#else
INLINE shorts least(shorts a, shorts b) {
#if defined(__x86_64__)
    return (shorts)_mm_min_epi16((__m128i)a, (__m128i)b);
#elif defined(__aarch64__)
    return (shorts)vminq_s16((int16x8_t)a, (int16x8_t)b);
#else
    return choose(a < b, a, b);
#endif
}
INLINE shorts high_half(shorts a, shorts b) {
    typedef VECTOR(uint16_t, WIDTH) halves;
    typedef VECTOR(uint32_t, WIDTH) wholes;
    const wholes product = __builtin_convertvector((halves)a, wholes) * __builtin_convertvector((halves)b, wholes);
    return (shorts)__builtin_convertvector(product >> 16, halves);
}
INLINE shorts pick(const int16_t *row, shorts at) {
    return (shorts){row[at[0]], row[at[1]], row[at[2]], row[at[3]], row[at[4]], row[at[5]], row[at[6]], row[at[7]]};
}
#endif

#ifdef __clang__
#define ZIP(a, b, i) __builtin_shufflevector(a, b, i, i + 8, i + 1, i + 9, i + 2, i + 10, i + 3, i + 11)
#else
#define ZIP(a, b, i) __builtin_shuffle(a, b, (eight){i, i + 8, i + 1, i + 9, i + 2, i + 10, i + 3, i + 11})
#endif

/* Transposes eight by eight values. */
INLINE void transpose(const int16_t *from, int64_t from_stride, int16_t *to, int64_t to_stride) {
    eight rows[8], next[8];
    UNROLLED for (int i = 0; i < 8; i++) memcpy(&rows[i], from + i * from_stride, sizeof(eight));
    UNROLLED for (int round = 0; round < 3; round++) {
        UNROLLED for (int i = 0; i < 4; i++)
            next[2 * i] = ZIP(rows[i], rows[i + 4], 0), next[2 * i + 1] = ZIP(rows[i], rows[i + 4], 4);
        UNROLLED for (int i = 0; i < 8; i++) rows[i] = next[i];
    }
    UNROLLED for (int i = 0; i < 8; i++) memcpy(to + i * to_stride, &rows[i], sizeof(eight));
}

INLINE int parts_used(const Blocks *group) { return (group->used + WIDTH - 1) / WIDTH; }

/* Puts the other encoder's rows into the order of this one's. */
ROUTINE void interleave(const Blocks *group, int side, const Row *from, Row *to) {
    const int32_t *rows = group->source_rows[side];
    const Row *lanes = group->source_lanes[side];
    const int64_t window = group->window;
    for (int part = 0; part < parts_used(group); part++)
        for (int64_t step = 0; step < window; step++)
            AT(to[step], part) = pick(from[rows[step]], AT(lanes[step], part));
}

#define EACH_STATE UNROLLED for (int state = 0; state < shape.states; state++)

INLINE shorts least_of(Shape shape, const shorts *x) {
    const shorts low = least(least(x[0], x[1]), least(x[2], x[3]));
    if (shape.states == 4)
        return low;
    return least(low, least(least(x[4], x[5]), least(x[6], x[7])));
}

INLINE void move_on(Shape shape, shorts *metrics, const shorts *next, int normalise) {
    EACH_STATE metrics[state] = next[state];
    if (normalise)
        EACH_STATE metrics[state] -= next[0];
}

INLINE void step_forward(Shape shape, shorts *alpha, shorts input, shorts parity, int normalise) {
    const shorts costs[4] = {{0}, parity, input, input + parity};
    shorts next[MOST_STATES];
    EACH_STATE next[state] = least(alpha[state / 2] + costs[label(shape, state)],
                                   alpha[(state + shape.states) / 2] + costs[label(shape, state + shape.states)]);
    move_on(shape, alpha, next, normalise);
}

/* It returns the step's a-posteriori LLR, given the forward metrics `alpha`. */
INLINE shorts step_back(Shape shape, shorts *beta, shorts input, shorts parity, int normalise, const shorts *alpha) {
    const shorts costs[4] = {{0}, parity, input, input + parity};
    shorts next[MOST_STATES], paths[2][MOST_STATES];
    EACH_STATE {
        shorts onward[2];
        UNROLLED for (int bit = 0; bit < 2; bit++) {
            const int branch = 2 * state + (bit ^ label(shape, 2 * state) >> 1);
            onward[bit] = beta[branch % shape.states] + costs[label(shape, branch)];
            paths[bit][state] = alpha[state] + onward[bit];
        }
        next[state] = least(onward[0], onward[1]);
    }
    move_on(shape, beta, next, normalise);
    return least_of(shape, paths[1]) - least_of(shape, paths[0]);
}

/* Clips and scales sizes, so that the rounding favours neither bit. */
INLINE shorts scaled(shorts extrinsic, shorts scale) {
    const shorts sign = extrinsic >> 15, size = least((extrinsic ^ sign) - sign, all(MOST_EXTRINSIC));
    return (high_half(size + size + 1, scale) ^ sign) - sign;
}

/* One encoder's half of an iteration. */
INLINE void decode_side(Shape shape, const Blocks *group, int side, int decide) {
    const int64_t window = group->window, run_in = group->run_in, stride = side ? 1 : 3;
    const int64_t late = (window - run_in) / 2 * 2; /* Where the forward run-in starts. */
    const Row *inputs = group->inputs, *parities = group->received + 1 + side;
    const Row *channel = side ? group->interleaved : group->received;
    Row *sums = group->outputs, *votes = group->votes, *restarts = group->restarts + 2 * side * MOST_STATES;
    shorts *kept = (shorts *)group->metrics, alpha[MOST_STATES], beta[MOST_STATES];
    const shorts scale = all((int16_t)group->scale);

    /* 1. An empty row on either side lets the results be read a lane further on. */
    Row ends[2 * MOST_STATES + 2] __attribute__((aligned(64))) = {{0}};
    for (int part = 0; run_in && part < parts_used(group); part++) {
        EACH_STATE alpha[state] = AT(restarts[state], part);
        for (int64_t step = late; step < window; step++)
            step_forward(shape, alpha, AT(inputs[step], part), AT(parities[3 * step], part), (window - step) & 1);
        EACH_STATE AT(ends[1 + state], part) = alpha[state];
        EACH_STATE beta[state] = AT(restarts[MOST_STATES + state], part);
        for (int64_t step = run_in - 1; step >= 0; step--)
            step_back(shape, beta, AT(inputs[step], part), AT(parities[3 * step], part), ~step & 1, alpha);
        EACH_STATE AT(ends[1 + MOST_STATES + state], part) = beta[state];
    }

    for (int part = 0; part < parts_used(group); part++) {
        shorts block;
        for (int lane = 0; lane < WIDTH; lane++)
            block[lane] = (part * WIDTH + lane) & (group->blocks - 1);
        const char *own_ends = (const char *)ends + sizeof(Row) + part * sizeof(shorts);

        /* 2. */
        EACH_STATE {
            shorts before;
            memcpy(&before, own_ends + state * sizeof(Row) - sizeof(int16_t), sizeof before);
            alpha[state] = choose(block == 0, all(state ? IMPOSSIBLE : 0), before);
        }
        for (int64_t step = 0; step < window; step += 2) {
            EACH_STATE if (state) kept[step / 2 * (shape.states - 1) + state - 1] = alpha[state];
            if (step + 2 >= window)
                break;
            step_forward(shape, alpha, AT(inputs[step], part), AT(parities[3 * step], part), 0);
            step_forward(shape, alpha, AT(inputs[step + 1], part), AT(parities[3 * step + 3], part), 1);
        }

        /* 3. */
        EACH_STATE {
            shorts after;
            memcpy(&after, own_ends + (MOST_STATES + state) * sizeof(Row) + sizeof(int16_t), sizeof after);
            beta[state] = choose(block == all(group->blocks - 1), AT(group->tails[side * MOST_STATES + state], part), after);
        }
        for (int64_t step = (window - 1) / 2 * 2; step >= 0; step -= 2) {
            const shorts input = AT(inputs[step], part), parity = AT(parities[3 * step], part);
            alpha[0] = all(0);
            EACH_STATE if (state) alpha[state] = kept[step / 2 * (shape.states - 1) + state - 1];
            if (step + 1 < window) {
                shorts later[MOST_STATES];
                move_on(shape, later, alpha, 0);
                step_forward(shape, later, input, parity, 0);
                AT(sums[step + 1], part) =
                    step_back(shape, beta, AT(inputs[step + 1], part), AT(parities[3 * step + 3], part), 0, later);
            }
            AT(sums[step], part) = step_back(shape, beta, input, parity, 1, alpha);
            if (step == late)
                EACH_STATE AT(restarts[state], part) = alpha[state];
            if (step == run_in)
                EACH_STATE AT(restarts[MOST_STATES + state], part) = beta[state];
        }

        /* 4. */
        for (int64_t step = 0; step < window; step++) {
            const shorts sum = AT(sums[step], part), own = AT(channel[stride * step], part);
            AT(sums[step], part) = own + scaled(sum - AT(inputs[step], part), scale);
            if (decide) /* The channel breaks a tie, so that no codeword is preferred. */
                AT(votes[step], part) = choose(sum == 0, own, sum);
        }
    }
    interleave(group, !side, sums, group->inputs);
}

#define SPECIALISED(name, ...) \
    ROUTINE void name(const Blocks *group, int side, int decide) { \
        decode_side((Shape){__VA_ARGS__, group->labels}, group, side, decide); \
    }

SPECIALISED(side_of_lte, 8, 0, LTE_FEEDBACK, LTE_FORWARD)
SPECIALISED(side_of_4, 4, 0, 0, 0)
SPECIALISED(side_of_8, 8, 0, 0, 0)

ROUTINE void iterate(const Blocks *group, int decide) {
    void (*decode)(const Blocks *, int, int) = group->memory == 2 ? side_of_4 : side_of_8;
    if (group->feedback == LTE_FEEDBACK && group->forward == LTE_FORWARD)
        decode = side_of_lte;
    decode(group, 0, 0);
    decode(group, 1, decide);
    if (decide)
        interleave(group, 0, group->votes, group->decisions);
}

/* The frame's largest exponent gives LLR_BITS bits, and an LLR other than zero keeps its sign. The upper half
 * of a double is made into a float, which is quicker than converting it and cannot underflow. */
INLINE int32_t quantised(const double *llr, int32_t exponent) {
    uint64_t bits;
    memcpy(&bits, llr, sizeof bits);
    const int32_t upper = (int32_t)(bits >> 32), sign = upper >> 31, one = 127 << 20;
    const int32_t size = upper & INT32_MAX, moved = size - (exponent - (127 + LLR_BITS - 1)) * (1 << 20);
    const int32_t pattern = (moved > one ? moved : one) << 3;
    float value;
    memcpy(&value, &pattern, sizeof value);
    const int32_t rounded = (int32_t)(value + 0.5f) & -((size | (int32_t)bits) != 0);
    return (rounded ^ sign) - sign;
}

ROUTINE int64_t take(const Blocks *group, int place, const double *llr) {
    const int memory = group->memory, states = 1 << memory;
    const int64_t body = 3 * group->window * group->blocks;
    int64_t largest = 0; /* Sizes have the order of their bits. */
    for (int64_t i = 0; i < body + 4 * memory; i++) {
        int64_t size;
        memcpy(&size, llr + i, sizeof size);
        size &= INT64_MAX;
        largest = size > largest ? size : largest;
    }
    const int32_t exponent = largest >> 52;
    if (exponent == 2047 || exponent <= LLR_BITS) /* One is not finite, or subnormal ones would count. */
        return -1;

    int16_t *restrict line = group->lines + place * body;
    int32_t sent = 0, faint = 0;
    for (int64_t i = 0; i < body; i++) {
        const int32_t value = quantised(llr + i, exponent);
        line[i] = value, sent += value != 0, faint += abs(value) == 1;
    }
    /* Gaussian noise leaves a few in a hundred with only their sign. Many more mean too wide a range. */
    if (sent < group->least_sent || faint > sent / 8)
        return -1;

    for (int side = 0; side < 2; side++) {
        int16_t tail[2 * MOST_STATES];
        for (int i = 0; i < 2 * memory; i++)
            tail[i] = quantised(llr + body + 2 * memory * side + i, exponent), sent += tail[i] != 0;
        for (int state = 0; state < states; state++) {
            int cost = 0;
            for (int step = 0; step < memory; step++) { /* In the tail, zeros enter the register. */
                const int bits = group->labels[(2 * state << step) & (2 * states - 1)];
                cost += bits / 2 * tail[2 * step] + bits % 2 * tail[2 * step + 1];
            }
            group->tails[side * MOST_STATES + state][(place + 1) * group->blocks - 1] = cost;
        }
    }
    return body + 4 * memory - sent;
}

ROUTINE void start(const Blocks *group) {
    const int64_t window = group->window;
    for (int lane = 0; lane < group->used; lane += 8)
        for (int64_t i = 0; i < 3 * window; i += 8)
            transpose(group->lines + lane * 3 * window + i, 3 * window, group->received[i] + lane, ROW);
    for (int64_t step = 0; step < window; step++)
        memcpy(group->inputs[step], group->received[3 * step], sizeof(Row));
    interleave(group, 1, group->inputs, group->interleaved);
    memset(group->restarts, 0, 4 * MOST_STATES * sizeof(Row));
}

ROUTINE uint32_t failing(const Blocks *group, const Row *checks) {
    Row syndromes __attribute__((aligned(64))) = {0};
    for (int part = 0; part < parts_used(group); part++) {
        shorts sum = {0};
        for (int64_t step = 0; step < group->window; step++)
            sum ^= AT(group->decisions[step], part) >> 15 & AT(checks[step], part);
        AT(syndromes, part) = sum;
    }
    uint32_t places = 0;
    for (int place = 0; place * group->blocks < group->used; place++) {
        int syndrome = 0;
        for (int block = 0; block < group->blocks; block++)
            syndrome ^= syndromes[place * group->blocks + block];
        places |= (uint32_t)(syndrome != 0) << place;
    }
    return places;
}

INLINE int64_t padded_window(const Blocks *group) { return (group->window + 7) / 8 * 8; }

/* Only the signs are handed on, so that `lines` never holds what could overflow in a lane without a frame. */
ROUTINE void line_up(const Blocks *group) {
    const int64_t length = padded_window(group);
    for (int part = 0; part < parts_used(group); part++)
        for (int64_t step = 0; step < group->window; step++)
            AT(group->decisions[step], part) >>= 15;
    for (int lane = 0; lane < group->used; lane += 8)
        for (int64_t step = 0; step < length; step += 8)
            transpose(group->decisions[step] + lane, ROW, group->lines + lane * length + step, length);
}

ROUTINE void message(const Blocks *group, int place, uint8_t *restrict bits) {
    const int64_t window = group->window;
    for (int block = 0; block < group->blocks; block++, bits += window) {
        const int16_t *line = group->lines + (place * group->blocks + block) * padded_window(group);
        for (int64_t step = 0; step < window; step++)
            bits[step] = line[step] & 1;
    }
}

const FixedPointRoutines VERSION(fixed_point_routines) = {take, start, iterate, failing, line_up, message};
