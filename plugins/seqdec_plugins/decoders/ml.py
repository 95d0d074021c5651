"""The default decoder, which hands each frame to the cheapest exact one."""

from contextlib import suppress
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from seqdec import Code, Decision, Decoder, SeqdecError
from seqdec_plugins.codes.cyclic import Bch
from seqdec_plugins.codes.polar import PolarCode
from seqdec_plugins.decoders.block import GuidedOsd
from seqdec_plugins.decoders.compiled import CompiledDecoder, Found, as_checked
from seqdec_plugins.decoders.list_viterbi import ListViterbi
from seqdec_plugins.decoders.polar_search import PolarSearch
from seqdec_plugins.decoders.trellis import Bidirectional, Viterbi
from seqdec_plugins.parents import count_checks, inner_code
from seqdec_plugins.polar_tree import is_polar_in_form, tree_length

# How many branches the Viterbi decoder covers in the time that a search takes for one.
_VECTOR_SPEEDUP, _PLAIN_SPEEDUP = 256, 16
# With less effort than this for each message bit, a search would seldom finish.
_LEAST_SEARCH_EFFORT = 8
_LEAST_TREE_CHECKS = 22
_OSD_PATIENCE = 1000

Stage = TypeVar("Stage", bound=CompiledDecoder)


class Ml(Decoder):
    """Exact ML, by the fastest decoder for the code and for each frame."""

    name = "ml"
    exact = True

    class Options(CompiledDecoder.Options):
        pass

    def __init__(self, code: Code, **options: Any) -> None:
        super().__init__(code, **options)
        self.on_trellis, self.on_parent = self.stages[0].on_trellis, self.stages[0].on_parent

    def objection(self, code: Code) -> str | None:
        return None if self.stages else "no exact decoder takes a code of this size within max_memory_mb"

    @cached_property
    def stages(self) -> list[CompiledDecoder]:
        """Each gets the frames that those before it could not finish."""
        inner = inner_code(self.code)
        return self._trellis_stages() if inner.trellis else self._block_stages(inner)

    def _block_stages(self, inner: Code) -> list[CompiledDecoder]:
        """A tree must carry its doubts from free bits to the checks that settle them. It wins where those
        come soon, and where there are too many checks for the guide of `guided-osd`."""
        budget, checks = self.options.max_effort, self.code.codeword_bits - self.code.message_bits
        low_rate = self.code.rate <= 0.5 and self.code.codeword_bits >= 0.75 * tree_length(self.code)
        suits_tree = isinstance(inner, PolarCode) or (
            checks >= _LEAST_TREE_CHECKS and (low_rate if isinstance(inner, Bch) else is_polar_in_form(inner))
        )
        tree = self._stage(PolarSearch, budget) if suits_tree else None
        if tree and not (low_rate or inner is not self.code or isinstance(inner, PolarCode)):
            # At a high rate the elimination is quick, and the minimum distance settles most frames.
            patience = min(_OSD_PATIENCE, budget // 2)
            stages = [self._stage(GuidedOsd, patience), self._stage(PolarSearch, budget - patience)]
            return [stage for stage in stages if stage]
        only = tree or self._stage(GuidedOsd, budget)
        return [only] if only else []

    def _trellis_stages(self) -> list[CompiledDecoder]:
        """A search is cheap on clean frames, and the Viterbi decoder costs the same on all. So search first,
        for about as long as the Viterbi decoder would take, and give it the frames that are left."""
        budget = self.options.max_effort
        only: CompiledDecoder | None
        if count_checks(self.code):
            only = self._stage(ListViterbi, budget) or self._stage(GuidedOsd, budget)
            return [only] if only else []
        viterbi = self._stage(Viterbi, budget, shortcut=True)
        if viterbi is None or viterbi.branches > budget:
            only = (
                self._stage(Bidirectional, budget, shortcut=True) or self._stage(GuidedOsd, budget) or viterbi
            )
            return [only] if only else []
        patience = viterbi.branches // (_VECTOR_SPEEDUP if viterbi.vectorised else _PLAIN_SPEEDUP)
        patience = min(patience, budget - viterbi.branches)
        if patience < _LEAST_SEARCH_EFFORT * self.code.message_bits:
            return [viterbi]
        if search := self._stage(Bidirectional, patience, shortcut=True):
            return [search, viterbi]
        # Tail-biting takes many sweeps, so a short frame is better searched as a block.
        return [(self.code.message_bits <= 64 and self._stage(GuidedOsd, budget)) or viterbi]

    def _stage(self, kind: type[Stage], max_effort: int, **options: Any) -> Stage | None:
        with suppress(SeqdecError):  # It does not apply.
            return kind(self.code, max_effort=max_effort, max_memory_mb=self.options.max_memory_mb, **options)
        return None

    def search(self, llr: NDArray[np.float64]) -> Decision:
        return Decision(**_in_turn(self.stages, llr, None, 0)._asdict())

    def search_unchecked(self, llr: NDArray[np.floating]) -> Found | None:
        if len(self.stages) == 1:
            return self.stages[0].search_unchecked(llr)
        checked = as_checked(llr)
        return None if checked is None else _in_turn(self.stages, checked, None, 0)

    def search_within(self, llr: NDArray[np.float64], limits: NDArray[np.float64]) -> Decision:
        return Decision(**_in_turn(self.stages, llr, limits, 0)._asdict())

    def search_list(self, llr: NDArray[np.float64], size: int) -> Decision:
        return Decision(**_in_turn(self.list_stages, llr, None, size)._asdict())

    @cached_property
    def list_stages(self) -> list[CompiledDecoder]:
        """The same, but that `list-viterbi` stands in for `viterbi`."""
        if not isinstance(self.stages[-1], Viterbi):
            return self.stages
        budget = self.options.max_effort
        if last := self._stage(ListViterbi, budget):
            return [*self.stages[:-1], last]
        if search := self._stage(Bidirectional, budget):
            return [search]
        raise SeqdecError("the trellis is too large for a list within max_memory_mb")


def _in_turn(
    stages: list[CompiledDecoder], llr: NDArray[np.float64], limits: NDArray[np.float64] | None, size: int
) -> Found:
    found = stages[0].find(llr, limits, size)
    for stage in stages[1:]:
        left = np.flatnonzero(found.exhausted)
        if left.size:
            later = stage.find(llr[left], None if limits is None else limits[left], size)
            later.effort[:] += found.effort[left]
            for whole, part in zip(found, later, strict=True):
                whole.reshape(len(llr), -1)[left] = part.reshape(len(left), -1)
    return found
