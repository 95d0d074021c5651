# The cheapest words that a search has met, and the limit that this sets on the rest.
#
# With room for one word a search is a decoder, and with room for more a list decoder. With `tally` it keeps
# no word and the limit stays, so it counts all the words below that.
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memcmp, memcpy, memmove


cdef struct Shortlist:
    double limit        # Only words that cost less are still wanted.
    int32_t size, count
    int64_t width       # The bytes of a word.
    double* costs       # In rising order,
    int32_t* places     # and where each word lies
    uint8_t* words      # among these.
    int64_t* tally      # How many words have each whole cost.


cdef inline uint8_t* word_at(const Shortlist* found, int32_t rank) noexcept nogil:
    return found.words + found.places[rank] * found.width


cdef inline void shortlist(Shortlist* found, double cost, const uint8_t* word) noexcept nogil:
    """A word may come again, as in a later pass, if it comes at the very same cost."""
    cdef int32_t middle, place, rank = 0, end = found.count
    if not cost < found.limit:
        return
    if found.tally:
        found.tally[<int64_t>cost] += 1
        return
    while rank < end:
        middle = (rank + end) // 2
        if found.costs[middle] < cost:
            rank = middle + 1
        else:
            end = middle
    while rank < found.count and found.costs[rank] == cost:
        if not memcmp(word_at(found, rank), word, found.width):
            return
        rank += 1
    if found.count < found.size:
        found.places[found.count] = found.count
        found.count += 1
    end = found.count - 1
    place = found.places[end]
    memmove(found.costs + rank + 1, found.costs + rank, (end - rank) * sizeof(double))
    memmove(found.places + rank + 1, found.places + rank, (end - rank) * sizeof(int32_t))
    found.costs[rank], found.places[rank] = cost, place
    memcpy(word_at(found, rank), word, found.width)
    if found.count == found.size:
        found.limit = found.costs[end]
