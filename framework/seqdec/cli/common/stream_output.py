"""A stream's bits or frames, written as they come."""

import json
import sys
from typing import Any

import numpy as np

from seqdec.arrays import Bits
from seqdec.cli.common.output import Format, say
from seqdec.cli.common.table_text import bit_strings
from seqdec.streams.alignment import Piece
from seqdec.streams.framing import SLIP_BITS, Framer
from seqdec.streams.line_codes import Differential, derandomized
from seqdec.streams.marker_advice import fitting_change

_ROW_BITS = 1024
_UNFRAMED_BITS = 2**20


class Writer:
    """`format` is None for packed bytes."""

    def __init__(self, format: Format | None, hexadecimal: bool, differential: bool) -> None:
        self.format, self.hexadecimal, self.rows = format, hexadecimal, 0
        self.differential = Differential() if differential else None

    def take(self, piece: Piece) -> None:
        self.write(self.differential.undo(piece) if self.differential else piece)

    def write(self, piece: Piece, last: bool = False) -> None:
        raise NotImplementedError

    def slip(self) -> None:
        pass

    def close(self) -> None:
        self.write(Piece(np.empty(0, np.uint8), None, False), last=True)
        if self.format == Format.json:
            sys.stdout.write("\n]\n" if self.rows else "[]\n")
        sys.stdout.flush()

    def _text(self, bits: Bits) -> str:
        return bit_strings(bits[np.newaxis], self.hexadecimal)[0]

    def _row(self, bits: Bits, **cells: Any) -> None:
        first, self.rows = not self.rows, self.rows + 1
        if self.format is None:
            sys.stdout.buffer.write(np.packbits(bits).tobytes())
        elif self.format == Format.json:
            sys.stdout.write(f"{'[' if first else ','}\n{json.dumps({**cells, 'bits': self._text(bits)})}")
        elif self.format == Format.csv:
            values = ",".join(map(str, cells.values())).lower()
            sys.stdout.write(f"{','.join(cells)},bits\n" * first + f"{values},{self._text(bits)}\n")
        else:
            headings = [key.replace("_", " ").rjust(11 if key == "position" else 0) for key in cells]
            shown = [("no", "yes")[cell] if isinstance(cell, bool) else cell for cell in cells.values()]
            values = "  ".join(
                f"{cell:>{len(heading)}}" for cell, heading in zip(shown, headings, strict=True)
            )
            sys.stdout.write(f"{'  '.join(headings)}  bits\n" * first + f"{values}  {self._text(bits)}\n")


class BitWriter(Writer):
    """One line of text, bytes, or in JSON and CSV rows of a fixed length."""

    _held: Bits = np.empty(0, np.uint8)

    def write(self, piece: Piece, last: bool = False) -> None:
        bits = np.append(self._held, piece.bits)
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
    def __init__(
        self, framer: Framer, derandomize: bool, format: Format | None, hexadecimal: bool, differential: bool
    ) -> None:
        super().__init__(format, hexadecimal, differential)
        self.derandomize = derandomize
        self._unframed: list[Piece] = []
        self._unframed_bits, self._change = 0, ""
        self.framer, self._negated, self._end = framer, False, -1
        self._gap: int | None = None
        self._advised = self._were_adjacent = False

    def take(self, piece: Piece) -> None:
        """Until the first frame, some bits of a signal are kept, to see what change would give frames."""
        super().take(piece)
        if piece.signal and len(piece.bits) and not (self.rows or self._change):
            self._unframed.append(piece)
            self._unframed_bits += len(piece.bits)
            if self._unframed_bits > max(_UNFRAMED_BITS, 8 * self.framer.frame_bits):
                self._advise()

    def _advise(self) -> None:
        pieces, self._unframed, self._unframed_bits = self._unframed, [], 0
        if change := fitting_change(
            pieces, self.framer.marker, self.framer.frame_bits, bool(self.differential)
        ):
            say(f"warning: the marker appears {change}", "yellow")
            self._change = change

    def write(self, piece: Piece, last: bool = False) -> None:
        for position, errors, negated, bits in self.framer.feed(piece, last):
            if negated != self._negated and position == self._end:
                say(f"warning: the sign turned within frame {self.rows - 1}, so its end is wrong", "yellow")
            elif negated != self._negated:
                say(f"bit {position:,}: the marker shows that the input is {'not ' * self._negated}negated")
            if self.rows:
                self._note_gap(position - self._end)
            self._negated, self._end = negated, position + len(bits)
            bits = derandomized(bits, len(self.framer.marker)) if self.derandomize else bits
            self._row(bits, frame=self.rows, position=position, marker_errors=errors, negated=negated)

    def _note_gap(self, gap: int) -> None:
        """The bits between the last frame and this one."""
        length = self.framer.frame_bits
        if gap == self._gap:
            if gap % length:
                self._advise_length(gap)
        elif 0 < abs(gap) <= SLIP_BITS and not self._gap:
            when = f"{abs(gap)} bit{'s' * (abs(gap) > 1)} {'early' if gap < 0 else 'late'}"
            say(
                f"warning: the marker after frame {self.rows - 1} is {when}, so that frame may hold a slip",
                "yellow",
            )
        self._gap, self._were_adjacent = gap, self._were_adjacent or not gap

    def _advise_length(self, gap: int) -> None:
        if not self._advised:
            length, self._advised = self.framer.frame_bits, True
            counted = f"--frame-bits, which counts the marker, is {length:,}"
            say(f"warning: the frames start {length + gap:,} bits apart, and {counted}", "yellow")

    def slip(self) -> None:
        self.framer.slip()

    def close(self) -> None:
        super().close()
        # A length in bytes divides the true one, so the gaps look like lost frames.
        if self._gap and not self._were_adjacent and not self._gap % self.framer.frame_bits:
            self._advise_length(self._gap)
        broken = f", and {self.framer.broken:,} left out for a slip" * bool(self.framer.broken)
        if self.rows or broken:
            say(f"{self.rows:,} whole frame{'s' * (self.rows != 1)}{broken}")
        else:
            say("warning: no whole frame starts with this marker", "yellow")
            self._advise()
