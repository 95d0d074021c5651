"""Depth-first search over flips of the most reliable information set, in flat memory.

A pattern of flips is cut off when a lower bound on its codewords reaches the best so far. There are two:

- One from the minimum distance (`floors`): a codeword with few flips must differ in many parity bits.
- A guide, from the most reliable parity checks: the least cost of satisfying them from any syndrome, found
  on their trellis. Each check cuts the search by about a third, and doubles the table.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memcpy

from seqdec_kernels.common.block_search cimport Basis, BlockSearch, bit_of, flip, parity_cost
from seqdec_kernels.common.budget cimport spend
from seqdec_kernels.common.nodes cimport resize
from seqdec_kernels.common.search cimport CERTIFIED, EXHAUSTED, UNPROVED, Frame


cdef extern from "osd/ordered_statistics_loops.h" nogil:
    enum:
        SHORT_BITS
        SHORT_CHECKS

    ctypedef struct ShortCode:
        int length, checks, distance
        uint32_t columns[64]

    ctypedef struct Settled:
        uint32_t codewords[2][16]
        int efforts[16]

    ctypedef struct OsdRoutines:
        void settle(const ShortCode*, const double*, int, Settled*) nogil
        void relax(const float*, float*, int, uint32_t, float) nogil

    const OsdRoutines* osd_routines(int lanes)


# A codeword that only rounding could make better is a tie, and need not be looked for.
cdef double NOT_A_TIE = 1 - 1e-12
cdef enum:
    UNGUIDED_EFFORT = 1000      # About what the smallest guide costs to build.
    FIRST_GUIDE_CHECKS = 8
    COUNTING_GUIDE_CHECKS = 18
    MOST_GUIDE_BYTES = 1 << 28
    ENTRIES_PER_FLIP = 16       # How many entries of a guide take as long as trying one flip.


cdef class Osd(BlockSearch):
    """Ordered-statistics decoding with at most `order` flips. `distance` is a bound on the code's."""

    cdef int distance, max_flips
    cdef double limit           # Patterns that cost this much are cut off.
    cdef double unexplored      # The least that a pattern with more than max_flips could cost.
    cdef int64_t stop_effort
    cdef double* floors         # What a pattern with this many flips costs at least, beyond those flips.
    cdef int* flips
    cdef uint64_t* syndromes    # One for each number of flips.
    cdef int guide_checks
    cdef float* guide           # Row i: the least cost of each guide syndrome, using flips below i.
    cdef double guide_unit
    cdef uint32_t* guide_columns
    cdef uint8_t* hard_decision  # Only while it fills a list.
    cdef uint8_t* spare_word

    def __init__(self, columns, checks, max_effort, max_bytes, distance, order):
        BlockSearch.__init__(self, columns, checks, max_effort, max_bytes)
        cdef int size = self.basis.size
        self.distance, self.max_flips = distance, min(order, size)
        self.floors = <double*>self.allocate((max(size, distance) + 2) * sizeof(double))
        self.flips = <int*>self.allocate(size * sizeof(int))
        self.syndromes = <uint64_t*>self.allocate((size + 1) * self.basis.words * sizeof(uint64_t))
        self.guide_columns = <uint32_t*>self.allocate(size * sizeof(uint32_t))
        self.spare_word = <uint8_t*>self.allocate(self.length)

    cdef int decode_frame(self, Frame* frame) except -1 nogil:
        spend(&self.budget, 1)
        if self.decide_hard(frame):
            return CERTIFIED
        self.choose_basis(frame.llr, by_reliability=True)
        self.best = min(self.best, frame.limit)
        self.set_floors()
        self.guide_checks = 0
        cdef int outcome = self.search()
        self.finish(frame)
        return outcome

    cdef int gather(self, const double* llr) except -1 nogil:
        self.decide_hard(&self.draft)
        self.hard_decision, self.guide_checks = self.spare_word, 0
        memcpy(self.hard_decision, self.draft.codeword, self.length)
        self.choose_basis(llr, by_reliability=True)
        self.offer_kept()
        self.set_floors()
        cdef int outcome = self.search_all()
        self.hard_decision = NULL
        return outcome

    cdef int search_all(self) except -1 nogil:
        """The search for a list."""
        return self.search()

    cdef int search(self) except -1 nogil:
        if not self.explore(INFINITY, 0, self.budget.max_effort):
            return EXHAUSTED
        return CERTIFIED if self.unexplored >= self.limit else UNPROVED

    cdef void offer_kept(self) noexcept nogil:
        memcpy(self.draft.codeword, self.hard_decision, self.length)
        self.finish(&self.draft)
        self.offer()
        self.best = self.found.limit

    cdef void set_floors(self) noexcept nogil:
        """Any other codeword differs from the one with no flips in at least `distance` places. Where that
        one already differs from the hard decision, differing may be free; elsewhere it is not."""
        cdef const Basis* basis = &self.basis
        cdef int index, row, count = 0, spare = self.distance
        cdef double total = 0
        for index in range(self.distance + 1):
            self.floors[index] = 0
        for index in range(basis.checks):
            spare -= bit_of(basis.syndrome, index)
        for index in range(basis.checks):
            if count >= spare:
                break
            row = basis.parity_rows[index]
            if not bit_of(basis.syndrome, row):
                count, total = count + 1, total + basis.parity_weights[row]
                self.floors[spare - count] = min(total, basis.weights[0] + self.floors[spare - count + 1])

    cdef int explore(self, double threshold, uint32_t key, int64_t effort) except -1 nogil:
        """Try every pattern that may cost less than `threshold`. Returns False if `effort` was too little."""
        self.limit, self.unexplored = min(threshold, self.best * NOT_A_TIE), INFINITY
        self.stop_effort = self.budget.effort + min(effort, self.budget.max_effort - self.budget.effort)
        if not self.max_flips:
            self.unexplored = self.basis.weights[0] + self.floors[1]
            return True
        return self.add_flip(self.basis.size, 0, 0.0, self.basis.syndrome, key)

    @cython.final
    cdef int add_flip(
        self, int below, int count, double paid, const uint64_t* before, uint32_t key
    ) except -1 nogil:
        """Extend a pattern of `count` flips by each flip that is less reliable than all of them."""
        cdef const Basis* basis = &self.basis
        cdef uint64_t* syndrome = self.syndromes + count * basis.words
        cdef double cost, total, floor = self.floors[count + 1]
        cdef double further = basis.weights[0] + self.floors[count + 2]
        cdef int index, checks = self.guide_checks
        cdef uint32_t next_key = 0
        for index in range(below):
            cost = paid + basis.weights[index]
            if cost + floor >= self.limit:
                break
            if self.budget.effort >= self.stop_effort:
                return False
            self.budget.effort += 1
            if checks:
                next_key = key ^ self.guide_columns[index]
                if cost + self.guide[(<int64_t>index << checks) + next_key] * self.guide_unit >= self.limit:
                    continue
            self.flips[count] = index
            flip(basis, index, before, syndrome)
            if not checks or cost + self.guide[next_key] * self.guide_unit < self.limit:
                total = cost + parity_cost(basis, syndrome)
                if total < self.best:
                    self.keep(total, self.flips, count + 1, syndrome)
                    if self.hard_decision:
                        self.offer_kept()
                    self.limit = min(self.limit, self.best * NOT_A_TIE)
            if index and cost + further < self.limit:
                if count + 1 == self.max_flips:
                    self.unexplored = min(self.unexplored, cost + further)
                elif not self.add_flip(index, count + 1, cost, syndrome, next_key):
                    return False
        spend(&self.budget, 0)
        return True


