/* Turbo decoding with a frame in each lane: the BCJR algorithm on costs, which are negative log-likelihoods.
 *
 * A bit costs nothing if it agrees with its LLR's sign, and otherwise the LLR's size. So a huge LLR burdens
 * only the paths that contradict it, and the others keep their precision. Sums over states pair them by one
 * bit of their number after another, so the rounding is the same whichever codeword was sent.
 */
#include "iterative_loops.h"

#include "common/lanes.h"

#include "common/frames_in_lanes.h"
#include "shape.h"

#define IMPOSSIBLE 0x1p120f
enum { NORMALISE_EVERY = 8, TILE = 64 };

INLINE floats clamp(floats x, float size) { return minimum(maximum(x, broadcast(-size)), broadcast(size)); }

/* The cost of either of two paths. For log-MAP, a polynomial gives ln(1 + exp(-|a - b|)) to within 3e-5. */
INLINE floats either(Shape shape, floats a, floats b) {
    if (!shape.log_map)
        return minimum(a, b);
    floats y = maximum(1 - (floats)((ints)(a - b) & INT32_MAX) * (1 / 24.f), broadcast(0x1p-6f));
    y *= y, y *= y, y *= y;
    const floats square = y * y, low = 0.19097709f + 0.51534414f * y, high = 0.67135946f - 0.99269815f * y;
    return minimum(a, b) - square * (low + square * (high + 0.308142f * square));
}

/* The cost of any of these paths, whose count is a power of two. The sums of pairs are appended to them. */
INLINE floats any(Shape shape, floats *costs, int count) {
    UNROLLED for (int pair = 0; pair < count - 1; pair++)
        costs[count + pair] = either(shape, costs[2 * pair], costs[2 * pair + 1]);
    return costs[2 * count - 2];
}

INLINE void normalise(Shape shape, floats *metrics) {
    floats least = metrics[0];
    UNROLLED for (int state = 1; state < shape.states; state++) least = minimum(least, metrics[state]);
    UNROLLED for (int state = 0; state < shape.states; state++) metrics[state] -= least;
}

INLINE void copy(Shape shape, floats *to, const floats *from) {
    UNROLLED for (int state = 0; state < shape.states; state++) to[state] = from[state];
}

INLINE void at_zero_state(Shape shape, floats *metrics) {
    UNROLLED for (int state = 0; state < shape.states; state++) metrics[state] = broadcast(state ? IMPOSSIBLE : 0);
}

typedef struct {
    floats systematic[2], parity[2], branch[4];
} Costs;

INLINE void find_costs(floats systematic, floats parity, Costs *costs) {
    costs->systematic[1] = maximum(systematic, (floats){0});
    costs->systematic[0] = costs->systematic[1] - systematic;
    costs->parity[1] = maximum(parity, (floats){0});
    costs->parity[0] = costs->parity[1] - parity;
    UNROLLED for (int bits = 0; bits < 4; bits++)
        costs->branch[bits] = costs->systematic[bits / 2] + costs->parity[bits % 2];
}

/* From the metrics before step `first` to those after the last. Those before each step go into `kept`. */
INLINE void forward(Shape shape, const floats *inputs, const floats *parities, int64_t first, int64_t end,
                    const floats *before, floats *after, floats *kept, int stride) {
    const int states = shape.states;
    floats alpha[MAX_STATES], next[MAX_STATES];
    copy(shape, alpha, before);
    for (int64_t step = first; step < end; step++, kept += stride) {
        Costs costs;
        find_costs(inputs[step], parities[step], &costs);
        if (stride)
            copy(shape, kept, alpha);
        UNROLLED for (int to = 0; to < states; to++)
            next[to] = either(shape, alpha[to >> 1] + costs.branch[label(shape, to)],
                              alpha[(to + states) >> 1] + costs.branch[label(shape, to + states)]);
        copy(shape, alpha, next);
        if (step % NORMALISE_EVERY == 0)
            normalise(shape, alpha);
    }
    copy(shape, after, alpha);
}

/* For each label, the cost of all paths through a branch with it, less that branch's own cost.
 * `branches` lists them by their labels. */
INLINE void join(Shape shape, const floats *alpha, const floats *beta, const uint16_t *branches, floats *paths) {
    const int count = shape.states / 2;
    UNROLLED for (int bits = 0; bits < 4; bits++) {
        floats through[MAX_STATES];
        UNROLLED for (int i = 0; i < count; i++) {
            const unsigned branch = branches[bits * count + i];
            through[i] = alpha[branch / 2] + beta[branch & (shape.states - 1)];
        }
        paths[bits] = any(shape, through, count);
    }
}

