"""Exact search of a trellis with further checks: a CRC, tail-biting, both or neither.

One backward sweep, which ignores the checks, gives each node's best continuation. With those, a pass lists the
paths that cost less than some reach and pass the checks. The reach rises from pass to pass, by a stride that is
steered to about triple the work, until it meets the limit.

A sweep covers a branch far faster than a pass does, so long passes buy better sweeps. Each check that the sweep
heeds doubles its cost, and about halves the paths. And a tail-biting path only learns at its end that it cannot
return to its origin; pinned passes avoid that with a sweep for each origin.
"""

cimport cython
from libc.math cimport INFINITY, ceil, fabs
from libc.stdint cimport INT64_MAX, UINT32_MAX, int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from seqdec_kernels.structures.bits cimport lowest_bit
from seqdec_kernels.structures.budget cimport affords, spend
from seqdec_kernels.structures.search cimport CERTIFIED, EXHAUSTED
from seqdec_kernels.trellis.continuations cimport (
    ANY_STATE, MAX_CHOICES, METRIC_CAP, SWEEP_OUTPUTS, TABLED_OUTPUTS, Branch, Continuations, Step, branch,
    is_usual, row_at, set_costs, step_at, sweep, sweep_effort, sweep_routines,
)
from seqdec_kernels.trellis.paths cimport Level, Path, Paths, next_path
from seqdec_kernels.trellis.registers cimport Registers, label_of
from seqdec_kernels.trellis.trellis_search cimport TrellisSearch

# A word that is better by less than this share is a tie. It is more than rounding takes from a metric.
cdef double NOT_A_TIE = 1 - 4e-6
cdef double TINY = 1e-295, HUGE = 1e301  # A frame whose answer is past these is decoded again, rescaled.
cdef int64_t FAR = 1LL << 61
cdef double EAGER = 1, UP = 1.5, DOWN = 0.6, LO = 2, HI = 4, PAT = 16, FS = 1
cdef int64_t FACTOR = 4
def tune(**k):
    global EAGER, UP, DOWN, LO, HI, PAT, FS, FACTOR
    EAGER, UP, DOWN, LO, HI, PAT, FS, FACTOR = k.values()
cdef enum:
    MAX_PLANE_BYTES = 1 << 26
    FIRST_DETOURS = 6   # The first pass reaches this many detours from the best path.
    IMPATIENT = 3       # What a pass returns, beside an Outcome, when it reached too far.


