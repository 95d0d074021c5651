"""The one writer of rows as CSV or JSON. It works a column at a time, and loads NumPy only for arrays."""

import json
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from numpy.typing import NDArray


class Words(NamedTuple):
    """A column of rows of bits, some of which may be missing."""

    bits: "NDArray"
    hexadecimal: bool = False
    missing: "NDArray | None" = None


Block = dict[str, Any]
"""Some rows, as named columns. A column is `Words`, a list of Python values, or an array: of numbers or
truth values, or with a row of numbers in each cell."""
Cells = list[bytes]

# A file's name may hold a lone surrogate, which must come out of the bytes as it went in.
SURROGATES = "surrogatepass"
# A spreadsheet runs a cell that starts with one of these as a formula.
_FORMULA_STARTS = tuple("=+-@\t\r")


def as_csv(block: Block) -> tuple[bytes, bytes]:
    """The line of headings, and the lines of this block's rows."""
    columns = [_cells(column, in_json=False) for column in block.values()]
    lines = [*map(b",".join, zip(*columns, strict=True)), b""]
    return b",".join(map(_csv_cell, block)) + b"\n", b"\n".join(lines)


def as_json(block: Block) -> tuple[bytes, bytes]:
    """What opens a list, and an object for each row of this block, each after a comma."""
    columns = [_cells(column, in_json=True) for column in block.values()]
    first, *others = (f'"{key}": '.encode() for key in block)
    return b"[", _interleaved(columns, [b"},\n{" + first, *(b", " + key for key in others)])[1:] + b"}"


def _cells(column: Any, in_json: bool) -> Cells:
    quote = b'"' * in_json
    if isinstance(column, list):
        return [json.dumps(value).encode() if in_json else _csv_cell(value) for value in column]
    if isinstance(column, Words):
        return word_cells(column, quote, b"null" if in_json else b"")
    if column.ndim == 1:
        return number_cells(column, quote)
    if in_json:
        return [b"[%b]" % b", ".join(number_cells(row, quote)) for row in column]
    return [b" ".join(number_cells(row, quote)) for row in column]


def _csv_cell(value: Any) -> bytes:
    """A value as a cell, quoted as RFC 4180 says. Text that could run as a formula gets an apostrophe."""
    if isinstance(value, str):
        text = "'" * value.startswith(_FORMULA_STARTS) + value
    else:
        text = (
            ""
            if value is None
            else json.dumps(value)
            if isinstance(value, bool | list | dict)
            else str(value)
        )
    if "," in text or '"' in text or "\r" in text or "\n" in text:
        text = '"' + text.replace('"', '""') + '"'
    return text.encode(errors=SURROGATES)


def bit_strings(rows: "NDArray", hexadecimal: bool) -> list[str]:
    return [cell.decode() for cell in word_cells(Words(rows, hexadecimal), b"", b"")]


def word_cells(words: Words, quote: bytes, absent: bytes) -> Cells:
    """Each word as digits in `quote`, or `absent` if it is missing."""
    import numpy as np

    if not words.bits.size:
        return [2 * quote] * len(words.bits)
    if words.hexadecimal:
        packed = np.packbits(words.bits, axis=1)
        digits = np.frombuffer(packed.tobytes().hex().encode(), np.uint8).reshape(
            len(packed), 2 * packed.shape[1]
        )
        text = digits[:, : (words.bits.shape[1] + 3) // 4]
    else:
        text = words.bits + np.uint8(ord("0"))
    if quote:
        text = np.pad(text, ((0, 0), (1, 1)), constant_values=ord(quote))
    cells: Cells = np.ascontiguousarray(text).view(f"S{text.shape[1]}").ravel().tolist()
    for row in np.flatnonzero(words.missing).tolist() if words.missing is not None else ():
        cells[row] = absent
    return cells


def number_cells(values: "NDArray", quote: bytes) -> Cells:
    """The shortest text that reads back as each. A number that is not finite is a word, in `quote`."""
    import numpy as np
    import orjson

    text = orjson.dumps(np.ascontiguousarray(values), option=orjson.OPT_SERIALIZE_NUMPY)
    cells = text[1:-1].split(b",")
    for row in np.flatnonzero(~np.isfinite(values)).tolist() if b"n" in text else ():
        cells[row] = quote + str(values[row]).encode() + quote
    return cells


def _interleaved(columns: list[Cells], before: list[bytes]) -> bytes:
    """Each cell after the text that goes before its column."""
    parts = [part for text in before for part in (text, b"")] * len(columns[0])
    for place, cells in enumerate(columns):
        parts[2 * place + 1 :: 2 * len(columns)] = cells
    return b"".join(parts)
