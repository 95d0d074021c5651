"""Binary matrices, from rows written inline or from a file."""

import re
import warnings
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqdec.errors import SeqdecError, SeqdecWarning, quote
from seqdec.files.arrays.any_format import read_array_or_text
from seqdec.files.text.cells import clean, is_heading, is_number

MAX_BYTES = 64 * 2**20
MAX_SIDE = 4096

Lines = list[tuple[str, list[str]]]  # Where each line stands, and its words.
_WORD = re.compile(r"""[^\s,;|&"'\[\](){}]+""")
_SENTENCE = re.compile(r"[a-z]{2} [a-z]{2}")


def to_matrix(value: Any, folder: Path) -> NDArray[np.uint8]:
    """The matrix that `value` gives: rows of bits, an array, or the path of a file under `folder`."""
    is_name = isinstance(value, str) and "\n" not in value and re.search(r"[^01\s,;\[\]]", value)
    if is_name or isinstance(value, PathLike):
        return read_matrix(folder / value)
    if isinstance(value, str | int):
        return _from_text(str(value).replace(";", "\n"), "the matrix")
    if isinstance(value, np.ndarray) and value.dtype.kind in "biuf":
        return _from_array(value)
    if not isinstance(value, list | tuple | np.ndarray):
        raise SeqdecError(f"expected rows of bits or a file name, got {quote(value)}")
    if all(isinstance(bit, int) and bit in (0, 1) for bit in value):
        value = [value]
    rows = [
        " ".join(map(str, row)) if isinstance(row, list | tuple | np.ndarray) else str(row) for row in value
    ]
    return _from_dense([(f"row {number}", _WORD.findall(row)) for number, row in enumerate(rows, 1)])


def read_matrix(path: Path) -> NDArray[np.uint8]:
    return read_array_or_text(path, MAX_BYTES, _from_array, lambda text: _from_text(text, str(path)))


def _from_array(array: NDArray) -> NDArray[np.uint8]:
    array = np.atleast_2d(array)
    if array.ndim != 2:
        raise SeqdecError(f"expected a matrix, got an array of shape {array.shape}")
    _require_size(*array.shape)
    for row, column in np.argwhere((array != 0) & (array != 1))[:1]:
        raise SeqdecError(f"row {row + 1}, column {column + 1} is {array[row, column]}, not 0 or 1")
    return np.array(array, np.uint8, order="C")


def _from_text(text: str, title: str) -> NDArray[np.uint8]:
    if text.count("\n") > 100 * MAX_SIDE:
        raise SeqdecError(f"the matrix is past the limit of {MAX_SIDE:,} rows and columns")
    if text.startswith("%%MatrixMarket matrix coordinate"):
        raise SeqdecError("Matrix Market files are not supported; save it with scipy.sparse.save_npz")
    lines: Lines = []
    prose: list[str] = []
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
    if prose:
        skipped = f"{len(prose)} line{'s' * (len(prose) > 1)} of text ({quote(' '.join(prose), 200)})"
        warnings.warn(
            f"{title}: skipped {skipped}, and read a {len(matrix)} x {matrix.shape[1]} matrix. If that is "
            "only a generator's parity part, give it as parity_part. A # marks such lines as comments",
            SeqdecWarning,
            2,
        )
    return matrix


def _from_lines(lines: Lines) -> NDArray[np.uint8]:
    if _is_alist(lines):
        return _from_alist(lines)
    try:
        return _from_dense(lines)
    except SeqdecError:
        words = [words for _, words in lines]
        if len(lines) < 2 or not all(re.fullmatch(r"-1?|[0-9]{1,9}", word) for row in words for word in row):
            raise
        rows = [[-1 if word == "-" else int(word) for word in row] for row in words]
        if _is_quasi_cyclic(rows):
            return _from_quasi_cyclic(rows)
        if cause := _unread_form(rows):
            raise SeqdecError(cause) from None
        raise