cdef int level_width(Registers registers):
    return max(min(256, (1 << 16) // registers.shape.message_steps), 4 << registers.shape.inputs)


def bytes_needed(Registers registers not None):
    """The size of a search's tables."""
    states, choices = 2 ** <object>registers.total_memory, 2 ** <object>registers.shape.inputs
    step = 4 * states + level_width(registers) * sizeof(Path) + 8 * choices + 28 * registers.shape.outputs + 128
    return (registers.shape.steps + 1) * step + states * (48 if registers.shape.tail_biting else 8)


@cython.final
cdef class ListViterbi(TrellisSearch):
    """Up to 64 checks bind the bits of a tail-biting path's origin, and then its inputs.

    `columns` has the checks of each of those bits, and `due` those that end at the origin and at each step.
    They may leave out that the path must end in its origin. `repairs` has the checks of the inputs alone, each
    with a last bit that no other has.
    """

    cdef Continuations trellis
    cdef Paths paths
    cdef const uint64_t[::1] due
    cdef const uint8_t[:, ::1] repairs
    cdef int64_t origins
    cdef int64_t most_planes, allocated_planes
    cdef int64_t sweep_speed    # How many branches a sweep covers while a pass covers one.
    cdef uint64_t* origin_syndromes
    cdef int64_t* origin_floors     # The least metric from each origin.
    cdef bint pinned

    cdef double scale           # A metric is this times a cost.
    cdef int64_t floor, peak    # The best path's metric, and the most that the sweep held of it at once.
    cdef int64_t unseen         # The least metric that a pass left out.
    cdef int32_t* gaps          # What the best detour costs at each step of the best path.
    cdef uint8_t* guess         # The best path's inputs.

    def __init__(
        self, Registers registers not None, max_effort, max_bytes, const uint64_t[::1] columns,
        const uint64_t[::1] due, const uint8_t[:, ::1] repairs,
    ):
        TrellisSearch.__init__(self, registers, max_effort, max_bytes)
        cdef int origin_bits = self.shape.total_memory * self.shape.tail_biting
        if 1 << self.shape.inputs > MAX_CHOICES or self.shape.total_memory > 30:
            raise ValueError("the trellis is too large")
        if (columns.shape[0] - origin_bits, repairs.shape[1], due.shape[0]) != (
            self.message_length, self.message_length, self.shape.message_steps + 1
        ):
            raise ValueError("the checks do not fit the trellis")
        self.origins, self.due, self.repairs = 1LL << origin_bits, due, repairs
        self.lay_out_trellis()
        self.lay_out_paths(&columns[0], &columns[origin_bits])
        self.origin_floors = <int64_t*>self.allocate(self.origins * sizeof(int64_t))
        self.gaps = <int32_t*>self.allocate(self.shape.message_steps * sizeof(int32_t))
        self.guess = <uint8_t*>self.allocate(self.message_length)
        self.make_room(1)
        # Smaller tables are not freed, which at most doubles the bytes.
        room = min((max_bytes - bytes_needed(registers)) // 2, MAX_PLANE_BYTES) // self.plane_bytes()
        self.most_planes = 1 << min(repairs.shape[0], max(room, 1).bit_length() - 1)

    cdef int64_t plane_bytes(self) noexcept nogil:
        return (self.shape.steps + 1) * self.trellis.states * sizeof(int32_t)

    cdef int lay_out_trellis(self) except -1:
        cdef Continuations* trellis = &self.trellis
        cdef int64_t steps = self.shape.steps, states = 1LL << self.shape.total_memory
        cdef uint64_t state_labels[32]
        cdef uint64_t input_labels[8]
        cdef int i, delay, memory, choice, bit = 0
        trellis.outputs, trellis.choices = self.shape.outputs, 1 << self.shape.inputs
        trellis.message_steps, trellis.steps, trellis.states = self.shape.message_steps, steps, states
        for i in range(self.shape.inputs):
            memory = self.shape.top[i] - i - bit
            input_labels[i] = label_of(&self.shape, 1ULL << self.shape.top[i])
            for delay in range(memory):
                state_labels[bit + delay] = label_of(&self.shape, 1ULL << self.shape.top[i] - 1 - delay)
            if memory:
                trellis.kept |= (1U << memory) - 2 << bit
                for choice in range(trellis.choices):
                    trellis.choice_states[choice] |= (choice >> i & 1) << bit
            bit += memory
        trellis.labels = <uint64_t*>self.allocate(states * sizeof(uint64_t))
        fill_sums(trellis.labels, states, state_labels)
        fill_sums(trellis.choice_labels, trellis.choices, input_labels)

        trellis.vectorised = trellis.choices == 2 and states >= 8 and trellis.outputs <= SWEEP_OUTPUTS
        trellis.routines = sweep_routines(min(self.vector.lanes, states // 2))
        trellis.penalties = <int32_t*>self.allocate(2 * self.length * sizeof(int32_t))
        trellis.label_costs = <int32_t*>self.allocate((steps << TABLED_OUTPUTS) * sizeof(int32_t))
        trellis.drops = <int32_t*>self.allocate((steps + 1) * sizeof(int32_t))
        self.sweep_speed = min(states, 32) if trellis.vectorised else 3
        return 0

    cdef int lay_out_paths(self, const uint64_t* origin_columns, const uint64_t* columns) except -1:
        cdef int64_t step, steps = self.shape.message_steps, choices = self.trellis.choices
        cdef uint64_t* syndromes = <uint64_t*>self.allocate(self.shape.steps * choices * sizeof(uint64_t))
        for step in range(steps):
            fill_sums(syndromes + step * choices, choices, columns + step * self.shape.inputs)
        self.origin_syndromes = <uint64_t*>self.allocate(self.origins * sizeof(uint64_t))
        fill_sums(self.origin_syndromes, self.origins, origin_columns)
        self.trellis.syndromes, self.paths.due = syndromes, &self.due[0]
        self.paths.width = level_width(self.registers)
        self.paths.stack = <Path*>self.allocate((self.origins + steps * self.paths.width) * sizeof(Path))
        self.paths.levels = <Level*>self.allocate((steps + 1) * sizeof(Level))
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
        """One pass, which starts again whenever it has bought a better sweep."""
        cdef int64_t patience = 4 * sweep_effort(&self.trellis) // self.sweep_speed + 1
        cdef int outcome
        while True:
            if self.trellis.planes == self.most_planes and (self.pinned or self.origins == 1):
                patience = FAR
            outcome = self.explore(self.ceiling(), patience)
            if outcome != IMPATIENT:
                return outcome
            memset(self.found.tally, 0, <size_t>ceil(self.found.limit) * sizeof(int64_t))
            self.buy_sweeps(self.ceiling())
            patience *= 4

    cdef int widen(self) except -1 nogil:
        """Make passes until the words that are left cost too much. None of them is below `proved`."""
        cdef double most, proved = 0, stride = 0, leap = 4
        cdef int64_t low, reach, held, work = self.shape.message_steps * self.trellis.choices
        cdef int64_t patience = 64 * work + sweep_effort(&self.trellis) // self.sweep_speed
        cdef int outcome
        while True:
            low = max(self.floor, <int64_t>min(proved * self.scale, <double>FAR))
            if low >= self.ceiling():
                return CERTIFIED
            if stride == 0:
                stride = FS * self.first_stride() / self.scale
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
                    if self.paths.effort < LO * work:
                        stride = max(UP * stride, (self.unseen - self.floor) / self.scale / 32)
                    elif self.paths.effort > HI * work:
                        stride *= DOWN
                    work = self.paths.effort // self.buy_sweeps(reach)
                    patience = max(patience, <int64_t>(PAT * work))
                    continue
                # If the metrics use little of their range, rounding may have made paths tie that do not.
                held = self.peak + min(reach, self.ceiling()) - self.floor
                most = max(min(4 * held / self.scale, 2 * self.found.limit), self.least_magnitude())
                if most * self.scale > METRIC_CAP / 8:
                    self.buy_sweeps(reach)
                    stride, patience = stride / 4, 2 * patience
                    continue
                stride, leap = 0, 4
            if not affords(&self.budget, sweep_effort(&self.trellis), 0):
                return EXHAUSTED
            self.survey(most)

    cdef int buy_sweeps(self, int64_t reach) except -1 nogil:
        """Take better sweeps if the last pass cost more than they do. Returns by how much the planes grew."""
        cdef Continuations* trellis = &self.trellis
        cdef int64_t origin, live = 0, factor = min(FACTOR, self.most_planes // trellis.planes)
        cdef double sweeps = <double>self.paths.effort * self.sweep_speed / sweep_effort(trellis)
        if sweeps * EAGER < 1:
            return 1
        for origin in range(self.origins):
            live += self.origin_floors[origin] < reach
        if factor > 1 and sweeps * EAGER > factor * (live if self.pinned else 1):
            if affords(&self.budget, 2 * factor * sweep_effort(trellis), 0):
                trellis.planes *= factor
                self.survey(-1)
                return factor
        if self.origins > 1 and sweeps > live and not self.pinned:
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
        """Sweep with metrics that can hold this cost, or with the same if it is -1, and try the best path."""
        cdef Continuations* trellis = &self.trellis
        cdef int64_t best = 0
        if trellis.planes > self.allocated_planes:
            with gil:
                trellis.metrics = <int32_t*>self.allocate(trellis.planes * self.plane_bytes())
            self.allocated_planes = trellis.planes
        if most >= 0:
            self.scale = METRIC_CAP / max(most, TINY)
            set_costs(trellis, self.draft.llr, self.scale)
        sweep(trellis, ANY_STATE if self.shape.tail_biting else 0, &self.budget)
        self.floor = self.note_floors(0, self.origins)
        while self.origin_floors[best] != self.floor:
            best += 1
        self.peak = self.try_best_path(<uint32_t>best)
        return 0

    cdef int64_t note_floors(self, int64_t first, int64_t end) noexcept nogil:
        """Copy the metrics of these origins from the last sweep, and return the least."""
        cdef int64_t origin, dropped = self.trellis.dropped, last_plane = self.trellis.planes - 1
        cdef int64_t* floors = self.origin_floors
        cdef int32_t* row = self.trellis.metrics
        for origin in range(first, end if last_plane else 0):
            row[origin] = row[(self.origin_syndromes[origin] & last_plane) * self.trellis.states + origin]
        for origin in range(first, end):
            floors[origin] = dropped + row[origin]
        return dropped + self.trellis.routines.least(row + first, end - first)

    cdef int32_t try_best_path(self, uint32_t origin) noexcept nogil:
        """Offer it if it passes the checks. Returns the largest metric on it."""
        cdef Branch end = Branch(state=origin, syndrome=self.origin_syndromes[origin], cost=0, metric=0)
        if is_usual(&self.trellis):
            end = follow(&self.trellis, end, self.guess, self.gaps, 1, True)
        else:
            end = follow(&self.trellis, end, self.guess, self.gaps, self.shape.inputs, False)
        if not end.syndrome and (end.state == origin or not self.shape.tail_biting) and not self.found.tally:
            self.offer_guess(False)
        return end.metric

    cdef void write_choice(self, uint8_t* message, int64_t step, int choice) noexcept nogil:
        cdef int i, inputs = self.shape.inputs
        for i in range(inputs):
            message[step * inputs + i] = choice >> i & 1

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
            if not affords(&self.budget, sweep_effort(&self.trellis), 0):
                return EXHAUSTED
            sweep(&self.trellis, origin, &self.budget)
            if self.note_floors(origin, origin + 1) < min(reach, self.ceiling()):
                self.try_best_path(<uint32_t>origin)
            outcome = self.walk(origin, origin + 1, self.origin_floors[origin], reach, patience)
            if outcome != CERTIFIED:
                return outcome
        return CERTIFIED

    cdef int walk(self, int64_t first, int64_t end, int64_t base, int64_t reach, int64_t patience) except -1 nogil:
        """The part of a pass that starts from these origins, whose least metric is `base`."""
        cdef const Continuations* trellis = &self.trellis
        cdef Paths* paths = &self.paths
        cdef const Path* path
        cdef int64_t origin, metric, before, allowed, count = 0
        cdef int32_t cost = <int32_t>(trellis.dropped - base)
        reach = min(reach, self.ceiling(), base + METRIC_CAP)
        for origin in range(first, end):
            if self.origin_floors[origin] >= reach:
                self.unseen = min(self.origin_floors[origin], self.unseen)
            elif not self.origin_syndromes[origin] & paths.due[0]:
                paths.stack[count] = Path(self.origin_syndromes[origin], cost, <uint32_t>origin, 0)
                count += 1
        paths.level, paths.levels[0] = 0, Level(0, count)
        while paths.level >= 0 and reach > base:
            allowed = self.budget.max_effort - self.budget.effort
            if allowed <= 0 or paths.effort >= patience:
                return EXHAUSTED if allowed <= 0 else IMPATIENT
            paths.bound, paths.margin, before = <int32_t>(reach - base), UINT32_MAX, paths.effort
            path = next_path(trellis, paths, min(before + min(allowed, 1 << 18), patience))
            spend(&self.budget, paths.effort - before)
            if paths.margin < UINT32_MAX:
                self.unseen = min(reach + paths.margin, self.unseen)
            if path:
                metric = base + path.cost + row_at(trellis, trellis.message_steps)[path.state]
                if metric < reach:
                    self.offer_path(path)
                    reach = min(reach, self.ceiling())
        return CERTIFIED

    cdef void offer_path(self, const Path* path) noexcept nogil:
        cdef uint32_t end = path.state
        cdef int64_t step
        for step in range(self.shape.message_steps - 1, -1, -1):
            self.write_choice(self.draft.message, step, path.link & 255)
            path = self.paths.stack + (path.link >> 8)
        self.paths.effort += self.shape.message_steps
        self.budget.effort += self.shape.message_steps
        if path.state == end or not self.shape.tail_biting:
            self.finish(&self.draft)
            self.offer()


cdef inline Branch follow(
    const Continuations* trellis, Branch at, uint8_t* message, int32_t* gaps, int inputs, bint usual
) noexcept nogil:
    """Write the inputs of the best path from a node, and what the best detour costs at each step.

    Returns where it ends, with the largest metric on the way.
    """
    cdef Step step
    cdef int32_t metric, least, second, peak = 0
    cdef int level, choice, best, i
    for level in range(trellis.message_steps):
        step, least, second, best = step_at(trellis, level, usual), 2 * METRIC_CAP, 2 * METRIC_CAP, 0
        for choice in range(step.choices):
            metric = branch(&step, at.state, at.syndrome, choice).metric
            best += (choice - best) * (metric < least)
            least, second = min(metric, least), min(max(metric, least), second)
        at = branch(&step, at.state, at.syndrome, best)
        gaps[level], peak = second - least, max(least, peak)
        for i in range(inputs):
            message[level * inputs + i] = best >> i & 1
    at.metric = peak
    return at


cdef void fill_sums(uint64_t* sums, int64_t count, const uint64_t* terms) noexcept nogil:
    """sums[i] adds up, modulo 2, the terms that the bits of i pick."""
    cdef int64_t i
    sums[0] = 0
    for i in range(1, count):
        sums[i] = sums[i & i - 1] ^ terms[lowest_bit(i)]
