"""What the decoders of convolutional codes share: bit metrics, and the way from a path to a codeword."""

from libc.math cimport INFINITY, M_LN2, exp, fabs, log1p

from seqdec_kernels.common.registers cimport next_subset


cdef class TrellisSearch(Search):
    def __init__(self, Registers registers not None, max_effort, max_bytes):
        self.registers, self.shape = registers, registers.shape
        length = self.shape.steps * self.shape.outputs
        Search.__init__(self, length, self.shape.message_steps * self.shape.inputs, max_effort, max_bytes)
        self.penalties = <double*>self.allocate(2 * length * sizeof(double))

    cdef void set_discrepancy_penalties(self, const double* llr) noexcept nogil:
        """A bit costs |llr| if it differs from the hard decision, and otherwise nothing."""
        self.vector.bit_costs(llr, self.length, self.penalties)

    cdef void set_fano_penalties(self, const double* llr, const double* bias, double most) noexcept nogil:
        """Minus the Fano metric: a bit costs bias - log2(2 P(bit | llr)), up to `most`."""
        cdef int64_t position, index
        cdef double shared
        self.set_discrepancy_penalties(llr)
        for position in range(self.length):
            shared = bias[position] - 1 + log1p(exp(-fabs(llr[position]))) / M_LN2
            for index in range(2 * position, 2 * position + 2):
                self.penalties[index] = min(shared + self.penalties[index] / M_LN2, most)

    cdef void complete_greedily(self, uint8_t* message, uint64_t state, int level) noexcept nogil:
        """Finish the path of a search that gave up, by the cheapest branch at each step."""
        cdef const Shape* shape = &self.shape
        cdef uint64_t inputs, best
        cdef double cost, least
        cdef int step
        for step in range(level, shape.message_steps):
            state &= shape.state_mask
            inputs, best, least = 0, state, INFINITY
            while True:
                cost = branch_cost(shape, self.penalties, step, state | inputs)
                if cost < least:
                    least, best = cost, state | inputs
                inputs = next_subset(inputs, shape.newest)
                if not inputs:
                    break
            write_inputs(shape, message, step, best)
            state = best >> 1

    cdef void finish(self, Frame* frame) noexcept nogil:
        """Encoding the message anew gives a true codeword, however the search ended."""
        self.registers.encode_frame(frame.message, frame.codeword)
        frame.discrepancy = self.vector.discrepancy(frame.llr, frame.codeword, self.length)
