/* The Viterbi algorithm on LLRs rounded to 16-bit integers, with a proof that its path is the best.
 *
 * Any other path joins the best one at some decision, so it costs at least the least margin more. Values are
 * rounded toward zero, so no path's true discrepancy is below its rounded one. The best path's own is known,
 * and what is left of the margin after that path's rounding is its proved lead.
 */
#include "rounded_viterbi_loops.h"

#include "common/lanes.h"

#include "common/frames_in_lanes.h"

/* A vector holds 2 LANES frames. */
typedef VECTOR(uint16_t, 2 * LANES) words;
typedef VECTOR(int16_t, 2 * LANES) shorts;

#include "rounded_paths.h"

/* Loads LANES frames, and returns the factors that scale them to +-largest. That is 0 for a frame whose values
 * are all tiny, or that has a huge one or NaN. */
INLINE floats load_frames(const void *const *frames, int single, int count, int largest, floats *values) {
    const floats most = load_symbols(frames, single, 0, count, values);
    const ints usable = (most > 1e-30f) & (most < 1e30f);
    if (less_bits((floats){0}, blend(usable, (floats){0}, broadcast(1))))
        for (ptrdiff_t i = 0; i < count; i++)
            values[i] = (floats)((ints)values[i] & usable);
    return (floats)((ints)((float)largest / most) & usable);
}

/* Even frames go to the low halves of the lanes, and odd ones to the high halves. */
ROUTINE void round_symbols(const void *frames[2][LANES], int single, int count, int largest, floats *scratch,
                           words *symbols, floats *scales) {
    for (int half = 0; half < 2; half++)
        scales[half] = single ? load_frames(frames[half], 1, count, largest, scratch + half * count)
                              : load_frames(frames[half], 0, count, largest, scratch + half * count);
    const floats even = scales[0], odd = scales[1];
#pragma GCC unroll 2
    for (ptrdiff_t i = 0; i < count; i++) {
        uints low = (uints)__builtin_convertvector(scratch[i] * even, ints);
        uints high = (uints)__builtin_convertvector(scratch[count + i] * odd, ints);
        symbols[i] = (words)((low & 0xFFFF) | high << 16);
    }
}

/* The bits of each number, a byte each; and as the signs of a vector. */
static uint8_t bytes_of[256][8];
static longs signs_of[LANES == 16 ? 1 : 1 << WIDE_LANES];
__attribute__((constructor)) static void spread_bits(void) {
    for (int number = 0; number < 256; number++)
        for (int bit = 0; bit < 8; bit++)
            bytes_of[number][bit] = number >> bit & 1;
    for (size_t number = 0; number < sizeof signs_of / sizeof *signs_of; number++)
        for (int bit = 0; bit < WIDE_LANES; bit++)
            signs_of[number][bit] = number >> bit & 1 ? INT64_MIN : 0;
}

/* Minus the size of each of WIDE_LANES values that goes against its bit, and otherwise 0. */
INLINE doubles against(const void *llr, int single, ptrdiff_t at, uint8_t bits) {
    const float *slim = (const float *)llr + at;
    const double *wide = (const double *)llr + at;
#if LANES == 16
    __m512d values = single ? _mm512_cvtps_pd(_mm256_loadu_ps(slim)) : _mm512_loadu_pd(wide);
    return _mm512_min_pd(_mm512_mask_xor_pd(values, bits, values, _mm512_set1_pd(-0.0)), _mm512_setzero_pd());
#elif LANES == 8
    __m256d values = single ? _mm256_cvtps_pd(_mm_loadu_ps(slim)) : _mm256_loadu_pd(wide);
    return _mm256_min_pd((__m256d)((longs)values ^ signs_of[bits % 16]), _mm256_setzero_pd());
#else
    longs values = (longs)(single ? (doubles){slim[0], slim[1]} : (doubles){wide[0], wide[1]}) ^ signs_of[bits % 4];
    return (doubles)(values & ((doubles)values < 0));
#endif
}

