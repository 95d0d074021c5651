"""Decoders of convolutional codes."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from seqdec import Code, Trellis
from seqdec_kernels.common.search import Search
from seqdec_kernels.sequential import bidirectional, fano, mlsda, stack, two_trees
from seqdec_kernels.viterbi import fused_viterbi, rounded_viterbi, tabled_viterbi, vector_viterbi, viterbi
from seqdec_plugins.decoders.compiled import CompiledDecoder, Found, as_checked
from seqdec_plugins.decoders.stream import Stream, open_stream
from seqdec_plugins.structure.parents import count_checks, inner_code
from seqdec_plugins.structure.registers import count_branches, registers_of

_MOST_FRAMES_AGAIN = 400


class TrellisDecoder(CompiledDecoder):
    on_trellis = on_parent = True

    @cached_property
    def trellis(self) -> Trellis:
        trellis = inner_code(self.code).trellis
        assert trellis
        return trellis

    def objection(self, code: Code) -> str | None:
        if count_checks(code):
            return "it would ignore the CRC, and so decode another code. Use ml"
        return None


class KnownStartDecoder(TrellisDecoder):
    def objection(self, code: Code) -> str | None:
        if self.trellis.termination == "tail-biting":
            return "it needs a known start state, which a tail-biting code lacks. Use ml"
        return super().objection(code)


class Mlsda(TrellisDecoder):
    """The paper's maximum-likelihood sequential decoding algorithm."""

    name = "mlsda"
    exact = True

    def objection(self, code: Code) -> str | None:
        if self.trellis.termination == "tail-biting" and sum(self.trellis.memories) > 16:
            return (
                "tail-biting needs a start node for every state, so it takes a total memory of "
                "up to 16. Use ml"
            )
        return super().objection(code)

    def kernel(self, max_effort: int, max_bytes: int) -> Search:
        return mlsda.Mlsda(registers_of(self.trellis), max_effort, max_bytes)


class Bidirectional(KnownStartDecoder):
    """Exact search from both ends of the trellis, for codes of large memory."""

    name = "bidirectional"
    exact = lists = True

    class Options(CompiledDecoder.Options):
        shortcut: bool = False
        """First try a depth-first search, which settles clean frames of rate-1/2 codes sooner."""

    def kernel(self, max_effort: int, max_bytes: int) -> Search:
        return bidirectional.Bidirectional(
            registers_of(self.trellis), max_effort, max_bytes, self.options.shortcut
        )


class TwoTrees(KnownStartDecoder):
    """A first stage for `ml`: a search from both ends in which paths never merge. It makes no guess."""

    name = "two-trees"
    is_only_a_stage = True
    exact = True

    def objection(self, code: Code) -> str | None:
        if not two_trees.takes(registers_of(self.trellis)):
            return "it takes short frames, one input and 2 to 4 outputs"
        return super().objection(code)

    def kernel(self, max_effort: int, max_bytes: int) -> Search:
        return two_trees.TwoTrees(registers_of(self.trellis), max_effort, max_bytes)


