# A search keeps the nodes that it extended, in order. So a trace can read them afterwards, at no cost to it.
from libc.stdint cimport int64_t
from libc.stdlib cimport calloc, free

from seqdec_kernels.common.nodes cimport Nodes


cdef inline tuple history_of(const Nodes* extended, int levels, int64_t most):
    """Returns how many nodes each level has; and each one's (level, parent, state), unless over `most`."""
    cdef int64_t index
    cdef int64_t* counts = <int64_t*>calloc(levels + 1, sizeof(int64_t))
    if not counts:
        raise MemoryError
    for index in range(extended.size):
        counts[extended.items[index].level] += 1
    by_level = [counts[index] for index in range(levels)]
    free(counts)
    if extended.size > most:
        return by_level, None
    nodes = []
    for index in range(extended.size):
        nodes.append((extended.items[index].level, extended.items[index].parent, extended.items[index].state))
    return by_level, nodes
