"""A code's sparse checks, with the quasi-cyclic structure that they may have."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqdec import Code, gf2
from seqdec_plugins.structure.per_code import per_code

Indices = NDArray[np.intp]

# A property of all codewords that so many random ones have is false with a chance of 2^-128.
_PROBES = 128
_MOST_ENTRIES_FOR_RANK = 2**23


def _probes(code: Code) -> tuple[NDArray[np.uint8], NDArray[np.uint8]]:
    """Random messages and their codewords, with a row of packed bits for each position."""
    messages = np.random.default_rng(0).integers(0, 2, (_PROBES, code.message_bits), np.uint8)
    message_rows, codeword_rows = (
        np.packbits(bits.T, axis=1) for bits in (messages, code.multiply(messages))
    )
    return message_rows, codeword_rows


@per_code
def valid_checks(code: Code) -> Any:
    """`code.sparse_checks` as a csr_array with sorted columns and no empty row, if it defines the code.

    Otherwise None: a family that is older than that attribute may use its name for something else. The
    rank of a large matrix is taken on trust.
    """
    if (given := code.sparse_checks) is None:
        return None
    from scipy import sparse  # SciPy takes longer to import than most commands do to run.

    length = code.codeword_bits
    if not sparse.issparse(given) or given.shape[1:] != (length,):
        return None
    checks = sparse.csr_array(sparse.csr_array(given, copy=True) != 0, dtype=np.uint8)
    checks = checks[np.flatnonzero(np.diff(checks.indptr))]
    checks.sort_indices()
    rank = checks.shape[0]
    if rank and np.bitwise_xor.reduceat(_probes(code)[1][checks.indices], checks.indptr[:-1]).any():
        return None
    if 0 < rank * length <= _MOST_ENTRIES_FOR_RANK:
        rank = len(gf2.row_reduce(checks.toarray())[1])
    return checks if rank >= length - code.message_bits else None


def systematic_positions(code: Code) -> Indices | None:
    """Where each message bit appears in the codeword, or None if some bit does not."""
    message_rows, codeword_rows = _probes(code)
    places = {row.tobytes(): place for place, row in reversed(list(enumerate(codeword_rows)))}
    positions = np.array([places.get(row.tobytes(), -1) for row in message_rows], np.intp)
    return positions if (positions >= 0).all() else None


@dataclass(frozen=True, eq=False)
class Circulants:
    """A quasi-cyclic matrix, as layers of rows and blocks of columns, with up to `lifting` in each.

    An edge joins a layer and a block, and no two join the same. Row r of the layer has a one in column
    (r + shift) mod `lifting` of the block. Only `short_block` may lack that column, as in a shortened code.
    """

    lifting: int
    block_starts: Indices
    short_block: int
    """It is -1 if there is none."""
    layer_rows: Indices
    """How many rows each layer has."""
    layer_starts: Indices
    """Where each layer's edges start."""
    edge_blocks: Indices
    edge_shifts: Indices


@dataclass(frozen=True, eq=False)
class TannerGraph:
    """Sparse checks, row by row; and as circulants too, if they have that form."""

    columns: int
    row_starts: Indices
    edge_columns: Indices
    circulants: Circulants | None


def tanner_graph(checks: Any, message_bits: int) -> TannerGraph:
    """`checks` come from `valid_checks`. A block may end early with the message, where 5G has its fillers."""
    columns = checks.indices.astype(np.intp)
    rows = np.repeat(np.arange(checks.shape[0]), np.diff(checks.indptr))
    forms = (
        _circulants(
            rows,
            columns,
            lifting,
            np.r_[0:cut:lifting, cut : checks.shape[1] : lifting, checks.shape[1]],
            cut,
        )
        for lifting in _likely_liftings(checks)
        for cut in (0, message_bits)
    )
    return TannerGraph(checks.shape[1], checks.indptr, columns, next(filter(None, forms), None))


def _likely_liftings(checks: Any) -> list[int]:
    """From one row of a circulant to the next, a one moves right by 1, or wraps around to the left."""
    weights = np.diff(checks.indptr)
    edges = np.flatnonzero(np.repeat(np.diff(weights, append=0) == 0, weights))
    moves = checks.indices[edges + np.repeat(weights, weights)[edges]] - checks.indices[edges]
    wraps, counts = np.unique(moves[moves < 0], return_counts=True)
    return [1 - int(wrap) for wrap in wraps[np.argsort(-counts, kind="stable")[:3]]]


def _circulants(
    rows: Indices, columns: Indices, lifting: int, block_starts: Indices, cut: int
) -> Circulants | None:
    """The form of the matrix with ones at these rows and columns, if it has one with these blocks."""
    sizes, row_count = np.diff(block_starts), rows[-1] + 1
    short = cut // lifting if cut % lifting else -1
    blocks = np.searchsorted(block_starts, columns, "right") - 1
    diagonals = blocks * lifting + (columns - block_starts[blocks] - rows) % lifting

    # A layer starts where a row's diagonals differ from the last row's. A hash tells, and the counts confirm.
    hashes = np.random.default_rng(0).integers(1, 2**32, len(sizes) * lifting)
    signatures = np.bincount(rows, hashes[diagonals] * (blocks != short))
    is_first = np.diff(signatures, prepend=-1) != 0
    first_rows = np.flatnonzero(is_first)
    layer_rows = np.diff(first_rows, append=row_count)
    if layer_rows.max() > lifting or 3 * row_count < len(first_rows) * max(lifting, 6):
        return None

    layers = np.cumsum(is_first)[rows] - 1
    edges, ones = np.unique(layers * len(hashes) + diagonals, return_counts=True)
    edge_layers, edge_blocks = np.divmod(edges // lifting, len(sizes))
    shifts = (edges + first_rows[edge_layers]) % lifting
    ends, present = shifts + layer_rows[edge_layers], np.where(edge_blocks == short, cut % lifting, lifting)
    expected = np.maximum(np.minimum(ends, present) - shifts, 0) + np.clip(ends - lifting, 0, present)
    if (ones != expected).any() or not np.diff(edges // lifting).all():
        return None
    layer_starts = np.searchsorted(edge_layers, np.arange(len(first_rows) + 1))
    return Circulants(lifting, block_starts, short, layer_rows, layer_starts, edge_blocks, shifts)
