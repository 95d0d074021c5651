"""A stream's bits or frames, written as they come, and what was found on the way."""

import json
import shlex
import sys
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from seqdec.arrays import Bits, Floats
from seqdec.cli.common.frame_rows import bit_strings
from seqdec.cli.common.output import Format, say
from seqdec.errors import SeqdecError
from seqdec.streams.alignment import Aligned, Aligner, Event, Piece, Unheard
from seqdec.streams.framing import SLIP_BITS, Framer
from seqdec.streams.lane import Period
from seqdec.streams.variants import fitting_variant

_ROW_BITS = 1024
_WINDOWS_BETWEEN_VARIANTS = 32


class Writer:
    """`format` is None for packed bytes."""

    def __init__(self, format: Format | None, hexadecimal: bool) -> None:
        self.format, self.hexadecimal, self.rows = format, hexadecimal, 0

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
    def __init__(self, framer: Framer, format: Format | None, hexadecimal: bool) -> None:
        super().__init__(format, hexadecimal)
        self.framer, self._negated, self._end = framer, False, -1
        self._gap: int | None = None
        self._advised = False

    def write(self, piece: Piece, last: bool = False) -> None:
        for position, errors, negated, bits in self.framer.feed(piece, last):
            if negated != self._negated and position == self._end:
                say(f"warning: the sign turned within frame {self.rows - 1}, so its end is wrong", "yellow")
            elif negated != self._negated:
                say(f"bit {position:,}: the marker shows that the input is {'not ' * self._negated}negated")
            if self.rows:
                self._note_gap(position - self._end)
            self._negated, self._end = negated, position + len(bits)
            self._row(bits, frame=self.rows, position=position, marker_errors=errors, negated=negated)

    def _note_gap(self, gap: int) -> None:
        """The bits between the last frame and this one."""
        length = self.framer.frame_bits
        if gap == self._gap:
            if gap % length and not self._advised:
                say(
                    f"warning: the frames start {length + gap:,} bits apart, and --frame-bits, which counts "
                    f"the marker, is {length:,}",
                    "yellow",
                )
                self._advised = True
        elif 0 < abs(gap) <= SLIP_BITS and not self._gap:
            when = f"{abs(gap)} bit{'s' * (abs(gap) > 1)} {'early' if gap < 0 else 'late'}"
            say(
                f"warning: the marker after frame {self.rows - 1} is {when}, so that frame may hold a slip",
                "yellow",
            )
        self._gap = gap

    def slip(self) -> None:
        self.framer.slip()

    def close(self) -> None:
        super().close()
        broken = f", and {self.framer.broken:,} left out for a slip" * bool(self.framer.broken)
        if self.rows or broken:
            say(f"{self.rows:,} whole frame{'s' * (self.rows != 1)}{broken}")
        else:
            say("warning: no whole frame starts with this marker", "yellow")


class Receiver:
    """`period` loads the code, with any further KEY=VALUE."""

    def __init__(self, period: Callable[[list[str]], Period], writer: Writer) -> None:
        self.load, self.writer, self.aligner = period, writer, Aligner(period([]))
        self._bits = self._windows = 0
        self._hearing = self._heard = self._advised = False

    def receive(self, blocks: Iterator[Floats]) -> None:
        """What came before bad input or Ctrl-C is still decoded to its end."""
        began = False
        while True:
            try:
                values = next(blocks, None)
            except (SeqdecError, KeyboardInterrupt):
                if began:
                    self._finish()
                raise
            if values is None:
                return self._finish()
            if not began:
                self._require_fillers(values)
            began = True
            self._handle(self.aligner.feed(values))
            sys.stdout.flush()

    def _require_fillers(self, values: Floats) -> None:
        sizes, erased = np.abs(values), self.aligner.period.erased
        if erased and np.mean(sizes <= sizes.max() / 7) < 0.8 * erased:
            raise SeqdecError("--depunctured needs an erasure in each punctured place, and there are too few")

    def _finish(self) -> None:
        self._handle(self.aligner.finish())
        self.writer.close()
        if not self._heard:
            advice = "" if self._advised else " Check the generators, the puncturing and the input format."
            say(f"warning: no part of the input fits this code clearly better than noise.{advice}", "yellow")
        if count := self.aligner.uncertified:
            say(
                f"warning: {count:,} bits were released before the survivors merged, so they may not be ML",
                "yellow",
            )

    def _handle(self, events: Iterator[Event]) -> None:
        for event in events:
            if isinstance(event, Piece):
                self.writer.write(event)
                self._bits += len(event.bits)
            elif isinstance(event, Aligned):
                self._aligned(event)
            else:
                self._unheard(event)

    def _aligned(self, found: Aligned) -> None:
        if found.moved:
            self.writer.slip()
        offset = f"{found.phase} of {self.aligner.period.values}{', negated' * found.negated}"
        say(
            f"{self._where(found.place)}: {'a slip' if self._hearing else 'a signal'}; aligned at offset "
            f"{offset}, with {found.misfit:.1%} of the misfit of noise"
        )
        self._hearing = self._heard = True

    def _unheard(self, window: Unheard) -> None:
        if self._hearing:
            say(f"{self._where(window.place)}: the signal is lost")
        if not self._heard and not self._advised and self._windows % _WINDOWS_BETWEEN_VARIANTS == 0:
            with warnings.catch_warnings(action="ignore"):
                changes = fitting_variant(self.load, window.values)
            if changes:
                flags = " ".join(f"--set {shlex.quote(change)}" for change in changes)
                say(f"warning: the input does not fit this code, but it does with {flags}", "yellow")
                self._advised = True
        self._hearing, self._windows = False, self._windows + 1

    def _where(self, place: int) -> str:
        return f"value {place:,}, bit {self._bits:,}"
