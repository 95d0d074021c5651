"""Exact search of a trellis with further checks: a CRC, tail-biting, both or neither.

One backward Viterbi recursion, which ignores the checks, gives each node's best continuation. With
those, a pass lists the paths that cost less than some radius (`reach`) and satisfy the checks. The radius
rises from pass to pass until it meets the limit, by a stride that is steered to about five times the work.

The recursion covers a branch far faster than a pass does, so long passes pay for a better one. Each check
that it heeds doubles its cost, and about halves the paths. And a tail-biting path only learns at its end that
it cannot return to its origin; pinned passes avoid that with a recursion for each origin.
"""

cimport cython
from libc.math cimport INFINITY, ceil, fabs
from libc.stdint cimport INT32_MAX, INT64_MAX, int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from seqdec_kernels.common.budget cimport affords, spend
from seqdec_kernels.common.search cimport CERTIFIED, EXHAUSTED
from seqdec_kernels.list_viterbi.continuations cimport (
    ANY_STATE, MAX_WIDTH, METRIC_CAP, PADDING, Continuations, fill_sums, is_usual, lay_out,
    plane_of, recursion, recursion_effort, recursion_routines,
)
from seqdec_kernels.list_viterbi.paths cimport Level, Path, Paths, follow_best, next_path, put, trace_back
from seqdec_kernels.common.registers cimport Registers
from seqdec_kernels.common.trellis_search cimport TrellisSearch

MAX_MEMORY = 24  # An origin's place must fit a link.
# A word that is better by less than this share is a tie. It is more than rounding takes from a metric.
cdef double NOT_A_TIE = 1 - 4e-6
cdef double TINY = 1e-295, HUGE = 1e301  # A frame whose answer is past these is decoded again, rescaled.
cdef int64_t FAR = 1LL << 61
cdef enum:
    MAX_PLANE_BYTES = 1 << 26
    FIRST_DETOURS = 4   # The first pass reaches this many detours from the best path.
    IMPATIENT = 3       # What a pass returns, beside an Outcome, when it reached too far.


