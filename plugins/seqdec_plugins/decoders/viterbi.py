"""The Viterbi algorithm. seqdec_kernels/viterbi/__init__.py says which kernel runs when."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqdec import Code
from seqdec_kernels.common.search import Search, without_nan
from seqdec_kernels.viterbi import fused_viterbi, rounded_viterbi, tabled_viterbi, vector_viterbi, viterbi
from seqdec_plugins.decoders.base.compiled import CompiledDecoder, KernelDecision
from seqdec_plugins.decoders.base.stream import Stream, open_stream
from seqdec_plugins.decoders.base.trellis import TrellisDecoder
from seqdec_plugins.structure.registers import count_branches, registers_of

_MOST_FRAMES_AGAIN = 400


class Viterbi(TrellisDecoder):
    """The Viterbi algorithm, vectorised; exact for tail-biting too.

    It runs in float32, with 4 to 16 frames side by side, or with states side by side for single frames and
    large memories. All arithmetic rounds toward zero, so the final metric is a true lower bound. The answer
    is certified only if its float64 discrepancy meets that bound, and any other frame is decoded again in
    float64. For tail-biting, one pass from all states bounds each start state, and passes from single states
    follow until none can win.

    It always completes its first pass, and refuses a trellis that would not fit the memory. Its effort counts
    every branch of each pass.

    `shortcut`, which `ml` sets, changes neither the effort nor the answer, except among codewords that tie to
    within float32 rounding. It first tries 16-bit integers, and keeps a path only if it leads all others by
    more than the rounding error. From memory 11 it takes several steps at a time, and the traceback works the
    decisions out from stored metrics. Codes with 2 to 4 inputs, or more than 6 outputs, run by tables.
    """

    name = "viterbi"
    exact = True

    class Options(CompiledDecoder.Options):
        shortcut: bool = False
        """Use the quickest Viterbi pass for the code: in 16-bit integers, fused, or by tables."""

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
                f"{self.options.max_memory_mb:g}"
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

    @cached_property
    def _most_unrounded(self) -> float:
        """A few frames would pay for all lanes, where the float32 pass can put states side by side."""
        return (0 if self.tabled else 4 if self.branches < 2**16 else 32) if self.rounds else np.inf

    @cached_property
    def _idle_rounding_kernels(self) -> list[rounded_viterbi.RoundedViterbi]:
        return []

    @property
    def search_finds_nan(self) -> bool:  # type: ignore[override]
        """The 16-bit kernels read float32 too, and leave a frame with NaN unproved."""
        return self.rounds and type(self).search is CompiledDecoder.search

    def find(
        self, llr: NDArray[np.floating], limits: NDArray[np.float64] | None = None, size: int = 0
    ) -> KernelDecision:
        if len(llr) > self._most_unrounded:
            return self._in_integers(llr)
        checked: Any = without_nan(llr) if self.rounds else llr  # Otherwise the core has looked.
        return self.run_kernel(self.budget, checked, limits, size)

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

    def _in_integers(self, llr: NDArray[np.floating]) -> KernelDecision:
        message, codeword, discrepancy, proved = self._attempt(llr)
        effort = np.array([self.branches]).repeat(len(llr))
        found = KernelDecision((message, codeword, discrepancy, effort, proved, np.zeros(len(llr), bool)))
        left = (~proved).nonzero()[0]
        for start in range(0, len(left), _MOST_FRAMES_AGAIN):
            rows = left[start : start + _MOST_FRAMES_AGAIN]
            found.put(rows, self.run_kernel(self.budget, without_nan(llr[rows]), None))
        return found

    def stream(self) -> Stream:
        return open_stream(self.code, self.max_bytes)
