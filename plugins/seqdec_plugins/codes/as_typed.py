"""Lists, matrices and masks as people type them: in YAML, in Python or as MATLAB's text."""

import re
import warnings
from typing import Any

import numpy as np

from seqdec import SeqdecWarning

_MANY = list | tuple | np.ndarray


def split_words(value: Any) -> list[str]:
    """
    >>> split_words("(7, 5)"), split_words(["1 + D^2", 1])
    (['7', '5'], ['1+D^2', '1'])
    """
    words = []
    for item in value if isinstance(value, _MANY) else [value]:
        text = re.sub(r" ?(\+|\^|\*\*) ?", r"\1", " ".join(str(item).split()))
        if "/" in text:
            raise ValueError(
                "give the numerators as 'generators' and the denominator as 'feedback', without a fraction"
            )
        if "+" in text and re.search(r"[\w^*+] ?\(|\) ?[\w(^*+]", text):
            raise ValueError(f"multiply out {text[:40]!r}, as in 1 + D + D^2")
        words += re.findall(r"[^\s,()\[\]]+", text)
    return words


def _split_rows(value: Any) -> list[list[str]] | None:
    """The rows of a matrix with semicolons, which YAML may have cut at its commas; None for any other."""
    text = ",".join(map(str, value)) if isinstance(value, _MANY) else str(value)
    return [words for row in text.split(";") if (words := split_words(row))] if ";" in text else None


def split_generators(value: Any) -> list[list[str]]:
    nested = isinstance(value, _MANY) and any(
        len(split_words(item)) > 1 or isinstance(item, list | tuple) for item in value
    )
    rows = _split_rows(value) or [split_words(row) for row in (value if nested else [value])]
    if not rows[0] or any(len(row) != len(rows[0]) for row in rows):
        raise ValueError("give one generator for each output, in one row for each input")
    return rows


def read_mask(value: Any, outputs: int, key: str) -> str:
    """Bits in the order of transmission. A matrix has a row for each output, as in textbooks.

    >>> read_mask("[1;1;1;0;0;1]", 2, "puncture"), read_mask([[1, 1, 0], [1, 0, 1]], 2, "puncture")
    ('111001', '111001')
    """
    cells = _split_rows(value) or [
        split_words(row) for row in (value if isinstance(value, _MANY) else [value])
    ]
    rows = ["".join(row).replace("True", "1").replace("False", "0") for row in cells]
    if len({len(row) for row in rows}) != 1 or not re.fullmatch("[01]+", "".join(rows)):
        raise ValueError(f"expected zeros and ones, such as '1110', got {str(value)[:40]!r}")
    if len(rows) not in (1, outputs) and len(rows[0]) > 1:
        transposed = f" If each row is one step, write '{''.join(rows)[:200]}'." * (len(rows[0]) == outputs)
        raise ValueError(
            f"the matrix has {len(rows)} rows, and needs one for each of the {outputs} outputs.{transposed}"
        )
    if len(rows) == 1:
        _warn_of_rows_in_text(str(value), rows[0], outputs, key)
    return _by_columns(rows)


def _by_columns(rows: list[str]) -> str:
    return "".join(map("".join, zip(*rows, strict=True)))


def _warn_of_rows_in_text(text: str, mask: str, outputs: int, key: str) -> None:
    """Text without semicolons is read straight through, even if it is laid out as a matrix."""
    for separator in (r"[\]\n]", ",", r"[\s,]"):
        rows = [bits for part in re.split(separator, text) if (bits := re.sub("[^01]", "", part))]
        if len(rows) == outputs and len(set(map(len, rows))) == 1 and _by_columns(rows) != mask:
            warnings.warn(
                f"{key} is read in the order of transmission. If it is a matrix with a row for each output, "
                f'write {key}: "{"; ".join(rows)[:200]}"; if not, leave out what stands between the bits',
                SeqdecWarning,
                stacklevel=2,
            )
            return
