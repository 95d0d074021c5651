"""A code with an overall parity bit."""

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from seqdec.arrays import Bits
from seqdec.code.base import Code, sparse_parent


class Extended(Code):
    """The last bit makes the weight of every word even. Decoders take it as a block code.

    With `counted`, that bit is the parity of those positions alone.
    """

    def __init__(self, code: Code, counted: Bits | None = None) -> None:
        self._code, self.options = code, code.options
        self._counted = np.ones(code.codeword_bits, np.uint8) if counted is None else counted
        self.name = code.name  # type: ignore[misc]
        self.inversion = None if code.inversion is None else self._with_parity(code.inversion)
        if parent := sparse_parent(code):  # The new bit joins the parent, so that its Tanner graph is kept.
            length = parent.code.codeword_bits
            odd = (np.bincount(parent.positions, minlength=length) % 2).astype(np.uint8)
            positions = np.append(parent.positions, length)
            self.parent = replace(parent, code=Extended(parent.code, odd), positions=positions)

    def _with_parity(self, words: Bits) -> Bits:
        parity = np.bitwise_xor.reduce(words & self._counted, axis=-1, keepdims=True)
        return np.concatenate([words, parity], axis=-1)

    def build_generator(self) -> Bits:
        return self._with_parity(self._code.generator)

    @cached_property
    def sparse_checks(self) -> Any:
        if not hasattr(checks := self._code.sparse_checks, "toarray"):
            return None
        from scipy import sparse

        blocks = [[checks, None], [self._counted[np.newaxis], np.ones((1, 1), np.uint8)]]
        return sparse.csr_array(sparse.block_array(blocks), dtype=np.uint8)

    @property
    def message_bits(self) -> int:
        return self._code.message_bits

    @property
    def codeword_bits(self) -> int:
        return self._code.codeword_bits + 1

    @property
    def designed_distance(self) -> int:
        distance = self._code.designed_distance
        return distance + distance % 2 if self._counted.all() else distance

    def multiply(self, messages: Bits) -> Bits:
        return self._with_parity(self._code.multiply(messages))

    def solve(self, words: Bits) -> Bits:
        return self._code.solve(np.ascontiguousarray(words[:, :-1]))

    def describe(self) -> dict[str, str]:
        return {**self._code.describe(), "extended": "by an overall parity bit"}
