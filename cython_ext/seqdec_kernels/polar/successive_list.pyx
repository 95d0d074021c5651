"""Successive-cancellation list decoding, with the min-sum rule.

A path's cost is the least discrepancy of any word that continues it with all later bits free. So the answer
is ML if no path that was dropped cost less. Arrays have a row for each position, and a column for each path.

An adaptive list takes these steps:
1. Follow one path for each of several frames, a frame in each lane.
2. While no path passes the checks, decode the frame again with twice as many paths.
"""

import numpy as np

from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t
from libc.string cimport memcpy, memset

from seqdec_kernels.common.budget cimport spend
from seqdec_kernels.common.search cimport CERTIFIED, EXHAUSTED, UNPROVED, Frame, Search


cdef extern from "polar/successive_list_loops.h" nogil:
    enum:
        FREE "BIT_FREE"
        ZERO "BIT_ZERO"
        PASS_LANES

    ctypedef struct ListTree:
        int64_t stages, state_words, message_words
        const uint8_t* known_zero
        const int64_t* kinds
        const int64_t* zeros_before
        const uint64_t* updates
        const uint64_t* messages
        const uint64_t* free_bits

    ctypedef struct FirstPass:
        double* llr
        uint64_t* states
        uint8_t* bits
        double costs[PASS_LANES]
        double least_dropped[PASS_LANES]
        int64_t ties[PASS_LANES]

    ctypedef struct ListRoutines:
        int lanes
        void cancel(const ListTree*, const double*, int64_t, FirstPass*) nogil
        void write_lane(const uint8_t*, int64_t, int, uint8_t*) nogil
        void to_left(const double*, int64_t, double*) nogil
        void to_right(
            const double*, int64_t, int64_t, const uint8_t*, const int32_t*, int64_t, double*
        ) nogil
        void solve(const ListTree*, const uint8_t*, uint64_t*, uint64_t*) nogil

    const ListRoutines* list_routines(int lanes)


cdef enum:
    MAX_STAGES = 16


cdef struct Words:  # What the paths decided below one node.
    uint8_t* bits
    int32_t* origins  # Which of the paths that entered the node each one continues.


cdef inline double penalty(double llr, int bit) noexcept nogil:
    """Zero for NaN, which only a path that has already paid infinity can meet."""
    cdef double against = llr * (2 * bit - 1)
    return against if against > 0 else 0


