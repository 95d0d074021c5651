"""What the decoders of block codes share: an information set for each frame, by bit-packed elimination."""

from libc.math cimport fabs
from libc.string cimport memcpy, memset

from seqdec_kernels.common.bits cimport lowest_bit

cdef enum:
    # A position fits in the lowest bits of its reliability, which makes sort keys that all differ.
    POSITION_BITS = 12

MAX_LENGTH = 1 << POSITION_BITS


cdef class BlockSearch(Search):
    """columns[w, j] is word w of column j of a parity-check matrix with `checks` independent rows."""

    def __init__(self, const uint64_t[:, ::1] columns, int checks, max_effort, max_bytes):
        cdef int words = columns.shape[0], length = columns.shape[1], size = length - checks
        if length > MAX_LENGTH or size < 1 or words != max(1, (checks + 63) // 64):
            raise ValueError("the parity-check matrix has the wrong shape")
        Search.__init__(self, length, 0, max_effort, max_bytes)
        self.parity_check, self.check_columns = columns, &columns[0, 0]
        self.stride = (length + 1 + 7) // 8 * 8  # The syndrome rides along as one more column.
        self.keys = <int64_t*>self.allocate(8 * (length + 16))
        self.ranks = <int64_t*>self.allocate(8 * (length + 16))
        self.order = <int*>self.allocate(4 * length)
        self.pivot_rows = <int*>self.allocate(4 * length)
        self.matrix = <uint64_t*>self.allocate(8 * words * self.stride)
        self.best_flips = <int*>self.allocate(4 * size)
        self.best_syndrome = <uint64_t*>self.allocate(8 * words)
        self.basis = Basis(
            size=size,
            checks=checks,
            words=words,
            positions=<int*>self.allocate(4 * size),
            weights=<double*>self.allocate(8 * size),
            columns=<uint64_t*>self.allocate(8 * words * size),
            syndrome=<uint64_t*>self.allocate(8 * words),
            parity_rows=<int*>self.allocate(4 * checks),
            parity_positions=<int*>self.allocate(4 * checks),
            parity_weights=<double*>self.allocate(8 * 64 * words),
            nibble_costs=<double*>self.allocate(8 * 256 * words),
        )

    cdef bint decide_hard(self, Frame* frame) noexcept nogil:
        """Write the hard decision and note its syndrome. Returns whether it is a codeword."""
        cdef const double* llr = frame.llr
        cdef uint8_t* codeword = frame.codeword
        cdef const uint64_t* row
        cdef uint64_t syndrome, negative, failed = 0
        cdef int word, position, length = self.length
        for word in range(self.basis.words):
            row, syndrome = self.check_columns + word * length, 0
            for position in range(length):
                negative = llr[position] < 0
                codeword[position] = negative
                syndrome ^= row[position] & -negative
            self.basis.syndrome[word] = syndrome
            failed |= syndrome
        frame.discrepancy = 0
        return not failed

    cdef void choose_basis(self, const double* llr, bint by_reliability) noexcept nogil:
        """The information set is the most reliable one, or else the first in the code's own order."""
        cdef Basis basis = self.basis
        cdef int length = self.length, stride = self.stride, size = 0, checks = 0
        cdef int position, column, word, row
        cdef int* order = self.order
        cdef int64_t* keys = self.keys
        cdef uint64_t* matrix = self.matrix
        if by_reliability:
            memcpy(keys, llr, length * sizeof(double))
            for position in range(length):
                keys[position] = keys[position] & (0x7FFFFFFFFFFFFFFFLL - (1 << POSITION_BITS) + 1) | position
            self.vector.rank(keys, length, self.ranks)
        for position in range(length):
            order[self.ranks[position] if by_reliability else length - 1 - position] = position

        # The first independent columns of the parity-check matrix are the parity bits.
        for word in range(basis.words):
            for column in range(length):
                matrix[word * stride + column] = self.check_columns[word * length + order[column]]
            matrix[word * stride + length] = basis.syndrome[word]
        memset(self.pivot_rows, 0xFF, length * sizeof(int))
        self.vector.eliminate(matrix, stride, basis.words, basis.checks, self.pivot_rows)

        for column in range(length):
            position, row = order[column], self.pivot_rows[column]
            if row >= 0:
                basis.parity_rows[checks] = row
                basis.parity_positions[row], basis.parity_weights[row] = position, fabs(llr[position])
                checks += 1
            else:
                basis.positions[size], basis.weights[size] = position, fabs(llr[position])
                basis.columns[size * basis.words] = matrix[column]
                for word in range(1, basis.words):
                    basis.columns[size * basis.words + word] = matrix[word * stride + column]
                size += 1
        for word in range(basis.words):
            basis.syndrome[word] = matrix[word * stride + length]
        for row in range(0, basis.checks, 4):
            sum_subsets(basis.parity_weights + row, basis.nibble_costs + 4 * row)
        self.keep(parity_cost(&basis, basis.syndrome), NULL, 0, basis.syndrome)

    cdef void keep(self, double cost, const int* flips, int count, const uint64_t* syndrome) noexcept nogil:
        cdef int index
        self.best = self.kept_cost = cost
        self.best_count = count
        for index in range(count):
            self.best_flips[index] = flips[index]
        for index in range(self.basis.words):
            self.best_syndrome[index] = syndrome[index]

    cdef void finish(self, Frame* frame) noexcept nogil:
        """Turn the hard decision into the best codeword."""
        cdef int index
        cdef uint64_t bits
        for index in range(self.best_count):
            frame.codeword[self.basis.positions[self.best_flips[index]]] ^= 1
        for index in range(self.basis.words):
            bits = self.best_syndrome[index]
            while bits:
                frame.codeword[self.basis.parity_positions[64 * index + lowest_bit(bits)]] ^= 1
                bits &= bits - 1
        frame.discrepancy = self.kept_cost


cdef inline void sum_subsets(const double* weights, double* sums) noexcept nogil:
    """sums[s] = the sum of those of four weights that the bits of s select."""
    cdef double[4] low = [0, weights[0], weights[1], weights[0] + weights[1]]
    cdef double[4] high = [0, weights[2], weights[3], weights[2] + weights[3]]
    cdef int i, j
    for i in range(4):
        for j in range(4):
            sums[4 * i + j] = high[i] + low[j]
