"""Lists of positions, written inline or in a file."""

import re
import warnings
from itertools import pairwise
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqdec.errors import SeqdecError, SeqdecWarning, quote
from seqdec.files.arrays.any_format import read_array_or_text
from seqdec.files.text.cells import (
    Dialect,
    clean,
    has_empty_cell,
    is_broken,
    is_heading,
    is_number,
    may_group_thousands,
    plain,
    refuse_empty_cells,
)

MAX_BYTES = 16 * 2**20
MAX_POSITIONS = 2**20

_WORD = re.compile(r"""[^\s,;|&"'\[\](){}]+""")
# Numbers, perhaps with a slip in them. A note has a word of two letters or more, or no digit.
_LIKE_A_NUMBER = re.compile(r"(?!.*[^\W\d]{2})[^\w]*\d.*")


def to_positions(value: Any, folder: Path) -> list[int]:
    """The whole numbers that `value` gives: a list, an array, text, or the path of a file under `folder`."""
    is_name = isinstance(value, str) and "\n" not in value and re.search(r"[^-\d\s,;\[\]]", value)
    if is_name or isinstance(value, PathLike):
        return read_array_or_text(folder / value, MAX_BYTES, _from_array, _from_text)
    if isinstance(value, str):
        return _from_text(value)
    if not isinstance(value, list | tuple | range | np.ndarray):
        raise SeqdecError(f"expected a list of positions or a file name, got {quote(value)}")
    _require_count(len(value) if not isinstance(value, np.ndarray) else value.size)
    if isinstance(value, np.ndarray):
        return _from_array(value)
    return _from_array(np.array([_number(item, "") for item in value]))


def _from_text(text: str) -> list[int]:
    try:
        return _from_numbers(text)
    except SeqdecError:
        for delimiter in ",;\t|":
            if delimiter in text and (column := _beside_notes(text, Dialect(delimiter, False))):
                return _from_array(np.array(column))
        raise


def _beside_notes(text: str, dialect: Dialect) -> list[float] | None:
    """Return the one column of numbers in a table whose other cells are all notes, if it is such a table."""
    lines = [line for line in map(plain, text.split("\n")) if line.strip()]
    rows = [dialect.split_row(line) for line in lines if clean(line)]
    heading = rows.pop(0) if rows and not any(map(_LIKE_A_NUMBER.fullmatch, rows[0])) else None
    numeric = {at for row in rows for at, cell in enumerate(row) if _LIKE_A_NUMBER.fullmatch(cell)}
    if len(rows) < 2 or len(numeric) != 1:
        return None
    [at] = numeric
    if heading and at < len(heading) and (not heading[at] or is_broken(heading[at])):
        return None
    # A note before the position may start as a comment does, and the position would be lost.
    comments = [dialect.split(line) for line in lines if not clean(line)]
    if any(is_number(row[at]) for row in comments if len(row) > at):
        return None
    if not all(len(row) > at and is_number(row[at]) for row in rows):
        return None
    column = [float(row.pop(at)) for row in rows]
    if not any(map(any, rows)):
        return None
    if len(column) > 2 and column[0] in (0, 1) and (np.diff(column) == 1).all():
        doubt = "the positions look like row numbers. All are taken, whatever the notes beside them say"
        warnings.warn(f"{doubt}. If that is right, remove the notes", SeqdecWarning, 2)
    return column


def _from_numbers(text: str) -> list[int]:
    rows: list[list[float]] = []
    places: list[int] = []
    started = False
    refuse_empty_cells(text, _WORD)
    _refuse_grouped_thousands(text)
    for number, line in enumerate(text.split("\n"), 1):
        line = re.sub(r"^\s*\w+\s*=", "", clean(line).partition("%")[0])
        if not (words := _WORD.findall(line)):
            continue
        # A position that is lost would pass for a punctured bit, so only one plain heading is skipped.
        if started or not is_heading(line) or any(map(is_number, words)):
            if has_empty_cell(line) or re.search(r'(^|[,;])\s*("\s*"\s*)?[,;]', line.rstrip(",; \t")):
                raise SeqdecError(f"line {number} has an empty cell")
            if re.fullmatch(r"\t\d+(\t\d+)+\s*", line) and not rows and text.count("\n\t") < 2:
                doubt = f"line {number} of the positions starts with a tab. If a cell is empty, it is skipped"
                warnings.warn(doubt, SeqdecWarning, 2)
            rows.append([_number(word, f"line {number}: ") for word in words])
        started = True
        places.append(number)
    if len(rows) > 2 and all(len(row) == 1 for row in rows):
        _warn_of_blank_line(places[-len(rows) :], text.split("\n"))
    if len(rows) > 2 and all(row[0] - rows[0][0] == at and len(row) == 2 for at, row in enumerate(rows)):
        raise SeqdecError("the first of its two columns looks like row numbers; give one row or one column")
    return _from_array(np.array([position for row in rows for position in row]))


def _refuse_grouped_thousands(text: str) -> None:
    """1,024 could be one position or two. It is two only where commas separate the others too."""
    lines = [clean(line) for line in text.split("\n")]
    cells = [
        (number, cell)
        for number, line in enumerate(lines, 1)
        for cell in re.findall(r'"[^"]*"|[^\s;|&"\[\](){}]+', line)
        if re.search(r"\d", cell)
    ]
    inner = [(number, cell.strip('",')) for number, cell in cells if "," in cell.strip('",')]
    grouped = [(number, cell) for number, cell in inner if may_group_thousands(cell, ",")]
    if grouped and len(grouped) == len(inner) and (len(cells) > 2 or ",0" in grouped[0][1]):
        number, cell = grouped[0]
        raise SeqdecError(
            f"line {number}: {cell} could be one position or several. Write numbers without a thousands "
            "separator, or put a space after each comma"
        )


def _number(item: Any, place: str) -> float:
    try:
        if not isinstance(item, bool | np.bool_):
            return float(item)
    except (TypeError, ValueError, OverflowError):
        pass
    raise SeqdecError(f"{place}expected a position, got {quote(item)}")


def _warn_of_blank_line(places: list[int], lines: list[str]) -> None:
    """A spreadsheet saves an empty cell of a single column that way."""
    gaps = [above + 1 for above, below in pairwise(places) if below > above + 1]
    blank = [number for number in gaps if not lines[number - 1].strip(" \t,;")]
    if blank and len(gaps) < len(places) - 1:
        warnings.warn(f"line {blank[0]} of the positions is empty, and is skipped", SeqdecWarning, 2)


def _from_array(array: NDArray) -> list[int]:
    if array.dtype.kind not in "iuf" or array.size != max(array.shape, default=1):
        raise SeqdecError(f"expected one row or column of numbers, got {array.dtype} of shape {array.shape}")
    _require_count(array.size)
    flat = array.ravel().astype(float)
    for wrong in flat[~((flat >= 0) & (flat < 2**31) & (flat == np.floor(flat)))][:1]:
        raise SeqdecError(f"expected whole numbers from 0, got {wrong:g}")
    return flat.astype(int).tolist()


def _require_count(count: int) -> None:
    if not 0 < count <= MAX_POSITIONS:
        raise SeqdecError(f"expected from 1 to {MAX_POSITIONS:,} positions, got {count:,}")
