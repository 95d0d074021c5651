"""Linear algebra over GF(2), on uint8 arrays of zeros and ones."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

__all__ = ["multiply", "null_space", "remainders", "right_inverse", "row_reduce"]


def multiply(left: ArrayLike, right: ArrayLike) -> NDArray[np.uint8]:
    """The matrix product.

    Examples
    --------
    >>> multiply([[1, 1]], [[1, 0, 1], [0, 1, 1]])
    array([[1, 1, 0]], dtype=uint8)
    """
    # Sums of fewer than 2^24 ones are exact in float32, which has a fast product.
    product = np.asarray(left, np.float32) @ np.asarray(right, np.float32)
    return (product.astype(np.int32) & 1).astype(np.uint8)


def row_reduce(matrix: ArrayLike) -> tuple[NDArray[np.uint8], NDArray[np.intp]]:
    """The reduced row echelon form without its zero rows, and its pivot columns.

    Examples
    --------
    >>> reduced, pivots = row_reduce([[1, 1, 0], [1, 1, 1], [0, 0, 1]])
    >>> reduced.tolist(), pivots.tolist()
    ([[1, 1, 0], [0, 0, 1]], [0, 2])
    """
    bits = np.asarray(matrix, np.uint8)
    rows = np.packbits(bits, axis=1, bitorder="little")
    pivots: list[int] = []
    for column in range(bits.shape[1]):
        rank = len(pivots)
        if rank == len(rows):
            break
        ones = np.flatnonzero(rows[:, column // 8] & (1 << column % 8))
        if not ones.size or ones[-1] < rank:
            continue
        chosen = ones[np.searchsorted(ones, rank)]
        rows[ones[ones != chosen]] ^= rows[chosen]
        rows[[rank, chosen]] = rows[[chosen, rank]]
        pivots.append(column)
    reduced = np.unpackbits(rows[: len(pivots)], axis=1, count=bits.shape[1], bitorder="little")
    return reduced, np.array(pivots, np.intp)


def null_space(matrix: ArrayLike) -> NDArray[np.uint8]:
    """A basis of the words orthogonal to every row, with an identity as far left as it can be.

    Examples
    --------
    >>> null_space([[1, 1, 1]]).tolist()
    [[1, 0, 1], [0, 1, 1]]
    """
    reduced, pivots = row_reduce(np.asarray(matrix)[:, ::-1])
    free = np.delete(np.arange(reduced.shape[1]), pivots)
    basis = np.zeros((len(free), reduced.shape[1]), np.uint8)
    basis[np.arange(len(free)), free] = 1
    basis[:, pivots] = reduced[:, free].T
    return np.ascontiguousarray(basis[::-1, ::-1])


def right_inverse(matrix: ArrayLike) -> NDArray[np.uint8]:
    """A matrix R with matrix @ R = I. The rows must be independent.

    Examples
    --------
    >>> multiply([[1, 1, 0], [0, 1, 1]], right_inverse([[1, 1, 0], [0, 1, 1]])).tolist()
    [[1, 0], [0, 1]]
    """
    rows, columns = np.shape(matrix)
    reduced, pivots = row_reduce(np.hstack([np.asarray(matrix, np.uint8), np.eye(rows, dtype=np.uint8)]))
    if pivots[-1] >= columns:
        raise ValueError("the rows are linearly dependent")
    inverse = np.zeros((columns, rows), np.uint8)
    inverse[pivots] = reduced[:, columns:]
    return inverse


def remainders(polynomial: int, count: int) -> NDArray[np.uint8]:
    """The (count, degree) matrix that takes `count` message bits to their CRC, highest powers first.

    Bit d of `polynomial` is the coefficient of x^d, and the top term is included.

    Examples
    --------
    >>> remainders(0b1011, 4).tolist()
    [[1, 0, 1], [1, 1, 1], [1, 1, 0], [0, 1, 1]]
    """
    if polynomial < 2 or count < 0:
        raise ValueError("expected a polynomial of degree 1 or more, and a count of 0 or more")
    polynomial = int(polynomial)
    degree = polynomial.bit_length() - 1
    size, remainder, rows = -(-degree // 8), 1 << degree - 1, bytearray()
    for _ in range(count):
        remainder <<= 1
        if remainder >> degree:
            remainder ^= polynomial
        rows += remainder.to_bytes(size)
    bits = np.unpackbits(np.frombuffer(rows, np.uint8).reshape(count, size), axis=1)
    return bits[::-1, 8 * size - degree :].copy()
