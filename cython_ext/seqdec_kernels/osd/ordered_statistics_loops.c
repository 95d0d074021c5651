/* The first pass of guided-osd, single flips and their certificate, for short codes with a frame in each lane.
 *
 * It takes the steps of the search itself, in float32. A frame in which any comparison is too close to call is
 * left to that search, so neither an answer nor an effort depends on which of the two took the frame.
 * The routine that builds the search's guide comes last.
 */
#include "ordered_statistics_loops.h"

#include "common/lanes.h"

#include "common/frames_in_lanes.h"

/* The positions of some frames, from the least reliable. */
typedef struct {
    int length, pivots_end;
    floats keys[SHORT_BITS]; /* A magnitude, with the position in its lowest bits. */
    ints columns[SHORT_BITS + 1], pivots[SHORT_BITS]; /* The last column is the syndrome. */
    ints unsure;
} Ordered;

INLINE int any(ints mask) { return less_bits((floats){0}, (floats)(mask & (ints)broadcast(1))); }

/* Whether a < b. The live lanes in which rounding might have decided it become unsure. */
INLINE ints clearly_below(floats a, floats b, ints live, ints *unsure) {
    ints below = a < b * 0.9999f;
    *unsure |= live & ~below & (a < b * 1.0001f);
    return live & below;
}

/* Batcher's odd-even merge sort. */
INLINE void sort(floats *keys, int count) {
    for (int size = 1; size < count; size *= 2)
        for (int gap = size; gap; gap /= 2)
            for (int start = gap & (size - 1); start + gap < count; start += 2 * gap)
                if ((start ^ (start + gap)) < 2 * size)
                    for (int i = start; i < start + gap && i + gap < count; i++) {
                        floats low = keys[i], high = keys[i + gap];
                        keys[i] = minimum(low, high), keys[i + gap] = maximum(low, high);
                    }
}

INLINE void order_columns(const ShortCode *code, Ordered *frame) {
    const int length = frame->length;
    sort(frame->keys, length);
    frame->unsure |= ~((frame->keys[0] > 1e-30f) & (frame->keys[length - 1] < 1e30f));
    for (int j = 0; j < length; j++) {
        ints position = (ints)frame->keys[j] & (SHORT_BITS - 1), column = {0};
        for (int first = 0; first < length; first += LANES) {
            floats some;
            memcpy(&some, code->columns + first, sizeof some);
            column |= (ints)permute(some, position & (LANES - 1)) & ((position & -LANES) == first);
        }
        frame->columns[j] = column;
        if (j)
            frame->unsure |= ((ints)frame->keys[j] ^ (ints)frame->keys[j - 1]) < SHORT_BITS;
    }
}

/* The first independent columns become the parity bits. Each has a pivot, its bit of the syndrome. */
INLINE void eliminate(const ShortCode *code, Ordered *frame) {
    ints unused = (ints){0} + (int32_t)(((uint64_t)1 << code->checks) - 1);
    int j = 0;
    for (; j < code->checks || any(unused != 0); j++) {
        ints free = frame->columns[j] & unused, pivot = free & (ints)-(uints)free, others = frame->columns[j] ^ pivot;
        frame->pivots[j] = pivot, unused ^= pivot;
        for (int later = j + 1; later <= frame->length; later++)
            frame->columns[later] ^= others & ((frame->columns[later] & pivot) != 0);
    }
    for (frame->pivots_end = j; j < frame->length; j++)
        frame->pivots[j] = (ints){0};
}

INLINE floats parity_cost(const Ordered *frame, ints syndrome) {
    floats cost = {0};
    for (int j = 0; j < frame->pivots_end; j++)
        cost += (floats)((ints)frame->keys[j] & ((syndrome & frame->pivots[j]) != 0));
    return cost;
}

