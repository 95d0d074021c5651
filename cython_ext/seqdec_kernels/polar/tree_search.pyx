"""Exact search of the successive-cancellation tree, depth-first and in flat memory.

A path's metric never falls, and ends as its word's discrepancy. So dropping the paths that reach the limit is
exact. The metrics are integers that are rounded down, which keeps them lower bounds.

A depth-first search is slow until its limit is near the answer. So the first passes also cap the metric at
each leaf, along the curve that the sent path usually follows. A last pass without caps is the proof.

Most long passes find no word, and a survey of many paths at a time shows that sooner.
"""

cimport cython
from libc.math cimport INFINITY, ceil, fabs
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from seqdec_kernels.polar.tree cimport PolarTree, Tree
from seqdec_kernels.common.bits cimport lowest_bit
from seqdec_kernels.common.budget cimport poll_signals, spend
from seqdec_kernels.common.search cimport CERTIFIED, EXHAUSTED, Search


cdef extern from "polar/tree_search_loops.h" nogil:
    enum:
        POLAR_WORD
        POLAR_DONE
        POLAR_PAUSED
        POLAR_BATCH
        POLAR_CHILDREN

    ctypedef struct PolarWalk:
        int32_t* rows
        int32_t* metrics
        int32_t* tags
        uint8_t* states
        uint8_t* choices
        const int32_t* caps
        int32_t limit
        int64_t waiting, visits

    ctypedef struct PolarLevel:
        int32_t* metrics
        int32_t* tags
        int64_t waiting
        int32_t* rows
        uint8_t* states
        uint64_t* owners

    ctypedef struct PolarSurvey:
        PolarLevel* levels
        int64_t at, visits

    ctypedef struct PolarRoutines:
        void take_over(const PolarTree*, const PolarWalk*, PolarSurvey*) nogil
        int survey(const PolarTree*, const PolarWalk*, PolarSurvey*) nogil
        int walk(const PolarTree*, PolarWalk*) nogil
        int follow_signs(const PolarTree*, const double*, double, uint8_t*) nogil
        double sum_magnitudes(const double*, int, double, double) nogil
        void quantise(const double*, int, double, double, int32_t*) nogil

    const PolarRoutines* polar_routines(int lanes)


# A word that is better by less than this share is a tie. It is more than rounding takes from a metric.
cdef double NOT_A_TIE = 1 - 3e-6
cdef double TOTAL = (1 << 30) - 2048
cdef double TINY = 1e-295, HUGE = 1e301  # A frame whose answer is past these is decoded again, rescaled.
# The first pass reaches this far past the usual discrepancy, and each next one that much further.
cdef double FIRST_REACH = 1.2, GROWTH = 1.11
cdef double SLACK = 0.07  # The share of the reach that a path may spend at once.
cdef enum:
    LEAF_BITS = 8
    VISITS_PER_TURN = 1 << 15
    LONG_PASS = 2  # In visits for each leaf. After such a pass, the next is first surveyed.
    COARSE = 3  # One more Outcome of a pass.


