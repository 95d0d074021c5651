"""What the guessing decoders share: the hard decision, its syndrome, and the positions by reliability.

A search follows a digest of the syndrome, of one word, so a query takes the same time for any number of
checks. A zero digest is confirmed on the whole syndrome. A bit whose LLR is infinite is never flipped.
"""

from libc.math cimport INFINITY, fabs
from libc.stdint cimport UINT64_MAX
from libc.string cimport memcpy, memset


cdef class Guesser(Search):
    """columns[w, j] is word w of column j of a parity-check matrix.

    `skips_parity` promises that every codeword has even weight.
    """

    def __init__(self, const uint64_t[:, ::1] columns, max_effort, max_bytes, skips_parity):
        cdef int word, position, words = columns.shape[0], length = columns.shape[1]
        if not words or not length:
            raise ValueError("the parity-check matrix has the wrong shape")
        Search.__init__(self, length, 0, max_effort, max_bytes)
        self.make_room(1)
        self.parity_check, self.columns, self.words = columns, &columns[0, 0], words
        self.skips_parity = skips_parity
        self.leaves = 1 << (<object>length - 1).bit_length()
        self.digests = <uint64_t*>self.allocate(8 * length)
        self.is_guessed = <uint8_t*>self.allocate(length)
        self.hard = <uint8_t*>self.allocate(length)
        self.hard_syndrome = <uint64_t*>self.allocate(8 * words)
        self.keys = <uint64_t*>self.allocate(16 * self.leaves)
        self.winners = <int*>self.allocate(8 * self.leaves)
        self.positions = <int*>self.allocate(4 * length)
        self.weights = <double*>self.allocate(8 * length)
        self.ranked_digests = <uint64_t*>self.allocate(8 * length)
        self.flips = <int*>self.allocate(4 * length)
        self.syndrome = <uint64_t*>self.allocate(8 * words)
        memset(self.is_guessed, 1, length)
        memset(self.keys, 0xFF, 16 * self.leaves)
        for position in range(length):
            self.winners[self.leaves + position] = position
            for word in range(words):
                self.digests[position] ^= columns[word, position]

    cdef void decide_hard(self, const double* llr) noexcept nogil:
        """Note the hard decision, with its syndrome and its parity."""
        cdef int word, position, length = self.length
        cdef uint8_t* hard = self.hard
        cdef uint8_t ones = 0
        cdef uint64_t syndrome
        for position in range(length):
            hard[position] = llr[position] < 0
            ones ^= hard[position]
        self.hard_parity, self.hard_digest = ones, 0
        for word in range(self.words):
            syndrome = 0
            for position in range(length):
                syndrome ^= self.columns[word * length + position] & -<uint64_t>hard[position]
            self.hard_syndrome[word] = syndrome
            self.hard_digest ^= syndrome

    cdef void start_ranking(self, const double* llr, bint by_reliability) noexcept nogil:
        """Play the tournament. Most frames need only a few ranks, so a full sort would be wasted."""
        cdef int node, position, flippable = 0
        cdef uint64_t* keys = self.keys
        cdef uint64_t key
        cdef double weight
        cdef bint may_flip
        for position in range(self.length):
            weight = fabs(llr[position])
            memcpy(&key, &weight, 8)  # The bits of positive numbers have the numbers' order.
            may_flip = self.is_guessed[position] & (weight < INFINITY)
            keys[self.leaves + position] = key * by_reliability if may_flip else UINT64_MAX
            flippable += may_flip
        for node in range(self.leaves - 1, 0, -1):
            play(keys, self.winners, node)
        self.flippable, self.ranked = flippable, 0

    cdef void rank_up_to(self, int count) noexcept nogil:
        """Sort the `count` least reliable positions, or all if there are fewer."""
        cdef int node, position
        while self.ranked < min(count, self.flippable):
            position = self.positions[self.ranked] = self.winners[1]
            self.weights[self.ranked] = fabs(self.draft.llr[position])
            self.ranked_digests[self.ranked] = self.digests[position]
            self.ranked += 1
            node = self.leaves + position
            self.keys[node] = UINT64_MAX
            while node > 1:
                node >>= 1
                play(self.keys, self.winners, node)

    cdef bint leaves_codeword(self, int count) noexcept nogil:
        """Compute the whole syndrome after the first `count` flips, and return whether it is zero."""
        cdef int word, index
        cdef uint64_t syndrome, failed = 0
        for word in range(self.words):
            syndrome = self.hard_syndrome[word]
            for index in range(count):
                syndrome ^= self.columns[word * self.length + self.positions[self.flips[index]]]
            self.syndrome[word] = syndrome
            failed |= syndrome
        return not failed

    cdef void draft_word(self, int count, double cost) noexcept nogil:
        """Write the hard decision with the first `count` flips, ready to be offered."""
        cdef int index
        memcpy(self.draft.codeword, self.hard, self.length)
        for index in range(count):
            self.draft.codeword[self.positions[self.flips[index]]] ^= 1
        self.draft.discrepancy = cost


cdef inline void play(uint64_t* keys, int* winners, int node) noexcept nogil:
    """The less reliable child moves up. Of two that tie, the earlier position does."""
    cdef int child = 2 * node + (keys[2 * node + 1] < keys[2 * node])
    keys[node], winners[node] = keys[child], winners[child]
