"""Y, the unit of the manual's times: what IT++ takes for a frame of the code k7 at 2 dB."""

import math
import statistics
import time
from collections.abc import Callable

import peers
import seqdec
from measure import draw_frames

K7 = {"family": "convolutional", "generators": [171, 133], "message_bits": 100}
_FRAMES = 1000


class Yardstick:
    """Samples of Y, which a benchmark takes in turn with its own rounds, and by the same clock."""

    def __init__(self, clock: Callable[[], float] = time.perf_counter) -> None:
        self._clock = clock
        self._samples: list[float] = []
        self.missing = ""
        """If IT++ is missing, a table's cell that says how to install it."""
        code = seqdec.load_code(K7)
        try:
            self._decode = peers.itpp(code, draw_frames(code, 2, _FRAMES)[1])
        except peers.MissingPeer as how:
            self.missing = f"missing: {how}"

    def sample(self) -> None:
        if not self.missing:
            began = self._clock()
            self._decode()
            self._samples.append((self._clock() - began) / _FRAMES)

    @property
    def seconds(self) -> float:
        return math.nan if self.missing else statistics.fmean(self._samples)

    def express(self, seconds: float) -> str:
        """Returns a time in Y, as a table's cell."""
        ratio = seconds / self.seconds
        return self.missing or (f"{ratio:.3g}" if ratio >= 0.03 else f"1/{1 / ratio:.0f}")
