"""GRAND and ORBGRAND: error patterns in an order that depends only on the ranks of the positions.

The least reliable bit has rank 1. A pattern's score is the sum of its ranks, plus an offset for each flip.

1. The hard decision is the first query.
2. Take the weight and the sum of ranks with the lowest score that is left; of two such, the lower weight.
3. Query each set of so many ranks with that sum, in lexicographic order.
4. The first pattern that leaves a codeword is the answer. Without one, go back to step 2.

Basic ORBGRAND has no offset, and its 1-line variant fits one to the frame. An offset above every sum of ranks
orders the patterns by weight alone. That is GRAND, whose ranks are just the positions in turn.
"""

cimport cython
from libc.math cimport floor
from libc.stdint cimport int64_t, uint64_t

from seqdec_kernels.common.budget cimport spend
from seqdec_kernels.common.search cimport EXHAUSTED, UNPROVED
from seqdec_kernels.guessing.guesser cimport Guesser

cdef enum Order:
    HAMMING
    BASIC
    ONE_LINE

cdef enum Progress:
    GO_ON
    FOUND
    SPENT


@cython.final
cdef class ByRank(Guesser):
    cdef Order order
    cdef int weight        # Of the patterns in hand.
    cdef int64_t* totals   # For each weight, the next sum of ranks. Here ranks count from 0.

    def __init__(self, columns, max_effort, max_bytes, skips_parity, order):
        Guesser.__init__(self, columns, max_effort, max_bytes, skips_parity)
        self.order = {"hamming": HAMMING, "basic": BASIC, "1-line": ONE_LINE}[order]
        self.totals = <int64_t*>self.allocate(8 * (self.length + 3))
        self.needs_true_scale = True  # No scale changes the order, so a second try would gain nothing.

    cdef int gather(self, const double* llr) except -1 nogil:
        cdef int weight, lightest, heaviest, progress, step = 1 + self.skips_parity
        cdef int64_t offset, score, lowest
        # Step 1.
        self.decide_hard(llr)
        spend(&self.budget, 1)
        self.weight = 0
        if self.accept():
            return UNPROVED

        self.start_ranking(llr, self.order != HAMMING)
        offset = self.offset() + 1
        lightest = heaviest = 2 - self.hard_parity if self.skips_parity else 1
        self.totals[lightest] = least_sum(lightest)
        while True:
            # Step 2. No weight has its turn before all lighter ones have begun.
            self.weight = lowest = 0
            weight = lightest
            while weight <= min(heaviest, self.flippable):
                score = self.totals[weight] + offset * weight
                if self.totals[weight] <= self.most_sum(weight) and (not self.weight or score < lowest):
                    self.weight, lowest = weight, score
                weight += step
            if not self.weight:  # Every codeword contradicts a known bit.
                return UNPROVED
            if self.weight == heaviest:
                heaviest += step
                self.totals[heaviest] = least_sum(heaviest)

            # Steps 3 and 4.
            self.rank_up_to(self.totals[self.weight] - least_sum(self.weight - 1) + 1)
            progress = self.query_sets(self.weight, 0, self.totals[self.weight], self.hard_digest)
            if progress != GO_ON:
                return UNPROVED if progress == FOUND else EXHAUSTED
            self.totals[self.weight] += 1

    cdef int64_t offset(self) noexcept nogil:
        """The 1-line offset is where a line through the lower half of the sorted magnitudes starts."""
        cdef int half = (self.flippable + 1) // 2
        cdef int64_t most = least_sum(self.flippable + 1)
        cdef double intercept
        if self.order == HAMMING:
            return most
        if self.order == BASIC or half < 2:
            return 0
        self.rank_up_to(half)
        if self.weights[half - 1] == self.weights[0]:
            return most if self.weights[0] else 0
        intercept = self.weights[0] / (self.weights[half - 1] - self.weights[0]) * (half - 1) - 1
        return <int64_t>min(max(floor(intercept + 0.5), 0.0), <double>most)

    cdef inline int64_t most_sum(self, int64_t count) noexcept nogil:
        return count * (self.flippable - 1) - least_sum(count)

    cdef int query_sets(self, int count, int64_t first, int64_t total, uint64_t digest) except -1 nogil:
        """Query every set of `count` more ranks, none below `first`, whose sum is `total`."""
        cdef int64_t rank
        cdef int progress
        cdef uint64_t after
        if count == 2:
            return self.query_pairs(first, total, digest)
        if count == 1:
            if self.budget.effort == self.budget.max_effort:
                return SPENT
            spend(&self.budget, 1)
            self.flips[0] = total
            return FOUND if digest == self.ranked_digests[total] and self.accept() else GO_ON
        rank = max(first, total - self.most_sum(count - 1))
        while count * rank + least_sum(count) <= total:
            self.flips[count - 1], after = rank, digest ^ self.ranked_digests[rank]
            if count == 3:  # Most of the time goes here, so this call is inlined.
                progress = self.query_pairs(rank + 1, total - rank, after)
            else:
                progress = self.query_sets(count - 1, rank + 1, total - rank, after)
            if progress != GO_ON:
                return progress
            rank += 1
        return GO_ON

    cdef inline int query_pairs(self, int64_t first, int64_t total, uint64_t digest) except -1 nogil:
        cdef const uint64_t* digests = self.ranked_digests
        cdef int64_t rank, start = max(first, total - self.flippable + 1), end = (total + 1) >> 1
        cdef int64_t stop = min(end, start + self.budget.max_effort - self.budget.effort)
        for rank in range(start, stop):
            if digests[rank] ^ digests[total - rank] == digest:
                self.flips[1], self.flips[0] = rank, total - rank
                if self.accept():
                    spend(&self.budget, rank + 1 - start)
                    return FOUND
        spend(&self.budget, stop - start)
        return SPENT if stop < end else GO_ON

    cdef bint accept(self) noexcept nogil:
        """Keep the pattern in hand if it leaves a codeword, even if its cost overflows."""
        cdef int index
        cdef double cost = 0
        if not self.leaves_codeword(self.weight):
            return False
        for index in range(self.weight):
            cost += self.weights[self.flips[index]]
        self.draft_word(self.weight, 0)
        self.offer()
        self.found.costs[0] = cost
        return True


cdef inline int64_t least_sum(int64_t count) noexcept nogil:
    return count * (count - 1) >> 1
