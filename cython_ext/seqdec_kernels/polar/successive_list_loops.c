/* Successive cancellation with a frame in each lane, the LLRs of a list, and a codeword's message.
 *
 * The lanes' arithmetic is that of a list of one path, in doubles and in the same order, so the costs are the same.
 */
#include "successive_list_loops.h"

#include "common/lanes.h"

#if LANES == 16
INLINE doubles lesser(doubles a, doubles b) { return _mm512_min_pd(a, b); }
INLINE uint8_t lanes_below_zero(doubles a) { return _mm512_cmp_pd_mask(a, (doubles){0}, _CMP_LT_OQ); }
INLINE longs spread(uint8_t lanes) { return (longs)_mm512_movm_epi64(lanes); }
#else
#if LANES == 8
INLINE doubles lesser(doubles a, doubles b) { return _mm256_min_pd(a, b); }
INLINE uint8_t lanes_below_zero(doubles a) { return _mm256_movemask_pd((doubles)(a < 0)); }
#else
INLINE doubles lesser(doubles a, doubles b) { return (doubles)blend((ints)(a < b), (floats)a, (floats)b); }
INLINE uint8_t lanes_below_zero(doubles a) { return (a[0] < 0) | (a[1] < 0) << 1; }
#endif
#define MASKS(i) {-((i) & 1), -((i) >> 1 & 1), -((i) >> 2 & 1), -((i) >> 3)}
#define FOUR_MASKS(i) MASKS(i), MASKS(i + 1), MASKS(i + 2), MASKS(i + 3)
INLINE longs spread(uint8_t lanes) {
    static const int64_t masks[16][4] = {FOUR_MASKS(0), FOUR_MASKS(4), FOUR_MASKS(8), FOUR_MASKS(12)};
    longs mask;
    memcpy(&mask, masks[lanes], sizeof mask);
    return mask;
}
#endif

INLINE doubles magnitude(doubles a) { return (doubles)((longs)a & INT64_MAX); }
INLINE doubles flipped(doubles a, longs where) { return (doubles)((longs)a ^ (where & INT64_MIN)); }
INLINE doubles min_sum(doubles a, doubles b) { return flipped(lesser(magnitude(a), magnitude(b)), (longs)a ^ (longs)b); }

typedef struct {
    ListTree tree;
    doubles *llr, costs, least_dropped;
    longs *states, ties;
} Paths;

/* Returns the lanes in which this bit of u, which is free or fixed by the state, is 1. */
INLINE uint8_t decide(Paths *paths, int64_t level, doubles llr) {
    const int64_t kind = paths->tree.kinds[level], words = paths->tree.state_words;
    if (kind != BIT_FREE) {
        const longs ones = -(paths->states[kind >> 6] >> (kind & 63) & 1);
        paths->costs -= lesser(flipped(llr, ones), (doubles){0});
        return lanes_below_zero(flipped((doubles){0} + 1, ones));
    }
    const uint8_t ones = lanes_below_zero(llr);
    paths->least_dropped = lesser(paths->costs + magnitude(llr), paths->least_dropped);
    paths->ties -= (longs)(llr == 0);
    for (int64_t word = 0; word < words; word++)
        paths->states[word] ^= spread(ones) & (int64_t)paths->tree.updates[level * words + word];
    return ones;
}

/* Pays for a node whose bits are all zero, and returns whether this is one. */
INLINE int freeze(Paths *paths, int64_t width, int64_t level, const doubles *llr, uint8_t *bits) {
    if (paths->tree.zeros_before[level + width] - paths->tree.zeros_before[level] < width)
        return 0;
    doubles costs = paths->costs;
    for (int64_t i = 0; i < width; i++)
        costs -= lesser(llr[i], (doubles){0});
    paths->costs = costs;
    memset(bits, 0, width);
    return 1;
}

