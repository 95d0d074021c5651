"""A code with an overall parity bit."""

from functools import cached_property
from typing import Any

import numpy as np

from seqdec.arrays import Bits
from seqdec.code.base import Code


def _with_parity(words: Bits) -> Bits:
    return np.concatenate([words, np.bitwise_xor.reduce(words, axis=-1, keepdims=True)], axis=-1)


class Extended(Code):
    """The last bit makes the weight of every word even. Decoders take it as a block code."""

    def __init__(self, code: Code) -> None:
        self._code, self.options = code, code.options
        self.name = code.name  # type: ignore[misc]
        self.inversion = None if code.inversion is None else _with_parity(code.inversion)

    def build_generator(self) -> Bits:
        return _with_parity(self._code.generator)

    @cached_property
    def sparse_checks(self) -> Any:
        if not hasattr(checks := self._code.sparse_checks, "toarray"):
            return None
        from scipy import sparse

        ones = np.ones((1, self.codeword_bits), np.uint8)
        return sparse.csr_array(
            sparse.block_array([[checks, None], [ones[:, 1:], ones[:, :1]]]), dtype=np.uint8
        )

    @property
    def message_bits(self) -> int:
        return self._code.message_bits

    @property
    def codeword_bits(self) -> int:
        return self._code.codeword_bits + 1

    @property
    def designed_distance(self) -> int:
        return self._code.designed_distance + self._code.designed_distance % 2

    def multiply(self, messages: Bits) -> Bits:
        return _with_parity(self._code.multiply(messages))

    def solve(self, words: Bits) -> Bits:
        return self._code.solve(np.ascontiguousarray(words[:, :-1]))

    def describe(self) -> dict[str, str]:
        return {**self._code.describe(), "extended": "by an overall parity bit"}