/* One lane's bits from a path, and how far apart its bytes lie. */
enum { APART = sizeof(words) };
INLINE const uint8_t *lane_of(const words *path, ptrdiff_t lane) { return (const uint8_t *)path + 2 * lane; }

INLINE void write_message(const uint8_t *packed, ptrdiff_t count, uint8_t *message) {
#pragma GCC unroll 4
    for (; count >= 8; count -= 8, packed += APART, message += 8)
        memcpy(message, bytes_of[*packed], 8);
    for (ptrdiff_t bit = 0; bit < count; bit++)
        message[bit] = bytes_of[*packed][bit];
}

/* Also returns the codeword's `discrepancy` as in bits.h, to the last bit. */
INLINE double write_codeword(const uint8_t *packed, ptrdiff_t count, const void *llr, int single, uint8_t *codeword) {
    doubles parts[8 / WIDE_LANES] = {0};
    ptrdiff_t done = 0;
#pragma GCC unroll 2
    for (; done + 8 <= count; done += 8, packed += APART) {
        const uint8_t bits = *packed;
        memcpy(codeword + done, bytes_of[bits], 8);
#pragma GCC unroll 4
        for (int part = 0; part < 8 / WIDE_LANES; part++)
            parts[part] -= against(llr, single, done + part * WIDE_LANES, bits >> part * WIDE_LANES);
    }
    double sums[8];
    memcpy(sums, parts, sizeof sums);
    double total = ((sums[0] + sums[4]) + (sums[2] + sums[6])) + ((sums[1] + sums[5]) + (sums[3] + sums[7]));
    for (const uint8_t *bit = bytes_of[*packed]; done < count; done++, bit++) {
        double value = single ? ((const float *)llr)[done] : ((const double *)llr)[done];
        double choices[2] = {0, fabs(value)};
        total += choices[(value < 0) ^ (codeword[done] = *bit)];
    }
    return total;
}

ROUTINE void decode_rounded(const Butterflies *code, const RoundedGroup *given, void *memory) {
    const RoundedGroup group = *given; /* A copy that the stores cannot change. */
    const ptrdiff_t length = code->outputs * code->steps, message_length = code->message_steps;
    const ptrdiff_t frame_bytes = length * (group.single ? sizeof(float) : sizeof(double));
    const char *llr = group.llr;
    const void *frames[2][LANES];
    for (int frame = 0; frame < 2 * LANES; frame++)
        frames[frame % 2][frame / 2] = llr + (frame < group.count ? frame : 0) * frame_bytes;
    words *symbols = memory, *message = symbols + length + FUSED * code->outputs;
    Paths paths = {message, message + length / 8 + 1};
    words *rows = paths.codeword + length / 8 + 1;
    floats scales[2];
    round_symbols(frames, group.single, length, largest_symbol(code), (floats *)rows, symbols, scales);
    find_paths(code, symbols, rows, &paths, (uintptr_t)llr + group.count * frame_bytes, 2 * LANES * frame_bytes);

    for (ptrdiff_t frame = 0; frame < group.count; frame++, llr += frame_bytes) {
        const uint8_t *packed = lane_of(paths.codeword, frame);
        uint8_t *codeword = group.codewords + frame * length;
        write_message(lane_of(message, frame), message_length, group.messages + frame * message_length);
        const double cost = group.single ? write_codeword(packed, length, llr, 1, codeword)
                                         : write_codeword(packed, length, llr, 0, codeword);
        const double scale = scales[frame % 2][frame / 2], scaled = scale ? scale * cost : 0;
        /* The lead must also exceed what float32 could overlook, so that this never changes an answer. */
        const int lost = (uint16_t)((int64_t)(scaled * (1 + 1e-5)) + 3 - paths.cost[frame]);
        group.discrepancies[frame] = cost;
        group.proved[frame] = scale && paths.margin[frame] > lost;
    }
}

const RoundedRoutines VERSION(rounded_routines) = {decode_rounded};
