"""A code as the tables of tree_search_loops.c.

Any code of 2^m bits is x = u F, where each bit of u is free or a sum of earlier free bits. So a CRC, a PAC
convolution and parity-check bits need no cases of their own.
"""

import numpy as np

MIN_LENGTH, MAX_LENGTH = 16, 1024


def transform(rows, size=None):
    """Each row times F, or each stretch of `size` bits in it. F is its own inverse."""
    result, half = np.array(rows, np.uint8, order="C"), 1
    while half < (size or result.shape[1]):
        pairs = result.reshape(-1, 2, half)
        pairs[:, 0] ^= pairs[:, 1]
        half *= 2
    return result


def pack(bits, multiple):
    packed = np.packbits(bits, axis=1, bitorder="little")
    return np.pad(packed, ((0, 0), (0, -packed.shape[1] % multiple)))


def sums(rows, count):
    """The sum of the rows that the bits of 0, 1, ..., count - 1 select."""
    table = np.zeros((count, rows.shape[1]), np.uint8)
    for index, row in enumerate(rows):
        table[1 << index : 2 << index] = table[: 1 << index] ^ row
    return table


cdef class Tree:
    """`rows` is a basis of the vectors u in reduced echelon form, and `messages` has the message of each.

    `profile` has the sent path's usual metric after each leaf, as a share of the sum of all magnitudes.
    """

    def __init__(self, rows, messages, profile):
        self.length, self.message_length = rows.shape[1], messages.shape[1]
        count, pivots = self.length // 8, rows.argmax(axis=1)
        if self.length & (self.length - 1) or not MIN_LENGTH <= self.length <= MAX_LENGTH:
            raise ValueError("the length must be a power of two within the limits")
        if (np.diff(pivots) <= 0).any() or len(messages) != len(rows) or len(profile) != count:
            raise ValueError("expected rows in echelon form, their messages, and a share for each leaf")
        if not 0 <= profile.min() <= profile.max() <= profile[count - 1] or not profile[count - 1] > 0:
            raise ValueError("the profile must rise")
        self.profile, self.buffers = profile, []

        words = transform(rows, 8)
        records = [
            np.hstack([words[:, start : start + 8], transform(rows[:, start - (start & -start) : start])])
            for start in range(0, self.length, 8)
        ]
        states = pack(np.hstack(records), 32)
        outputs = pack(np.hstack([messages, transform(rows)]), 8)

        cdef PolarLeaf* leaves = <PolarLeaf*>self.aligned(np.zeros(count * sizeof(PolarLeaf), np.uint8))
        cdef int leaf, choice, choices, record = 0
        free = [np.flatnonzero(pivots // 8 == leaf) for leaf in range(count)]
        leaf_inputs = transform(np.arange(256)[:, np.newaxis] >> np.arange(8) & 1)
        for leaf in range(count):
            choices = 1 << len(free[leaf])
            leaves[leaf].choices, leaves[leaf].valid = choices, (1 << min(choices, 16)) - 1
            for choice, word in enumerate(sums(states[free[leaf], record : record + 1], 256)[:, 0].tolist()):
                leaves[leaf].tags[choice] = (leaf + 1) << 16 | choice << 8 | word
                if choice % 16 == 0:
                    leaves[leaf].heads[choice // 16] = word
                elif choice < 16:
                    leaves[leaf].varying |= word
            spelt = leaf_inputs[:, pivots[free[leaf]] % 8] @ (1 << np.arange(len(free[leaf])))
            for word, choice in enumerate(spelt.tolist()):
                leaves[leaf].choice_of[word] = choice
            leaves[leaf].record, record = record, record + records[leaf].shape[1] // 8

        steps, parts = [
            np.array([[sums(table[own[:4]], 16), sums(table[own[4:]], 16)] for own in [free[0][:0], *free]])
            for table in (states, outputs)
        ]
        self.tree = PolarTree(count, states.shape[1], leaves, <const uint8_t*>self.aligned(steps))
        self.outputs, self.output_words = <const uint64_t*>self.aligned(parts), outputs.shape[1] // 8

    cdef void* aligned(self, array) except NULL:
        buffer = np.empty(array.size + 63, np.uint8)
        cdef size_t start = buffer.ctypes.data, skipped = -start % 64
        buffer[skipped : skipped + array.size] = array.ravel()
        self.buffers.append(buffer)
        return <void*>(start + skipped)
