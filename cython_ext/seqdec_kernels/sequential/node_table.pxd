# The nodes that have been extended, in order, with a hash index by state and level.
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memset

from seqdec_kernels.common.nodes cimport Node, Nodes, append, clear, reserve, resize


cdef struct NodeTable:
    Nodes nodes
    uint32_t* slots     # Open addressing, at most half full. Zero is empty.
    int bits, reserved_bits
    uint64_t key_mask   # The bits of Node.state that tell nodes apart.


cdef inline int find(const NodeTable* table, uint64_t state, int32_t level, int new) noexcept nogil:
    """The index of the node with this state and level, or -1. If there is none, index `new` takes its place.

    A slot has an index plus one in its low bits, and more of the hash above, which saves a look at the node.
    """
    cdef uint64_t mixed = (state & table.key_mask) * 0xD6E8FEB86659FD93ULL + level * 0x9E3779B97F4A7C15ULL
    cdef uint64_t slot = mixed >> (64 - table.bits), mask = (1ULL << table.bits) - 1
    cdef uint32_t tag = mixed >> 8 & ~mask
    cdef const Node* held
    while table.slots[slot]:
        if table.slots[slot] ^ tag <= mask:
            held = table.nodes.items + (table.slots[slot] & mask) - 1
            if held.level == level and not (held.state ^ state) & table.key_mask:
                return held - table.nodes.items
        slot = (slot + 1) & mask
    if new >= 0:
        table.slots[slot] = tag | (new + 1)
    return -1


cdef inline int reindex(NodeTable* table, int bits) except -1 nogil:
    cdef int32_t index
    if bits > table.reserved_bits or table.reserved_bits > max(bits, 22):
        table.slots = <uint32_t*>resize(table.slots, sizeof(uint32_t) << bits)
        table.reserved_bits = bits
    table.bits = bits
    memset(table.slots, 0, sizeof(uint32_t) << bits)
    for index in range(table.nodes.size):
        find(table, table.nodes.items[index].state, table.nodes.items[index].level, index)
    return 0


cdef inline int reset(NodeTable* table, uint64_t key_mask) except -1 nogil:
    clear(&table.nodes)
    table.key_mask = key_mask
    return reindex(table, 10)


cdef inline int reserve_slots(NodeTable* table, int64_t count) except -1 nogil:
    # While the index is small it is kept sparser, since each collision is a mispredicted branch.
    if (table.nodes.size + count) << (2 if table.bits < 16 else 1) > 1LL << table.bits:
        reindex(table, table.bits + (2 if table.bits < 20 else 1))
    return reserve(&table.nodes, count)


cdef inline int close(NodeTable* table, Node node) noexcept nogil:
    """Add a node and return its index, or -1 if one with its state and level is there already."""
    return -1 if find(table, node.state, node.level, table.nodes.size) >= 0 else append(&table.nodes, node)


cdef inline int64_t table_bytes(const NodeTable* table) noexcept nogil:
    return table.nodes.size * sizeof(Node) + (sizeof(int32_t) << table.bits)


cdef inline void release(NodeTable* table) noexcept nogil:
    free(table.nodes.items)
    free(table.slots)
