# A binary heap of nodes, cheapest on top.
from libc.stdint cimport int64_t

from seqdec_kernels.common.nodes cimport Node, Nodes


cdef inline void sift_up(Node* items, int64_t hole, Node node) noexcept nogil:
    while hole and node.cost < items[(hole - 1) >> 1].cost:
        items[hole] = items[(hole - 1) >> 1]
        hole = (hole - 1) >> 1
    items[hole] = node


cdef inline void heap_push(Nodes* heap, Node node) noexcept nogil:
    heap.size += 1
    sift_up(heap.items, heap.size - 1, node)


cdef inline Node heap_pop(Nodes* heap) noexcept nogil:
    # The hole sinks to a leaf without a jump to mispredict; the last node seldom rises far from there.
    cdef Node* items = heap.items
    cdef Node top = items[0]
    cdef int64_t hole = 0, child = 1, size = heap.size - 1
    heap.size = size
    while child < size:
        child += items[child + 1].cost < items[child].cost
        items[hole] = items[child]
        hole, child = child, 2 * child + 1
    if hole != size:
        sift_up(items, hole, items[size])
    return top
