"""Exact soft output."""

from decimal import Decimal
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from seqdec import Code, NotOffered, SeqdecError, SoftResult
from seqdec_kernels.bcjr import bcjr
from seqdec_plugins.decoders.ml.decoder import Ml
from seqdec_plugins.structure.joint_trellis import BlockTrellises, convolutional_trellis
from seqdec_plugins.structure.minimal_trellis import MinimalTrellis
from seqdec_plugins.structure.parents import inner_code

# Below this an LLR's square is as small as rounding, so the outputs are linear in the inputs.
_FAINT = 2.0**-26
# A trellis with fewer states costs too little to be worth splitting.
_FEW_STATES = 2**12
_MAX_GENERATOR_ENTRIES = 2**24
_LONG_FRAME_BITS = 20_000


class Bcjr(Ml):
    """Exact a-posteriori LLRs, by the forward-backward algorithm. Its hard decisions are those of ml.

    The sums run over the minimal trellis of the codeword and its message, so a CRC and tail-biting are
    handled exactly. A code is refused if that trellis exceeds `max_memory_mb` at 24 bytes a state, or
    `max_effort` at 4 branch metrics a state. A convolutional code of total memory $m$ has $2^m$ states, or
    $2^{2m}$ if it is tail-biting, and a CRC of $c$ bits multiplies that by $2^c$. A block code has at most
    $2^k$, and a systematic one at most $2^{n-k}$. Its bits are taken in their own order, or in bit-reversed
    order if that is cheaper. Message bits that are not codeword bits, as in polar codes, are shared out among
    several trellises. Those with a prior must be in every one, so priors can make such a code too large.

    The outputs are always finite. A bit that is certain gets the largest float, 1.8e308, so clip the outputs
    before you add them up. If known bits contradict the code, the codewords that disagree with the fewest of
    them count. Huge values do not swamp small ones.

    The tests compare each LLR with a sum over all codewords, to within 1e-12 times the greater of 1 and its
    size, and `confidence` to a relative 1e-12. A confidence below 1e-100 may come out as 0. In a frame whose
    values are all below 1e-8, the error is within 1e-6 of the largest.

    A vectorised pass on probabilities comes first, and bounds its own error. A frame with known bits, or
    whose outputs exceed about 600, is done again with numbers of unlimited range, which is 20 to 30 times
    slower. Finite values above 1e20 then take up to 152 bytes a state.
    """

    name = "bcjr"

    def objection(self, code: Code) -> str | None:
        if not inner_code(code).trellis and code.message_bits * code.codeword_bits > _MAX_GENERATOR_ENTRIES:
            return f"it finds a trellis from a generator matrix of up to {_MAX_GENERATOR_ENTRIES:,} entries"
        if (trellis := inner_code(code).trellis) and code.message_bits > _LONG_FRAME_BITS:
            # Building its trellis takes seconds, so that waits for the first frame.
            depth, columns = sum(trellis.memories), code.codeword_bits + code.message_bits
            states = trellis.message_steps << depth
            needed = bcjr.bytes_needed(states, 1 << depth, columns)
            return self._past_limits(depth, needed, states) or super().objection(code)
        if self._blocks and (reason := self._too_large([self._blocks.bare])):
            return reason
        return self._too_large(self._without_priors) or super().objection(code)

    def search_soft(self, llr: NDArray[np.float64], prior: NDArray[np.float64]) -> SoftResult:
        trellises = self._without_priors
        if reason := self._too_large(trellises):
            raise NotOffered(f"bcjr does not take this code: {reason}")
        if len(trellises) > 1 and prior.any():
            trellises = self._covering(np.count_nonzero(prior, axis=0) > 0)
            if reason := self._too_large(trellises):
                raise SeqdecError(f"with priors on these message bits, {reason}", key="prior")
        values = np.concatenate([llr, prior], axis=1)
        faint, powers = _amplify_faint(values)
        out = np.empty_like(values)
        try:
            for trellis in trellises:
                confidence = bcjr.Bcjr(*trellis.tables, self._max_bytes).posteriors(values, out)
        except bcjr.TooWide as needed:
            raise SeqdecError(
                f"a frame with such large LLRs needs {self._over_memory(needed.args[0])}. "
                "Raise it, or give known bits an infinite LLR"
            ) from None
        if faint.size:
            fixed = out[faint] == np.finfo(float).max
            out[faint] = np.where(fixed, out[faint], np.ldexp(out[faint], -powers[:, np.newaxis]))
            even = 0.5**self.code.message_bits
            confidence[faint] = even + np.ldexp(confidence[faint] - even, -powers)
        sent = llr.shape[1]
        soft = SoftResult(message_llr=out[:, sent:].copy(), codeword_llr=out[:, :sent], confidence=confidence)
        return soft.marked(approximate=False)

    @cached_property
    def _blocks(self) -> BlockTrellises | None:
        return None if inner_code(self.code).trellis else BlockTrellises(self.code)

    @cached_property
    def _without_priors(self) -> list[MinimalTrellis]:
        if trellis := inner_code(self.code).trellis:
            return [convolutional_trellis(self.code, trellis)]
        return self._covering(np.zeros(self.code.message_bits, bool))

    _last_covering: tuple[bytes, list[MinimalTrellis]] = b"", []

    def _covering(self, has_prior: NDArray[np.bool_]) -> list[MinimalTrellis]:
        """Trellises that each have the message bits with priors, and that have the others between them."""
        blocks, (key, trellises) = self._blocks, self._last_covering
        if blocks is None or key == has_prior.tobytes():
            return trellises
        given, others = np.flatnonzero(has_prior), np.flatnonzero(~has_prior)
        least = blocks.with_bits(given)
        if self._too_large([least]):
            return [least]

        def cover(bits: NDArray[np.intp]) -> list[MinimalTrellis]:
            whole = blocks.with_bits(np.concatenate([given, bits]))
            cheap = whole.states <= max(4 * least.states, _FEW_STATES) and not self._too_large([whole])
            if cheap or len(bits) < 2:
                return [whole]
            parts = [trellis for half in np.array_split(bits, 2) for trellis in cover(half)]
            better = sum(part.states for part in parts) < whole.states or self._too_large([whole])
            return parts if better else [whole]

        trellises = cover(others[np.argsort(blocks.places[others], kind="stable")])
        self._last_covering = has_prior.tobytes(), trellises
        return trellises

    @property
    def _max_bytes(self) -> int:
        return int(self.options.max_memory_mb * 1e6)

    def _over_memory(self, needed: int) -> str:
        return f"{_figure(Decimal(needed) / 10**6)} MB, and max_memory_mb is {self.options.max_memory_mb:g}"

    def _too_large(self, trellises: list[MinimalTrellis]) -> str | None:
        largest = max(trellises, key=lambda trellis: trellis.bytes_needed)
        return self._past_limits(largest.depth, largest.bytes_needed, sum(one.states for one in trellises))

    def _past_limits(self, depth: int, bytes_needed: int, states: int) -> str | None:
        size = f"its trellis of up to 2^{depth} states"
        if bytes_needed > self._max_bytes:
            return f"{size} needs {self._over_memory(bytes_needed)}"
        # Two passes, over two branches at each state.
        if (effort := 4 * states) > self.options.max_effort:
            return f"{size} takes {effort:,} branch metrics, and max_effort is {self.options.max_effort:,}"
        return None


def _figure(value: Decimal) -> str:
    """A size may be past the range of a float."""
    return f"{value:,.0f}" if 100 <= value < 10**7 else f"{value:.3g}"


def _amplify_faint(values: NDArray[np.float64]) -> tuple[NDArray[np.intp], NDArray[np.intc]]:
    """Scale up the frames that rounding would swamp. Returns their rows, and the powers of two."""
    rows = np.flatnonzero(np.abs(values[:, 0]) < _FAINT)
    if not rows.size:
        return rows, np.zeros(0, np.intc)
    largest = np.abs(values[rows]).max(axis=1)
    rows, powers = rows[largest < _FAINT], -np.frexp(largest[largest < _FAINT] / _FAINT)[1]
    values[rows] = np.ldexp(values[rows], powers[:, np.newaxis])
    return rows, powers
