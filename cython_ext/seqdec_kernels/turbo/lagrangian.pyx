"""Exact ML decoding of a turbo code, by best-first branch and bound on its message bits.

Each message bit's LLR is split into a share for each trellis and a remainder. A codeword's cost is then that
of its two paths under the shares, plus that of its message under the remainders. Minimising the three parts
separately gives a lower bound for any shares, which are the multipliers of a Lagrangian relaxation.

The bounds are exact sums of integers, and the LLRs are rounded so that no bound is too high. The integers'
scale suits a radius, which grows until it holds the answer. Words are compared by their true discrepancies.
"""

import numpy as np

from libc.limits cimport INT_MAX
from libc.math cimport INFINITY, ceil, fabs, floor, fmin, fmod, frexp, ldexp
from libc.stdint cimport INT64_MIN, int32_t, int64_t, uint8_t
from libc.stdlib cimport free, llabs
from libc.string cimport memcpy

from seqdec_kernels.common.budget cimport affords, spend
from seqdec_kernels.common.heap cimport heap_pop, heap_push
from seqdec_kernels.common.nodes cimport Node, Nodes, append, reserve, resize
from seqdec_kernels.common.search cimport CERTIFIED, EXHAUSTED, Search
from seqdec_kernels.turbo.encoders cimport Encoders


cdef extern from "turbo/lagrangian_loops.h" nogil:
    enum:
        NODES, ROUNDS, RADIUS_BITS, MOST_SHARE, FIXED, MAX_LANES

    ctypedef struct Bit:
        int32_t llr[NODES]
        int32_t shares[2][NODES]
        int32_t extrinsic[2][NODES]
        int32_t belief[NODES]
        int32_t firmness[NODES]

    ctypedef struct Relaxation:
        int memory, feedback, forward
        int64_t message_bits, steps
        const uint8_t* labels
        const int32_t* interleaver
        const int32_t* channel
        Bit* bits
        int32_t* metrics
        int32_t paths[NODES]

    ctypedef struct LagrangianRoutines:
        void ascend(Relaxation*, int) nogil

    const LagrangianRoutines* lagrangian_routines(int lanes)


cdef enum:
    GROWTH_BITS = 4  # The radius grows by 2 to this power.
    FINISHED = INT_MAX


cdef struct SavedBit:
    int32_t llr
    int32_t shares[2]


cdef inline int64_t cost_of(int64_t llr, bint bit) noexcept nogil:
    return max(llr, 0) - (0 if bit else llr)


cdef inline int exponent_of(double size) noexcept nogil:
    """The least e for which it is below 2^e."""
    cdef int exponent
    frexp(size, &exponent)
    return exponent


