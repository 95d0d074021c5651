# One step of a feedforward encoder, in either direction, without a table of states.
#
# The shift registers lie side by side in one word. Each has a bit for every delay, the newest on top.
# A branch is such a word. A state is a branch whose newest bits are clear.
from libc.stdint cimport uint8_t, uint64_t

cdef enum:
    MAX_INPUTS = 16


cdef struct Shape:
    int inputs, outputs, memory, total_memory, message_steps, steps
    bint tail_biting
    const int* top              # Where each input enters.
    uint64_t newest, oldest     # The top and bottom bits of all registers.
    uint64_t state_mask
    bint wide                   # Whether a branch has more than 32 bits.
    const uint64_t* labels      # 256 entries for each byte of a branch, to be added up.
    uint64_t newest_label, oldest_label
    const uint64_t* entering    # For each step, the newest bits that are free to be 1,
    const uint64_t* leaving     # and the oldest ones.


cdef class Registers:
    cdef Shape shape
    cdef int top[MAX_INPUTS]
    cdef readonly int total_memory
    cdef object tables
    cdef uint64_t responses[256]
    cdef bint encodes_bytes

    cdef uint64_t wrapped_state(self, const uint8_t* message) noexcept nogil
    cdef void encode_frame(self, const uint8_t* message, uint8_t* codeword) noexcept nogil
    cdef void encode_bytes(self, const uint8_t* message, uint8_t* codeword) noexcept nogil


cdef inline bint is_usual(const Shape* shape) noexcept nogil:
    return shape.inputs == 1 and shape.outputs == 2 and not shape.wide and not shape.tail_biting


cdef inline Shape as_usual(Shape shape) noexcept nogil:
    """The same shape, with its sizes as constants: a search that is given it loses its inner loops."""
    shape.inputs, shape.outputs, shape.wide, shape.tail_biting = 1, 2, False, False
    return shape


cdef inline uint64_t four_bytes(const uint64_t* tables, uint64_t bits) noexcept nogil:
    return (
        tables[bits & 255] ^ tables[256 + (bits >> 8 & 255)]
        ^ tables[512 + (bits >> 16 & 255)] ^ tables[768 + (bits >> 24 & 255)]
    )


cdef inline uint64_t label_of(const Shape* shape, uint64_t branch) noexcept nogil:
    """The output bits of a branch, the first output lowest."""
    cdef uint64_t label = four_bytes(shape.labels, branch)
    return label ^ four_bytes(shape.labels + 1024, branch >> 32) if shape.wide else label


cdef inline uint64_t state_after(const Shape* shape, uint64_t branch) noexcept nogil:
    return branch >> 1 & shape.state_mask


cdef inline uint64_t next_subset(uint64_t subset, uint64_t mask) noexcept nogil:
    """Counts through the subsets of `mask`, from 0 round to 0."""
    return (subset - mask) & mask


cdef inline uint64_t read_inputs(const Shape* shape, const uint8_t* message, int step) noexcept nogil:
    cdef uint64_t bits = 0
    cdef int i
    if step < shape.message_steps:
        for i in range(shape.inputs):
            bits |= <uint64_t>message[step * shape.inputs + i] << shape.top[i]
    return bits


cdef inline void write_inputs(const Shape* shape, uint8_t* message, int step, uint64_t branch) noexcept nogil:
    cdef int i
    if step < shape.message_steps:
        if shape.inputs == 1:
            message[step] = branch & shape.newest != 0
            return
        for i in range(shape.inputs):
            message[step * shape.inputs + i] = branch >> shape.top[i] & 1


cdef inline uint64_t dense_index(const Shape* shape, uint64_t state) noexcept nogil:
    """A state's number, from 0 to 2^total_memory, in the order of `next_subset`."""
    cdef int i
    cdef uint64_t below
    for i in range(shape.inputs - 2, -1, -1):
        below = (1ULL << shape.top[i]) - 1
        state = (state & below) | (state >> 1 & ~below)
    return state