cdef double select(double* values, int64_t count, int64_t rank) noexcept nogil:
    """The value with `rank` others before it in rising order: quickselect, without branches on the data."""
    cdef int64_t i, below, not_above
    cdef double pivot, value
    while True:
        pivot, below, not_above = values[count // 2], 0, 0
        for i in range(count):
            below += values[i] < pivot
            not_above += values[i] <= pivot
        if below <= rank < not_above:
            return pivot
        if rank < below:
            below = 0
            for i in range(count):
                value = values[below] = values[i]
                below += value < pivot
        else:
            rank, below = rank - not_above, 0
            for i in range(count):
                value = values[below] = values[i]
                below += value > pivot
        count = below


def packed(bits, multiple):
    """Returns each row as words, and pads it to a multiple of so many."""
    padded = np.pad(bits, [(0, 0), (0, -bits.shape[1] % (64 * multiple))])
    return np.ascontiguousarray(np.packbits(padded, axis=1, bitorder="little")).view(np.uint64)


class Tree:
    """What the kernel needs to know of a code.

    `rows` spans the code's u, in reduced row echelon form, and `syndromes` has each row's failed checks.
    A path's state is the sum of the rows that it chose, kept only for the checks and the dynamic frozen bits.
    If each row's message is given, the kernel's message is that of its answer, followed by the failed checks.
    """

    def __init__(self, rows, syndromes, known_zero, messages=None):
        dimension, length = rows.shape
        if length.bit_count() != 1 or length >> MAX_STAGES > 1 or len(known_zero) != length:
            raise ValueError("the length must be a power of two, and the same throughout")
        pivots = rows.argmax(axis=1)
        dynamic = np.setdiff1d(np.flatnonzero(rows.any(axis=0)), pivots)
        self.known_zero = np.ascontiguousarray(known_zero, np.uint8)
        self.check_words = (syndromes.shape[1] + 63) // 64
        self.state_words = self.check_words + (len(dynamic) + 63) // 64
        self.kinds = np.full(length, ZERO, np.int64)
        self.kinds[pivots], self.kinds[dynamic] = FREE, 64 * self.check_words + np.arange(len(dynamic))
        self.zeros_before = np.append(0, np.cumsum(self.kinds == ZERO))

        updates = np.zeros((length, 64 * max(self.state_words, 1)), np.uint8)
        updates[pivots, : syndromes.shape[1]] = syndromes
        updates[np.ix_(pivots, self.kinds[dynamic])] = rows[:, dynamic]
        self.updates = np.packbits(updates, axis=1, bitorder="little").view(np.uint64)
        # For each size of node, what each bit of its word adds to the state, if all its bits of u are free.
        self.word_updates = np.repeat(self.updates[np.newaxis], length.bit_length(), axis=0)
        for stage in range(1, length.bit_length()):
            halves = self.word_updates[stage:].reshape(-1, 2, self.updates.shape[1] << (stage - 1))
            halves[:, 1] ^= halves[:, 0]

        outputs = rows[:, :0] if messages is None else np.hstack([messages, syndromes])
        self.message_bits = outputs.shape[1]
        by_level = np.zeros((length, max(self.message_bits, 1)), np.uint8)
        by_level[pivots, : self.message_bits] = outputs
        self.messages = packed(by_level, PASS_LANES)

        free = self.kinds == FREE
        self.free_before = np.append(0, np.cumsum(free))
        self.free_bits = packed(free[np.newaxis], 1)[0]
        self.branches, self.prefixes = 1 + free, 2 ** np.minimum(np.cumsum(free) - free, 32)
        self.words = 1 << dimension

    def effort(self, size, adaptive=False):
        """It does not depend on the frame. That of an adaptive list is the most, with every shorter list."""
        shorter = [1 << power for power in range(int(size - 1).bit_length())] if adaptive else []
        return sum(np.minimum(paths, self.prefixes) @ self.branches for paths in [*shorter, size])


cdef class SuccessiveList(Search):
    """A list that the budget does not allow is halved until it does."""

    cdef int stages
    cdef int64_t size, longest, count, state_words, check_words, pass_effort
    cdef bint cut_short, adaptive
    cdef double least_dropped
    cdef const uint8_t[::1] known_zero
    cdef const int64_t[::1] kinds, zeros_before, free_before
    cdef const uint64_t[:, :, ::1] word_updates
    cdef const uint64_t[:, ::1] updates, messages
    cdef const uint64_t[::1] free_bits
    cdef ListTree tree
    cdef const ListRoutines* loops
    cdef FirstPass first
    cdef int lane  # That of the next frame in `first`. At 0, a pass is due.
    cdef uint64_t* packed_u
    cdef uint64_t* packed_message
    cdef double* llr[MAX_STAGES + 1]
    cdef Words left[MAX_STAGES + 1]
    cdef Words right[MAX_STAGES + 1]
    cdef double* costs
    cdef double* spare_costs
    cdef int32_t* sources
    cdef uint64_t* states
    cdef uint64_t* spare_states

    def __init__(self, tree, list_size, max_effort, max_bytes, adaptive=False):
        if not isinstance(tree, Tree) or not 0 < list_size <= 2**24:
            raise ValueError("expected a Tree, and a list of 1 to 2^24 paths")
        super().__init__(len(tree.kinds), tree.message_bits, max_effort, max_bytes)
        self.stages = len(tree.kinds).bit_length() - 1
        self.kinds, self.zeros_before, self.known_zero = tree.kinds, tree.zeros_before, tree.known_zero
        self.updates, self.check_words, self.state_words = tree.updates, tree.check_words, tree.state_words
        self.messages, self.free_bits = tree.messages, tree.free_bits
        self.free_before, self.word_updates = tree.free_before, tree.word_updates
        self.loops = list_routines(self.vector.lanes)
        self.tree = ListTree(
            self.stages, self.state_words, self.messages.shape[1], &self.known_zero[0], &self.kinds[0],
            &self.zeros_before[0], &self.updates[0, 0], &self.messages[0, 0], &self.free_bits[0],
        )

        path_bytes = 11 * self.length + 8 * self.stages + 16 * self.state_words + 48
        pass_bytes = 8 * PASS_LANES * (2 * self.length + self.state_words) + self.length if adaptive else 0
        wanted = size = min(list_size, tree.words)
        while size and (
            tree.effort(size, adaptive) > max_effort
            or size * path_bytes + (size > 1) * pass_bytes > max_bytes
        ):
            size //= 2
        self.size, self.longest, self.pass_effort = size, size, tree.effort(1)
        self.cut_short, self.adaptive = size < wanted, adaptive and size > 1
        self.make_paths()

    cdef int make_paths(self) except -1:
        cdef int stage
        for stage in range(self.stages + 1):
            self.left[stage] = self.make_words(stage)
            if stage < self.stages:
                self.right[stage] = self.make_words(stage)
            self.llr[stage] = <double*>self.allocate(8 * (self.size if stage < self.stages else 1) << stage)
        self.costs = <double*>self.allocate(16 * self.size)
        self.spare_costs = <double*>self.allocate(16 * self.size)
        self.sources = <int32_t*>self.allocate(8 * self.size)
        self.states = <uint64_t*>self.allocate(8 * self.size * self.state_words)
        self.spare_states = <uint64_t*>self.allocate(8 * self.size * self.state_words)
        self.packed_u = <uint64_t*>self.allocate(8 * self.free_bits.shape[0])
        self.packed_message = <uint64_t*>self.allocate(8 * self.tree.message_words)
        if self.adaptive:
            self.first.llr = <double*>self.allocate(16 * PASS_LANES * self.length)
            self.first.states = <uint64_t*>self.allocate(8 * PASS_LANES * self.state_words)
            self.first.bits = <uint8_t*>self.allocate(self.length)
        return 0

    cdef Words make_words(self, int stage):
        return Words(<uint8_t*>self.allocate(self.size << stage), <int32_t*>self.allocate(4 * self.size))

    cdef tuple decode_rows(self, llr, limits, int size):
        self.lane = 0
        return Search.decode_rows(self, llr, limits, size)

    cdef int decode_frame(self, Frame* frame) except -1 nogil:
        if not self.longest:
            memset(frame.codeword, 0, self.length)
            self.complete(frame)
            return EXHAUSTED
        cdef int64_t best, size = self.longest
        cdef int lane = self.lane
        if self.adaptive:  # Step 1.
            if lane == 0:
                self.loops.cancel(&self.tree, frame.llr, frame.remaining, &self.first)
            self.lane = (lane + 1) % self.loops.lanes
            spend(&self.budget, self.pass_effort)
            if self.lane_passes(lane):
                self.loops.write_lane(self.first.bits, self.length, lane, frame.codeword)
                self.complete(frame)
                return CERTIFIED if self.first.costs[lane] <= self.first.least_dropped[lane] else UNPROVED
            # Undecided bits become zeros, which pass every check. So the list needs room for both values.
            size = <int64_t>1 << min(max(self.first.ties[lane], 1), 32)
            if self.first.costs[lane] == INFINITY:  # Then its later LLRs mean nothing.
                size = self.longest
        while True:  # Step 2.
            self.grow_paths(frame.llr, min(size, self.longest))
            best = self.best_path()
            if size >= self.longest or (self.passes(best) and self.costs[best] < INFINITY):
                break
            size *= 2
        self.write_path(best, frame)
        if self.passes(best) and self.costs[best] <= self.least_dropped:
            return CERTIFIED
        return EXHAUSTED if self.cut_short and size >= self.longest else UNPROVED

    cdef bint lane_passes(self, int lane) noexcept nogil:
        cdef int64_t word
        for word in range(self.check_words):
            if self.first.states[word * self.loops.lanes + lane]:
                return False
        return self.first.ties[lane] == 0 and self.first.costs[lane] < INFINITY

    cdef int gather(self, const double* llr) except -1 nogil:
        """Offer the last paths that pass the checks."""
        cdef int64_t path
        if not self.longest:
            return EXHAUSTED
        self.grow_paths(llr, self.longest)
        for path in range(self.count):
            if self.passes(path):
                self.write_path(path, &self.draft)
                self.offer()
        if self.found.limit <= self.least_dropped:
            return CERTIFIED
        return EXHAUSTED if self.cut_short else UNPROVED

    cdef int grow_paths(self, const double* llr, int64_t size) except -1 nogil:
        cdef int64_t position
        cdef double* root = self.llr[self.stages]
        for position in range(self.length):
            root[position] = INFINITY if self.known_zero[position] else llr[position]
        self.size, self.count, self.costs[0], self.least_dropped = size, 1, 0, INFINITY
        memset(self.states, 0, 8 * self.state_words)
        return self.descend(self.stages, 0, self.left[self.stages])

    cdef void write_path(self, int64_t path, Frame* frame) noexcept nogil:
        cdef int64_t position
        for position in range(self.length):
            frame.codeword[position] = self.left[self.stages].bits[position * self.count + path]
        self.complete(frame)

    cdef void complete(self, Frame* frame) noexcept nogil:
        """Add the codeword's message and discrepancy."""
        self.loops.solve(&self.tree, frame.codeword, self.packed_u, self.packed_message)
        self.vector.unpack(<uint8_t*>self.packed_message, self.message_length, frame.message)
        frame.discrepancy = self.vector.discrepancy(frame.llr, frame.codeword, self.length)

    cdef bint passes(self, int64_t path) noexcept nogil:
        cdef int64_t word
        for word in range(self.check_words):
            if self.states[path * self.state_words + word]:
                return False
        return True

    cdef int64_t best_path(self) noexcept nogil:
        """The cheapest that passes the checks, or else the cheapest."""
        cdef int64_t path, best = 0
        cdef int gain
        for path in range(1, self.count):
            gain = self.passes(path) - self.passes(best)
            if gain > 0 or (gain == 0 and self.costs[path] < self.costs[best]):
                best = path
        return best

    cdef int descend(self, int stage, int64_t level, Words out) except -1 nogil:
        """Decide the 2^stage bits of u from `level` on, given their word's LLRs in llr[stage]."""
        cdef int64_t width = 1 << stage
        if self.zeros_before[level + width] - self.zeros_before[level] == width:
            return self.freeze(stage, ZERO, out)
        if stage == 0 and self.kinds[level] == FREE:
            return self.branch(level, out)
        if stage == 0:
            return self.freeze(0, self.kinds[level], out)
        if self.free_before[level + width] - self.free_before[level] == width and self.is_settled(stage):
            return self.follow_signs(stage, level, out)

        cdef int64_t i, row, path, half = width // 2, entered = self.count
        cdef const double* upper = self.llr[stage]
        cdef double* below = self.llr[stage - 1]
        cdef Words left = self.left[stage - 1], right = self.right[stage - 1]
        self.loops.to_left(upper, half * entered, below)
        self.descend(stage - 1, level, left)

        cdef int64_t midway = self.count
        self.loops.to_right(upper, half, entered, left.bits, left.origins, midway, below)
        self.descend(stage - 1, level + half, right)

        cdef int64_t count = self.count
        for row in range(half):
            for path in range(count):
                i = row * count + path
                out.bits[i] = left.bits[row * midway + right.origins[path]] ^ right.bits[i]
        memcpy(out.bits + half * count, right.bits, half * count)
        for path in range(count):
            out.origins[path] = left.origins[right.origins[path]]
        return 0

    cdef bint is_settled(self, int stage) noexcept nogil:
        """Whether, in a node of free bits, every path that went against an LLR would be dropped at once.

        If so, they count as dropped. No LLR of a bit of u there is smaller than the least of the node's.
        """
        cdef int64_t row, path, count = self.count
        cdef const double* llr = self.llr[stage]
        cdef const double* costs = self.costs
        cdef double size, worst = 0, least_dropped = self.least_dropped
        if count < self.size:
            return False
        for path in range(count):
            worst = max(worst, costs[path])
        for row in range(1 << stage):
            for path in range(count):
                size = fabs(llr[row * count + path])
                if not (size > 0 and costs[path] + size >= worst):  # Also for NaN.
                    return False
                least_dropped = min(least_dropped, costs[path] + size)
        self.least_dropped = least_dropped
        return True

    cdef int follow_signs(self, int stage, int64_t level, Words out) except -1 nogil:
        """Decide a settled node at once. Its effort is counted as if that were done bit by bit."""
        cdef int64_t i, row, word, path, count = self.count, words = self.state_words
        cdef const double* llr = self.llr[stage]
        cdef const uint64_t* updates = &self.word_updates[stage, level, 0]
        cdef uint64_t total
        for i in range(count << stage):
            out.bits[i] = llr[i] < 0
        for path in range(count):
            out.origins[path] = path
            for word in range(words):
                total = 0
                for row in range(1 << stage):
                    total ^= updates[row * words + word] & -<uint64_t>out.bits[row * count + path]
                self.states[path * words + word] ^= total
        return spend(&self.budget, 2 * count << stage)

    cdef int freeze(self, int stage, int64_t kind, Words out) except -1 nogil:
        """A node whose bits are all zero, or a single bit that each path's state fixes."""
        cdef int64_t row, path, count = self.count
        cdef const double* llr = self.llr[stage]
        cdef double* costs = self.costs
        memset(out.bits, 0, count << stage)
        for path in range(count):
            out.origins[path] = path
        if kind != ZERO:
            for path in range(count):
                out.bits[path] = self.states[path * self.state_words + (kind >> 6)] >> (kind & 63) & 1
        for row in range(1 << stage):
            for path in range(count):
                costs[path] += penalty(llr[row * count + path], out.bits[path])
        return spend(&self.budget, count << stage)

    cdef int branch(self, int64_t level, Words out) except -1 nogil:
        """Try both values of a free bit. A source is twice the path, plus one if it goes against its LLR."""
        cdef int64_t i, word, path, entered = self.count, words = self.state_words
        cdef const double* llr = self.llr[0]
        cdef const uint64_t* update = &self.updates[level, 0]
        cdef const uint64_t* before = self.states
        cdef uint64_t* after = self.spare_states
        cdef int32_t* sources = self.sources
        cdef uint8_t bit
        cdef int64_t candidates = self.propose()
        cdef int64_t count = self.keep_best(candidates) if candidates > self.size else candidates
        for i in range(count):
            path = sources[i] >> 1
            bit = (llr[path] < 0) ^ (sources[i] & 1)
            out.origins[i], out.bits[i] = path, bit
            for word in range(words):
                after[i * words + word] = before[path * words + word] ^ (update[word] & -<uint64_t>bit)
        self.count, self.states, self.spare_states = count, after, self.states
        return spend(&self.budget, 2 * entered)

    cdef int64_t propose(self) noexcept nogil:
        """List the candidates' costs and sources, but for those no better than a full list's worst."""
        cdef int64_t path, count = self.count, candidates = count
        cdef const double* llr = self.llr[0]
        cdef double* costs = self.costs
        cdef double cost, worst = 0, least_dropped = self.least_dropped
        cdef bint wanted, has_room = count < self.size
        for path in range(count):
            worst = max(worst, costs[path])
            self.sources[path] = 2 * path
        for path in range(count):
            cost = costs[path] + penalty(fabs(llr[path]), 1)
            costs[candidates], self.sources[candidates] = cost, 2 * path + 1
            wanted = has_room | (cost < worst)
            candidates += wanted
            least_dropped = min(least_dropped, INFINITY if wanted else cost)
        self.least_dropped = least_dropped
        return candidates

    cdef int64_t keep_best(self, int64_t candidates) noexcept nogil:
        """Among equals, the earlier candidate stays."""
        cdef double* costs = self.costs
        cdef int64_t i, kept = 0, ties = self.size
        cdef bint tied
        memcpy(self.spare_costs, costs, 8 * candidates)
        cdef double cost, first_dropped = select(self.spare_costs, candidates, self.size)
        for i in range(candidates):
            ties -= costs[i] < first_dropped
        for i in range(candidates):
            cost = costs[i]
            costs[kept], self.sources[kept] = cost, self.sources[i]
            tied = (cost == first_dropped) & (ties > 0)
            kept += (cost < first_dropped) | tied
            ties -= tied
        self.least_dropped = min(self.least_dropped, first_dropped)
        return kept
