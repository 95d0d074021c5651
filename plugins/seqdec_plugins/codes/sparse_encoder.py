"""Encoding from sparse checks: a triangle, and a small dense gap, after Richardson and Urbanke."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqdec import SeqdecError
from seqdec_kernels.encoding.substitution import complete
from seqdec_kernels.encoding.triangulation import eliminate, syndromes, triangulate

Bits = NDArray[np.uint8]

# The dense part takes a bit for each position and each check outside the triangle, and cubic time.
MAX_DENSE_CHECKS = 16_384


def sparse_matrix(rows: NDArray, columns: NDArray, shape: tuple[int, int]) -> Any:
    """The csr_array with ones at these places."""
    from scipy.sparse import csr_array  # SciPy takes longer to import than most commands do to run.

    places = rows.ravel().astype(np.int32), columns.ravel().astype(np.int32)
    return csr_array((np.ones(rows.size, np.uint8), places), shape=shape)


def lifted(rows: NDArray, columns: NDArray, shifts: NDArray, size: int) -> Any:
    """A quasi-cyclic matrix: each block is an identity of this size, turned right by its shift."""
    steps = np.arange(size)
    return sparse_matrix(
        rows[:, np.newaxis] * size + steps,
        columns[:, np.newaxis] * size + (shifts[:, np.newaxis] + steps) % size,
        (int(rows.max() + 1) * size, int(columns.max() + 1) * size),
    )


class SparseEncoder:
    """Computes a codeword from its bits at `given_bits`.

    The checks give as many of the `unknown` bits as they can. With `all_checks`, those that are left over
    give the last of the other bits, so that `given_bits` is an information set.

    Attributes
    ----------
    undetermined : ndarray
        The unknown bits that had to join `given_bits`. None do unless a codeword lies within `unknown`.
    """

    def __init__(self, checks: Any, unknown: NDArray[np.bool_], all_checks: bool = False) -> None:
        checks = checks.copy()
        checks.indptr, checks.indices = checks.indptr.astype(np.int32), checks.indices.astype(np.int32)
        order, self._solved_bits, set_aside = triangulate(checks, checks.T.tocsr(), unknown)
        others = np.flatnonzero(~unknown & all_checks)[::-1]
        candidates = np.concatenate([set_aside, others]).astype(np.int32)
        left_over = np.delete(np.arange(checks.shape[0]), order) if len(candidates) else order[:0]
        self._triangle, unused = checks[order], checks[left_over]
        if unused.shape[0] > MAX_DENSE_CHECKS:
            raise SeqdecError(
                f"{unused.shape[0]:,} of the checks are redundant, or too dense for a triangular form. "
                f"The limit is {MAX_DENSE_CHECKS:,}"
            )
        flips = syndromes(self._triangle, self._solved_bits, unused)
        self._gap_bits = candidates[eliminate(flips[candidates], unused.shape[0])[0]]

        gap = np.arange(len(self._gap_bits))
        identity = np.zeros((len(gap), -(-len(gap) // 64)), np.uint64)
        identity.view(np.uint8)[gap, gap // 8] = 1 << gap % 8
        system = np.hstack([flips[self._gap_bits], identity])
        self._gap_checks = unused[eliminate(system, len(gap))[1]]
        self._gap_inverse = system[:, flips.shape[1] :].view(np.uint8)[:, : -(-len(gap) // 8)].T.copy()

        computed = np.concatenate([self._solved_bits, self._gap_bits])
        self.given_bits = np.delete(np.arange(checks.shape[1], dtype=np.int32), computed)
        self.undetermined = self.given_bits[unknown[self.given_bits]]

    def complete(self, given: Bits) -> Bits:
        return complete(
            np.ascontiguousarray(given, np.uint8),
            self.given_bits,
            self._triangle,
            self._solved_bits,
            self._gap_checks,
            self._gap_bits,
            self._gap_inverse,
        )


def systematic_encoder(checks: Any) -> SparseEncoder:
    """The encoder whose message is the first information set, as in the generator's echelon form."""
    count, length = checks.shape
    unknown = np.arange(length) >= length - count
    encoder = SparseEncoder(checks, unknown, all_checks=True)
    if not (free := len(encoder.undetermined)):
        return encoder
    if free > MAX_DENSE_CHECKS:
        raise SeqdecError(
            f"{free:,} of the last {count:,} columns depend on the others, and the limit is "
            f"{MAX_DENSE_CHECKS:,}. Put the parity bits last"
        )
    # Some codewords lie within the last bits. The places where they can start belong to the message.
    words = np.zeros((free, -(-length // 64) * 8), np.uint8)
    for first in range(0, free, 64):
        units = encoder.undetermined[first : first + 64, np.newaxis] == encoder.given_bits
        words[first : first + 64, : -(-length // 8)] = np.packbits(
            encoder.complete(units), axis=1, bitorder="little"
        )
    unknown[np.delete(np.arange(length), encoder.given_bits)] = True
    unknown[eliminate(words.view(np.uint64), free)[1]] = False
    return SparseEncoder(checks, unknown)
