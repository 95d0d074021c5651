"""Exact search of the code tree from both ends, with no stack to sort and no table of nodes.

Each side extends every node that costs less than its reach, in any order, and the reaches rise in rounds.
A codeword that costs less than both reaches together leaves the forward tree at a node that the backward
side has extended. Paths never merge, so this extends more nodes than `bidirectional`, but cheaper ones.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memcpy, memset

from seqdec_kernels.common.budget cimport spend
from seqdec_kernels.common.nodes cimport Node, resize
from seqdec_kernels.common.search cimport CERTIFIED, EXHAUSTED, Frame
from seqdec_kernels.sequential.depth_first cimport (
    NODES_PER_STEP, WINDOW, DepthFirst, impulse_response, settle,
)
from seqdec_kernels.common.registers cimport Registers, four_bytes, is_usual
from seqdec_kernels.common.trellis_search cimport TrellisSearch

cdef enum:
    MOST_NODES = 1 << 19  # A frame takes milliseconds at most, so signals can wait for its end.
    BYTES_PER_NODE = 120
    MOST_ROUNDS = 100
    SAMPLES = 32


cdef struct Twig:
    double cost
    uint32_t state
    uint16_t depth
    uint16_t place      # Where the cost of its branch with a new bit of 0 is.


cdef struct Tree:
    Twig* twigs         # The root is number 0. Extension e makes number 2 e + 2 + its new bit.
    uint32_t* extended  # The twig of each extension.
    uint32_t* waiting   # All other twigs.
    int64_t size, waiting_size
    int depth           # Of the deepest extended twig.
    double reach, stride
    uint32_t meeting    # Where the best codeword leaves this tree.


cdef int reserve_tree(Tree* tree, int64_t twigs) except -1:
    tree.twigs = <Twig*>resize(NULL, twigs * sizeof(Twig))
    tree.extended = <uint32_t*>resize(NULL, twigs * sizeof(uint32_t))
    tree.waiting = <uint32_t*>resize(NULL, twigs * sizeof(uint32_t))
    return 0


cdef void release_tree(Tree* tree) noexcept:
    free(tree.twigs)
    free(tree.extended)
    free(tree.waiting)


cdef void plant(Tree* tree, int place, double stride) noexcept nogil:
    tree.twigs[0], tree.waiting[0] = Twig(cost=0, state=0, depth=0, place=place), 0
    tree.size, tree.waiting_size, tree.depth, tree.reach, tree.stride = 0, 1, -1, 0, stride


def takes(Registers registers not None):
    shape = &registers.shape
    small = not shape.wide and 2 <= shape.outputs <= 4 and shape.steps << shape.outputs <= 1 << 16
    return shape.inputs == 1 and shape.memory > 0 and not shape.tail_biting and small


cdef double typical_size(const double* llr, int64_t length) noexcept nogil:
    """About the geometric mean of some magnitudes, but for erasures and values far above the rest."""
    cdef double size, ceiling = INFINITY
    cdef int64_t bits, total, count, counts, index, _
    for _ in range(2):
        total = count = 0
        for index in range(SAMPLES):
            size = fabs(llr[index * length // SAMPLES])
            memcpy(&bits, &size, 8)
            counts = (size > 0) & (size < ceiling)
            total, count = total + (bits // SAMPLES & -counts), count + counts
        if not count:
            return 1
        bits = total // count * SAMPLES
        memcpy(&size, &bits, 8)
        ceiling = 8 * size
    return size


@cython.final
cdef class TwoTrees(TrellisSearch):
    cdef Tree forward, backward
    cdef double* costs  # For each step, of each label.
    cdef uint32_t* slots
    cdef uint32_t* picked
    cdef int64_t most_nodes
    cdef double best
    cdef DepthFirst shortcut

    def __init__(self, registers, max_effort, max_bytes):
        if not takes(registers):
            raise ValueError("this trellis needs the search with a table of nodes")
        TrellisSearch.__init__(self, registers, max_effort, max_bytes)
        cdef int64_t nodes = NODES_PER_STEP * self.shape.steps
        self.costs = <double*>self.allocate((self.shape.steps << self.shape.outputs) * sizeof(double))
        if is_usual(&self.shape) and self.shape.steps <= 1000 and 4 * nodes <= max_effort:
            self.shortcut = DepthFirst(
                response=impulse_response(&self.shape),
                waiting=<Node*>self.allocate((2 * nodes + 1) * sizeof(Node)),
                parents=<int32_t*>self.allocate(nodes * sizeof(int32_t)),
                costs=<double*>self.allocate((self.shape.steps + WINDOW) * sizeof(double)),
            )
        fitting = max(0, max_bytes - self.held_bytes) // BYTES_PER_NODE
        self.most_nodes = min(max_effort // 2, fitting, MOST_NODES)
        # Not zeroed, so that only the pages that a frame needs are ever touched.
        nodes = 2 * self.most_nodes + 4
        reserve_tree(&self.forward, nodes)
        reserve_tree(&self.backward, nodes)
        self.picked = <uint32_t*>resize(NULL, nodes * sizeof(uint32_t))
        self.slots = <uint32_t*>resize(NULL, (2 * nodes + 256) * sizeof(uint32_t))

    def __dealloc__(self):
        release_tree(&self.forward)
        release_tree(&self.backward)
        free(self.picked)
        free(self.slots)

    def is_light(self):
        return self.most_effort // 2 * BYTES_PER_NODE < min(1 << 24, self.budget.max_bytes // 16)

    cdef int decode_frame(self, Frame* frame) except -1 nogil:
        cdef int64_t nodes = NODES_PER_STEP * self.shape.steps
        cdef int outcome = CERTIFIED
        cdef bint settled = False
        self.set_discrepancy_penalties(frame.llr)
        if self.shortcut.waiting:
            settled = settle(self.shortcut, self.shape, self.penalties, frame.message, &nodes)
            spend(&self.budget, 2 * nodes)
        if not settled:
            outcome = self.search(frame)
            spend(&self.budget, 2 * (self.forward.size + self.backward.size))
            memset(frame.message, 0, self.message_length)
            if self.best < frame.limit:
                self.write_path(&self.forward, frame.message, False)
                self.write_path(&self.backward, frame.message, True)
        self.finish(frame)
        return outcome

    cdef int search(self, Frame* frame) noexcept nogil:
        cdef int64_t room = min(self.most_nodes, (self.budget.max_effort - self.budget.effort) // 2)
        cdef int64_t before, size
        cdef double typical = typical_size(frame.llr, self.length), goal
        cdef double stride = typical * min(0.6 + 0.01 * self.shape.steps, 1.7)
        cdef bint backward, finished
        cdef int _
        cdef Tree* tree
        cdef Tree* other
        if self.shape.outputs == 2:  # The loops unroll.
            self.set_costs(2)
        elif self.shape.outputs == 3:
            self.set_costs(3)
        else:
            self.set_costs(4)
        plant(&self.forward, 0, stride)
        plant(&self.backward, (self.shape.steps - 1) << self.shape.outputs, stride)
        self.best = frame.limit
        for _ in range(MOST_ROUNDS):
            backward = self.backward.size < self.forward.size
            tree = &self.backward if backward else &self.forward
            other = &self.forward if backward else &self.backward
            # A little more than is needed, lest the sum of the reaches round to less than the best cost.
            goal = max(self.best * (1 + 1e-15) - other.reach, 1e-3 * typical)
            tree.reach, before = min(tree.reach + tree.stride, goal), tree.size
            if not 0 < tree.reach < INFINITY:
                return EXHAUSTED
            if backward:
                finished = self.grow(tree, room - other.size, True)
            else:
                finished = self.grow(tree, room - other.size, False)
            if not finished:
                return EXHAUSTED
            size = tree.size + other.size
            if self.forward.depth == self.shape.steps:
                self.take_whole_path()
                return CERTIFIED
            if other.size and tree.depth + other.depth + 1 >= self.shape.steps:
                self.meet()
            elif size > room // 8 and 3 * (tree.depth + other.depth) < self.shape.steps:
                return EXHAUSTED  # At this pace the trees would not meet.
            if self.best <= tree.reach + other.reach:
                return CERTIFIED
            # Each round should nearly double a tree.
            tree.stride *= 0.4 if tree.size > 2.5 * before else 1.5 if tree.size < 1.35 * before else 1
        return EXHAUSTED

    cdef inline void set_costs(self, int outputs) noexcept nogil:
        cdef int _, output, label
        cdef const double* bits = self.penalties
        cdef double* row = self.costs
        cdef double sums[16]
        for _ in range(self.shape.steps):
            sums[0], sums[1] = bits[0], bits[1]
            for output in range(1, outputs):
                for label in range(1 << output):
                    sums[label + (1 << output)] = sums[label] + bits[2 * output + 1]
                    sums[label] += bits[2 * output]
            for label in range(1 << outputs):
                row[label] = sums[label]
            row, bits = row + (1 << outputs), bits + 2 * outputs

    cdef inline bint grow(self, Tree* tree, int64_t room, bint backward) noexcept nogil:
        """Extend all twigs within reach, if there is room. Each is written to both lists, and counted in one,
        since a jump on its cost could not be predicted."""
        cdef Twig* twigs = tree.twigs
        cdef uint32_t* extended = tree.extended
        cdef uint32_t* waiting = tree.waiting
        cdef const uint64_t* labels = self.shape.labels
        cdef const double* costs = self.costs
        cdef int64_t done = tree.size, size = tree.size, left = 0, within, bit
        cdef int steps = self.shape.steps, free_steps = self.shape.message_steps, deepest = tree.depth
        cdef int width = 1 << self.shape.outputs
        cdef uint64_t change = self.shape.oldest_label if backward else self.shape.newest_label
        cdef uint32_t mask = self.shape.state_mask, new = 1 if backward else self.shape.newest >> 1
        cdef uint32_t state, number, place, new_label = four_bytes(labels, new << backward)
        cdef double reach = tree.reach, cost
        cdef Twig twig
        for number in waiting[:tree.waiting_size]:
            within = twigs[number].cost < reach
            extended[size] = waiting[left] = number
            size, left = size + within, left + 1 - within
        while done < size <= room:
            twig = twigs[extended[done]]
            done += 1
            deepest = max(deepest, twig.depth)
            if twig.depth == steps:
                continue
            state = twig.state << 1 & mask if backward else twig.state >> 1
            place = (twig.place & -width) + (-width if backward else width)
            place += four_bytes(labels, state << backward)
            for bit in range(2):
                if bit and twig.depth >= free_steps:
                    break
                cost = twig.cost + costs[twig.place ^ change * bit]
                twigs[2 * done + bit] = Twig(cost, state | new * bit, twig.depth + 1, place ^ new_label * bit)
                within = cost < reach
                extended[size] = waiting[left] = 2 * done + bit
                size, left = size + within, left + 1 - within
        tree.size, tree.waiting_size, tree.depth = done, left, deepest
        return done == size

    cdef inline int64_t pick(
        self, const Tree* tree, const uint32_t* numbers, int64_t count, int least_depth
    ) noexcept nogil:
        cdef int64_t index, size = 0
        cdef uint32_t* picked = self.picked
        for index in range(count):
            picked[size] = numbers[index]
            size += tree.twigs[numbers[index]].depth >= least_depth
        return size

    cdef void meet(self) noexcept nogil:
        """Find the best codeword that joins a waiting forward path to an extended backward one."""
        cdef const Tree* ahead = &self.forward
        cdef const Tree* behind = &self.backward
        cdef int steps = self.shape.steps, bits = 8
        cdef int64_t index, count = self.pick(behind, behind.extended, behind.size, steps - ahead.depth - 1)
        cdef uint32_t* slot
        cdef uint32_t number
        cdef int32_t partner
        cdef Twig twig
        while 1 << bits < 2 * count:
            bits += 1
        memset(self.slots, 255, sizeof(uint32_t) << bits)
        for index in range(count):
            twig = behind.twigs[self.picked[index]]
            slot = self.slot_of(twig.state, twig.depth, bits)
            if <int32_t>slot[0] < 0 or twig.cost < behind.twigs[slot[0]].cost:
                slot[0] = self.picked[index]
        count = self.pick(ahead, ahead.waiting, ahead.waiting_size, steps - behind.depth)
        for number in self.picked[:count]:
            twig = ahead.twigs[number]
            partner = self.slot_of(twig.state, steps - twig.depth, bits)[0]
            if partner >= 0 and twig.cost + behind.twigs[partner].cost < self.best:
                self.best = twig.cost + behind.twigs[partner].cost
                self.forward.meeting, self.backward.meeting = number, partner

    cdef inline uint32_t* slot_of(self, uint32_t state, int depth, int bits) noexcept nogil:
        """Where the backward twig with this state and depth is noted, or else an empty slot."""
        cdef uint64_t at = (state * 0xD6E8FEB86659FD93ULL + depth * 0x9E3779B97F4A7C15ULL) >> (64 - bits)
        cdef const Twig* held
        while <int32_t>self.slots[at] >= 0:
            held = self.backward.twigs + self.slots[at]
            if held.state == state and held.depth == depth:
                break
            at = (at + 1) & ((1 << bits) - 1)
        return self.slots + at

    cdef void take_whole_path(self) noexcept nogil:
        """A forward tree that holds a codeword within its reach holds all cheaper ones too."""
        cdef Tree* tree = &self.forward
        cdef int64_t count = self.pick(tree, tree.extended, tree.size, self.shape.steps)
        cdef uint32_t number
        for number in self.picked[:count]:
            if tree.twigs[number].cost < self.best:
                self.best, tree.meeting, self.backward.meeting = tree.twigs[number].cost, number, 0

    cdef inline void write_path(self, const Tree* tree, uint8_t* message, bint backward) noexcept nogil:
        cdef uint32_t number = tree.meeting
        cdef int depth, length = self.shape.message_steps
        for depth in range(tree.twigs[number].depth - 1, -1, -1):
            if depth < length:
                message[length - 1 - depth if backward else depth] = number & 1
            number = tree.extended[number // 2 - 1]
