"""These writers print a stream's bits or frames as they come."""

import sys
from typing import Any

import numpy as np

from seqdec.arrays import Bits
from seqdec.cli.common.output import Format, say
from seqdec.cli.common.table_text import BlockPrinter, as_text
from seqdec.files.text.rows import bit_strings
from seqdec.receiver.streams.framing import Frame

_ROW_BITS = 1024


class Writer:
    """A writer of rows to standard output, and of remarks to standard error. A `format` of None is bytes."""

    def __init__(self, format: Format | None, hexadecimal: bool) -> None:
        self.format, self.hexadecimal, self.rows = format, hexadecimal, 0
        self._printer = BlockPrinter(format) if format else None
        self._waiting: list[dict[str, Any]] = []

    def note(self, text: str) -> None:
        self.flush()
        say(text)

    def warn(self, text: str) -> None:
        self.flush()
        say(f"warning: {text}", "yellow")

    def flush(self) -> None:
        """Print the waiting rows together, which is far quicker than each alone."""
        rows, self._waiting = self._waiting, []
        if rows and self._printer:
            block = {key: [row[key] for row in rows] for key in rows[0]}
            self._printer.write(*as_text(block, self._printer.format))
        sys.stdout.flush()

    def close(self) -> None:
        self.flush()
        if self._printer:
            self._printer.close()
        sys.stdout.flush()

    def _text(self, bits: Bits) -> str:
        return bit_strings(bits[np.newaxis], self.hexadecimal)[0]

    def _row(self, bits: Bits, **cells: Any) -> None:
        self.rows += 1
        if self._printer:
            self._waiting.append(cells | {"bits": self._text(bits)})
        else:
            sys.stdout.buffer.write(np.packbits(bits).tobytes())


class BitWriter(Writer):
    """A writer of bits: as one line of text, bytes, or in JSON and CSV rows of a fixed length."""

    _held: Bits = np.empty(0, np.uint8)

    def bits(self, bits: Bits, last: bool = False) -> None:
        bits = np.append(self._held, bits)
        in_rows = self.format in (Format.json, Format.csv)
        unit = _ROW_BITS if in_rows else 8 if self.format is None else 4 if self.hexadecimal else 1
        whole = len(bits) if last else len(bits) - len(bits) % unit
        bits, self._held = bits[:whole], bits[whole:]
        if in_rows:
            for start in range(0, whole, _ROW_BITS):
                self._row(bits[start : start + _ROW_BITS], position=self.rows * _ROW_BITS)
        elif self.format is None:
            self._row(bits)
        elif whole or self.rows:
            self.rows = 1
            sys.stdout.write(self._text(bits) + "\n" * last)


class FrameWriter(Writer):
    """A writer of a row for each frame."""

    def frame(self, frame: Frame) -> None:
        position, errors, negated, bits = frame
        self._row(bits, frame=self.rows, position=position, marker_errors=errors, negated=negated)