/* Defines a function that decides `width` bits of u from `level` on, and writes their word to `bits`. */
#define NODE(name, width, child, child_llr)                                                                   \
    void name(Paths *paths, int64_t given, int64_t level, const doubles *llr, uint8_t *restrict bits) {       \
        if (freeze(paths, width, level, llr, bits))                                                           \
            return;                                                                                           \
        const int64_t half = (width) / 2;                                                                     \
        doubles child_llr;                                                                                    \
        for (int64_t i = 0; i < half; i++)                                                                    \
            below[i] = min_sum(llr[i], llr[half + i]);                                                        \
        child(paths, half, level, below, bits);                                                               \
        for (int64_t i = 0; i < half; i++)                                                                    \
            below[i] = llr[half + i] + flipped(llr[i], spread(bits[i]));                                      \
        child(paths, half, level + half, below, bits + half);                                                 \
        for (int64_t i = 0; i < half; i++)                                                                    \
            bits[i] ^= bits[half + i];                                                                        \
    }

INLINE void leaf(Paths *paths, int64_t width, int64_t level, const doubles *llr, uint8_t *bits) {
    if (!freeze(paths, 1, level, llr, bits))
        *bits = decide(paths, level, *llr);
}

/* The small nodes are unrolled, and keep their LLRs in registers. */
INLINE NODE(node_of_2, 2, leaf, below[1])
INLINE NODE(node_of_4, 4, node_of_2, below[2])
ROUTINE NODE(node_of_8, 8, node_of_4, below[4])
INLINE void descend(Paths *paths, int64_t width, int64_t level, const doubles *llr, uint8_t *bits);
ROUTINE NODE(any_node, given, descend, *below = paths->llr + half)

INLINE void descend(Paths *paths, int64_t width, int64_t level, const doubles *llr, uint8_t *bits) {
    if (width == 1)
        leaf(paths, width, level, llr, bits);
    else
        (width == 8 ? node_of_8 : any_node)(paths, width, level, llr, bits);
}

/* Decodes the first of these frames, as many as there are lanes. Spare lanes repeat the last frame. */
ROUTINE void cancel(const ListTree *tree, const double *frames, int64_t count, FirstPass *pass) {
    const int64_t length = (int64_t)1 << tree->stages;
    const doubles infinite = (doubles){0} + INFINITY;
    Paths paths = {.tree = *tree, .llr = (doubles *)pass->llr, .least_dropped = infinite, .states = (longs *)pass->states};
    doubles *root = paths.llr + length;
    const double *rows[WIDE_LANES];
    for (int lane = 0; lane < WIDE_LANES; lane++)
        rows[lane] = frames + (lane < count ? lane : count - 1) * length;
    for (int64_t i = 0; i < length; i++) {
        doubles column = {0};
#pragma GCC unroll 8
        for (int lane = 0; lane < WIDE_LANES; lane++)
            column[lane] = rows[lane][i];
        root[i] = paths.tree.known_zero[i] ? infinite : column;
    }
    memset(paths.states, 0, tree->state_words * sizeof(longs));
    descend(&paths, length, 0, root, pass->bits);
    memcpy(pass->costs, &paths.costs, sizeof(doubles));
    memcpy(pass->least_dropped, &paths.least_dropped, sizeof(doubles));
    memcpy(pass->ties, &paths.ties, sizeof(longs));
}

ROUTINE void write_lane(const uint8_t *restrict bits, int64_t length, int lane, uint8_t *restrict codeword) {
    const uint8_t mask = 1 << lane;
    for (int64_t i = 0; i < length; i++)
        codeword[i] = (bits[i] & mask) != 0;
}

/* Known bits that contradict each other give NaN. Its sign may decide a bit, and compilers do not keep that
 * through a sum or a product. So the NaN itself is handed on. */
INLINE double unless_nan(double first, double result) { return first != first ? first : result; }
#if LANES == 16
INLINE doubles each_unless_nan(doubles first, doubles result) {
    return _mm512_mask_mov_pd(result, _mm512_cmp_pd_mask(first, first, _CMP_UNORD_Q), first);
}
#endif

/* The LLRs of a node's left child, for all paths of a list. Each half of the node has `half` values. */
ROUTINE void to_left(const double *restrict llr, int64_t half, double *restrict below) {
    for (int64_t i = 0; i < half; i++) {
        const double a = fabs(llr[i]), b = fabs(llr[half + i]);
        below[i] = copysign(b < a ? b : a, unless_nan(llr[i], llr[i] * llr[half + i]));
    }
}

