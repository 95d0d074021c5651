"""Which exact decoders `ml` tries on a code, and for how long. Only counts decide, never a clock."""

from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from seqdec import Code, SeqdecError, Trellis
from seqdec_plugins.codes.cyclic import Bch
from seqdec_plugins.codes.linear import Linear
from seqdec_plugins.codes.polar import PolarCode
from seqdec_plugins.decoders.block import GuidedOsd
from seqdec_plugins.decoders.checked_viterbi import BestPath
from seqdec_plugins.decoders.compiled import CompiledDecoder
from seqdec_plugins.decoders.list_viterbi import ListViterbi
from seqdec_plugins.decoders.polar_search import PolarSearch
from seqdec_plugins.decoders.viterbi import Bidirectional, TwoTrees, Viterbi
from seqdec_plugins.structure.parents import count_checks, inner_code
from seqdec_plugins.structure.polar_tree import is_polar_in_form, tree_length
from seqdec_plugins.structure.registers import registers_of

# How many branches a sweep covers in the time that a search takes for one.
_VECTOR_SPEEDUP, _TABLED_SPEEDUP, _PLAIN_SPEEDUP, _OVER_OSD = 256, 64, 16, 64
# With less effort than this for each message bit, a search would seldom finish.
_LEAST_SEARCH_EFFORT = 8
# With no sweep to follow, paths that merge matter in the end, and `bidirectional` keeps most of the budget.
_TREES_PATIENCE, _TREES_SHARE = 1 << 18, 64
_LEAST_TREE_CHECKS = 22
_OSD_PATIENCE = 1000

Stage = TypeVar("Stage", bound=CompiledDecoder)
Stages = list[CompiledDecoder]


@dataclass(frozen=True)
class Planner:
    """Each stage gets the frames that those before it could not finish. All see a frame alike."""

    code: Code
    budget: int
    max_memory_mb: float

    def for_best(self) -> Stages:
        inner = inner_code(self.code)
        if inner.trellis is None:
            return self._block(inner)
        if count_checks(self.code):
            return self._with_checks()
        return self._convolutional(inner.trellis)

    def for_lists(self, stages: Stages) -> Stages:
        """The same, but that `list-viterbi` stands in for `viterbi`, and `bidirectional` for the trees."""
        if isinstance(stages[0], TwoTrees) and not stages[-1].lists:
            stages = _all(self._stage(Bidirectional, stages[0].options.max_effort), *stages[1:])
        listing = [stage for stage in stages if stage.lists]
        if stages[-1].lists:
            return listing
        if last := self._stage(ListViterbi, self.budget):
            return [*listing, last]
        if search := self._stage(Bidirectional, self.budget):
            return [search]
        raise SeqdecError("the trellis is too large for a list within max_memory_mb")

    def _block(self, inner: Code) -> Stages:
        """A tree must carry its doubts from free bits to the checks that settle them. It wins where those
        come soon, and where there are too many checks for the guide of `guided-osd`."""
        code = self.code
        low_rate = code.rate <= 0.5 and code.codeword_bits >= 0.75 * tree_length(code)
        suits_tree = isinstance(inner, PolarCode) or (
            code.codeword_bits - code.message_bits >= _LEAST_TREE_CHECKS
            and (low_rate if isinstance(inner, Bch) else is_polar_in_form(inner))
        )
        tree = self._stage(PolarSearch, self.budget) if suits_tree else None
        if tree and not (low_rate or inner is not code or isinstance(inner, PolarCode)):
            # At a high rate the elimination is quick, and the minimum distance settles most frames.
            patience = min(_OSD_PATIENCE, self.budget // 2)
            return _all(self._stage(GuidedOsd, patience), self._stage(PolarSearch, self.budget - patience))
        return _first(tree or self._stage(GuidedOsd, self.budget))

    def _with_checks(self) -> Stages:
        if self.code.message_bits <= 8:
            return _first(self._stage(GuidedOsd, self.budget), self._stage(ListViterbi, self.budget))
        first = self._stage(BestPath, self.budget, shortcut=True)
        if (
            first
            and self.budget > 4 * first.branches
            and (last := self._stage(ListViterbi, self.budget - first.branches))
        ):
            return [first, last]
        return _first(self._stage(ListViterbi, self.budget), self._stage(GuidedOsd, self.budget))

    def _convolutional(self, trellis: Trellis) -> Stages:
        """A search is cheap on clean frames, and the Viterbi decoder costs the same on all. So search first,
        for about as long as the Viterbi decoder would take, and give it the frames that are left."""
        budget, least = self.budget, _LEAST_SEARCH_EFFORT * self.code.message_bits
        viterbi = self._stage(Viterbi, budget, shortcut=True)
        if viterbi is None or viterbi.branches > budget:
            patience = min(_TREES_PATIENCE, budget // _TREES_SHARE)
            trees = self._stage(TwoTrees, patience) if patience >= least else None
            search = self._stage(Bidirectional, budget - patience if trees else budget, shortcut=not trees)
            return _all(trees, search) if search else _first(self._stage(GuidedOsd, budget), viterbi)
        speedup = (
            _VECTOR_SPEEDUP if viterbi.vectorised else _TABLED_SPEEDUP if viterbi.tabled else _PLAIN_SPEEDUP
        )
        patience = min(viterbi.branches // speedup, budget - viterbi.branches)
        if trellis.termination == "tail-biting":
            return self._tail_biting(trellis, viterbi, patience >= least)
        if patience < least:
            return [viterbi]
        return _all(
            self._stage(TwoTrees, patience) or self._stage(Bidirectional, patience, shortcut=True), viterbi
        )

    def _tail_biting(self, trellis: Trellis, viterbi: Viterbi, is_large: bool) -> Stages:
        """A hard frame takes the Viterbi decoder many sweeps, and `list-viterbi` few."""
        bits, memory = self.code.message_bits, sum(trellis.memories)
        if not is_large:
            return _first(
                None if viterbi.vectorised or memory < 3 else self._stage(ListViterbi, self.budget), viterbi
            )
        if bits > 64:
            patience = 2 * viterbi.branches
            first: CompiledDecoder | None = self._stage(Viterbi, patience) if viterbi.vectorised else None
            last = self._stage(ListViterbi, self.budget - patience) if self.budget > 4 * patience else None
            return _all(first, last) if last else [viterbi]
        # A short frame is better searched as a block, at least at first.
        patience = viterbi.branches // _OVER_OSD
        last = self._stage(ListViterbi, self.budget - patience) if bits > 4 * memory else None
        if last is None:
            return _first(self._stage(GuidedOsd, self.budget), viterbi)
        block = Linear(generator=registers_of(trellis).encode(np.eye(bits, dtype=np.uint8)))
        return _all(Planner(block, patience, self.max_memory_mb)._stage(GuidedOsd, patience), last)

    def _stage(self, kind: type[Stage], max_effort: int, **options: Any) -> Stage | None:
        with suppress(SeqdecError):  # It does not apply.
            return kind(self.code, max_effort=max_effort, max_memory_mb=self.max_memory_mb, **options)
        return None


def _all(*stages: CompiledDecoder | None) -> Stages:
    return [stage for stage in stages if stage]


def _first(*stages: CompiledDecoder | None) -> Stages:
    return _all(*stages)[:1]