@cython.final
cdef class GuidedOsd(Osd):
    """The search without a limit on the order, so exact. Harder frames get larger guides."""

    cdef void* guide_memory
    cdef int64_t guide_capacity
    cdef uint32_t guide_key
    cdef ShortCode short_code
    cdef Settled settled
    cdef int lane, lanes_filled

    def __init__(self, columns, checks, max_effort, max_bytes, distance):
        Osd.__init__(self, columns, checks, max_effort, max_bytes, distance, 0)
        if self.length <= SHORT_BITS and 0 < checks <= SHORT_CHECKS and max_effort > SHORT_BITS:
            self.short_code.length, self.short_code.checks = self.length, checks
            self.short_code.distance = distance
            for position in range(self.length):
                self.short_code.columns[position] = columns[0, position]

    def __dealloc__(self):
        free(self.guide_memory)

    cdef int decode_frame(self, Frame* frame) except -1 nogil:
        """A short code's frames first go through osd/ordered_statistics_loops.c, several at a time."""
        cdef uint64_t packed
        cdef int outcome = CERTIFIED, lanes = self.vector.lanes
        if not self.short_code.length:
            return Osd.decode_frame(self, frame)
        if self.lane == self.lanes_filled and frame.remaining > 2 and lanes > 4:
            self.lane, self.lanes_filled = 0, min(frame.remaining, lanes)
            osd_routines(lanes).settle(&self.short_code, frame.llr, self.lanes_filled, &self.settled)
        cdef int lane = self.lane
        self.lane = min(lane + 1, self.lanes_filled)
        if lane < self.lanes_filled and self.settled.efforts[lane] and frame.limit == INFINITY:
            packed = <uint64_t>self.settled.codewords[1][lane] << 32 | self.settled.codewords[0][lane]
            self.vector.unpack(<uint8_t*>&packed, self.length, frame.codeword)
            self.budget.effort = self.settled.efforts[lane]
        else:
            outcome = Osd.decode_frame(self, frame)
        frame.discrepancy = self.vector.discrepancy(frame.llr, frame.codeword, self.length)  # Summed alike.
        return outcome

    cdef int search_all(self) except -1 nogil:
        self.guide_key = 0
        if not self.found.tally:
            return self.search()
        # A count takes one pass, so that each word comes once.
        cdef int checks = self.affordable_checks(COUNTING_GUIDE_CHECKS)
        self.max_flips = self.basis.size
        if checks:
            self.build_guide(checks)
        return CERTIFIED if self.explore(INFINITY, self.guide_key, self.budget.max_effort) else EXHAUSTED

    cdef int search(self) except -1 nogil:
        # Single flips usually find the best codeword, which then cuts off most of the rest.
        self.max_flips = 1
        if Osd.search(self) == CERTIFIED:
            return CERTIFIED
        self.max_flips = self.basis.size
        if self.explore(INFINITY, 0, UNGUIDED_EFFORT):
            return CERTIFIED
        return self.deepen()

    cdef int deepen(self) except -1 nogil:
        """Raise a threshold toward the best cost, so that a poor codeword never sizes the search."""
        cdef double reached = 0, stride = self.cost_scale() / 4
        cdef int64_t start, spent, previous = 0, allowance = 0
        cdef int checks = self.affordable_checks(FIRST_GUIDE_CHECKS)
        self.guide_key = 0
        while reached < self.best * NOT_A_TIE:
            if checks > self.guide_checks:
                allowance = self.build_guide(checks) // ENTRIES_PER_FLIP
            checks = self.affordable_checks(self.guide_checks + 2)
            if checks <= self.guide_checks:
                allowance = self.budget.max_effort

            start = self.budget.effort
            if not reached < reached + 1.5 * stride < self.cost_scale():
                stride = INFINITY if self.best == INFINITY else self.best - reached
            if self.explore(reached + stride, self.guide_key, allowance):
                # Aim for passes that each take a few times as long as the one before.
                reached, spent = reached + stride, self.budget.effort - start
                stride *= 0.5 if spent > 8 * previous + 1000 else 1.5 if spent < 3 * previous else 1
                previous, checks = spent, self.guide_checks
            elif self.budget.effort >= self.budget.max_effort:
                return EXHAUSTED
            else:
                stride = min(stride, self.cost_scale())
        return CERTIFIED

    cdef double cost_scale(self) noexcept nogil:
        """The best cost, or while that is infinite, the largest finite one that there can be."""
        cdef double weight, total = 1e-300
        cdef int index
        if self.best < INFINITY:
            return self.best
        for index in range(self.length):
            weight = (
                self.basis.weights[index] if index < self.basis.size
                else self.basis.parity_weights[index - self.basis.size]
            )
            total += weight if weight < INFINITY else 0
        return min(total, 1e308)

    cdef int affordable_checks(self, int checks) noexcept nogil:
        """As many as the code and the budget allow. A guide fills whole vectors, so it has at least four."""
        cdef int64_t entries = min(
            min(self.budget.max_bytes, MOST_GUIDE_BYTES) // <int64_t>sizeof(float),
            (self.budget.max_effort - self.budget.effort) // 2,
        )
        checks = min(checks, self.basis.checks)
        while checks and <int64_t>self.basis.size << checks > entries:
            checks -= 1
        return checks if checks >= 4 else 0

    cdef uint32_t guide_bits(self, const uint64_t* syndrome) noexcept nogil:
        cdef uint32_t key = 0
        cdef int bit
        for bit in range(self.guide_checks):
            key |= bit_of(syndrome, self.basis.parity_rows[self.basis.checks - 1 - bit]) << bit
        return key

    cdef int64_t build_guide(self, int checks) except -1 nogil:
        """Returns the number of entries."""
        cdef const Basis* basis = &self.basis
        cdef int64_t key, width = 1LL << checks
        cdef int bit, index = 0
        cdef float weight
        if basis.size * width > self.guide_capacity:
            self.guide_memory = resize(self.guide_memory, basis.size * width * sizeof(float) + 63)
            self.guide_capacity = basis.size * width
        self.guide = <float*>((<size_t>self.guide_memory + 63) & ~<size_t>63)
        self.guide_checks, self.guide_unit = checks, self.cost_scale()
        self.guide_key = self.guide_bits(basis.syndrome)

        self.guide[0] = 0
        for bit in range(checks):
            weight = self.in_units(basis.parity_weights[basis.parity_rows[basis.checks - 1 - bit]])
            for key in range(1LL << bit):
                self.guide[key + (1LL << bit)] = self.guide[key] + weight
        for index in range(basis.size):
            self.guide_columns[index] = self.guide_bits(basis.columns + index * basis.words)
            spend(&self.budget, width)
            if index + 1 == basis.size or basis.weights[index + 1] >= self.best:
                break
            osd_routines(self.vector.lanes).relax(
                self.guide + index * width, self.guide + (index + 1) * width, width,
                self.guide_columns[index], self.in_units(basis.weights[index]),
            )
        return (index + 1) * width

    cdef inline float in_units(self, double weight) noexcept nogil:
        """A weight for the float32 guide. What would underflow becomes zero, which is still a lower bound."""
        weight /= self.guide_unit
        return 0 if weight < 1e-30 else INFINITY if weight > 1e30 else weight