cdef int level_width(Registers registers):
    return max(min(MAX_WIDTH, (1 << 17) // registers.shape.message_steps), 4 << registers.shape.inputs)


def bytes_needed(Registers registers not None):
    """The size of a search's tables."""
    states, choices = 2 ** <object>registers.total_memory, 2 ** <object>registers.shape.inputs
    step = 4 * states + 20 * level_width(registers) + 8 * choices + 28 * registers.shape.outputs + 128
    return (registers.shape.steps + 1) * step + states * (44 if registers.shape.tail_biting else 8)


@cython.final
cdef class ListViterbi(TrellisSearch):
    """Up to 64 checks bind the bits of a tail-biting path's origin, and then its inputs. No two end alike.

    `columns` has the checks of each of those bits, and `due` those that end at the origin and at each step.
    They may leave out that the path must end in its origin. `repairs` has the checks of the inputs alone,
    each with a last bit that no other has.
    """

    cdef Continuations trellis
    cdef Paths paths
    cdef const uint64_t[::1] due
    cdef const uint8_t[:, ::1] repairs
    cdef int64_t origins
    cdef int64_t most_planes, allocated_planes
    cdef int64_t recursion_speed    # How many branches a recursion covers while a pass covers one.
    cdef uint64_t* origin_syndromes
    cdef int64_t* origin_floors     # The least metric from each origin.
    cdef bint pinned

    cdef double scale           # A metric is this times a cost.
    cdef int64_t floor, peak    # The best path's metric, and the most that the recursion held of it at once.
    cdef int64_t unseen         # The least metric that a pass left out.
    cdef int32_t* gaps          # What the best detour costs at each step of the best path.
    cdef uint8_t* guess         # The best path's inputs.

    def __init__(
        self, Registers registers not None, max_effort, max_bytes, const uint64_t[::1] columns,
        const uint64_t[::1] due, const uint8_t[:, ::1] repairs,
    ):
        TrellisSearch.__init__(self, registers, max_effort, max_bytes)
        cdef int origin_bits = self.shape.total_memory * self.shape.tail_biting
        if self.shape.inputs > 8 or self.shape.total_memory > MAX_MEMORY:
            raise ValueError("the trellis is too large")
        if (columns.shape[0] - origin_bits, repairs.shape[1], due.shape[0]) != (
            self.message_length, self.message_length, self.shape.message_steps + 1
        ):
            raise ValueError("the checks do not fit the trellis")
        self.origins, self.due, self.repairs = 1LL << origin_bits, due, repairs
        lay_out(&self.trellis, self, &columns[origin_bits])
        self.lay_out_paths(&columns[0])
        self.recursion_speed = min(self.trellis.states, 56) if self.trellis.vectorised else 3
        self.origin_floors = <int64_t*>self.allocate(self.origins * sizeof(int64_t))
        self.gaps = <int32_t*>self.allocate(self.shape.message_steps * sizeof(int32_t))
        self.guess = <uint8_t*>self.allocate(self.message_length)
        self.make_room(1)
        # Smaller tables are not freed, which at most doubles the bytes.
        room = min((max_bytes - bytes_needed(registers)) // 2, MAX_PLANE_BYTES) // self.plane_bytes()
        self.most_planes = 1 << min(repairs.shape[0], max(room, 1).bit_length() - 1)

    cdef int64_t plane_bytes(self) noexcept nogil:
        return (self.shape.steps + 1) * self.trellis.states * sizeof(int32_t)

    cdef int lay_out_paths(self, const uint64_t* origin_columns) except -1:
        cdef Paths* paths = &self.paths
        paths.due, paths.width = &self.due[0], level_width(self.registers)
        paths.routines = recursion_routines(self.vector.lanes)
        paths.levels = <Level*>self.allocate((self.shape.message_steps + 1) * sizeof(Level))
        cdef int64_t size = self.origins + self.shape.message_steps * paths.width + PADDING
        cdef uint32_t* fields = <uint32_t*>self.allocate(5 * size * sizeof(uint32_t))
        paths.stack.low, paths.stack.high, paths.stack.nodes = fields, fields + size, fields + 2 * size
        paths.stack.excesses, paths.stack.links = fields + 3 * size, fields + 4 * size
        self.origin_syndromes = <uint64_t*>self.allocate(self.origins * sizeof(uint64_t))
        fill_sums(self.origin_syndromes, self.origins, origin_columns)
        return 0

    cdef int gather(self, const double* llr) except -1 nogil:
        cdef double finite = min(self.trellis.routines.sum_finite(llr, self.length), HUGE)
        cdef double most = finite * min(0.25, 128.0 / self.length) if finite else 1
        self.found.limit = min(self.found.limit, 1.5 * finite if finite else 1)
        self.trellis.planes, self.pinned = 1, False
        self.survey(2 * self.found.limit if self.found.tally else min(most, 2 * self.found.limit))
        cdef int outcome = self.count_paths() if self.found.tally else self.widen()
        if outcome == EXHAUSTED and not self.found.tally:
            self.offer_guess()
        return outcome

    cdef int count_paths(self) except -1 nogil:
        """One pass, which starts again whenever it has bought a better recursion."""
        cdef int64_t patience = 4 * recursion_effort(&self.trellis) // self.recursion_speed + 1
        cdef int outcome
        while True:
            if self.trellis.planes == self.most_planes and (self.pinned or self.origins == 1):
                patience = FAR
            outcome = self.explore(self.ceiling(), patience)
            if outcome != IMPATIENT:
                return outcome
            memset(self.found.tally, 0, <size_t>ceil(self.found.limit) * sizeof(int64_t))
            self.buy_recursions(self.ceiling())
            patience *= 4

    cdef int widen(self) except -1 nogil:
        """Make passes until the words that are left cost too much. None of them is below `proved`."""
        cdef double most, proved = 0, stride = 0, leap = 4
        cdef int64_t low, reach, held, work = self.shape.message_steps * self.trellis.choices
        cdef int64_t patience = 64 * work + recursion_effort(&self.trellis) // self.recursion_speed
        cdef int outcome
        while True:
            low = max(self.floor, <int64_t>min(proved * self.scale, <double>FAR))
            if low >= self.ceiling():
                return CERTIFIED
            if stride == 0:
                stride = 0.8 * self.first_stride() / self.scale
            reach = min(low + 2 + <int64_t>min(stride * self.scale, METRIC_CAP), self.ceiling())
            held, most = self.peak + reach - self.floor, METRIC_CAP / self.scale
            if held > METRIC_CAP:
                most, leap = min(leap * most, 2 * self.found.limit), min(4 * leap, 2.0**24)
            else:
                outcome = self.explore(reach, patience)
                if outcome == EXHAUSTED or (outcome == CERTIFIED and self.unseen >= self.ceiling()):
                    return outcome
                if outcome == CERTIFIED:
                    proved = self.unseen / self.scale
                    if self.paths.effort < 3 * work:
                        stride = max(1.4 * stride, (self.unseen - self.floor) / self.scale / 32)
                    elif self.paths.effort > 8 * work:
                        stride *= 0.6
                    work = self.paths.effort // self.buy_recursions(reach)
                    patience = max(patience, 16 * work)
                    continue
                # If the metrics use little of their range, rounding may have made paths tie that do not.
                held = self.peak + min(reach, self.ceiling()) - self.floor
                most = max(min(4 * held / self.scale, 2 * self.found.limit), self.least_magnitude())
                if most * self.scale > METRIC_CAP / 8:
                    self.buy_recursions(reach)
                    stride, patience = stride / 4, 2 * patience
                    continue
                stride, leap = 0, 4
            if not affords(&self.budget, recursion_effort(&self.trellis), 0):
                return EXHAUSTED
            self.survey(most)

    cdef int buy_recursions(self, int64_t reach) except -1 nogil:
        """Take better recursions if the last pass cost more than they do. Returns how the planes grew."""
        cdef Continuations* trellis = &self.trellis
        cdef int64_t origin, live = 0, factor = min(4, self.most_planes // trellis.planes)
        cdef double recursions = <double>self.paths.effort * self.recursion_speed / recursion_effort(trellis)
        if recursions < 1:
            return 1
        for origin in range(self.origins):
            live += self.origin_floors[origin] < reach
        if factor > 1 and recursions > factor * (live if self.pinned else 1):
            if affords(&self.budget, 2 * factor * recursion_effort(trellis), 0):
                trellis.planes *= factor
                self.survey(-1)
                return factor
        if self.origins > 1 and recursions > live and not self.pinned:
            self.pinned = True
            if not self.found.tally:
                self.offer_guess()
        return 1

    cdef int64_t ceiling(self) noexcept nogil:
        """The least metric that rules a word out."""
        cdef double limit = self.found.limit
        if self.found.count == self.found.size:
            limit = limit * NOT_A_TIE if limit > TINY else 0
        return <int64_t>min(limit * self.scale, <double>FAR) + (limit > 0)

    cdef double least_magnitude(self) noexcept nogil:
        cdef double least = INFINITY
        cdef int64_t position
        for position in range(self.length):
            if self.draft.llr[position]:
                least = min(fabs(self.draft.llr[position]), least)
        return max(least, TINY)

    cdef int survey(self, double most) except -1 nogil:
        """Recurse with metrics that can hold this cost, or the same if it is -1, and try the best path."""
        cdef Continuations* trellis = &self.trellis
        cdef int64_t best = 0
        if trellis.planes > self.allocated_planes:
            with gil:
                trellis.metrics = <int32_t*>self.allocate(trellis.planes * self.plane_bytes())
            self.allocated_planes = trellis.planes
        if most >= 0:
            self.scale = METRIC_CAP / max(most, TINY)
            trellis.routines.set_costs(trellis, self.draft.llr, self.scale)
        recursion(trellis, ANY_STATE if self.shape.tail_biting else 0, &self.budget)
        self.floor = self.note_floors(0, self.origins)
        while self.origin_floors[best] != self.floor:
            best += 1
        self.peak = self.try_best_path(best)
        return 0

    cdef int64_t note_floors(self, int64_t first, int64_t end) noexcept nogil:
        """Copy the metrics of these origins from the last recursion, and return the least."""
        cdef int64_t origin, dropped = self.trellis.dropped
        cdef int64_t* floors = self.origin_floors
        cdef int32_t* row = self.trellis.metrics
        for origin in range(first, end if self.trellis.planes > 1 else 0):
            row[origin] = row[self.root(origin, 0).node]
        for origin in range(first, end):
            floors[origin] = dropped + row[origin]
        return dropped + self.trellis.routines.least(row + first, end - first)

    cdef inline Path root(self, int64_t origin, int64_t excess) noexcept nogil:
        cdef uint64_t syndrome = self.origin_syndromes[origin]
        return Path(syndrome, <uint32_t>(plane_of(&self.trellis, syndrome) + origin), <uint32_t>excess)

    cdef int32_t try_best_path(self, int64_t origin) noexcept nogil:
        """Offer it if it passes the checks. Returns the largest metric on it."""
        cdef Path path = self.root(origin, 0)
        cdef int32_t peak
        if is_usual(&self.trellis):
            peak = follow_best(&self.trellis, &path, 1, self.guess, self.gaps, True)
        else:
            peak = follow_best(&self.trellis, &path, self.shape.inputs, self.guess, self.gaps, False)
        if not path.syndrome and (path.node == origin or not self.shape.tail_biting) and not self.found.tally:
            self.offer_guess(False)
        return peak

    cdef void offer_guess(self, bint repair=True) noexcept nogil:
        cdef int64_t row, position, last = 0
        cdef uint8_t odd
        memcpy(self.draft.message, self.guess, self.message_length)
        for row in range(self.repairs.shape[0] if repair else 0):
            odd = 0
            for position in range(self.message_length):
                if self.repairs[row, position]:
                    odd, last = odd ^ self.draft.message[position], position
            self.draft.message[last] ^= odd
        self.finish(&self.draft)
        self.offer()

    cdef int32_t first_stride(self) noexcept nogil:
        cdef int32_t least[FIRST_DETOURS]
        cdef int32_t gap
        cdef int64_t step
        cdef int rank
        for rank in range(FIRST_DETOURS):
            least[rank] = METRIC_CAP // 4
        for step in range(self.shape.message_steps):
            gap = self.gaps[step]
            for rank in range(FIRST_DETOURS):
                least[rank], gap = min(gap, least[rank]), max(gap, least[rank])
        return max(least[FIRST_DETOURS - 1], 1)

    cdef int explore(self, int64_t reach, int64_t patience) except -1 nogil:
        """One pass: offer the words whose metric is below `reach`, unless that takes more than `patience`."""
        cdef int64_t origin
        cdef int outcome
        self.paths.effort, self.unseen = 0, INT64_MAX
        if not self.pinned:
            return self.walk(0, self.origins, self.floor, reach, patience)
        for origin in range(self.origins):
            if self.origin_syndromes[origin] & self.paths.due[0]:
                continue
            if self.origin_floors[origin] >= min(reach, self.ceiling()):
                self.unseen = min(self.origin_floors[origin], self.unseen)
                continue
            if not affords(&self.budget, recursion_effort(&self.trellis), 0):
                return EXHAUSTED
            recursion(&self.trellis, origin, &self.budget)
            if self.note_floors(origin, origin + 1) < min(reach, self.ceiling()):
                self.try_best_path(origin)
            outcome = self.walk(origin, origin + 1, self.origin_floors[origin], reach, patience)
            if outcome != CERTIFIED:
                return outcome
        return CERTIFIED

    cdef int walk(
        self, int64_t first, int64_t end, int64_t base, int64_t reach, int64_t patience
    ) except -1 nogil:
        """The part of a pass that starts from these origins, whose least metric is `base`."""
        cdef Paths* paths = &self.paths
        cdef int64_t origin, index, before, allowed, count = 0, unseen = self.unseen
        reach = min(reach, self.ceiling(), base + METRIC_CAP)
        for origin in range(first, end):
            if self.origin_floors[origin] >= reach:
                unseen = min(self.origin_floors[origin], unseen)
            elif not self.origin_syndromes[origin] & paths.due[0]:
                put(&paths.stack, count, self.root(origin, self.origin_floors[origin] - base), 0)
                count += 1
        paths.level, paths.levels[0] = 0, Level(0, 0, count)
        for index in range(PADDING):
            paths.stack.dropped[index] = INT32_MAX
        while paths.level >= 0 and reach > base:
            allowed = self.budget.max_effort - self.budget.effort
            if allowed <= 0 or paths.effort >= patience:
                return EXHAUSTED if allowed <= 0 else IMPATIENT
            paths.stack.bound, before = <int32_t>(reach - base), paths.effort
            index = next_path(&self.trellis, paths, min(before + min(allowed, 1 << 18), patience))
            if index >= 0:
                self.offer_path(index)
                reach = min(reach, self.ceiling())
            spend(&self.budget, paths.effort - before)
        for index in range(PADDING):
            if paths.stack.dropped[index] < INT32_MAX:
                unseen = min(base + paths.stack.dropped[index], unseen)
        self.unseen = unseen
        return CERTIFIED

    cdef void offer_path(self, int64_t index) noexcept nogil:
        cdef int64_t root = trace_back(&self.paths, index, self.shape.inputs, self.draft.message)
        cdef const uint32_t* nodes = self.paths.stack.nodes
        self.paths.effort += self.shape.message_steps
        if nodes[root] % self.trellis.states == nodes[index] or not self.shape.tail_biting:
            self.finish(&self.draft)
            self.offer()