def _is_quasi_cyclic(rows: list[list[int]]) -> bool:
    """The columns, the rows and the block size; then the shifts, and perhaps a line of blocks to send."""
    if len(rows[0]) != 3 or min(rows[0]) < 1 or len({len(row) for row in rows[1:]}) != 1:
        return False
    has_mask = [len(rows[1]), len(rows) - 2] == rows[0][:2] and {*rows[-1]} <= {0, 1}
    return has_mask or sorted([len(rows[1]), len(rows) - 1]) == sorted(rows[0][:2])


def _from_quasi_cyclic(rows: list[list[int]]) -> NDArray[np.uint8]:
    """Each shift stands for an identity turned that far to the right, and -1 for a block of zeros."""
    (first, second, size), *shifts = rows
    if len(shifts) * len(shifts[0]) != first * second and not all(mask := shifts.pop()):
        doubt = f"the last line, {''.join(map(str, mask))}, says which blocks are sent, and is not applied"
        warnings.warn(f"{doubt}: the code has all its bits", SeqdecWarning, 2)
    _require_size(len(shifts) * size, len(shifts[0]) * size)
    base = np.array(shifts)
    matrix, steps = np.zeros(np.multiply(base.shape, size), np.uint8), np.arange(size)
    row, column = (index[:, None] for index in np.nonzero(base >= 0))
    matrix[row * size + steps, column * size + (steps + base[row, column]) % size] = 1
    return matrix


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


def _is_alist(lines: Lines) -> bool:
    """An alist starts with its two sizes, and soon has a digit or a length that no row of bits would have."""
    if not lines or len(lines[0][1]) != 2 or not "".join(lines[0][1]).isdecimal():
        return False
    return any(len(words) != 2 or re.search("[2-9]", "".join(words)) for _, words in lines[:5])


def _from_dense(lines: Lines) -> NDArray[np.uint8]:
    rows: list[str] = []
    for place, words in lines:
        if (row := "".join(words)).strip("01"):
            row = "".join(_bit(word, place) for word in words)
        if rows and len(row) != len(rows[0]):
            raise SeqdecError(f"{place} has {len(row)} bits, and {lines[0][0]} has {len(rows[0])}")
        rows.append(row)
        _require_size(len(rows), len(row))
    _require_size(len(rows), 1)
    return np.frombuffer("".join(rows).encode(), np.uint8).reshape(len(rows), -1) - np.uint8(ord("0"))


def _bit(word: str, place: str) -> str:
    if is_number(word) and float(word) in (0, 1):
        return str(int(float(word)))
    if word.lower() in ("true", "false"):
        return "01"[word.lower() == "true"]
    raise SeqdecError(f"{place}: {quote(word)} is not 0 or 1")


def _from_alist(lines: Lines) -> NDArray[np.uint8]:
    """MacKay's format: the sizes, the largest weights, all weights, then the ones of each column and row."""
    numbers: list[int] = []
    for place, words in lines:
        for word in words:
            if not re.fullmatch(r"[0-9]{1,18}", word):
                raise SeqdecError(f"{place}: {quote(word)} is not a whole number, as an alist needs")
        numbers += map(int, words)
        _require_size(numbers[1], numbers[0])
    columns, rows = numbers[:2]
    weights, entries = np.split(np.array(numbers[4:], np.int64), [columns + rows])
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
    matrix, check = np.zeros((2, rows, columns), np.uint8)
    matrix[by_column, np.repeat(np.arange(columns), weights[:columns])] = 1
    check[np.repeat(np.arange(rows), weights[columns:]), by_row] = 1
    for row, column in np.argwhere(matrix != check)[:1]:
        raise SeqdecError(
            f"the alist's column and row lists disagree about row {row + 1}, column {column + 1}"
        )
    if 2 * matrix.sum() != len(entries):
        raise SeqdecError("the alist names a place twice")
    return matrix


def _require_size(rows: int, columns: int) -> None:
    if not rows or not columns:
        raise SeqdecError("the matrix is empty")
    if max(rows, columns) > MAX_SIDE:
        raise SeqdecError(f"{rows:,} x {columns:,} is past the limit of {MAX_SIDE:,} rows and columns")