cdef class LagrangianSearch(Search):
    cdef Encoders encoders
    cdef Relaxation relaxation
    cdef const uint8_t[:, ::1] checks
    cdef const uint8_t[::1] shortened
    cdef int32_t* channel
    cdef int32_t* rounded    # The same values, in the order of the codeword.
    cdef uint8_t* reference  # The best codeword that has been tried.
    cdef double reference_cost
    cdef bint new_reference
    cdef int64_t excess
    cdef int radius          # The search is for words that cost less than 2 to this power.
    cdef double unit         # Every finite cost is a multiple of this; or it is zero.
    cdef int64_t threshold   # A node with this bound or more holds no word that is wanted.
    cdef int64_t node_effort
    cdef int32_t inherited[NODES]
    # An open node has been bounded, and waits to be split. Its `state` is the number of its record in
    # `saved`, its `level` is the bit to split on, and its `parent` is its bound.
    cdef Nodes open, unused
    cdef SavedBit* saved
    cdef int64_t records, capacity

    def __init__(self, Encoders encoders not None, checks, max_effort, max_bytes):
        """A word counts only if its message passes the `checks`."""
        if checks.shape[1] != encoders.message_bits:
            raise ValueError("the checks do not fit the code")
        super().__init__(encoders.length, encoders.message_bits, max_effort, max_bytes)
        self.encoders, self.checks = encoders, np.ascontiguousarray(checks, np.uint8)
        self.shortened = checks[np.count_nonzero(checks, axis=1) == 1].any(axis=0).astype(np.uint8)
        cdef Relaxation* relaxation = &self.relaxation
        cdef int64_t steps = encoders.steps, states = encoders.states
        relaxation.memory, relaxation.labels = encoders.memory, encoders.labels
        relaxation.feedback, relaxation.forward = encoders.feedback, encoders.forward
        relaxation.message_bits, relaxation.steps = encoders.message_bits, steps
        relaxation.interleaver = encoders.partners[1]
        relaxation.channel = self.channel = <int32_t*>self.allocate(4 * steps * sizeof(int32_t))
        self.rounded = <int32_t*>self.allocate(self.length * sizeof(int32_t))
        self.reference = <uint8_t*>self.allocate(self.length)
        relaxation.bits = <Bit*>self.allocate(encoders.message_bits * sizeof(Bit))
        relaxation.metrics = <int32_t*>self.allocate(2 * (steps + 1) * states * MAX_LANES * sizeof(int32_t))
        # A unit is four branches, which take about as long in vectors as one does in the other searches.
        self.node_effort = (1 + 2 * ROUNDS) * steps * states
        self.make_room(1)

    def __dealloc__(self):
        free(self.open.items)
        free(self.unused.items)
        free(self.saved)

    def is_light(self):
        return self.held_bytes + self.capacity * self.message_length * sizeof(SavedBit) < 1 << 22

    cdef int gather(self, const double* llr) except -1 nogil:
        self.reference_cost = INFINITY
        self.choose_first_radius(llr)
        while self.radius != FINISHED:
            if self.search_radius(llr) == EXHAUSTED:
                return EXHAUSTED
            self.choose_next_radius(llr)
        return CERTIFIED

    cdef void choose_first_radius(self, const double* llr) noexcept nogil:
        """A discrepancy is typically below the square of the length times the smallest LLR."""
        cdef double smallest = INFINITY
        cdef int64_t bit
        for bit in range(self.length):
            if 0 < fabs(llr[bit]) < smallest:
                smallest = fabs(llr[bit])
        self.unit = smallest = smallest if smallest < INFINITY else 1
        for bit in range(self.length):
            if fabs(llr[bit]) < INFINITY and (fabs(llr[bit]) > 1e6 * smallest or fmod(llr[bit], smallest)):
                self.unit = 0
                break
        self.radius = exponent_of(smallest) + 2 * exponent_of(self.length)
        self.radius = min(self.radius, self.enough_for_small_bits(llr))
        self.prefer_limit()

    cdef void choose_next_radius(self, const double* llr) noexcept nogil:
        cdef double radius = ldexp(1, self.radius), following = INFINITY
        cdef int64_t bit
        if self.found.limit < INFINITY and self.found.limit <= radius:
            self.radius = FINISHED
            return
        if self.radius >= self.enough_for_small_bits(llr):  # Any other word contradicts a larger LLR.
            for bit in range(self.length):
                if radius <= fabs(llr[bit]) < following:
                    following = fabs(llr[bit])
            if following >= self.found.limit:
                self.radius = FINISHED
                return
            self.radius = exponent_of(following)
        self.radius += GROWTH_BITS
        self.prefer_limit()

    cdef void prefer_limit(self) noexcept nogil:
        """A radius that holds the limit is the last. A count must meet each word once, so it has no other."""
        cdef double limit = self.found.limit
        if limit < INFINITY and (self.found.tally or exponent_of(limit) <= self.radius + GROWTH_BITS):
            self.radius = exponent_of(limit)

    cdef int enough_for_small_bits(self, const double* llr) noexcept nogil:
        """A radius for all words that contradict only LLRs below the present one."""
        cdef double radius = ldexp(1, self.radius), largest = 0
        cdef int64_t bit
        for bit in range(self.length):
            if largest < fabs(llr[bit]) < radius:
                largest = fabs(llr[bit])
        return exponent_of(largest) + exponent_of(self.length) if largest else self.radius

    cdef void set_threshold(self) noexcept nogil:
        cdef double limit = self.found.limit, scaled = ceil(ldexp(limit, RADIUS_BITS - self.radius))
        if self.unit and 0 < limit < 1e9 * self.unit and limit < 1e300:
            # Ties are common then, and a better word must be better by a whole unit.
            limit = (ceil(limit / self.unit * (1 - 1e-12)) - 1) * self.unit * (1 + 1e-12)
            scaled = floor(ldexp(limit, RADIUS_BITS - self.radius)) + 1
        self.threshold = <int64_t>fmin(max(scaled, 1), 1 << RADIUS_BITS) if self.found.limit > 0 else 0

    cdef void round_llrs(self, const double* llr) noexcept nogil:
        """Sizes go down; but up where the reference word pays them, and all bounds give that excess back.

        So rounding takes nothing from the reference's own bound, however long the code is.
        """
        cdef int64_t bit, step, side, steps = self.relaxation.steps
        cdef double exact, size, excess = 0
        for bit in range(self.length):
            exact = fmin(ldexp(fabs(llr[bit]), RADIUS_BITS - self.radius), 1 << RADIUS_BITS)
            size = floor(exact)
            if self.reference_cost < INFINITY and self.reference[bit] != (llr[bit] < 0):
                size = ceil(exact)
                excess += size - exact
            self.rounded[bit] = <int32_t>(-size if llr[bit] < 0 else size)
        self.excess, self.new_reference = <int64_t>ceil(excess * (1 + 1e-9)), False
        for side in range(2):
            for step in range(steps):
                self.channel[side * steps + step] = self.rounded[self.encoders.systematic[side][step]]
                self.channel[(2 + side) * steps + step] = self.rounded[self.encoders.parity[side][step]]

    cdef int search_radius(self, const double* llr) except -1 nogil:
        cdef int64_t step, effort, held
        cdef int lane, count = 1
        cdef Bit* bit
        self.round_llrs(llr)
        for step in range(self.message_length):
            bit = self.relaxation.bits + step
            bit.llr[0] = FIXED if self.shortened[step] else self.channel[step]
            bit.shares[0][0] = bit.shares[1][0] = bit.firmness[0] = 0
        self.open.size = self.unused.size = self.records = self.inherited[0] = 0
        self.set_threshold()

        while count and self.threshold:
            effort = (count + 7) // 8 * 8 * self.node_effort  # A vector costs the same, however full it is.
            held = (self.records + count) * (self.message_length * sizeof(SavedBit) + 2 * sizeof(Node))
            if not affords(&self.budget, effort, self.held_bytes + held):
                return EXHAUSTED
            spend(&self.budget, effort)
            if self.new_reference:
                self.round_llrs(llr)
            lagrangian_routines(self.vector.lanes).ascend(&self.relaxation, count)
            for lane in range(count):
                self.settle(lane)
            count = 0
            while count < NODES and self.open.size and self.open.items[0].parent < self.threshold:
                self.split(heap_pop(&self.open), count)
                count += 2
        return CERTIFIED

    cdef int64_t remainder(self, int64_t index, int lane, bint value) noexcept nogil:
        """The part of this value's cost that neither trellis counts."""
        cdef const Bit* bit = self.relaxation.bits + index
        cdef int64_t counted = cost_of(bit.shares[0][lane], value) + cost_of(bit.shares[1][lane], value)
        return cost_of(self.channel[index], value) - counted

    cdef int settle(self, int lane) except -1 nogil:
        """Prunes a node by its shares; or else tries its likeliest word, fixes bits, and leaves it open."""
        cdef int64_t index, gap, score, best_score = INT64_MIN
        cdef int64_t bound = self.relaxation.paths[lane] - self.excess
        cdef int32_t chosen = -1, free_bits = 0
        cdef Bit* bit
        for index in range(self.message_length):
            bit = self.relaxation.bits + index
            if llabs(bit.llr[lane]) == FIXED:
                bound += self.remainder(index, lane, bit.llr[lane] < 0)
                self.draft.message[index] = bit.llr[lane] < 0
            else:
                bound += min(self.remainder(index, lane, 0), self.remainder(index, lane, 1))
                self.draft.message[index] = bit.belief[lane] < 0
        if bound < self.threshold and not self.found.tally:
            self.try_draft()
        if bound >= self.threshold:
            return 0

        for index in range(self.message_length):
            bit = self.relaxation.bits + index
            if llabs(bit.llr[lane]) != FIXED:
                gap = self.remainder(index, lane, 1) - self.remainder(index, lane, 0)
                if bound + llabs(gap) >= self.threshold:
                    bit.llr[lane], self.draft.message[index] = FIXED if gap > 0 else -FIXED, gap < 0
                    continue
                # The best bit to split on is one that stays in doubt while the trellises disagree about it.
                score = llabs(bit.extrinsic[0][lane] - bit.extrinsic[1][lane])
                score -= 4 * <int64_t>bit.firmness[lane]
                free_bits += 1
                if score > best_score:
                    best_score, chosen = score, index
        if not free_bits:
            self.try_draft()
            return 0
        bound = max(bound, self.inherited[lane])
        reserve(&self.open, 1)
        # Of nodes with equal bounds, that with the fewest free bits comes first.
        cdef double priority = bound + free_bits / (self.message_length + 1.0)
        heap_push(&self.open, Node(priority, self.save(lane), chosen, bound))
        return 0

    cdef void try_draft(self) noexcept nogil:
        cdef const uint8_t* message = self.draft.message
        cdef const uint8_t* check
        cdef int64_t row, index
        cdef uint8_t syndrome
        for row in range(self.checks.shape[0]):
            check, syndrome = &self.checks[row, 0], 0
            for index in range(self.message_length):
                syndrome ^= check[index] & message[index]
            if syndrome:
                return
        self.encoders.encode_one(message, self.draft.codeword)
        self.draft.discrepancy = self.vector.discrepancy(self.draft.llr, self.draft.codeword, self.length)
        if self.draft.discrepancy < self.reference_cost:
            memcpy(self.reference, self.draft.codeword, self.length)
            self.reference_cost, self.new_reference = self.draft.discrepancy, True
        self.offer()
        self.set_threshold()

    cdef int64_t save(self, int lane) except -1 nogil:
        """Returns the number of the record."""
        cdef int64_t index, record = self.records, size = self.message_length * sizeof(SavedBit)
        if self.unused.size:
            self.unused.size -= 1
            record = self.unused.items[self.unused.size].state
        else:
            if record == self.capacity:
                index = max(min(2 * record + NODES, self.budget.max_bytes // size), record + 1)
                self.saved = <SavedBit*>resize(self.saved, index * size)
                self.capacity = index
            self.records += 1
        cdef SavedBit* saved = self.saved + record * self.message_length
        cdef const Bit* bit
        for index in range(self.message_length):
            bit = self.relaxation.bits + index
            saved[index].llr = bit.llr[lane]
            saved[index].shares[0], saved[index].shares[1] = bit.shares[0][lane], bit.shares[1][lane]
        return record

    cdef int split(self, Node node, int first) except -1 nogil:
        """Puts the node's two children into this lane and the next. They start from its shares."""
        cdef const SavedBit* saved = self.saved + node.state * self.message_length
        cdef int64_t index
        cdef int32_t llr
        cdef int lane, side
        cdef Bit* bit
        for lane in range(first, first + 2):
            self.inherited[lane] = node.parent
            for index in range(self.message_length):
                bit = self.relaxation.bits + index
                llr = saved[index].llr if index != node.level else FIXED if lane == first else -FIXED
                bit.llr[lane], bit.firmness[lane] = llr, 0
                for side in range(2):
                    bit.shares[side][lane] = (
                        llr // (FIXED // MOST_SHARE) if llabs(llr) == FIXED else saved[index].shares[side]
                    )
        reserve(&self.unused, 1)
        append(&self.unused, node)
        return 0