/* One encoder's half of an iteration. */
INLINE void decode_side(Shape shape, const Group *group, int side, int decide) {
    const int states = shape.states;
    const int64_t steps = group->steps, window = group->window, last = (steps - 1) / window;
    const floats *channel = (floats *)group->received + side * steps, *parities = channel + 2 * steps;
    floats *inputs = (floats *)group->inputs + side * steps, *others = (floats *)group->inputs + !side * steps;
    floats *metrics = (floats *)group->metrics, *checkpoints = (floats *)group->checkpoints;
    floats *posteriors = group->posteriors ? (floats *)group->posteriors + side * steps : NULL;
    const int32_t *partners = group->partners[side];
    const int64_t message_bits = group->message_bits;
    const floats scale = broadcast(group->scale);
    uint16_t *decisions = group->decisions;

    /* Each label's branches are a coset of a linear space, so in rising order they pair up as `any` needs. */
    uint16_t branches[2 * MAX_STATES];
    int filled[4] = {0};
    UNROLLED for (int branch = 0; branch < 2 * states; branch++)
        branches[label(shape, branch) * states / 2 + filled[label(shape, branch)]++] = branch;

    at_zero_state(shape, checkpoints);
    for (int64_t part = 0; part < last; part++)
        forward(shape, inputs, parities, part * window, (part + 1) * window, checkpoints + part * states,
                checkpoints + (part + 1) * states, NULL, 0);

    floats beta[MAX_STATES], next[MAX_STATES];
    at_zero_state(shape, beta);
    for (int64_t part = last; part >= 0; part--) {
        const int64_t first = part * window, end = part == last ? steps : first + window;
        forward(shape, inputs, parities, first, end, checkpoints + part * states,
                checkpoints + (part + 1) * states, metrics, states);
        for (int64_t step = end - 1; step >= first; step--) {
            const floats input = inputs[step];
            floats paths[4];
            Costs costs;
            find_costs(input, parities[step], &costs);
            join(shape, metrics + (step - first) * states, beta, branches, paths);
            const floats extrinsic =
                clamp(either(shape, paths[2] + costs.parity[0], paths[3] + costs.parity[1]) -
                          either(shape, paths[0] + costs.parity[0], paths[1] + costs.parity[1]),
                      KNOWN / 4);
            if (step < message_bits) {
                others[partners[step]] = channel[step] + scale * extrinsic;
                if (decide) { /* The channel breaks a tie, so that no codeword is preferred. */
                    const floats sum = input + extrinsic;
                    decisions[partners[step]] = less_bits(blend(sum == 0, channel[step], sum), (floats){0});
                }
            }
            if (posteriors) {
                const floats of_parity = either(shape, paths[1] + costs.systematic[0], paths[3] + costs.systematic[1]) -
                                         either(shape, paths[0] + costs.systematic[0], paths[2] + costs.systematic[1]);
                posteriors[step] = input + extrinsic;
                posteriors[2 * steps + step] = parities[step] + clamp(of_parity, KNOWN / 4);
            }
            UNROLLED for (int from = 0; from < states; from++)
                next[from] = either(shape, beta[2 * from & (states - 1)] + costs.branch[label(shape, 2 * from)],
                                    beta[(2 * from + 1) & (states - 1)] + costs.branch[label(shape, 2 * from + 1)]);
            copy(shape, beta, next);
            if (step % NORMALISE_EVERY == 0)
                normalise(shape, beta);
        }
    }
}

#define SPECIALISED(name, ...) \
    ROUTINE void name(const Group *group, int side, int decide) { \
        decode_side((Shape){__VA_ARGS__, group->labels}, group, side, decide); \
    }

SPECIALISED(max_log_lte, 8, 0, LTE_FEEDBACK, LTE_FORWARD)
SPECIALISED(max_log_4, 4, 0, 0, 0)
SPECIALISED(max_log_8, 8, 0, 0, 0)
SPECIALISED(max_log_16, 16, 0, 0, 0)
SPECIALISED(max_log_any, 1 << group->memory, 0, 0, 0)
SPECIALISED(log_map_8, 8, 1, 0, 0)
SPECIALISED(log_map_any, 1 << group->memory, 1, 0, 0)

ROUTINE void iterate(const Group *group, int decide) {
    const int memory = group->memory;
    void (*decode)(const Group *, int, int) = max_log_any;
    if (group->log_map)
        decode = memory == 3 ? log_map_8 : log_map_any;
    else if (group->feedback == LTE_FEEDBACK && group->forward == LTE_FORWARD)
        decode = max_log_lte;
    else if (2 <= memory && memory <= 4)
        decode = memory == 2 ? max_log_4 : memory == 3 ? max_log_8 : max_log_16;
    decode(group, 0, 0);
    decode(group, 1, decide);
}

ROUTINE int is_ordinary(const double *llr, int64_t count) {
    int64_t unusual = 0;
    for (int64_t i = 0; i < count; i++) {
        const double size = fabs(llr[i]);
        unusual |= ((size < SMALLEST) & (size > 0)) | ((size > LARGEST) & (size < INFINITY)) ? -1 : 0;
    }
    return !unusual;
}

ROUTINE void load(const Group *group, const double *const *frames) {
    floats *received = (floats *)group->received, tile[TILE];
    for (int64_t first = 0; first < group->length; first += TILE) {
        const int count = group->length - first < TILE ? group->length - first : TILE;
        load_symbols((const void *const *)frames, 0, first, count, tile);
        for (int i = 0; i < count; i++)
            received[group->slots[first + i]] = clamp(tile[i], KNOWN);
    }
    const int64_t steps = group->steps;
    floats *inputs = (floats *)group->inputs;
    for (int64_t step = 0; step < group->message_bits; step++)
        inputs[step] = received[step] = received[steps + group->partners[0][step]];
    for (int64_t step = group->message_bits; step < steps; step++)
        inputs[step] = received[step], inputs[steps + step] = received[steps + step];
}

const IterativeRoutines VERSION(iterative_routines) = {is_ordinary, load, iterate};
