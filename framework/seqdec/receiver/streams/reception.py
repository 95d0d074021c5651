"""A receiver feeds a stream to its aligner and its delivery, and remarks on what was found on the way."""

import shlex
import warnings
from collections.abc import Callable, Iterator

import numpy as np

from seqdec.arrays import Floats
from seqdec.errors import SeqdecError
from seqdec.receiver.streams.alignment import Aligned, Aligner, Event, Piece, Unheard
from seqdec.receiver.streams.delivery import Delivery
from seqdec.receiver.streams.lane import Period
from seqdec.receiver.streams.variants import fitting_variant

# Trying the variants costs several searches, so in long noise it is done seldom.
_WINDOWS_BETWEEN_VARIANTS = 32


class Receiver:
    """The receiver of one stream. `period` loads the code, with any further KEY=VALUE."""

    def __init__(self, period: Callable[[list[str]], Period], delivery: Delivery) -> None:
        self.load, self.aligner = period, Aligner(period([]))
        self.delivery, self.output = delivery, delivery.output
        self._bits = self._windows = 0
        self._hearing = self._heard = self._advised = False

    def receive(self, blocks: Iterator[Floats]) -> None:
        """Decode the blocks. What came before bad input or Ctrl-C is still decoded to its end."""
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
            self.output.flush()

    def _require_fillers(self, values: Floats) -> None:
        sizes, erased = np.abs(values), self.aligner.period.erased
        if erased and np.mean(sizes <= sizes.max() / 7) < 0.8 * erased:
            raise SeqdecError("--depunctured needs an erasure in each punctured place, and there are too few")

    def _finish(self) -> None:
        self._handle(self.aligner.finish())
        self.delivery.close()
        if not self._heard:
            advice = "" if self._advised else " Check the generators, the puncturing and the input format."
            self.output.warn(f"no part of the input fits this code clearly better than noise.{advice}")
        if count := self.aligner.uncertified:
            self.output.warn(
                f"{count:,} bits were released before the survivors merged, so they may not be ML"
            )

    def _handle(self, events: Iterator[Event]) -> None:
        for event in events:
            if isinstance(event, Piece):
                self.delivery.take(event)
                self._bits += len(event.bits)
            elif isinstance(event, Aligned):
                self._aligned(event)
            else:
                self._unheard(event)

    def _aligned(self, found: Aligned) -> None:
        if found.moved:
            self.delivery.slip()
        offset = f"{found.phase} of {self.aligner.period.values}{', negated' * found.negated}"
        offset += ", turned by 90 degrees" * found.turned
        self.output.note(
            f"{self._where(found.place)}: {'a slip' if self._hearing else 'a signal'}; aligned at offset "
            f"{offset}, with {found.misfit:.1%} of the discrepancy of noise (lower is better)"
        )
        self._hearing = self._heard = True

    def _unheard(self, window: Unheard) -> None:
        if self._hearing:
            self.output.note(f"{self._where(window.place)}: the signal is lost")
        if not self._heard and not self._advised and self._windows % _WINDOWS_BETWEEN_VARIANTS == 0:
            with warnings.catch_warnings(action="ignore"):
                changes = fitting_variant(self.load, window.values)
            if changes:
                flags = " ".join(f"--set {shlex.quote(change)}" for change in changes)
                self.output.warn(f"the input does not fit this code, but it does with {flags}")
                self._advised = True
        self._hearing, self._windows = False, self._windows + 1

    def _where(self, place: int) -> str:
        return f"value {place:,}, bit {self._bits:,}"
