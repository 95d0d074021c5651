# A shortcut for clean frames of rate-1/2 codes: depth-first search of the code tree, with no stack to sort
# and no table of nodes. It proves its answer or gives up early.
#
# The search follows the cheaper branch and leaves the other waiting. Until it has a codeword it turns back
# wherever errors come thicker than a clean frame's would. After that it turns back only where a path costs
# as much as the best codeword, so when nothing waits any more, that codeword is ML.
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from seqdec_kernels.common.nodes cimport Node
from seqdec_kernels.common.registers cimport Shape, label_of
from seqdec_kernels.common.trellis_search cimport label_cost

cdef enum:
    WINDOW = 16
    NODES_PER_STEP = 3


cdef struct DepthFirst:
    uint64_t response   # The outputs that a lone 1 causes, the first lowest.
    Node* waiting       # Their states are the outputs still to come. A parent is 2 * (extension) + input.
    int32_t* parents    # Of each extension's node.
    double* costs       # Of the latest path, WINDOW levels late.


cdef inline uint64_t impulse_response(const Shape* shape) noexcept nogil:
    cdef uint64_t response = 0
    cdef int delay
    for delay in range(shape.memory + 1):
        response |= label_of(shape, shape.newest >> delay) << 2 * delay
    return response


cdef inline bint settle(
    DepthFirst search, Shape shape, const double* penalties, uint8_t* message, int64_t* extended
) noexcept nogil:
    """Returns whether it wrote the ML message. Extends at most `extended` nodes, and leaves their number."""
    cdef int index, level, count = 0, size = 0, most = extended[0], goal = -1
    cdef int sample = 4 * min(shape.steps, 32)
    cdef double zero, one, typical = 0
    for index in range(0, sample, 4):
        typical += (penalties[index] + penalties[index + 1]) + (penalties[index + 2] + penalties[index + 3])
    typical *= 2.0 / sample
    # Past these costs, in a window and in all, the search from both ends is the faster.
    cdef double slack = 1.5 * typical, best = 3 * typical
    cdef Node node = Node(cost=0, state=0, level=0, parent=-1)
    cdef uint64_t label, bit, flipped = search.response & 3

    while True:
        while node.level < shape.steps and node.cost < min(best, search.costs[node.level] + slack):
            if count == most:
                extended[0] = count
                return False
            search.costs[node.level + WINDOW], search.parents[count] = node.cost, node.parent
            label = node.state & 3
            zero, bit = label_cost(penalties, 2, node.level, label), 0
            if node.level < shape.message_steps:
                one = label_cost(penalties, 2, node.level, label ^ flipped)
                bit = one < zero
                search.waiting[size] = Node(
                    cost=node.cost + max(zero, one),
                    state=(node.state ^ search.response & (bit - 1)) >> 2,
                    level=node.level + 1,
                    parent=2 * count + 1 - bit,
                )
                zero, size = min(zero, one), size + 1
            node.cost, node.state = node.cost + zero, (node.state ^ search.response & -bit) >> 2
            node.level, node.parent = node.level + 1, 2 * count + bit
            count += 1
        extended[0] = count
        if node.cost < best and node.level == shape.steps:
            best, goal, slack = node.cost, node.parent, INFINITY
        elif node.cost < best:
            search.waiting[size] = node
            size += 1
        elif goal < 0 and node.cost < search.costs[node.level] + slack:
            return False

        if goal >= 0:
            while size and search.waiting[size - 1].cost >= best:
                size -= 1
            if not size:
                break
            size -= 1
            node = search.waiting[size]
        else:
            for index in range(size - 1, -1, -1):
                node = search.waiting[index]
                if node.cost < search.costs[node.level] + slack:
                    break
            else:
                return False
            search.waiting[index].cost = INFINITY

    for level in range(shape.steps - 1, -1, -1):
        if level < shape.message_steps:
            message[level] = goal & 1
        goal = search.parents[goal >> 1]
    return True