/* As Osd.set_floors, for one flip and for two. `least` is the cheapest flip. */
INLINE void set_floors(const Ordered *frame, int distance, floats least, floats *floors) {
    const ints syndrome = frame->columns[frame->length];
    ints spare = (ints){0} + distance;
    floats total = {0}, floor = {0};
    for (int j = 0; j < frame->pivots_end; j++)
        spare += (syndrome & frame->pivots[j]) != 0;
    floors[0] = floors[1] = floor;
    for (int j = 0; j < frame->pivots_end; j++) {
        ints agrees = (~syndrome & frame->pivots[j]) != 0;
        total += (floats)((ints)frame->keys[j] & agrees);
        floor = blend(agrees, minimum(total, least + floor), floor);
        spare += agrees;
        for (int flips = 1; flips <= 2; flips++)
            floors[flips - 1] = blend(agrees & (spare == flips), floor, floors[flips - 1]);
    }
}

INLINE void toggle(ints *codeword, floats key, ints chosen) {
    ints bit = (ints)((uints)(chosen & 1) << (uints)((ints)key & 31)), high = ((ints)key & 32) != 0;
    codeword[0] ^= bit & ~high, codeword[1] ^= bit & high;
}

ROUTINE void settle(const ShortCode *code, const double *llr, int count, Settled *settled) {
    const int length = code->length;
    const void *rows[LANES];
    for (int lane = 0; lane < LANES; lane++)
        rows[lane] = llr + (ptrdiff_t)(lane < count ? lane : 0) * length;
    Ordered frame;
    frame.length = length, frame.unsure = (ints){0};
    load_symbols(rows, 0, 0, length, frame.keys);
    ints syndrome = {0}, codeword[2] = {{0}};
    for (int i = 0; i < length; i++) {
        ints negative = frame.keys[i] < 0;
        syndrome ^= negative & (int32_t)code->columns[i], codeword[i / 32] |= negative & (int32_t)(1u << i % 32);
        floats size = minimum((floats)((ints)frame.keys[i] & INT32_MAX), broadcast(1e35f));
        frame.keys[i] = (floats)(((ints)size & -SHORT_BITS) | i);
    }
    order_columns(code, &frame);
    frame.columns[length] = syndrome;
    eliminate(code, &frame);
    syndrome = frame.columns[length];

    floats least = broadcast(INFINITY), second = least, floors[2];
    for (int j = 0; j < length && j <= frame.pivots_end; j++)
        least = minimum(least, blend(frame.pivots[j] == 0, frame.keys[j], least));
    set_floors(&frame, code->distance, least, floors);

    floats best = parity_cost(&frame, syndrome), best_flip = {0};
    ints going = ~(ints){0}, tried = {0}, best_syndrome = syndrome;
    for (int j = 0; j < length && any(going); j++) {
        ints free = going & (frame.pivots[j] == 0);
        ints tries = clearly_below(frame.keys[j] + floors[0], best, free, &frame.unsure);
        going &= tries | ~free, tried -= tries;
        if (!any(tries))
            continue;
        second = blend(tries & (tried == 2), frame.keys[j], second);
        floats cost = frame.keys[j] + parity_cost(&frame, syndrome ^ frame.columns[j]);
        ints wins = clearly_below(cost, best, tries, &frame.unsure);
        best = blend(wins, cost, best), best_flip = blend(wins, frame.keys[j], best_flip);
        best_syndrome = (best_syndrome & ~wins) | ((syndrome ^ frame.columns[j]) & wins);
    }
    ints two_may_win = clearly_below(second + least + floors[1], best, ~(ints){0}, &frame.unsure);

    toggle(codeword, best_flip, best_flip > 0);
    for (int j = 0; j < frame.pivots_end; j++)
        toggle(codeword, frame.keys[j], (best_syndrome & frame.pivots[j]) != 0);
    ints efforts = (tried + 1) & ~(frame.unsure | two_may_win);
    memcpy(settled->efforts, &efforts, sizeof efforts);
    for (int word = 0; word < 2; word++)
        memcpy(settled->codewords[word], codeword + word, sizeof(ints));
}

/* One step of a syndrome trellis: after[s] = min(before[s], before[s ^ column] + weight). */
ROUTINE void relax(const float *before, float *after, int size, uint32_t column, float weight) {
    const floats *from = (const floats *)before;
    ints partner_lane = LANE_NUMBERS ^ (int)(column % LANES);
    for (int j = 0; j < size / LANES; j++)
        ((floats *)after)[j] = minimum(permute(from[j ^ column / LANES], partner_lane) + weight, from[j]);
}

const OsdRoutines VERSION(osd_routines) = {settle, relax};
