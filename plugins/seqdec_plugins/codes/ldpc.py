"""What the codes that are encoded from their sparse checks share."""

from functools import cached_property
from importlib.resources import files
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqdec import Code
from seqdec_plugins.codes.sparse_encoder import Bits, SparseEncoder, systematic_encoder


def read_table(name: str) -> NDArray[np.intp]:
    """A standard's table, from the file of that name in this folder."""
    return np.loadtxt(files(__package__).joinpath(name).read_text().splitlines(), np.intp, delimiter=",")


class LdpcCode(Code):
    """A subclass sets `sparse_checks`. The message is the first information set."""

    sparse_checks: Any

    @cached_property
    def _encoder(self) -> SparseEncoder:
        return systematic_encoder(self.sparse_checks)

    @property
    def message_bits(self) -> int:
        return len(self._encoder.given_bits)

    @property
    def codeword_bits(self) -> int:
        return self.sparse_checks.shape[1]

    def build_generator(self) -> Bits:
        return self.multiply(np.eye(self.message_bits, dtype=np.uint8))

    def multiply(self, messages: Bits) -> Bits:
        return self._encoder.complete(messages)

    def solve(self, words: Bits) -> Bits:
        return words.take(self._encoder.given_bits, axis=1)
