"""Blocks of rows are printed here as they come: as a table of fixed widths, or as CSV or JSON."""

import math
import sys
from collections.abc import Iterable
from typing import Any

from seqdec.cli.common.output import Format
from seqdec.files.text.rows import Block, Cells, Words, as_csv, as_json, number_cells, word_cells

# A table's columns in their order, each with its heading and its width, which is negative to align left.
_TABLE = {
    "frame": ("frame", 5),
    "position": ("position", 11),
    "marker_errors": ("marker errors", 13),
    "negated": ("negated", 7),
    "bits": ("bits", 1),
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
    "message_llr": ("message LLRs", 0),
    "codeword_llr": ("codeword LLRs", 0),
    "confidence": ("confidence", 10),
}
# Most LLRs fit in this, so that the column after them stays in line.
_LLR_WIDTH = 7
_LEAST_LOG10 = -300
_NO_YES = b"no", b"yes"


def json_number(value: float) -> float | str:
    """Return the value, or its name if it is not finite, since JSON has no infinity."""
    return value if math.isfinite(value) else str(value)


def _table_cells(key: str, block: Block) -> Cells:
    column = block[key]
    if isinstance(column, Words):
        return word_cells(column, b"", b"-")
    if isinstance(column, list):
        return [_NO_YES[value] if isinstance(value, bool) else str(value).encode() for value in column]
    if key == "false_alarm":
        return [*map(_chance, column.tolist(), block["log10_false_alarm"].tolist())]
    if column.ndim == 2:
        return [b" ".join(b"%*.4g" % (_LLR_WIDTH, value) for value in row) for row in column.tolist()]
    if column.dtype == bool:
        return [_NO_YES[value] for value in column.tolist()]
    return (
        [b"%.6g" % value for value in column.tolist()]
        if column.dtype.kind == "f"
        else number_cells(column, b"")
    )


def _chance(chance: float, log10: float) -> bytes:
    if log10 > _LEAST_LOG10:
        return b"%.2g" % chance
    exponent = math.floor(log10 + 0.002)  # So that the two digits never round up to 10.
    return b"%.2ge%d" % (10 ** (log10 - exponent), exponent)


def _table(block: Block) -> tuple[bytes, bytes]:
    keys = [key for key in _TABLE if key in block]
    widths = [_TABLE[key][1] or -max(len(_TABLE[key][0]), _word_length(block[key])) for key in keys]
    line = b"  ".join(b"%%%db" % width for width in widths) + b"\n"
    rows = zip(*(_table_cells(key, block) for key in keys), strict=True)
    return line % tuple(_TABLE[key][0].encode() for key in keys), b"".join([line % row for row in rows])


def _word_length(words: Any) -> int:
    if not isinstance(words, Words):
        return (_LLR_WIDTH + 1) * words.shape[1] - 1
    return (words.bits.shape[1] + 3) // 4 if words.hexadecimal else words.bits.shape[1]


def as_text(block: Block, format: Format) -> tuple[bytes, bytes]:
    """Return what opens the output, and this block's rows."""
    return {Format.table: _table, Format.csv: as_csv, Format.json: as_json}[format](block)


class BlockPrinter:
    """A printer of blocks, each as `as_text` gives it, that joins them into one table or list."""

    def __init__(self, format: Format) -> None:
        self.format, self.started = format, False

    def write(self, opening: bytes, rows: bytes) -> None:
        sys.stdout.write((rows if self.started else opening + rows.removeprefix(b",")).decode())
        self.started = True

    def close(self) -> None:
        if self.format == Format.json:
            sys.stdout.write("\n]\n" if self.started else "[]\n")


def print_blocks(texts: Iterable[tuple[bytes, bytes]], format: Format) -> None:
    """Print each block as soon as it comes from `as_text`."""
    printer = BlockPrinter(format)
    for text in texts:
        printer.write(*text)
        sys.stdout.flush()
    printer.close()
