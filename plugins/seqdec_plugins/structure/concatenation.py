"""A turbo code as a search sees it: two trellises that share their message bits."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from seqdec_kernels.turbo.encoders import Encoders
from seqdec_plugins.structure.polynomials import degree


@dataclass(frozen=True, eq=False)
class Concatenation:
    """Two equal recursive systematic encoders in parallel, both terminated.

    A codeword has x, z, z' at each step, then the first encoder's tail pairs (x, z), then the second's.
    """

    feedback: int
    """Bit d is the coefficient of D^d."""
    forward: int
    interleaver: NDArray[np.intp]
    """The second encoder's input i is message bit `interleaver[i]`."""

    @property
    def memory(self) -> int:
        return degree(self.feedback | self.forward)

    @property
    def steps(self) -> int:
        """Of each trellis, with its tail."""
        return len(self.interleaver) + self.memory

    @property
    def branches(self) -> int:
        """Of both trellises."""
        return 2 * self.steps * 2 ** (self.memory + 1)

    @property
    def systematic(self) -> NDArray[np.intp]:
        """For each encoder and step, where its input lies in the codeword."""
        return np.hstack([3 * np.array([np.arange(len(self.interleaver)), self.interleaver]), self._tails])

    @property
    def parity(self) -> NDArray[np.intp]:
        """For each encoder and step, where its output lies in the codeword."""
        return np.hstack([3 * np.arange(len(self.interleaver)) + np.array([[1], [2]]), self._tails + 1])

    @property
    def _tails(self) -> NDArray[np.intp]:
        return 3 * len(self.interleaver) + 2 * np.arange(2 * self.memory).reshape(2, -1)

    @cached_property
    def encoders(self) -> Encoders:
        return Encoders(self.feedback, self.forward, self.interleaver, self.systematic, self.parity)

    def __reduce__(self) -> tuple[type, tuple[int, int, NDArray[np.intp]]]:
        return Concatenation, (self.feedback, self.forward, self.interleaver)
