"""A delivery hands a stream's decoded bits to an output: as they are, or cut into frames."""

from typing import Generic, Protocol, TypeVar

import numpy as np

from seqdec.arrays import Bits
from seqdec.receiver.streams.alignment import Piece
from seqdec.receiver.streams.framing import SLIP_BITS, Frame, Framer
from seqdec.receiver.streams.line_codes import Differential, derandomized
from seqdec.receiver.streams.marker_advice import fitting_change

# So many bits of a signal without a frame are no accident, and are still quick to search.
_UNFRAMED_BITS = 2**20


class Output(Protocol):
    """The place to which results and remarks go."""

    def note(self, text: str) -> None: ...
    def warn(self, text: str) -> None: ...
    def flush(self) -> None: ...
    def close(self) -> None: ...


class BitOutput(Output, Protocol):
    def bits(self, bits: Bits, last: bool) -> None: ...


class FrameOutput(Output, Protocol):
    def frame(self, frame: Frame) -> None: ...


Kind = TypeVar("Kind", bound=Output)


class Delivery(Generic[Kind]):
    """The part that both deliveries share. With `differential` it undoes NRZ-M."""

    def __init__(self, output: Kind, differential: bool) -> None:
        self.output, self.differential = output, Differential() if differential else None

    def take(self, piece: Piece) -> None:
        self.write(self.differential.undo(piece) if self.differential else piece)

    def write(self, piece: Piece, last: bool = False) -> None:
        raise NotImplementedError

    def slip(self) -> None:
        """Note that the bits to come do not follow on from those so far."""

    def close(self) -> None:
        self.write(Piece(np.empty(0, np.uint8), None, False), last=True)
        self.output.close()


class BitDelivery(Delivery[BitOutput]):
    """A delivery of every bit."""

    def write(self, piece: Piece, last: bool = False) -> None:
        self.output.bits(piece.bits, last)


class FrameDelivery(Delivery[FrameOutput]):
    """A delivery of whole frames, which remarks on the gaps between them."""

    def __init__(
        self, output: FrameOutput, differential: bool, framer: Framer, derandomize: str | None
    ) -> None:
        super().__init__(output, differential)
        self.derandomize, self.frames = derandomize, 0
        self._unframed: list[Piece] = []
        self._unframed_bits, self._change = 0, ""
        self.framer, self._negated, self._end = framer, False, -1
        self._gap: int | None = None
        self._advised = self._were_adjacent = False

    def take(self, piece: Piece) -> None:
        """Deliver a piece. Until the first frame some are kept, to see what change would give frames."""
        super().take(piece)
        if piece.signal and len(piece.bits) and not (self.frames or self._change):
            self._unframed.append(piece)
            self._unframed_bits += len(piece.bits)
            if self._unframed_bits > max(_UNFRAMED_BITS, 8 * self.framer.frame_bits):
                self._advise()

    def _advise(self) -> None:
        pieces, self._unframed, self._unframed_bits = self._unframed, [], 0
        if change := fitting_change(
            pieces, self.framer.marker, self.framer.frame_bits, bool(self.differential)
        ):
            self.output.warn(f"the marker appears {change}")
            self._change = change

    def write(self, piece: Piece, last: bool = False) -> None:
        for position, errors, negated, bits in self.framer.feed(piece, last):
            if negated != self._negated and position == self._end:
                self.output.warn(f"the sign turned within frame {self.frames - 1}, so its end is wrong")
            elif negated != self._negated:
                self.output.note(
                    f"bit {position:,}: the marker shows that the input is {'not ' * self._negated}negated"
                )
            if self.frames:
                self._note_gap(position - self._end)
            self._negated, self._end = negated, position + len(bits)
            bits = derandomized(bits, len(self.framer.marker), self.derandomize) if self.derandomize else bits
            self.output.frame(Frame(position, errors, negated, bits))
            self.frames += 1

    def _note_gap(self, gap: int) -> None:
        """Remark on the number of bits between the last frame and this one."""
        length = self.framer.frame_bits
        if gap == self._gap:
            if gap % length:
                self._advise_length(gap)
        elif 0 < abs(gap) <= SLIP_BITS and not self._gap:
            when = f"{abs(gap)} bit{'s' * (abs(gap) > 1)} {'early' if gap < 0 else 'late'}"
            self.output.warn(
                f"the marker after frame {self.frames - 1} is {when}, so that frame may hold a slip"
            )
        self._gap, self._were_adjacent = gap, self._were_adjacent or not gap

    def _advise_length(self, gap: int) -> None:
        if not self._advised:
            length, self._advised = self.framer.frame_bits, True
            counted = f"--frame-bits, which counts the marker, is {length:,}"
            self.output.warn(f"the frames start {length + gap:,} bits apart, and {counted}")

    def slip(self) -> None:
        self.framer.slip()

    def close(self) -> None:
        super().close()
        # A length in bytes divides the true one, so the gaps look like lost frames.
        if self._gap and not self._were_adjacent and not self._gap % self.framer.frame_bits:
            self._advise_length(self._gap)
        broken = f", and {self.framer.broken:,} left out for a slip" * bool(self.framer.broken)
        if self.frames or broken:
            self.output.note(f"{self.frames:,} whole frame{'s' * (self.frames != 1)}{broken}")
        else:
            self.output.warn("no whole frame starts with this marker")
            self._advise()
