"""What the float32 passes of a zero-terminated trellis share: the proof, and the plain decoder behind it."""

from seqdec_kernels.common.search cimport CERTIFIED

cdef double TOLERANCE = 5e-6


cdef class BoundedViterbi(TrellisSearch):
    """`pass_effort` is the number of branches in the trellis."""

    def __init__(self, registers, max_effort, max_bytes, pass_effort):
        TrellisSearch.__init__(self, registers, max_effort, max_bytes)
        self.pass_effort = pass_effort

    def is_light(self):
        return self.plain is None and self.held_bytes < min(1 << 24, self.budget.max_bytes // 16)

    cdef int find_path(self, Frame* frame, double* lower_bound) except -1 nogil:
        """Write a message, and a lower bound on the discrepancy of every codeword."""
        with gil:
            raise NotImplementedError

    cdef int decode_frame(self, Frame* frame) except -1 nogil:
        cdef double lower_bound
        self.find_path(frame, &lower_bound)
        self.finish(frame)
        if not frame.discrepancy <= lower_bound * (1 + TOLERANCE):
            if self.plain is None:
                with gil:
                    self.plain = Viterbi(self.registers, self.budget.max_effort, 0, self.pass_effort)
            self.plain.budget.effort = self.plain.budget.next_poll = 0
            self.plain.decode_frame(frame)
        self.budget.effort = self.pass_effort
        self.budget.next_poll += self.pass_effort - (self.pass_effort >> 4)  # These branches are cheap.
        return CERTIFIED
