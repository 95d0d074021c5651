"""The formats that give only the places of a matrix's ones."""

import re
import warnings
from collections.abc import Mapping
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqdec.errors import SeqdecError, SeqdecWarning, quote

MAX_DENSE_SIDE, MAX_SIDE, MAX_ONES = 4096, 2**17, 2**22

Lines = list[tuple[str, list[str]]]  # Where each line stands, and its words.


class Ones(NamedTuple):
    """A matrix as the places of its ones, each once."""

    shape: tuple[int, int]
    rows: NDArray
    columns: NDArray

    def dense(self) -> NDArray[np.uint8]:
        matrix = np.zeros(self.shape, np.uint8)
        matrix[self.rows, self.columns] = 1
        return matrix

    def sparse(self) -> Any:
        from scipy.sparse import csr_array  # SciPy takes longer to import than most commands do to run.

        places = self.rows.astype(np.int32), self.columns.astype(np.int32)
        return csr_array((np.ones(len(self.rows), np.uint8), places), shape=self.shape)


def require_size(rows: int, columns: int, ones: int = 0) -> None:
    if not rows or not columns:
        raise SeqdecError("the matrix is empty")
    if max(rows, columns) > MAX_SIDE:
        raise SeqdecError(f"{rows:,} x {columns:,} is past the limit of {MAX_SIDE:,} rows and columns")
    if max(rows, columns) > MAX_DENSE_SIDE and ones > MAX_ONES:
        raise SeqdecError(f"its {ones:,} ones are past the limit of {MAX_ONES:,} for a matrix of this size")


def _checked(shape: tuple[int, int], rows: NDArray, columns: NDArray, form: str) -> Ones:
    require_size(*shape, len(rows))
    if ((rows < 0) | (rows >= shape[0]) | (columns < 0) | (columns >= shape[1])).any():
        raise SeqdecError(f"{form} names a place outside its {shape[0]} rows and {shape[1]} columns")
    if not np.diff(np.sort(rows * shape[1] + columns)).all():
        raise SeqdecError(f"{form} names a place twice")
    return Ones(shape, rows, columns)


def _whole_numbers(lines: Lines, form: str) -> list[int]:
    for place, words in lines:
        if not re.fullmatch(r"[0-9]{1,18}( [0-9]{1,18})*|", " ".join(words)):
            wrong = next(word for word in words if not re.fullmatch(r"[0-9]{1,18}", word))
            raise SeqdecError(f"{place}: {quote(wrong)} is not a whole number, as {form} needs")
    return [int(word) for _, words in lines for word in words]


def from_scipy(matrix: Any) -> Ones:
    require_size(*matrix.shape)
    places = matrix.tocoo(copy=True)
    places.sum_duplicates()
    places.eliminate_zeros()
    for at in np.flatnonzero(places.data != 1)[:1]:
        raise SeqdecError(
            f"row {places.row[at] + 1}, column {places.col[at] + 1} is {places.data[at]}, not 0 or 1"
        )
    require_size(matrix.shape[0], matrix.shape[1], places.nnz)
    return Ones(matrix.shape, places.row, places.col)


def to_listing(matrix: Any) -> dict[str, Any]:
    """How results store a sparse matrix: its width, and each row as the columns of its ones, from 0."""
    words, starts = list(map(str, matrix.indices.tolist())), matrix.indptr.tolist()
    return {"columns": matrix.shape[1], "ones": [" ".join(words[a:b]) for a, b in pairwise(starts)]}


def from_listing(listing: Mapping[str, Any]) -> Ones:
    if listing.keys() != {"columns", "ones"} or not isinstance(listing["ones"], list):
        raise SeqdecError(
            "a matrix as a mapping has the keys 'columns', its width, and 'ones', a list with the columns "
            "of each row's ones"
        )
    [width] = _whole_numbers([("columns", [str(listing["columns"]).replace(" ", "_")])], "a width")
    lines = [
        (f"row {number}", re.findall(r"[^\s,'\[\]()]+", str(row)))
        for number, row in enumerate(listing["ones"], 1)
    ]
    rows = np.repeat(np.arange(len(lines)), [len(words) for _, words in lines])
    columns = np.array(_whole_numbers(lines, "a column"), np.int64)
    return _checked((len(lines), width), rows, columns, "'ones', which counts from 0,")


