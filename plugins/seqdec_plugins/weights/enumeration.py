"""Every weight at once, from all the words of a code or of its dual."""

import numpy as np
from numpy.typing import NDArray

from seqdec import Code, gf2
from seqdec_kernels.common import matrix

_MAX_LENGTH, _MAX_DIMENSION = 4096, 44
# A term of the MacWilliams identity is a few operations on Python's integers.
_PRICE_OF_TERM = 300


class Enumeration:
    def __init__(self, code: Code) -> None:
        self.code = code

    def price(self, up_to: int) -> float:
        length, dimension = self.code.codeword_bits, self.code.message_bits
        smaller = min(dimension, length - dimension)
        if length > _MAX_LENGTH or smaller > _MAX_DIMENSION:
            return float("inf")
        return 3 * -(-length // 64) << smaller

    def count(self, up_to: int) -> list[int]:
        return _enumerate(self.code.generator)[: up_to + 1]


class SubcodeEnumeration:
    """Message weights by enumeration: the words that set a message bit are those outside its subcode."""

    def __init__(self, code: Code) -> None:
        self.code = code

    def price(self, up_to: int) -> float:
        length, dimension = self.code.codeword_bits, self.code.message_bits
        smaller = min(dimension - 1, length - dimension + 1)
        if length > _MAX_LENGTH or smaller > _MAX_DIMENSION:
            return float("inf")
        each = 3 * -(-length // 64) << smaller
        if smaller < dimension - 1:  # Each dual takes an elimination, and the identity.
            each += dimension**2 * length // 64 + _PRICE_OF_TERM * length * min(length // 2, 1 << smaller)
        return (dimension + 2) * each

    def weigh(self, up_to: int) -> tuple[list[int], list[int]]:
        """Returns the count and the summed message weight, for each weight from 0."""
        generator = self.code.generator
        counts = np.array(_enumerate(generator), object)
        ones = len(generator) * counts
        for bit in range(len(generator)):
            ones -= np.array(_enumerate(np.delete(generator, bit, axis=0)), object)
        return counts[: up_to + 1].tolist(), ones[: up_to + 1].tolist()


def enumerate_block(code: Code, max_dimension: int) -> list[int] | None:
    """The count of each weight, from the code or its dual, whichever is smaller; None if both are large."""
    length, dimension = code.codeword_bits, code.message_bits
    smaller = min(dimension, length - dimension)
    if smaller + (length // 65).bit_length() > max_dimension or length > _MAX_LENGTH:
        return None
    return _enumerate(code.generator)


def _enumerate(generator: NDArray[np.uint8]) -> list[int]:
    dimension, length = generator.shape
    if not dimension:
        return [1] + [0] * length
    smaller = min(dimension, length - dimension)
    rows = matrix.pack(generator if smaller == dimension else gf2.null_space(generator)).T
    found = np.zeros(64 * rows.shape[1] + 1, np.int64)
    matrix.count_sums(_span(rows[: smaller // 2]), _span(rows[smaller // 2 :]), found)
    counts = found[: length + 1].tolist()
    return counts if smaller == dimension else _macwilliams(counts)


def _span(rows: NDArray[np.uint64]) -> NDArray[np.uint64]:
    words = np.zeros((1, rows.shape[1]), np.uint64)
    for row in rows:
        words = np.vstack([words, words ^ row])
    return words


def _macwilliams(dual: list[int]) -> list[int]:
    """
    >>> _macwilliams([1, 0, 0, 0, 7, 0, 0, 0])
    [1, 0, 0, 7, 7, 0, 0, 1]
    """
    length = len(dual) - 1
    totals = [0] * (length + 1)
    for dual_weight, count in enumerate(dual):
        previous, krawtchouk = 0, count
        for weight in range(length + 1 if count else 0):
            totals[weight] += krawtchouk
            following = (length - 2 * dual_weight) * krawtchouk - (length - weight + 1) * previous
            previous, krawtchouk = krawtchouk, following // (weight + 1)
    size = sum(dual)
    return [total // size for total in totals]
