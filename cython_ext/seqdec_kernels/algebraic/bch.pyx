"""The Berlekamp-Massey algorithm for narrow-sense binary BCH codes, and Chase's second algorithm over it.

1. Take the hard decision, and its syndromes S_1, S_3, ..., S_(2t-1).
2. Find the shortest recurrence of the syndromes, which is the error-locator polynomial.
3. Find its roots, which name the positions in error.
4. Keep the corrected word if it passes every check, and is the likeliest so far.
5. If bits are erased, they were read as zeros. Repeat from 2 with ones: one fill is at least half right.
6. For Chase's algorithm, repeat from 2 with each pattern of flips on the least reliable bits.

A syndrome is a row of 16-bit fields: the t elements of step 1, the overall parity, and any further checks.
"""

import numpy as np

from libc.math cimport INFINITY, fabs, isnan
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint64_t
from libc.string cimport memcpy, memset

from seqdec_kernels.common.budget cimport poll_signals

cdef enum:
    INFINITE_HIGH_HALF = 0x7FF00000  # The upper 32 bits of an infinite double. A NaN's are no smaller.
    WORK_BETWEEN_SIGNALS = 1 << 20  # Bits times decodings: milliseconds, so that Ctrl-C is prompt.
    NO_CHASE = -1


cdef struct Field:
    int order  # Of the multiplicative group.
    const int32_t* power  # Two periods, and then zeros for any sum with the logarithm of zero.
    const int32_t* log
    const int32_t* quadratic_root  # A solution y of y^2 + y = c, or 0 if there is none.


cdef struct Shape:
    int length, cyclic_length, errors, distance, words
    int step  # The locator of the last bit but j of the cyclic part is alpha^(step j).
    const int32_t* position  # Of each locator, or -1.
    const uint64_t* syndromes  # Shape (groups of four bits, 16, words).


cdef struct Frame:
    const double* llr
    uint8_t* hard
    uint64_t* syndrome  # Of the hard decision with the `flipped` bits flipped.
    uint64_t* residue
    int32_t* sums  # S_j at index j.
    int32_t* locator
    int32_t* earlier
    int32_t* spare
    int32_t* flipped
    int32_t* differing  # The positions where a word differs from the hard decision.
    int32_t* best
    int32_t* weakest
    int best_count, decodings
    double best_cost


cdef inline int times(const Field* field, int left, int right) noexcept nogil:
    return field.power[field.log[left] + field.log[right]]


cdef inline int over(const Field* field, int left, int right) noexcept nogil:
    return field.power[field.log[left] + field.order - field.log[right]]


