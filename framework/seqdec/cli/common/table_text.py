"""This module prints blocks of rows as a table, CSV or JSON, a column at a time."""

import math
import sys
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

from seqdec.cli.common.output import Format
from seqdec.receiver.blocks import Block, Words

if TYPE_CHECKING:
    from numpy.typing import NDArray


Cells = list[bytes]

# A table's columns in their order, each with its heading and its width, which is negative to align left.
_TABLE = {
    "frame": ("frame", 5),
    "discrepancy": ("discrepancy", 11),
    "corrected_bits": ("corrected", 9),
    "effort": ("effort", 9),
    "certified": ("certified", -9),
    "message": ("message", 0),
    "rank": ("rank", 4),
    "codeword": ("codeword", 0),
    "failed": ("failed", -6),
    "false_alarm": ("false alarm", 11),
    "tie": ("tie", 3),
    "message_llr": ("message LLRs", 1),
    "codeword_llr": ("codeword LLRs", 1),
}
_LEAST_LOG10 = -300


def json_number(value: float) -> float | str:
    """Return the value, or its name if it is not finite, since JSON has no infinity."""
    return value if math.isfinite(value) else str(value)


def bit_strings(rows: "NDArray", hexadecimal: bool) -> list[str]:
    return [cell.decode() for cell in _words(Words(rows, hexadecimal), b"", b"")]


def _words(words: Words, quote: bytes, absent: bytes) -> Cells:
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


def _numbers(values: "NDArray", quote: bytes) -> Cells:
    """Return the shortest text that reads back as each. What is not finite is a word, in `quote`."""
    import numpy as np
    import orjson

    text = orjson.dumps(np.ascontiguousarray(values), option=orjson.OPT_SERIALIZE_NUMPY)
    cells = text[1:-1].split(b",")
    for row in np.flatnonzero(~np.isfinite(values)).tolist() if b"n" in text else ():
        cells[row] = quote + str(values[row]).encode() + quote
    return cells


def _cells(column: Any, format: Format) -> Cells:
    quote = b'"' * (format == Format.json)
    if isinstance(column, Words):
        return _words(column, quote, b"null" if quote else b"")
    if column.ndim == 1:
        return _numbers(column, quote)
    if quote:
        return [b"[%b]" % b", ".join(_numbers(row, quote)) for row in column]
    return [b" ".join(_numbers(row, quote)) for row in column]


def _interleaved(columns: list[Cells], before: list[bytes]) -> bytes:
    """Return each cell after the text that goes before its column."""
    parts = [part for text in before for part in (text, b"")] * len(columns[0])
    for place, cells in enumerate(columns):
        parts[2 * place + 1 :: 2 * len(columns)] = cells
    return b"".join(parts)


def _table_cells(key: str, block: Block) -> Cells:
    column = block[key]
    if isinstance(column, Words):
        return _words(column, b"", b"-")
    if key == "false_alarm":
        return [*map(_chance, column.tolist(), block["log10_false_alarm"].tolist())]
    if column.ndim == 2:
        return [b" ".join(b"%.4g" % value for value in row) for row in column.tolist()]
    if column.dtype == bool:
        return [b"yes" if value else b"no" for value in column.tolist()]
    return (
        [b"%.6g" % value for value in column.tolist()] if column.dtype.kind == "f" else _numbers(column, b"")
    )


def _chance(chance: float, log10: float) -> bytes:
    if log10 > _LEAST_LOG10:
        return b"%.2g" % chance
    exponent = math.floor(log10 + 0.002)  # So that the two digits never round up to 10.
    return b"%.2ge%d" % (10 ** (log10 - exponent), exponent)


def _table(block: Block) -> tuple[bytes, bytes]:
    keys = [key for key in _TABLE if key in block]
    widths = [_TABLE[key][1] or -max(len(key), _word_length(block[key])) for key in keys]
    line = b"  ".join(b"%%%db" % width for width in widths) + b"\n"
    rows = zip(*(_table_cells(key, block) for key in keys), strict=True)
    return line % tuple(_TABLE[key][0].encode() for key in keys), b"".join([line % row for row in rows])


def _word_length(words: Words) -> int:
    return (words.bits.shape[1] + 3) // 4 if words.hexadecimal else words.bits.shape[1]


def as_text(block: Block, format: Format) -> tuple[bytes, bytes]:
    """Return what opens the output, and this block's rows."""
    if format == Format.table:
        return _table(block)
    columns = [_cells(column, format) for column in block.values()]
    if format == Format.csv:
        rows = b"\n".join(map(b",".join, zip(*columns, strict=True)))
        return ",".join(block).encode() + b"\n", rows + b"\n"
    first, *others = (f'"{key}": '.encode() for key in block)
    return b"[", _interleaved(columns, [b"},\n{" + first, *(b", " + key for key in others)])[1:] + b"}"


def print_blocks(texts: Iterable[tuple[bytes, bytes]], format: Format) -> None:
    """Print each block as it comes from `as_text`."""
    write: Callable[[str], object] = sys.stdout.write
    started = False
    for opening, rows in texts:
        write((rows if started else opening + rows.removeprefix(b",")).decode())
        sys.stdout.flush()
        started = True
    if format == Format.json:
        write("\n]\n")