class Viterbi(TrellisDecoder):
    """The Viterbi algorithm, vectorised; exact for tail-biting too."""

    name = "viterbi"
    exact = True

    class Options(CompiledDecoder.Options):
        shortcut: bool = False
        """Use the quickest sweep for the code: in 16-bit integers, fused, or by tables."""

    @cached_property
    def branches(self) -> int:
        return count_branches(self.trellis)

    @cached_property
    def vectorised(self) -> bool:
        return vector_viterbi.vectorises(registers_of(self.trellis))

    @cached_property
    def plain_bytes(self) -> int:
        """The plain decoder's survivors, metrics and branch tables, since any frame may need it."""
        trellis = self.trellis
        return trellis.steps + 40 + (20 << trellis.inputs) << sum(trellis.memories)

    @cached_property
    def fused(self) -> bool:
        room = self.max_bytes - self.plain_bytes
        return self.options.shortcut and fused_viterbi.takes(registers_of(self.trellis), room)

    @cached_property
    def tabled(self) -> bool:
        room = self.max_bytes - self.plain_bytes
        wanted = self.options.shortcut and not self.vectorised
        return wanted and tabled_viterbi.takes(registers_of(self.trellis), room)

    def objection(self, code: Code) -> str | None:
        trellis, needed = self.trellis, self.plain_bytes
        if trellis.inputs > 8:
            return "it takes up to 8 inputs"
        if needed > self.max_bytes or sum(trellis.memories) > 30:
            return (
                f"its 2^{sum(trellis.memories)} states need {needed / 1e6:,.0f} MB, and max_memory_mb is "
                f"{self.options.max_memory_mb:g}. Use ml"
            )
        return super().objection(code)

    def kernel(self, max_effort: int, max_bytes: int) -> Search:
        arguments = registers_of(self.trellis), max_effort, max_bytes, self.branches
        if self.fused:
            return fused_viterbi.FusedViterbi(*arguments)
        if self.tabled:
            return tabled_viterbi.TabledViterbi(*arguments)
        return (vector_viterbi.VectorViterbi if self.vectorised else viterbi.Viterbi)(*arguments)

    @cached_property
    def rounds(self) -> bool:
        room = self.max_bytes - self.plain_bytes
        wanted = self.options.shortcut
        return self.tabled or (wanted and rounded_viterbi.rounds_well(registers_of(self.trellis), room))

    def _worth_rounding(self, frames: int) -> bool:
        """A few frames would pay for all lanes, where the float32 sweep can put states side by side."""
        return self.rounds and frames > (0 if self.tabled else 4 if self.branches < 2**16 else 32)

    @cached_property
    def _idle_rounding_kernels(self) -> list[rounded_viterbi.RoundedViterbi]:
        return []

    def find(
        self, llr: NDArray[np.float64], limits: NDArray[np.float64] | None = None, size: int = 0
    ) -> Found:
        found = self._in_integers(llr) if self._worth_rounding(len(llr)) else None
        return found or super().find(llr, limits, size)

    def search_unchecked(self, llr: NDArray[np.floating]) -> Found | None:
        if self._worth_rounding(len(llr)):
            return self._in_integers(llr)
        checked = as_checked(llr)
        return None if checked is None else CompiledDecoder.find(self, checked)

    def search_frame(self, llr: NDArray[np.float64]) -> tuple[Any, ...] | None:
        if self.tabled:
            return None
        idle = self._idle_kernels[self.budget]  # Here even the calls to take and keep a kernel count.
        try:
            kernel = idle.pop()
        except IndexError:
            kernel = self.take_kernel(self.budget)
        found = kernel.decode_one(llr)
        if kernel.is_light():
            idle.append(kernel)
        return found

    def _attempt(self, llr: NDArray[np.floating]) -> tuple[NDArray[Any], ...]:
        if self.tabled:
            kernel = self.take_kernel(self.budget)
            assert isinstance(kernel, tabled_viterbi.TabledViterbi)
            arrays = kernel.attempt(llr)
            self.keep_kernel(self.budget, kernel)
            return arrays
        try:
            rounding = self._idle_rounding_kernels.pop()
        except IndexError:
            rounding = rounded_viterbi.RoundedViterbi(registers_of(self.trellis))
        arrays = rounding.attempt(llr)
        if rounding.is_light():
            self._idle_rounding_kernels.append(rounding)
        return arrays

    def _in_integers(self, llr: NDArray[np.floating]) -> Found | None:
        """None if there is NaN."""
        message, codeword, discrepancy, proved = self._attempt(llr)
        effort = np.array([self.branches]).repeat(len(llr))
        found = Found(message, codeword, discrepancy, effort, proved, np.zeros(len(llr), bool))
        left = (~proved).nonzero()[0]
        for start in range(0, len(left), _MOST_FRAMES_AGAIN):
            rows = left[start : start + _MOST_FRAMES_AGAIN]
            if (again := as_checked(llr[rows])) is None:
                return None
            found.put(rows, super().find(again))
        return found

    def stream(self) -> Stream:
        return open_stream(self.code, self.max_bytes)


class FanoMetricDecoder(KnownStartDecoder):
    class Options(CompiledDecoder.Options):
        max_effort: int = Field(10**7, ge=1, le=2**60)
        """The most branch metrics to compute for one frame."""
        bias: float | None = Field(None, ge=0, le=1)
        """Subtracted from each sent bit's metric. By default, the rate without the tail."""

    @cached_property
    def bias(self) -> NDArray[np.float64]:
        sent = self.trellis.sent
        rate = self.code.message_bits / max(
            1, sent[: self.trellis.message_steps * self.trellis.outputs].sum()
        )
        return np.where(sent, float(rate if self.options.bias is None else self.options.bias), 0.0)


class Stack(FanoMetricDecoder):
    """The stack algorithm with the Fano metric. Not ML, and needs LLRs at their true scale."""

    name = "stack"

    def kernel(self, max_effort: int, max_bytes: int) -> Search:
        return stack.Stack(registers_of(self.trellis), max_effort, max_bytes, self.bias)


class Fano(FanoMetricDecoder):
    """The Fano algorithm. Not ML, and needs LLRs at their true scale."""

    name = "fano"

    class Options(FanoMetricDecoder.Options):
        delta: float = Field(2.0, ge=1e-3, le=1e6)
        """The step of the threshold, in bits."""

    def kernel(self, max_effort: int, max_bytes: int) -> Search:
        return fano.Fano(registers_of(self.trellis), max_effort, max_bytes, self.bias, self.options.delta)
