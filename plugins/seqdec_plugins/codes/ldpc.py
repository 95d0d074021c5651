"""What the codes that are encoded from their sparse checks share."""

from functools import cached_property
from importlib.resources import files
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from seqdec import Code, SeqdecError
from seqdec_plugins.codes.sparse_encoder import Bits, SparseEncoder, systematic_encoder

_MAX_GENERATOR_ENTRIES = 2**26


def generator_of(code: Code) -> Bits:
    """The generator matrix of a code that encodes without one."""
    if code.message_bits * code.codeword_bits > _MAX_GENERATOR_ENTRIES:
        raise SeqdecError(
            f"a dense generator matrix of {code.message_bits:,} x {code.codeword_bits:,} would be past the "
            f"limit of {_MAX_GENERATOR_ENTRIES:,} entries. The code is encoded and decoded without one"
        )
    return code.multiply(np.eye(code.message_bits, dtype=np.uint8))


def read_table(name: str) -> NDArray[np.intp]:
    """A standard's table, from the file of that name in this folder."""
    return np.loadtxt(files(__package__).joinpath(name).read_text().splitlines(), np.intp, delimiter=",")


class LdpcCode(Code):
    """The codewords of sparse checks. The message is the first information set."""

    sparse_checks: Any

    @classmethod
    def of(cls, checks: Any, name: str) -> Self:
        """Such a code as a part of another, whose family's name it takes."""
        code = cls()
        code.name, code.sparse_checks = name, checks  # type: ignore[misc]
        return code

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
        return generator_of(self)

    def multiply(self, messages: Bits) -> Bits:
        return self._encoder.complete(messages)

    def solve(self, words: Bits) -> Bits:
        return words.take(self._encoder.given_bits, axis=1)
