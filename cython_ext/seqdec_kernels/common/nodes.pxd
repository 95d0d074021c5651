# A search node, and a growing list of them.
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.stdlib cimport free, realloc


cdef extern from * nogil:
    r"""
    #include <sys/mman.h>
    #ifdef MADV_HUGEPAGE
    #define prefer_huge_pages(p, size) \
        madvise((void*)((size_t)(p) & ~4095UL), size + ((size_t)(p) & 4095), MADV_HUGEPAGE)
    #else
    #define prefer_huge_pages(p, size)
    #endif
    """
    void prefer_huge_pages(void* block, size_t size)


cdef struct Node:
    double cost
    uint64_t state
    int32_t level
    int32_t parent  # An index into the list of extended nodes, or -1.


cdef struct Nodes:
    Node* items
    int64_t size, capacity


cdef inline void* resize(void* block, size_t size) except NULL nogil:
    block = realloc(block, size)
    if not block:
        with gil:
            raise MemoryError("the search ran out of memory; lower max_memory_mb")
    if size >= 1 << 22:  # A large search jumps about in memory, and would spend its time on page tables.
        prefer_huge_pages(block, size)
    return block


cdef inline int reserve(Nodes* nodes, int64_t count) except -1 nogil:
    """Make room for `count` more. Searches do so ahead, so that their inner loops cannot fail."""
    if nodes.size + count > nodes.capacity:
        nodes.items = <Node*>resize(nodes.items, (2 * (nodes.size + count) + 1024) * sizeof(Node))
        nodes.capacity = 2 * (nodes.size + count) + 1024
    return 0


cdef inline int append(Nodes* nodes, Node node) noexcept nogil:
    """Returns the node's index."""
    cdef int64_t index = nodes.size
    nodes.items[index] = node
    nodes.size = index + 1
    return index


cdef inline void clear(Nodes* nodes) noexcept nogil:
    """A big list is given back, so that the peaks of different frames do not add up."""
    nodes.size = 0
    if nodes.capacity > 1 << 20:
        free(nodes.items)
        nodes.items, nodes.capacity = NULL, 0