@cython.final
cdef class TreeSearch(Search):
    cdef Tree code
    cdef const PolarRoutines* polar
    cdef PolarWalk walk
    cdef PolarSurvey survey
    cdef int64_t last_visits    # Of the frame's previous pass.
    cdef uint8_t lately_clean   # A bit for each of the last frames that had no error to correct.
    cdef int32_t* caps
    cdef uint64_t* packed
    cdef double most, scale     # A metric is `scale` times a cost, with magnitudes cut to `most`.

    def __init__(self, Tree tree not None, max_effort, max_bytes):
        Search.__init__(self, tree.length, tree.message_length, max_effort, max_bytes)
        self.code = tree
        self.polar = polar_routines(min(self.vector.lanes, 8))  # With AVX-512 the walk is a tenth slower.
        cdef int64_t count = tree.tree.count
        self.walk.rows = <int32_t*>self.allocate((lowest_bit(count) + 1) * self.length * sizeof(int32_t))
        self.walk.metrics = <int32_t*>self.allocate((256 * count + 16) * sizeof(int32_t))
        self.walk.tags = <int32_t*>self.allocate((256 * count + 16) * sizeof(int32_t))
        self.walk.choices = <uint8_t*>self.allocate(count + 1)
        self.walk.states = <uint8_t*>self.allocate((count + 1) * tree.tree.state_bytes)
        self.caps = <int32_t*>self.allocate(count * sizeof(int32_t))
        self.packed = <uint64_t*>self.allocate(tree.output_words * sizeof(uint64_t))
        self.make_room(1)

    cdef int gather(self, const double* llr) except -1 nogil:
        cdef double finite = min(self.polar.sum_magnitudes(llr, self.length, INFINITY, 0), HUGE)
        if self.lately_clean and self.found.limit == INFINITY and self.is_codeword(finite):
            return CERTIFIED
        self.last_visits = 0
        self.found.limit, self.most = min(self.found.limit, max(1.5 * finite, 1000 * TINY)), 0
        cdef int outcome = CERTIFIED if self.found.tally else self.approach()
        while outcome != EXHAUSTED:
            if outcome == COARSE or self.found.limit > self.most:
                self.set_scale(self.found.limit)
            outcome = self.explore(NULL)
            if outcome == CERTIFIED:
                self.lately_clean = self.lately_clean << 2 | (self.found.limit == 0)
                return CERTIFIED
        if not self.found.count and not self.found.tally:
            self.guess()
        return EXHAUSTED

    cdef int is_codeword(self, double finite) except -1 nogil:
        """Whether the hard decision is one. The walk would go straight to it, so it takes that effort."""
        if self.found.size > 1 or self.budget.max_effort <= self.length or not 1e-280 < finite < 1e280:
            return False
        if not self.polar.follow_signs(&self.code.tree, self.draft.llr, 1e-6 * finite, self.walk.choices):
            return False
        self.write_path()
        if self.draft.discrepancy == 0:
            self.lately_clean = 1
            self.offer()
            spend(&self.budget, self.length)
        return self.draft.discrepancy == 0

    cdef int approach(self) except -1 nogil:
        """Passes with rising caps, until their reach meets the limit."""
        cdef const double* profile = &self.code.profile[0]
        cdef int leaf, idle = 0, outcome = CERTIFIED, last = self.code.tree.count - 1
        cdef double reach = max(FIRST_REACH * profile[last] * self.ordinary_sum(), TINY), growth = GROWTH
        cdef double share
        cdef int64_t start, mark = 0
        while reach < self.found.limit and outcome != EXHAUSTED:
            if reach > self.most:
                self.set_scale(min(self.found.limit, 3 * reach))
            share = (1 - SLACK) / profile[last]
            for leaf in range(last + 1):
                self.caps[leaf] = <int32_t>((SLACK + share * profile[leaf]) * (reach * self.scale))
            start = self.budget.effort
            outcome = self.explore(self.caps)
            idle += 1
            if self.budget.effort - start > 2 * mark:
                mark, idle, growth = self.budget.effort - start, 0, GROWTH
            elif idle % 8 == 0:  # The magnitudes lie far apart.
                growth *= growth
            reach *= growth
        return outcome

    cdef double ordinary_sum(self) noexcept nogil:
        """The sum of the magnitudes, without those so large that they stand for known bits."""
        cdef double size, least = INFINITY, second = INFINITY, third = INFINITY
        cdef uint64_t index
        for index in range(32):  # A scattered sample, since known bits often come in a pattern.
            size = fabs(self.draft.llr[(index * 0x9E3779B9ULL & 0xFFFFFFFFULL) * self.length >> 32])
            size = size if size else INFINITY
            third = min(third, max(second, size))
            second, least = min(second, max(least, size)), min(least, size)
        return min(self.polar.sum_magnitudes(self.draft.llr, self.length, 64 * third, 0), HUGE)

    cdef void set_scale(self, double most) noexcept nogil:
        """No word below the limit goes against a larger magnitude, so cutting those spares bits."""
        cdef int32_t* frame = self.walk.rows + lowest_bit(self.code.tree.count) * self.length
        most = self.most = max(most, TINY)
        self.scale = TOTAL / max(self.polar.sum_magnitudes(self.draft.llr, self.length, most, most), most)
        self.polar.quantise(self.draft.llr, self.length, most, self.scale, frame)

    cdef int explore(self, const int32_t* caps) except -1 nogil:
        """One pass. It returns COARSE if it stopped for a finer scale."""
        cdef PolarWalk* walk = &self.walk
        cdef int64_t allowed, start = self.budget.effort
        cdef int event = POLAR_WORD
        cdef bint is_long = self.last_visits > LONG_PASS * self.code.tree.count and self.found.size == 1
        walk.caps, walk.waiting, walk.metrics[0], walk.tags[0] = caps, 1, 0, 0
        while self.found.limit > TINY:
            allowed = min((self.budget.max_effort - self.budget.effort) // LEAF_BITS, VISITS_PER_TURN)
            if allowed <= 0:
                return EXHAUSTED
            if self.found.limit < self.most / 16 and self.budget.effort - start > 16 * self.length:
                return COARSE
            walk.visits = allowed
            walk.limit = <int32_t>ceil(min(self.found.limit * NOT_A_TIE, self.most) * self.scale)
            if is_long and event == POLAR_WORD and not self.found.tally and self.surveyed():
                break
            event = self.polar.walk(&self.code.tree, walk)
            spend(&self.budget, (allowed - walk.visits) * LEAF_BITS)
            if event == POLAR_DONE:
                break
            if event == POLAR_WORD:
                self.write_path()
                self.offer()
        self.last_visits = (self.budget.effort - start) // LEAF_BITS
        return CERTIFIED

    cdef int surveyed(self) except -1 nogil:
        """Whether the rest of the pass has no word, and fits the budget. It then takes the walk's effort."""
        cdef PolarSurvey* survey = &self.survey
        cdef int64_t visits = 0, allowed = (self.budget.max_effort - self.budget.effort) // LEAF_BITS
        cdef int event = POLAR_PAUSED
        if allowed < 2 * self.last_visits or self.found.limit < self.most / 16:
            return False
        if not survey.levels:
            with gil:
                self.prepare_survey()
        self.polar.take_over(&self.code.tree, &self.walk, survey)
        while event == POLAR_PAUSED and visits < allowed:
            survey.visits = min(allowed - visits, VISITS_PER_TURN)
            visits += survey.visits
            event = self.polar.survey(&self.code.tree, &self.walk, survey)
            visits -= survey.visits
            if event == POLAR_PAUSED:
                poll_signals()
        if event != POLAR_DONE or visits >= allowed:
            return False
        spend(&self.budget, visits * LEAF_BITS)
        return True

    cdef prepare_survey(self):
        cdef int64_t leaf, slots, count = self.code.tree.count
        cdef PolarLevel* level = <PolarLevel*>self.allocate((count + 1) * sizeof(PolarLevel))
        for leaf in range(count + 1):
            slots = POLAR_BATCH if 0 < leaf < count else 1
            level[leaf].metrics = <int32_t*>self.allocate(POLAR_CHILDREN * sizeof(int32_t))
            level[leaf].tags = <int32_t*>self.allocate(POLAR_CHILDREN * sizeof(int32_t))
            level[leaf].rows = <int32_t*>self.allocate(slots * 64 << lowest_bit(leaf | count))
            level[leaf].states = <uint8_t*>self.allocate(slots * self.code.tree.state_bytes)
            level[leaf].owners = <uint64_t*>self.allocate(slots * sizeof(uint64_t))
        self.survey.levels = level

    cdef void guess(self) noexcept nogil:
        """With the budget spent and no word found, take the cheapest choice at every leaf."""
        cdef int leaf
        for leaf in range(self.code.tree.count):
            self.caps[leaf] = 1 << 30
        self.walk.caps, self.walk.limit, self.walk.visits = self.caps, 1 << 30, self.length
        self.walk.waiting, self.walk.metrics[0], self.walk.tags[0] = 1, 0, 0
        if self.polar.walk(&self.code.tree, &self.walk) == POLAR_WORD:
            self.write_path()
            self.offer()

    cdef void write_path(self) noexcept nogil:
        cdef int64_t leaf, word, words = self.code.output_words
        cdef const uint64_t* low
        cdef const uint64_t* high
        for word in range(words):
            self.packed[word] = 0
        for leaf in range(1, self.code.tree.count + 1):
            low = self.code.outputs + (32 * leaf + self.walk.choices[leaf] % 16) * words
            high = self.code.outputs + (32 * leaf + 16 + self.walk.choices[leaf] // 16) * words
            for word in range(words):
                self.packed[word] ^= low[word] ^ high[word]
        self.vector.unpack(<uint8_t*>self.packed, self.message_length + self.length, self.draft.message)
        self.draft.discrepancy = self.vector.discrepancy(self.draft.llr, self.draft.codeword, self.length)
