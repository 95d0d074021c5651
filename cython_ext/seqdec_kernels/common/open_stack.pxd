# The nodes that wait to be extended, in exact order of cost.
#
# Most never are, so sorting them would be wasted. They wait in buckets, 256 to each doubling of the cost,
# and only the cheapest bucket is a heap. A bucket's number is the top bits of the cost, so any scale works.
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t, uint64_t
from libc.stdlib cimport free
from libc.string cimport memcpy, memset

from seqdec_kernels.common.bits cimport lowest_bit
from seqdec_kernels.common.heap cimport heap_pop, heap_push
from seqdec_kernels.common.nodes cimport Node, Nodes, clear, reserve, resize

cdef enum:
    FRACTION_BITS = 8
    BLOCK = 8  # Nodes that lie together in memory.
    WORDS = (2048 << FRACTION_BITS) // 64


cdef struct OpenStack:
    Nodes heap              # Every node of the buckets up to `current`.
    int64_t current
    Nodes pool              # The others, in a linked list of blocks for each bucket.
    int32_t* links          # For each block: the last slot of the next, or if unused, the next unused block.
    int64_t waiting, blocks, unused, link_capacity
    int32_t* heads          # The slot that each bucket filled last.
    uint64_t* filled        # A bit for each bucket that has a list,
    int64_t lowest, highest  # and the range of words in which such bits may be.


cdef inline int64_t bucket_of(double cost) noexcept nogil:
    cdef int64_t bits
    memcpy(&bits, &cost, 8)
    return bits >> (52 - FRACTION_BITS)


cdef inline int clear_stack(OpenStack* stack) except -1 nogil:
    if not stack.filled:
        stack.heads = <int32_t*>resize(stack.heads, 64 * WORDS * sizeof(int32_t))
        stack.filled = <uint64_t*>resize(NULL, WORDS * sizeof(uint64_t))
        stack.lowest, stack.highest = 0, WORDS - 1
    if stack.lowest <= stack.highest:
        memset(stack.filled + stack.lowest, 0, (stack.highest - stack.lowest + 1) * sizeof(uint64_t))
    clear(&stack.heap)
    clear(&stack.pool)
    stack.current = stack.waiting = stack.blocks = stack.unused = stack.highest = 0
    stack.lowest = WORDS
    return 0


cdef inline int reserve_stack(OpenStack* stack, int64_t count) except -1 nogil:
    """Make room for `count` pushes. The list of unused blocks ends at the first one past the pool."""
    cdef int64_t block, made = stack.pool.size // BLOCK, needed = stack.blocks + count
    reserve(&stack.heap, stack.waiting + count)
    if needed > made:
        reserve(&stack.pool, (needed - made) * BLOCK)
        if stack.link_capacity != stack.pool.capacity:
            stack.links = <int32_t*>resize(stack.links, stack.pool.capacity // BLOCK * sizeof(int32_t))
            stack.link_capacity = stack.pool.capacity
        for block in range(made, needed):
            stack.links[block] = block + 1
        stack.pool.size = needed * BLOCK
    return 0


cdef inline void push(OpenStack* stack, Node node) noexcept nogil:
    cdef int64_t bucket = bucket_of(node.cost), word = bucket >> 6, slot = -1, block
    if bucket <= stack.current:
        heap_push(&stack.heap, node)
        return
    if stack.filled[word] >> (bucket & 63) & 1:
        slot = stack.heads[bucket]
    else:
        stack.filled[word] |= 1ULL << (bucket & 63)
        stack.lowest, stack.highest = min(stack.lowest, word), max(stack.highest, word)
    if (slot + 1) & (BLOCK - 1):
        slot += 1
    else:
        block, stack.unused = stack.unused, stack.links[stack.unused]
        stack.links[block], slot = slot, block * BLOCK
        stack.blocks += 1
    stack.pool.items[slot], stack.heads[bucket] = node, slot
    stack.waiting += 1


cdef inline Node pop(OpenStack* stack) noexcept nogil:
    """The cheapest node. An empty stack gives one of infinite cost."""
    cdef int64_t slot, last, block
    if not stack.heap.size:
        if not stack.waiting:
            return Node(cost=INFINITY, state=0, level=0, parent=-1)
        while not stack.filled[stack.lowest]:
            stack.lowest += 1
        stack.current = 64 * stack.lowest + lowest_bit(stack.filled[stack.lowest])
        stack.filled[stack.lowest] &= stack.filled[stack.lowest] - 1
        last = stack.heads[stack.current]
        if last % BLOCK == 0 and stack.links[last // BLOCK] < 0:  # A lone node needs no heap.
            stack.links[last // BLOCK], stack.unused = stack.unused, last // BLOCK
            stack.waiting, stack.blocks = stack.waiting - 1, stack.blocks - 1
            return stack.pool.items[last]
        while last >= 0:
            block = last // BLOCK
            for slot in range(block * BLOCK, last + 1):
                heap_push(&stack.heap, stack.pool.items[slot])
            stack.waiting -= last + 1 - block * BLOCK
            last, stack.links[block], stack.unused = stack.links[block], stack.unused, block
            stack.blocks -= 1
    return heap_pop(&stack.heap)


cdef inline int64_t stack_bytes(const OpenStack* stack) noexcept nogil:
    return (stack.heap.size + stack.pool.size) * sizeof(Node)


cdef inline void release_stack(OpenStack* stack) noexcept nogil:
    free(stack.heap.items)
    free(stack.pool.items)
    free(stack.links)
    free(stack.heads)
    free(stack.filled)