def from_matrix_market(text: str) -> Ones:
    """The coordinate format: a banner, the sizes, and a row, a column and perhaps a value on each line."""
    from scipy.sparse import coo_array

    banner = text.partition("\n")[0].lower().split()
    if banner[3:5] not in ([kind, "general"] for kind in ("pattern", "integer", "real")):
        raise SeqdecError(f"expected a general matrix of real numbers, got {quote(' '.join(banner[3:]))}")
    lines = [line for line in text.split("\n") if line.strip() and not line.lstrip().startswith(("%", "#"))]
    sizes = _whole_numbers([("the sizes", line.split()) for line in lines[:1]], "Matrix Market")
    if len(sizes) != 3:
        raise SeqdecError("after its banner, a Matrix Market file needs its rows, columns and entries")
    height, width, count = sizes
    require_size(height, width, count)
    if count != len(lines) - 1 or not count:
        raise SeqdecError(f"it lists {len(lines) - 1:,} entries, and its sizes call for {count or 'some'}")
    try:
        entries = np.loadtxt(lines[1:], ndmin=2).reshape(count, 2 if banner[3] == "pattern" else 3)
    except ValueError as error:
        raise SeqdecError(f"damaged Matrix Market file ({str(error).partition('; use')[0][:100]})") from None
    if not np.isin(entries[:, :2], np.arange(MAX_SIDE + 1)).all():
        raise SeqdecError(f"the file names a place outside its {height} rows and {width} columns")
    rows, columns = entries[:, :2].astype(np.int64).T - 1
    _checked((height, width), rows, columns, "the file, which counts from 1,")
    values = np.ones(count) if banner[3] == "pattern" else entries[:, 2]
    return from_scipy(coo_array((values, (rows, columns)), shape=(height, width)))


def is_quasi_cyclic(rows: list[list[int]]) -> bool:
    """The columns, the rows and the block size; then the shifts, and perhaps a line of blocks to send."""
    if len(rows[0]) != 3 or min(rows[0]) < 1 or len({len(row) for row in rows[1:]}) != 1:
        return False
    has_mask = [len(rows[1]), len(rows) - 2] == rows[0][:2] and {*rows[-1]} <= {0, 1}
    return has_mask or sorted([len(rows[1]), len(rows) - 1]) == sorted(rows[0][:2])


def from_quasi_cyclic(rows: list[list[int]]) -> Ones:
    """Each shift stands for an identity turned that far to the right, and -1 for a block of zeros."""
    (first, second, size), *shifts = rows
    if len(shifts) * len(shifts[0]) != first * second and not all(mask := shifts.pop()):
        bits = "".join(map(str, mask))
        warnings.warn(
            f"the last line, {bits}, says which blocks are sent, and is not applied. For that, move it from "
            f'the file to the key puncture: {{blocks: "{bits}"}}',
            SeqdecWarning,
            2,
        )
    base, shape = np.array(shifts), (len(shifts) * size, len(shifts[0]) * size)
    if max(shape) > MAX_SIDE:
        raise SeqdecError(
            f"with the block size {size:,} of its first line, the matrix would have {shape[0]:,} rows and "
            f"{shape[1]:,} columns, past the limit of {MAX_SIDE:,}"
        )
    require_size(*shape, int(np.count_nonzero(base >= 0)) * size)
    steps = np.arange(size)
    row, column = (index[:, None] for index in np.nonzero(base >= 0))
    columns = column * size + (steps + base[row, column]) % size
    return Ones(shape, (row * size + steps).ravel(), columns.ravel())


def is_alist(lines: Lines) -> bool:
    """An alist starts with its two sizes, and soon has a digit or a length that no row of bits would have."""
    if not lines or len(lines[0][1]) != 2 or not "".join(lines[0][1]).isdecimal():
        return False
    if not all(word.strip("0") for word in lines[0][1]):
        return False
    return any(len(words) != 2 or re.search("[2-9]", "".join(words)) for _, words in lines[:5])


def from_alist(lines: Lines) -> Ones:
    """MacKay's format: the sizes, the largest weights, all weights, then the ones of each column and row."""
    columns, rows = _whole_numbers(lines[:1], "an alist")
    require_size(rows, columns)
    numbers = np.array(_whole_numbers(lines, "an alist")[4:], np.int64)
    weights, entries = np.split(numbers, [columns + rows])
    entries = entries[entries > 0] - 1  # Zeros are padding.
    if len(weights) == columns + rows and 0 < len(entries) == 2 * sum(weights.tolist()):
        raise SeqdecError("this alist gives each place a value, as over GF(4). Only binary codes are covered")
    if len(weights) < columns + rows or weights.max() > MAX_SIDE or len(entries) != weights.sum():
        raise SeqdecError(
            f"read as an alist of {columns} columns and {rows} rows, it lists {len(entries)} ones where its "
            f"weights call for {sum(weights.tolist())}. Is it cut short, or are its indices counted from 0?"
        )
    by_column, by_row = np.split(entries, [weights[:columns].sum()])
    if by_column.max(initial=0) >= rows or by_row.max(initial=0) >= columns:
        raise SeqdecError(f"the alist names a place outside its {rows} rows and {columns} columns")
    first = by_column, np.repeat(np.arange(columns), weights[:columns])
    second = np.repeat(np.arange(rows), weights[columns:]), by_row
    for place in np.setxor1d(first[0] * columns + first[1], second[0] * columns + second[1])[:1]:
        raise SeqdecError(
            f"the alist's column and row lists disagree about row {place // columns + 1}, "
            f"column {place % columns + 1}"
        )
    _checked((rows, columns), *first, "the alist")
    return _checked((rows, columns), *second, "the alist")
