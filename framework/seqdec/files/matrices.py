"""Binary matrices, from rows written inline or from a file."""

import re
import warnings
from collections.abc import Callable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqdec.errors import SeqdecError, SeqdecWarning, quote
from seqdec.files import sparse_matrices as sparse
from seqdec.files.arrays.any_format import read_array_or_text
from seqdec.files.sparse_matrices import MAX_DENSE_SIDE, MAX_SIDE, Lines, Ones, require_size
from seqdec.files.text.cells import clean, has_empty_cell, is_heading, is_number, refuse_empty_cells

MAX_BYTES = 64 * 2**20

Matrix = NDArray[np.uint8] | Ones
_WORD = re.compile(r"""[^\s,;|&"'\[\](){}]+""")
_SENTENCE = re.compile(r"[a-z]{2} [a-z]{2}")


def to_matrix(value: Any, folder: Path) -> NDArray[np.uint8]:
    """The matrix that `value` gives: rows of bits, an array, or the path of a file under `folder`."""
    return read_matrix(folder / value) if _is_path(value) else _short(_from_value(value))


def to_checks(value: Any, folder: Path) -> Any:
    """As `to_matrix`, but one that is too large for that is a csr_array."""
    return _read(folder / value, _short_or_long) if _is_path(value) else _short_or_long(_from_value(value))


def to_mask(value: Any, folder: Path) -> NDArray[np.uint8]:
    """As `to_matrix`, but a few rows, or a single column, may be as long as a sparse matrix."""
    return _read(folder / value, _narrow) if _is_path(value) else _narrow(_from_value(value))


def read_matrix(path: Path) -> NDArray[np.uint8]:
    return _read(path, _short)


def _is_path(value: Any) -> bool:
    is_name = isinstance(value, str) and "\n" not in value and re.search(r"[^01\s,;\[\]]", value)
    return bool(is_name) or isinstance(value, PathLike)


def _read(path: Path, finish: Callable[[Matrix], Any]) -> Any:
    return read_array_or_text(
        path,
        MAX_BYTES,
        lambda array: finish(_from_array(array)),
        lambda text: finish(_from_text(text, str(path))),
        keep_sparse=True,
    )


def _short(matrix: Matrix) -> NDArray[np.uint8]:
    rows, columns = matrix.shape
    if max(rows, columns) > MAX_DENSE_SIDE:
        raise SeqdecError(
            f"{rows:,} x {columns:,} is past the limit of {MAX_DENSE_SIDE:,} rows and columns. Only a "
            "parity_check may be larger"
        )
    return matrix.dense() if isinstance(matrix, Ones) else matrix


def _narrow(matrix: Matrix) -> NDArray[np.uint8]:
    rows, columns = matrix.shape
    if rows * columns > MAX_DENSE_SIDE**2:
        raise SeqdecError(f"expected one row, got {rows:,}")
    return matrix.dense() if isinstance(matrix, Ones) else matrix


def _short_or_long(matrix: Matrix) -> Any:
    if max(matrix.shape) <= MAX_DENSE_SIDE:
        return _short(matrix)
    if not isinstance(matrix, Ones):
        require_size(len(matrix), matrix.shape[1], int(np.count_nonzero(matrix)))
        matrix = Ones((len(matrix), matrix.shape[1]), *np.nonzero(matrix))
    return matrix.sparse()


def _from_value(value: Any) -> Matrix:
    if isinstance(value, Mapping) and not hasattr(value, "tocoo"):
        return sparse.from_listing(value)
    if isinstance(value, str | int):
        return _from_text(str(value).replace(";", "\n"), "the matrix")
    if hasattr(value, "tocoo") or (isinstance(value, np.ndarray) and value.dtype.kind in "biuf"):
        return _from_array(value)
    if not isinstance(value, list | tuple | np.ndarray):
        raise SeqdecError(f"expected rows of bits or a file name, got {quote(value)}")
    if all(isinstance(bit, int) and bit in (0, 1) for bit in value):
        value = [value]
    rows = [
        " ".join(map(str, row)) if isinstance(row, list | tuple | np.ndarray) else str(row) for row in value
    ]
    if any(re.search(r"[01] *[01] *; *[01]", row) for row in rows):
        doubt = "a semicolon inside a list is read as a space. If it ends a row, put the matrix in quotes"
        warnings.warn(doubt, SeqdecWarning, 2)
    return _from_dense([(f"row {number}", _WORD.findall(row)) for number, row in enumerate(rows, 1)])


def _from_array(array: Any) -> Matrix:
    is_sparse = hasattr(array, "tocoo")
    array = array.reshape(1, -1) if array.ndim < 2 else array
    if array.ndim != 2:
        raise SeqdecError(f"expected a matrix, got an array of shape {array.shape}")
    if is_sparse:
        return sparse.from_scipy(array)
    require_size(*array.shape)
    for row, column in np.argwhere((array != 0) & (array != 1))[:1]:
        raise SeqdecError(f"row {row + 1}, column {column + 1} is {array[row, column]}, not 0 or 1")
    return np.array(array, np.uint8, order="C")


