"""Lists of positions, written inline or in a file."""

import re
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqdec.errors import SeqdecError, quote
from seqdec.files.arrays.any_format import read_array_or_text
from seqdec.files.text.cells import clean, is_heading, is_number

MAX_BYTES = 16 * 2**20
MAX_POSITIONS = 2**20

_WORD = re.compile(r"""[^\s,;|&"'\[\](){}]+""")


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
    rows: list[list[float]] = []
    started = False
    for number, line in enumerate(text.split("\n"), 1):
        line = re.sub(r"^\s*\w+\s*=", "", clean(line).partition("%")[0])
        if not (words := _WORD.findall(line)):
            continue
        # A position that is lost would pass for a punctured bit, so only one plain heading is skipped.
        if started or not is_heading(line) or any(map(is_number, words)):
            if re.search(r"(^|[,;])\s*[,;]", line.rstrip(",; \t")):
                raise SeqdecError(f"line {number} has an empty cell")
            rows.append([_number(word, f"line {number}: ") for word in words])
        started = True
    if len(rows) > 2 and all(row[0] - rows[0][0] == at and len(row) == 2 for at, row in enumerate(rows)):
        raise SeqdecError("the first of its two columns looks like row numbers; give one row or one column")
    return _from_array(np.array([position for row in rows for position in row]))


def _number(item: Any, place: str) -> float:
    try:
        if not isinstance(item, bool | np.bool_):
            return float(item)
    except (TypeError, ValueError, OverflowError):
        pass
    raise SeqdecError(f"{place}expected a position, got {quote(item)}")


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
