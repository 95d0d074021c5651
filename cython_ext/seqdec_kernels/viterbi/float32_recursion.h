/* The Viterbi recursion in float32, as the vector, fused and tabled passes share it.
 *
 * The two vector passes do the same operations on the same numbers, so they break ties alike. Costs are never
 * negative and every operation rounds toward zero, so the final metric is a true lower bound on the best
 * discrepancy, overflow and underflow included. The caller compares its answer with that bound.
 */

/* Subtracting the least metric this often keeps rounding errors small on long frames. */
enum { RESCALE_STEPS = 144 };

INLINE int rescale_before(const Butterflies *code, int step) {
    return step % RESCALE_STEPS == 0 && step > 0 && step < code->message_steps;
}

/* costs[label] = the sum of |llr| over the outputs where the label differs from the hard decision. */
INLINE void label_costs(const floats *llr, int outputs, floats *costs) {
    const floats zero = {0};
    costs[0] = maximum(-llr[0], zero);
    costs[1] = maximum(llr[0], zero);
    for (int output = 1; output < outputs; output++)
        for (int label = 0; label < 1 << output; label++) {
            costs[label + (1 << output)] = costs[label] + maximum(llr[output], zero);
            costs[label] += maximum(-llr[output], zero);
        }
}

/* The four branch costs of a butterfly: from its even and odd state, on input 0 and on input 1. */
typedef struct {
    floats even0, odd0, even1, odd1;
} Wings;

/* Most good codes have two outputs that both tap the newest and the oldest input. For them the compiler
 * can unroll the loops here, and a butterfly has only two different costs. */
INLINE int is_usual(const Butterflies *code) {
    return code->outputs == 2 && code->labels[1] == 3 && code->labels[1 << code->memory] == 3;
}

INLINE void wing_costs(const Butterflies *code, int usual, const floats *llr, Wings *wings) {
    floats costs[1 << MAX_VECTOR_OUTPUTS];
    const int outputs = usual ? 2 : code->outputs;
    const int oldest = usual ? 3 : code->labels[1], newest = usual ? 3 : code->labels[1 << code->memory];
    label_costs(llr, outputs, costs);
    for (int label = 0; label < 1 << outputs; label++) {
        wings[label].even0 = costs[label], wings[label].odd0 = costs[label ^ oldest];
        if (!usual)
            wings[label].even1 = costs[label ^ newest], wings[label].odd1 = costs[label ^ oldest ^ newest];
    }
}

/* A bit for each lane, set where the odd state wins: on input 0 and on input 1. */
typedef struct {
    uint32_t on0, on1;
} Decisions;

/* The metrics of the two states that an even and an odd one lead to. */
INLINE Decisions add_compare_select(int usual, floats even, floats odd, const Wings *wings, floats *after0,
                                    floats *after1) {
    floats even0 = even + wings->even0, odd0 = odd + wings->odd0;
    floats even1 = even + (usual ? wings->odd0 : wings->even1), odd1 = odd + (usual ? wings->even0 : wings->odd1);
    *after0 = minimum(odd0, even0), *after1 = minimum(odd1, even1);
    return (Decisions){less_bits(odd0, even0), less_bits(odd1, even1)};
}

/* The same, storing its decisions. Without `volatile`, GCC gathers neighbouring decisions into one store, which
 * takes longer than the arithmetic. */
INLINE void butterfly(int usual, floats even, floats odd, const Wings *wings, floats *after0, floats *after1,
                      volatile uint16_t *decision0, volatile uint16_t *decision1) {
    Decisions odd_wins = add_compare_select(usual, even, odd, wings, after0, after1);
    *decision0 = odd_wins.on0, *decision1 = odd_wins.on1;
}
