"""SGRAND and GCD: error patterns in exact order of their cost, the sum of |LLR| over their flips.

1. The first query is the hard decision, and the stack starts with the flip of the least reliable position.
2. The cheapest pattern leaves the stack. If it costs no less than the words in hand, these are the best.
3. It is queried. SGRAND offers it if it leaves a codeword. GCD flips only an information set, and offers the
   codeword that has those information bits.
4. Its two successors enter the stack: its most reliable flip moves up by one rank, or gains that neighbour.
   So every pattern comes once, and none before a cheaper one. The search goes back to step 2.
"""

cimport cython
from libc.math cimport fabs
from libc.stdint cimport INT32_MAX, int32_t, int64_t, uint64_t
from libc.stdlib cimport free

from seqdec_kernels.common.bits cimport lowest_bit
from seqdec_kernels.common.block_search cimport Basis, parity_cost
from seqdec_kernels.common.budget cimport affords, spend
from seqdec_kernels.common.nodes cimport Node, resize
from seqdec_kernels.common.open_stack cimport (
    OpenStack, clear_stack, pop, push, release_stack, reserve_stack, stack_bytes,
)
from seqdec_kernels.common.search cimport CERTIFIED, EXHAUSTED
from seqdec_kernels.guessing.guesser cimport Guesser

# Equal costs differ by rounding if they are summed in different orders. Within this factor they are ties, or
# hard decisions would often cost the queries of one more weight.
cdef double TIE = 1 - 1e-13


cdef struct Prefix:
    # A pattern that others extend: its highest rank, and the index of the rest of it, or -1.
    int32_t rank, rest


cdef class ByLikelihood(Guesser):
    """A node's `state` is its digest, `level` twice its highest rank plus its parity, `parent` its prefix."""

    cdef OpenStack stack
    cdef Prefix* prefixes
    cdef int64_t capacity

    def __dealloc__(self):
        release_stack(&self.stack)
        free(self.prefixes)

    cdef void prepare(self, const double* llr) noexcept nogil:
        pass

    cdef void query(self, Node pattern) noexcept nogil:
        pass

    cdef int gather(self, const double* llr) except -1 nogil:
        cdef Node top
        cdef int rank
        cdef bint is_queried
        cdef int64_t count = 0
        cdef double cost
        cdef uint64_t digest
        # Step 1.
        self.decide_hard(llr)
        self.prepare(llr)
        spend(&self.budget, 1)
        self.query(Node(cost=0, state=self.hard_digest, level=-1, parent=-1))
        if self.found.limit <= 0:
            return CERTIFIED
        self.start_ranking(llr, True)
        if not self.flippable:
            return CERTIFIED
        self.rank_up_to(1)
        clear_stack(&self.stack)
        top = Node(cost=self.weights[0], state=self.hard_digest ^ self.ranked_digests[0], level=1, parent=-1)

        while top.cost < TIE * self.found.limit:  # Step 2.
            # Step 3.
            is_queried = not self.skips_parity or (top.level & 1) == self.hard_parity
            if count == INT32_MAX or not affords(
                &self.budget, is_queried, stack_bytes(&self.stack) + count * sizeof(Prefix)
            ):
                return EXHAUSTED
            spend(&self.budget, is_queried)
            if is_queried:
                self.query(top)

            # Step 4. A pattern that costs no less than the limit would never be queried.
            rank = (top.level >> 1) + 1
            if rank < self.flippable:
                if rank == self.ranked:
                    self.rank_up_to(rank + 1)
                reserve_stack(&self.stack, 2)
                cost, digest = top.cost + self.weights[rank], top.state ^ self.ranked_digests[rank]
                if cost < self.found.limit:
                    push(&self.stack, Node(cost=cost, state=digest, level=(top.level + 2) ^ 1, parent=count))
                    self.keep_prefix(count, Prefix(rank=rank - 1, rest=top.parent))
                    count += 1
                top.cost += self.weights[rank] - self.weights[rank - 1]
                top.state, top.level = digest ^ self.ranked_digests[rank - 1], top.level + 2
                if top.cost < self.found.limit:
                    push(&self.stack, top)
            top = pop(&self.stack)
        return CERTIFIED

    @cython.final
    cdef inline int keep_prefix(self, int64_t index, Prefix prefix) except -1 nogil:
        if index == self.capacity:
            self.prefixes = <Prefix*>resize(self.prefixes, (2 * index + 1024) * sizeof(Prefix))
            self.capacity = 2 * index + 1024
        self.prefixes[index] = prefix
        return 0

    cdef int spell_out(self, Node pattern) noexcept nogil:
        """Write the pattern's ranks to `flips`, and return their number."""
        cdef int count = pattern.level >= 0, rest = pattern.parent
        self.flips[0] = pattern.level >> 1
        while rest >= 0:
            self.flips[count], rest = self.prefixes[rest].rank, self.prefixes[rest].rest
            count += 1
        return count


@cython.final
cdef class Sgrand(ByLikelihood):
    cdef void query(self, Node pattern) noexcept nogil:
        cdef int count
        if not pattern.state:
            count = self.spell_out(pattern)
            if self.leaves_codeword(count):
                self.draft_word(count, pattern.cost)
                self.offer()


@cython.final
cdef class Gcd(ByLikelihood):
    """The matrix has an identity at `parity_positions`, so a syndrome says which of those bits to flip."""

    cdef Basis parity

    def __init__(self, columns, max_effort, max_bytes, parity_positions):
        ByLikelihood.__init__(self, columns, max_effort, max_bytes, False)
        cdef int row, checks = len(parity_positions)
        if checks > 64 * self.words or not all([0 <= place < self.length for place in parity_positions]):
            raise ValueError("the parity positions do not fit the matrix")
        self.parity.checks = checks
        self.parity.parity_positions = <int*>self.allocate(4 * checks)
        self.parity.nibble_costs = <double*>self.allocate(8 * 256 * self.words)
        for row in range(checks):
            self.parity.parity_positions[row] = parity_positions[row]
            self.is_guessed[self.parity.parity_positions[row]] = False

    cdef void prepare(self, const double* llr) noexcept nogil:
        """Tabulate what each value of four syndrome bits costs."""
        cdef int row, lower, bit
        cdef double* sums
        for row in range(self.parity.checks):
            sums, bit = self.parity.nibble_costs + 16 * (row >> 2), 1 << (row & 3)
            for lower in range(bit):
                sums[bit + lower] = sums[lower] + fabs(llr[self.parity.parity_positions[row]])

    cdef void query(self, Node pattern) noexcept nogil:
        cdef int count, word
        cdef uint64_t bits
        cdef double cost
        if self.words == 1 and not pattern.cost + parity_cost(&self.parity, &pattern.state) < self.found.limit:
            return
        count = self.spell_out(pattern)
        self.leaves_codeword(count)
        cost = pattern.cost + parity_cost(&self.parity, self.syndrome)
        if cost < self.found.limit:
            self.draft_word(count, cost)
            for word in range(self.words):
                bits = self.syndrome[word]
                while bits:
                    self.draft.codeword[self.parity.parity_positions[64 * word + lowest_bit(bits)]] ^= 1
                    bits &= bits - 1
            self.offer()