cdef inline void flip(const Shape* code, uint64_t* syndrome, int position) noexcept nogil:
    cdef const uint64_t* column = code.syndromes + (position // 4 * 16 + (1 << position % 4)) * code.words
    cdef int word
    for word in range(code.words):
        syndrome[word] ^= column[word]


cdef inline double read_signs(const double* llr, uint8_t* hard, int length) noexcept nogil:
    """Returns a lower bound on the magnitudes, which is 0 if one may be zero, infinite or NaN.

    It looks only at the upper half of each double, which lets the compiler use vectors of integers.
    """
    cdef int32_t high, least = INFINITE_HIGH_HALF, special = 0
    cdef uint64_t bits
    cdef double bound
    cdef int index
    for index in range(length):
        memcpy(&bits, llr + index, 8)
        high = <int32_t>(bits >> 32)
        hard[index] = high < 0
        high &= 0x7FFFFFFF
        least = min(least, high)
        special |= INFINITE_HIGH_HALF - 1 - high
    bits = 0 if special < 0 else <uint64_t>least << 32
    memcpy(&bound, &bits, 8)
    return bound


cdef inline void find_syndrome(const Shape* code, Frame* frame) noexcept nogil:
    cdef int word, group
    cdef uint64_t bits, total
    cdef const uint64_t* table
    for word in range(code.words):
        total, table = 0, code.syndromes + word
        for group in range((code.length + 7) // 8):
            memcpy(&bits, frame.hard + 8 * group, 8)
            bits = bits * 0x0102040810204080ULL >> 56  # Gathers the low bits of eight bytes.
            total ^= table[(bits & 15) * code.words] ^ table[(16 + (bits >> 4)) * code.words]
            table += 32 * code.words
        frame.syndrome[word] = total


cdef inline int find_locator(const Field* field, int errors, Frame* frame) noexcept nogil:
    """Returns the recurrence's length, or -1 past `errors`. A binary code needs only every other step."""
    cdef int32_t* sums = frame.sums
    cdef int32_t* locator = frame.locator
    cdef int length = 0, earlier_length = 0, shift = 1, earlier_misfit = 1, step, index, misfit, scale, longer
    cdef uint16_t odd_sum
    for index in range(errors):
        memcpy(&odd_sum, <uint8_t*>frame.syndrome + 2 * index, 2)
        sums[2 * index + 1] = odd_sum
        sums[2 * index + 2] = times(field, sums[index + 1], sums[index + 1])
    locator[0] = frame.earlier[0] = 1
    for step in range(1, 2 * errors, 2):
        misfit = sums[step]
        for index in range(1, length + 1):
            misfit ^= times(field, locator[index], sums[step - index])
        if misfit:
            longer = max(length, step - length)
            if longer > errors:
                return -1
            for index in range(longer + 1):
                frame.spare[index] = locator[index] = locator[index] if index <= length else 0
            scale = over(field, misfit, earlier_misfit)
            for index in range(earlier_length + 1):
                locator[index + shift] ^= times(field, scale, frame.earlier[index])
            if longer > length:
                frame.earlier, frame.spare = frame.spare, frame.earlier
                earlier_length, earlier_misfit, length, shift = length, misfit, longer, 0
        shift += 2
    return length


cdef inline bint find_roots(const Field* field, const Shape* code, Frame* frame, int degree) noexcept nogil:
    """Returns whether the locator names `degree` positions, and puts them in `differing`."""
    cdef const int32_t* locator = frame.locator
    cdef int32_t* found = frame.differing
    cdef int count = 0, exponent = 0, position, index, value
    if degree == 0:
        return True
    if degree == 1:
        found[0] = code.position[locator[1]]
        return found[0] >= 0
    if degree == 2:  # X = a y turns X^2 + a X + b into y^2 + y = b / a^2.
        if not locator[1]:
            return False
        value = field.quadratic_root[over(field, locator[2], times(field, locator[1], locator[1]))]
        value = times(field, value, locator[1])
        found[0], found[1] = code.position[value], code.position[value ^ locator[1]]
        return found[0] >= 0 and found[1] >= 0
    # Chien's search: `spare` has the logarithm of each term, and `earlier` what a position adds to it.
    cdef int terms = 0
    for index in range(1, degree + 1):
        if locator[index]:
            frame.spare[terms] = field.log[locator[index]]
            frame.earlier[terms] = field.order - index * code.step % field.order
            terms += 1
    for position in range(code.cyclic_length - 1, -1, -1):
        value = 1
        for index in range(terms):
            value ^= field.power[frame.spare[index]]
            exponent = frame.spare[index] + frame.earlier[index]
            frame.spare[index] = exponent - field.order if exponent >= field.order else exponent
        if not value:
            found[count] = position
            count += 1
            if count == degree:
                return True
    return False


cdef inline int toggle(int32_t* members, int count, int position) noexcept nogil:
    """Adds a position to a set, or removes it if it is there. Returns the new size."""
    cdef int index
    for index in range(count):
        if members[index] == position:
            members[index] = members[count - 1]
            return count - 1
    members[count] = position
    return count + 1


cdef bint correct(const Field* field, const Shape* code, Frame* frame, int flips, int radius) noexcept nogil:
    """Returns whether it found a likelier codeword, with at most `radius` errors outside the erasures."""
    frame.decodings += 1
    cdef int index, wrong = 0, count = find_locator(field, code.errors, frame)  # Step 2.
    if count < 0 or not find_roots(field, code, frame, count):  # Step 3.
        return False
    for index in range(code.words):  # Step 4.
        frame.residue[index] = frame.syndrome[index]
    for index in range(count):
        flip(code, frame.residue, frame.differing[index])
    if code.length > code.cyclic_length and (<uint8_t*>frame.residue)[2 * code.errors] & 1:
        flip(code, frame.residue, code.cyclic_length)
        count = toggle(frame.differing, count, code.cyclic_length)
    for index in range(code.words):
        if frame.residue[index]:
            return False
    for index in range(flips):
        count = toggle(frame.differing, count, frame.flipped[index])
    cdef double cost = 0
    for index in range(count):
        cost += fabs(frame.llr[frame.differing[index]])
        wrong += frame.llr[frame.differing[index]] != 0
    if wrong > radius or cost >= frame.best_cost:
        return False
    frame.best, frame.differing = frame.differing, frame.best
    frame.best_count, frame.best_cost = count, cost
    return True


cdef void find_weakest(Frame* frame, int length, int wanted) noexcept nogil:
    """Sorts the `wanted` least reliable positions into `weakest`; of equals, the first comes first."""
    cdef int position, place
    cdef double magnitude, limit = INFINITY
    for position in range(length):
        magnitude = fabs(frame.llr[position])
        if position < wanted or magnitude < limit:
            place = min(position, wanted - 1)
            while place and fabs(frame.llr[frame.weakest[place - 1]]) > magnitude:
                frame.weakest[place] = frame.weakest[place - 1]
                place -= 1
            frame.weakest[place] = position
            limit = fabs(frame.llr[frame.weakest[min(position, wanted - 1)]])


cdef bint is_likeliest(const Shape* code, const Frame* frame) noexcept nogil:
    """Any other codeword differs from the hard decision in `distance - best_count` bits where this agrees."""
    cdef int rank, index, needed = code.distance - frame.best_count
    cdef double rival = 0
    cdef bint agrees
    for rank in range(code.distance):
        agrees = needed > 0
        for index in range(frame.best_count):
            agrees &= frame.best[index] != frame.weakest[rank]
        if agrees:
            rival += fabs(frame.llr[frame.weakest[rank]])
            needed -= 1
    return frame.best_cost <= rival


cdef bint chase(const Field* field, const Shape* code, Frame* frame, int positions) noexcept nogil:
    """Step 6, in Gray's order. Returns whether the best word is proved likeliest, which ends the search."""
    cdef int pattern, rank, flips = 0, parity_rank = positions
    find_weakest(frame, code.length, min(max(positions + 1, code.distance), code.length))
    if frame.best_cost < INFINITY and is_likeliest(code, frame):
        return True
    for rank in range(positions):  # An extension bit follows from the others, so no pattern is spent on it.
        if frame.weakest[rank] == code.cyclic_length:
            parity_rank = rank
    for pattern in range(1, 1 << positions):
        rank = 0
        while not pattern >> rank & 1:
            rank += 1
        rank += rank >= parity_rank
        flip(code, frame.syndrome, frame.weakest[rank])
        flips = toggle(frame.flipped, flips, frame.weakest[rank])
        if correct(field, code, frame, flips, code.length) and is_likeliest(code, frame):
            return True
    return False


cdef int decode_frame(const Field* field, const Shape* code, Frame* frame, int positions) noexcept nogil:
    """Returns 1 if `best` is proved likeliest, -1 at a NaN, and otherwise 0."""
    cdef int index, erased = 0, flips = 0
    cdef double least = read_signs(frame.llr, frame.hard, code.length)  # Step 1.
    frame.best_cost, frame.best_count, frame.decodings = INFINITY, 0, 0
    if least == 0:
        for index in range(code.length):
            if isnan(frame.llr[index]):
                return -1
            if frame.llr[index] == 0:
                frame.hard[index] = 0
                frame.flipped[erased] = index
                erased += 1
    if erased >= code.distance:
        return 0
    cdef int radius = (code.distance - 1 - erased) // 2 if positions == NO_CHASE else code.length
    find_syndrome(code, frame)
    correct(field, code, frame, 0, radius)
    if erased and frame.best_cost > 0:  # Step 5.
        for flips in range(erased):
            flip(code, frame.syndrome, frame.flipped[flips])
        correct(field, code, frame, erased, radius)
        find_syndrome(code, frame)
    if frame.best_cost <= (code.distance - frame.best_count) * least and frame.best_cost < INFINITY:
        return 1
    return positions != NO_CHASE and chase(field, code, frame, positions)


cdef class BchDecoder:
    """A decoder of the code with the roots beta, ..., beta^(2 errors), for beta = alpha^step.

    `powers` has those of alpha. The code is systematic, with the highest power of x first. Its words also
    pass `checks`, of shape (checks, length); if it is `extended`, the first of these is the overall parity.
    """

    cdef Field field
    cdef Shape code
    cdef int message_bits
    cdef const int32_t[::1] power, log, quadratic_root, position
    cdef const uint64_t[:, :, ::1] syndromes

    def __init__(self, powers, int step, int errors, int distance, bint extended, int message_bits, checks):
        order, length = len(powers), checks.shape[1]
        cyclic_length = length - extended
        if not (0 < 2 * errors < distance <= length and 0 < message_bits < cyclic_length <= order < 2**15):
            raise ValueError("these are not the parameters of a BCH code")
        if not (0 < step < order and np.array_equal(np.sort(powers), np.arange(1, order + 1))):
            raise ValueError("these are not the powers of a primitive element")
        log = np.full(order + 1, 2 * order, np.int32)
        log[powers] = np.arange(order)
        power = np.concatenate([powers, powers, np.zeros(2 * order + 1, int)]).astype(np.int32)
        elements, quadratic_root = np.arange(2, order + 1), np.zeros(order + 1, np.int32)
        quadratic_root[power[2 * log[elements]] ^ elements] = elements
        exponents, position = step * np.arange(cyclic_length)[::-1] % order, np.full(order + 1, -1, np.int32)
        position[power[exponents]] = np.arange(cyclic_length)

        words = (errors + (len(checks) + 15) // 16 + 4) // 4
        columns = np.zeros(((length + 7) // 8 * 8, 4 * words), np.uint16)
        columns[:cyclic_length, :errors] = power[np.outer(exponents, np.arange(1, 2 * errors, 2)) % order]
        packed = np.packbits(checks.T, axis=1, bitorder="little")
        columns.view(np.uint8)[:length, 2 * errors : 2 * errors + packed.shape[1]] = packed
        groups = columns.view(np.uint64).reshape(-1, 4, words)
        syndromes = np.zeros((len(groups), 16, words), np.uint64)
        for bit in range(4):
            syndromes[:, 1 << bit : 2 << bit] = syndromes[:, : 1 << bit] ^ groups[:, bit, None]

        self.power, self.log, self.quadratic_root, self.position = power, log, quadratic_root, position
        self.syndromes, self.message_bits = syndromes, message_bits
        self.field = Field(order, &self.power[0], &self.log[0], &self.quadratic_root[0])
        self.code = Shape(
            length, cyclic_length, errors, distance, words, step, &self.position[0], &self.syndromes[0, 0, 0]
        )

    def decode(self, const double[:, ::1] llr, positions):
        """Returns the fields of a Decision. With `positions` None, it decodes to the designed distance."""
        cdef Field field = self.field
        cdef Shape code = self.code
        if llr.shape[1] != code.length or not (positions is None or 0 <= positions <= 30):
            raise ValueError("the frames or the number of positions do not fit the code")
        cdef int chased = NO_CHASE if positions is None else min(positions, code.cyclic_length)
        cdef Py_ssize_t row, count = llr.shape[0]
        found = {
            "codeword": np.empty((count, code.length), np.uint8),
            "message": np.empty((count, self.message_bits), np.uint8),
            "discrepancy": np.empty(count),
            "effort": np.empty(count, np.int64),
            "certified": np.empty(count, bool),
        }
        cdef uint8_t[:, ::1] codeword = found["codeword"], message = found["message"]
        cdef double[::1] discrepancy = found["discrepancy"]
        cdef int64_t[::1] effort = found["effort"]
        cdef uint8_t[::1] certified = found["certified"].view(np.uint8)

        # Each call has its own room, so that threads may share a decoder.
        cdef uint8_t[::1] hard = np.empty(code.length + 8, np.uint8)
        cdef uint64_t[:, ::1] syndromes = np.empty((2, code.words), np.uint64)
        cdef int32_t[:, ::1] room = np.empty((8, code.length + 1), np.int32)
        cdef Frame frame
        frame.hard, frame.syndrome, frame.residue = &hard[0], &syndromes[0, 0], &syndromes[1, 0]
        frame.sums, frame.locator, frame.earlier = &room[0, 0], &room[1, 0], &room[2, 0]
        frame.spare, frame.flipped, frame.differing = &room[3, 0], &room[4, 0], &room[5, 0]
        frame.best, frame.weakest = &room[6, 0], &room[7, 0]
        cdef int index, proved = 0
        cdef int64_t work = 0
        with nogil:
            memset(frame.hard + code.length, 0, 8)
            for row in range(count):
                frame.llr = &llr[row, 0]
                proved = decode_frame(&field, &code, &frame, chased)
                if proved < 0:
                    break
                memcpy(&codeword[row, 0], frame.hard, code.length)
                memcpy(&message[row, 0], frame.hard, self.message_bits)
                for index in range(frame.best_count):
                    codeword[row, frame.best[index]] ^= 1
                    if frame.best[index] < self.message_bits:
                        message[row, frame.best[index]] ^= 1
                discrepancy[row], effort[row], certified[row] = frame.best_cost, frame.decodings, proved
                work += <int64_t>frame.decodings * code.length
                if work > WORK_BETWEEN_SIGNALS:
                    work = 0
                    poll_signals()
        if proved < 0:
            raise FloatingPointError("an LLR is NaN")
        return found | {"failed": np.isinf(found["discrepancy"])}