def _from_text(text: str, title: str) -> Matrix:
    if re.match(r"%%MatrixMarket\s+matrix\s+coordinate", text.lstrip(), re.IGNORECASE):
        return sparse.from_matrix_market(text.lstrip())
    if text.count("\n") > 5 * MAX_SIDE:
        raise SeqdecError(f"the matrix is past the limit of {MAX_SIDE:,} rows and columns")
    lines: Lines = []
    prose: list[str] = []
    refuse_empty_cells(text, _WORD)
    bracketed = bool(re.search(r"\[\s*[01\[]", re.sub("[#%].*", "", text[:10_000])))
    for number, line in enumerate(text.split("\n"), 1):
        line = clean(line).partition("%")[0]
        if bracketed:  # As MATLAB or NumPy prints it, perhaps with several rows on a line.
            parts = re.split(r"[;\]]", re.sub(r"^\s*\w+\s*=", "", line))
        elif not lines and (is_heading(line) or (prose and _SENTENCE.search(line))):
            prose.append(line.strip())
            continue
        else:
            parts = [line]
        lines += [(f"line {number}", words) for part in parts if (words := _WORD.findall(part))]
    matrix = _from_lines(lines)
    # In a matrix, the other rows would give a lost bit away.
    if len(lines) == 1 and any(has_empty_cell(clean(line)) for line in text.split("\n")[len(prose) :]):
        warnings.warn(f"{title}: {lines[0][0]} has an empty cell, which is skipped", SeqdecWarning, 2)
    if prose:
        skipped = f"{len(prose)} line{'s' * (len(prose) > 1)} of text ({quote(' '.join(prose), 200)})"
        warnings.warn(
            f"{title}: skipped {skipped}, and read a {matrix.shape[0]} x {matrix.shape[1]} matrix. "
            "If that is only a generator's parity part, give it as parity_part. "
            "A # marks such lines as comments",
            SeqdecWarning,
            2,
        )
    return matrix


def _from_lines(lines: Lines) -> Matrix:
    try:
        return _from_known_form(lines)
    except SeqdecError:
        if not _lists_pairs([words for _, words in lines]):
            raise
        raise SeqdecError(
            "its lines seem to list the places of the ones in pairs, with nothing to say whether the row or "
            "the column comes first, or whether they count from 0 or 1. Give the matrix as rows of bits, as "
            "an alist, or as a Matrix Market file"
        ) from None


def _lists_pairs(rows: list[list[str]]) -> bool:
    """Return whether each line is another pair of numbers, perhaps with the value 1 after it."""
    pairs = {tuple(row[:2]) for row in rows if len(row) > 1 and row[2:] in ([], ["1"])}
    numbers = {word for pair in pairs for word in pair}
    return 3 < len(pairs) == len(rows) and all(map(str.isdecimal, numbers))


def _from_known_form(lines: Lines) -> Matrix:
    if sparse.is_alist(lines):
        return sparse.from_alist(lines)
    try:
        return _from_dense(lines)
    except SeqdecError:
        words = [words for _, words in lines]
        if len(lines) < 2 or not all(
            re.fullmatch(r"-1?|[0-9]{1,15}|[0-9]e\+?[0-9]", word) for row in words for word in row
        ):
            raise
        rows = [[-1 if word == "-" else int(float(word)) for word in row] for row in words]
        if sparse.is_quasi_cyclic(rows):
            return sparse.from_quasi_cyclic(rows)
        if cause := _unread_form(rows):
            raise SeqdecError(cause) from None
        raise


def _unread_form(rows: list[list[int]]) -> str | None:
    """What a table of whole numbers seems to be, if it is nothing that can be read."""
    first, least, most = rows[0], min(map(min, rows)), max(map(max, rows))
    has_sizes = len(first) == 3 and min(first) > 0
    if least < 0:
        if has_sizes and len(rows[1]) != 3:
            return (
                f"read as a base matrix, it needs {first[1]} rows of {first[0]} shifts after its first line"
            )
        return (
            "it holds -1, as a quasi-cyclic base matrix does. If it is one, start it with a line of its "
            "columns, rows and block size"
        )
    has_field = has_sizes and first[2] > 2 and first[2].bit_count() == 1 and len(rows) > 3
    if has_field and first[0] in (len(rows[1]), len(rows[2])) and len(rows[1]) != len(rows[2]):
        return f"this is an alist over GF({first[2]}). Only binary codes are covered"
    if most > 3 and all(len({*row} - {0}) == len(row) - row.count(0) for row in rows):
        return (
            "its lines seem to list the places of the ones, with nothing to say whether they are rows or "
            "columns, or counted from 0 or 1. Give the matrix as rows of bits, or as an alist"
        )
    return None


def _from_dense(lines: Lines) -> NDArray[np.uint8]:
    rows: list[str] = []
    for place, words in lines:
        if (row := "".join(words)).strip("01"):
            row = "".join(_bit(word, place) for word in words)
        if rows and len(row) != len(rows[0]):
            raise SeqdecError(f"{place} has {len(row)} bits, and {lines[0][0]} has {len(rows[0])}")
        rows.append(row)
        require_size(len(rows), len(row))
    require_size(len(rows), 1)
    return np.frombuffer("".join(rows).encode(), np.uint8).reshape(len(rows), -1) - np.uint8(ord("0"))


def _bit(word: str, place: str) -> str:
    if is_number(word) and float(word) in (0, 1):
        return str(int(float(word)))
    if word.lower() in ("true", "false"):
        return "01"[word.lower() == "true"]
    raise SeqdecError(f"{place}: {quote(word)} is not 0 or 1")
