"""SGRAND and GCD: error patterns in exact order of their cost, the sum of |LLR| over their flips.

A pattern has two successors: its most reliable flip moves up by one rank, or it gains that neighbour. So
every pattern comes once, and none before a cheaper one.

1. The first query is the hard decision, and the second the flip of the least reliable position.
2. If the pattern in hand costs no less than the words that were found, these are the best.
3. It is queried. SGRAND offers it if it leaves a codeword. GCD flips only an information set, and offers the
   codeword that has those information bits.
4. It joins the list of the patterns with the same highest rank.
5. The cheapest successor that has not had its turn is the next pattern. The search goes back to step 2.

Each list is in order of cost, and either kind of successor adds the same to all its patterns. So step 5 needs
no heap of patterns: it merges two streams from each list, by a tournament that stays in the cache.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int64_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memcpy, memset

from seqdec_kernels.common.bits cimport lowest_bit
from seqdec_kernels.common.block_search cimport Basis, parity_cost
from seqdec_kernels.common.budget cimport affords, spend
from seqdec_kernels.common.nodes cimport Node, Nodes, append, reserve
from seqdec_kernels.common.search cimport CERTIFIED, EXHAUSTED
from seqdec_kernels.guessing.guesser cimport Guesser


cdef extern from * nogil:
    void prefetch "__builtin_prefetch"(const void*)

# Equal costs differ by rounding if they are summed in different orders. Within this factor they are ties, or
# hard decisions would often cost the queries of one more weight.
cdef double TIE = 1 - 1e-13

cdef enum:
    # The bits of a pattern's `level`: whether its weight is odd, and whether it kept its parent's last flip.
    ODD = 1
    GAINED = 2
    AHEAD = 8  # There are too many streams for the processor to fetch them ahead by itself.
    PATTERN_BYTES = 36  # A node has 24. Growing lists leave gaps in memory, which add up to half of that.


cdef struct Stream:
    # Stream 2 r moves the last flip of the patterns in list r, and stream 2 r + 1 adds a flip to them.
    int64_t next
    double cost
    uint64_t digest


cdef class ByLikelihood(Guesser):
    """A pattern's `state` is its digest, and its `parent` an index into the list of the rank below."""

    cdef Nodes* lists
    cdef Stream* streams
    cdef int opened            # How many lists the frame has begun.
    cdef int64_t reserved      # The patterns that all lists have room for.
    cdef int64_t* next_costs   # The tournament of the streams, by the bits of their next costs.
    cdef int* next_streams

    def __init__(self, columns, max_effort, max_bytes, skips_parity):
        Guesser.__init__(self, columns, max_effort, max_bytes, skips_parity)
        cdef int stream
        self.lists = <Nodes*>self.allocate(self.length * sizeof(Nodes))
        self.streams = <Stream*>self.allocate(2 * self.length * sizeof(Stream))
        self.next_costs = <int64_t*>self.allocate(4 * self.leaves * sizeof(int64_t))
        self.next_streams = <int*>self.allocate(4 * self.leaves * sizeof(int))
        run_dry(self.next_costs, 4 * self.leaves)
        for stream in range(2 * self.leaves):
            self.next_streams[2 * self.leaves + stream] = stream

    def __dealloc__(self):
        if self.lists:
            self.release()

    cdef void prepare(self, const double* llr) noexcept nogil:
        pass

    cdef void query(self, Node pattern, int rank) noexcept nogil:
        pass

    cdef int gather(self, const double* llr) except -1 nogil:
        cdef Node pattern
        cdef int rank = 0
        cdef bint is_queried
        cdef int64_t listed = 0
        # Step 1.
        self.decide_hard(llr)
        self.prepare(llr)
        spend(&self.budget, 1)
        self.query(Node(cost=0, state=self.hard_digest, level=0, parent=0), -1)
        if self.found.limit <= 0:
            return CERTIFIED
        self.start_ranking(llr, True)
        if not self.flippable:
            return CERTIFIED
        self.rank_up_to(1)
        self.close_lists()
        pattern = Node(self.weights[0], self.hard_digest ^ self.ranked_digests[0], ODD, 0)

        while pattern.cost < TIE * self.found.limit:  # Step 2.
            # Step 3.
            is_queried = not self.skips_parity or (pattern.level & ODD) == self.hard_parity
            if not affords(&self.budget, is_queried, listed * PATTERN_BYTES):
                return EXHAUSTED
            spend(&self.budget, is_queried)
            if is_queried:
                self.query(pattern, rank)

            if rank + 1 < self.flippable:  # Step 4. The highest rank has no successors.
                self.join_list(pattern, rank)
                listed += 1
            rank = self.take_next(&pattern)  # Step 5.
        return CERTIFIED

    @cython.final
    cdef inline int join_list(self, Node pattern, int rank) except -1 nogil:
        cdef Nodes* patterns = self.lists + rank
        cdef int stream, index
        if rank == self.opened:
            self.open_list(rank)
        if patterns.size == patterns.capacity:
            reserve(patterns, 1)
            self.reserved += patterns.capacity - patterns.size
        index = append(patterns, pattern)
        for stream in range(2 * rank, 2 * rank + 2):
            if self.streams[stream].next == index:  # It had run dry.
                self.enter(stream, bits_of(pattern.cost + self.streams[stream].cost))
        return 0

    @cython.final
    cdef inline int take_next(self, Node* pattern) noexcept nogil:
        """Write the cheapest successor, or one of infinite cost, and return its highest rank."""
        if self.next_costs[1] == bits_of(INFINITY):
            pattern.cost = INFINITY
            return 0
        cdef int winner = self.next_streams[1], gains = winner & 1
        cdef Stream* stream = self.streams + winner
        cdef const Nodes* patterns = self.lists + (winner >> 1)
        cdef const Node* parent = patterns.items + stream.next
        pattern.cost, pattern.state = parent.cost + stream.cost, parent.state ^ stream.digest
        pattern.level, pattern.parent = ((parent.level & ODD) ^ gains) | GAINED * gains, stream.next
        stream.next += 1
        prefetch(patterns.items + min(stream.next + AHEAD, patterns.size))
        cdef bint is_dry = stream.next == patterns.size
        self.enter(winner, bits_of(INFINITY if is_dry else parent[1].cost + stream.cost))
        return (winner >> 1) + 1

    @cython.final
    cdef inline void enter(self, int stream, int64_t cost) noexcept nogil:
        """Replay the tournament with this stream's next cost, without a jump to mispredict."""
        cdef int64_t* costs = self.next_costs
        cdef int64_t lead, loses
        cdef int* winners = self.next_streams
        cdef size_t node = 2 * self.leaves + stream
        costs[node] = cost
        while node > 1:
            lead = costs[node ^ 1] - cost
            loses = lead >> 63  # All ones or zero. Compilers turn a comparison back into a jump.
            stream ^= (stream ^ winners[node ^ 1]) & loses
            cost += lead & loses
            node >>= 1
            costs[node], winners[node] = cost, stream

    cdef void open_list(self, int rank) noexcept nogil:
        self.rank_up_to(rank + 2)
        cdef double weight = self.weights[rank + 1]
        cdef uint64_t digest = self.ranked_digests[rank + 1]
        self.streams[2 * rank] = Stream(0, weight - self.weights[rank], digest ^ self.ranked_digests[rank])
        self.streams[2 * rank + 1] = Stream(0, weight, digest)
        self.lists[rank].size, self.opened = 0, rank + 1

    cdef void close_lists(self) noexcept nogil:
        """Empty the tournament. Large lists are given back, lest the peaks of different frames add up."""
        cdef int first = 2 * self.leaves, count = 2 * self.opened
        while first and count:
            run_dry(self.next_costs + first, count)
            first, count = first >> 1, (count + 1) >> 1
        self.opened = 0
        if 4 * self.reserved * <int64_t>sizeof(Node) > max(self.budget.max_bytes, 1 << 24):
            self.release()

    cdef void release(self) noexcept nogil:
        cdef int rank
        for rank in range(self.length):
            free(self.lists[rank].items)
        memset(self.lists, 0, self.length * sizeof(Nodes))
        self.reserved = 0

    cdef int spell_out(self, Node pattern, int rank) noexcept nogil:
        """Write the ranks of a pattern with this highest one to `flips`, and return their number."""
        cdef int count = rank >= 0
        self.flips[0] = rank
        while rank > 0:
            rank -= 1
            if pattern.level & GAINED:
                self.flips[count] = rank
                count += 1
            pattern = self.lists[rank].items[pattern.parent]
        return count


cdef inline int64_t bits_of(double cost) noexcept nogil:
    cdef int64_t bits
    memcpy(&bits, &cost, 8)
    return bits


cdef inline void run_dry(int64_t* costs, int count) noexcept nogil:
    cdef int index
    for index in range(count):
        costs[index] = bits_of(INFINITY)


@cython.final
cdef class Sgrand(ByLikelihood):
    cdef void query(self, Node pattern, int rank) noexcept nogil:
        cdef int count
        if not pattern.state:
            count = self.spell_out(pattern, rank)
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

    cdef void query(self, Node pattern, int rank) noexcept nogil:
        cdef int count, word
        cdef uint64_t bits
        cdef double cost
        if self.words == 1 and pattern.cost + parity_cost(&self.parity, &pattern.state) >= self.found.limit:
            return
        count = self.spell_out(pattern, rank)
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