/* Those of its right child, for `count` paths with these words on the left. Each continues one that entered. */
ROUTINE void to_right(const double *restrict upper, int64_t rows, int64_t entered, const uint8_t *bits,
                      const int32_t *origins, int64_t count, double *restrict below) {
    const double *lower = upper + rows * entered;
    static const double signs[2] = {1, -1};
#if LANES == 16
    if (entered <= WIDE_LANES && count <= WIDE_LANES) { /* A row fits in one vector. */
        const __mmask8 old = (1 << entered) - 1, kept = (1 << count) - 1;
        const __m512i from = _mm512_cvtepi32_epi64(_mm256_maskz_loadu_epi32(kept, origins));
        for (int64_t row = 0; row < rows; row++) {
            const __m128i ones = _mm_maskz_loadu_epi8(kept, bits + row * count);
            const doubles a = _mm512_permutexvar_pd(from, _mm512_maskz_loadu_pd(old, upper + row * entered));
            const doubles b = _mm512_permutexvar_pd(from, _mm512_maskz_loadu_pd(old, lower + row * entered));
            const doubles sum = _mm512_mask_sub_pd(b + a, _mm_test_epi8_mask(ones, ones), b, a);
            _mm512_mask_storeu_pd(below + row * count, kept, each_unless_nan(b, each_unless_nan(a, sum)));
        }
        return;
    }
#endif
    for (int64_t row = 0; row < rows; row++, upper += entered, lower += entered, bits += count, below += count)
        for (int64_t path = 0; path < count; path++)
            below[path] = unless_nan(lower[origins[path]], lower[origins[path]] + upper[origins[path]] * signs[bits[path]]);
}

/* Packs the codeword and transforms it, which gives u. */
INLINE void find_u(const uint8_t *codeword, int64_t length, int64_t words, uint64_t *u) {
    static const uint64_t first_halves[6] = {0x5555555555555555, 0x3333333333333333, 0x0f0f0f0f0f0f0f0f,
                                             0x00ff00ff00ff00ff, 0x0000ffff0000ffff, 0x00000000ffffffff};
    for (int64_t word = 0; word < words; word++) {
        uint64_t eights[8] = {0}, packed = 0;
        if (length < 64)
            memcpy(eights, codeword, length);
        else
            memcpy(eights, codeword + 64 * word, 64);
        for (int i = 0; i < 8; i++) /* The product gathers the low bits of eight bytes in its top byte. */
            packed |= eights[i] * 0x0102040810204080 >> 56 << 8 * i;
        for (int stage = 0; stage < 6; stage++)
            packed ^= packed >> (1 << stage) & first_halves[stage];
        u[word] = packed;
    }
    for (int64_t half = 1; half < words; half *= 2)
        for (int64_t word = 0; word < words; word++)
            u[word] ^= word & half ? 0 : u[word + half];
}

/* The message is the sum of the rows of the free bits that are 1. It is aligned to 64 bytes. */
ROUTINE void solve(const ListTree *tree, const uint8_t *codeword, uint64_t *u, uint64_t *message) {
    const int64_t length = (int64_t)1 << tree->stages, words = (length + 63) / 64, stride = tree->message_words;
    find_u(codeword, length, words, u);
    for (int64_t first = 0; first < stride; first += PASS_LANES) {
        ulongs sums[PASS_LANES / WIDE_LANES] = {{0}}, part;
        for (int64_t word = 0; word < words; word++)
            for (uint64_t ones = u[word] & tree->free_bits[word]; ones; ones &= ones - 1) {
                const uint64_t *row = tree->messages + (64 * word + __builtin_ctzll(ones)) * stride + first;
                for (int i = 0; i < PASS_LANES / WIDE_LANES; i++) {
                    memcpy(&part, row + i * WIDE_LANES, sizeof part);
                    sums[i] ^= part;
                }
            }
        memcpy(message + first, sums, sizeof sums);
    }
}

const ListRoutines VERSION(list_routines) = {WIDE_LANES, cancel, write_lane, to_left, to_right, solve};
