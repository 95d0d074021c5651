# A positive number of any size: mass x exp(-cost). The cost is an exact integer, so a huge cost that two
# paths share cancels, and leaves the small ones whole.
#
# A weight is 1 + `words` Cells: the mass, and then the cost in two's complement, low word first. The mass is
# at least 1, or 0 for an empty sum.
from libc.math cimport ceil, exp, frexp, ldexp, log
from libc.stdint cimport int64_t, uint64_t


cdef union Cell:
    double mass
    uint64_t word


cdef enum:
    MOST_WORDS = 18
    SPAN = 64         # A mass past exp(SPAN) moves that much into the cost.
    NEGLIGIBLE = 200  # A table `decay` has exp(-cost) for the costs below this, and then 0.


cdef inline void set_mass(Cell* weight, double mass, int words) noexcept nogil:
    cdef int word
    weight[0].mass = mass
    for word in range(1, words + 1):
        weight[word].word = 0


cdef inline void set_cost(Cell* weight, double cost, int words) noexcept nogil:
    """To exp(-cost), for a finite cost of 0 or more."""
    cdef int power
    cdef uint64_t digits = <uint64_t>ldexp(frexp(cost, &power), 53)
    set_mass(weight, exp(ceil(cost) - cost), words)
    if power <= 53:
        weight[1].word = <uint64_t>ceil(cost)
        return
    power -= 53
    weight[1 + power // 64].word = digits << power % 64
    if power % 64 > 11:
        weight[2 + power // 64].word = digits >> 64 - power % 64


cdef inline void copy(Cell* weight, const Cell* source, int words) noexcept nogil:
    cdef int word
    for word in range(words + 1):
        weight[word] = source[word]


cdef inline void multiply(Cell* product, const Cell* a, const Cell* b, int words) noexcept nogil:
    cdef uint64_t part, carry = 0
    cdef int word
    product[0].mass = a[0].mass * b[0].mass
    for word in range(1, words + 1):
        part = a[word].word + carry
        carry = (part < carry) | (part + b[word].word < part)
        product[word].word = part + b[word].word
    while product[0].mass > exp(SPAN):
        product[0].mass *= exp(-<double>SPAN)
        carry = SPAN
        for word in range(1, words + 1):
            product[word].word, carry = product[word].word - carry, product[word].word < carry


cdef inline double excess_cost(const Cell* a, const Cell* b, int words) noexcept nogil:
    """The cost of a less that of b, rounded only after the subtraction."""
    if words == 1:
        return <int64_t>(a[1].word - b[1].word)
    cdef uint64_t parts[MOST_WORDS + 1]
    cdef uint64_t part, sign = 0, borrow = 0
    cdef int word
    for word in range(1, words + 1):
        part = a[word].word - b[word].word
        parts[word] = part - borrow
        borrow = (a[word].word < b[word].word) | (part < borrow)
        sign = <uint64_t>(<int64_t>parts[word] >> 63)
    cdef double size = 0
    for word in range(words, 0, -1):
        size = size * 2.0**64 + <double>(parts[word] ^ sign)
    return -size - 1 if sign else size


cdef inline void merge(
    Cell* total, const Cell* term, bint adds, const double* decay, int words
) noexcept nogil:
    """Add the term to the total, or else keep the greater of the two."""
    cdef double excess = excess_cost(term, total, words) if total[0].mass else -<double>NEGLIGIBLE
    cdef double own = total[0].mass * decay[<int>min(max(-excess, 0.0), <double>NEGLIGIBLE)]
    cdef double other = term[0].mass * decay[<int>min(max(excess, 0.0), <double>NEGLIGIBLE)]
    if (excess < 0) if adds else (other > own):
        copy(total, term, words)
    if adds:
        total[0].mass = own + other


cdef inline double log_ratio(const Cell* a, const Cell* b, int words) noexcept nogil:
    return excess_cost(b, a, words) + log(a[0].mass / b[0].mass)
