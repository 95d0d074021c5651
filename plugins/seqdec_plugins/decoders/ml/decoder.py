"""The default decoder, which hands each frame to the cheapest exact one."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqdec import Code, Decision, Decoder, NotApplicable, NotOffered, SoftResult
from seqdec_plugins import index
from seqdec_plugins.decoders.base.compiled import CompiledDecoder, KernelDecision
from seqdec_plugins.decoders.ml.candidates import Stage
from seqdec_plugins.decoders.ml.planning import Planner
from seqdec_plugins.decoders.ml.view import View


class Ml(Decoder):
    """Exact ML, by the fastest decoder for the code and for each frame.

    It runs other decoders as stages. Each has a share of the budget, and gets the frames that the one before
    could not finish. It chooses them when it is built, by their estimated cost on this code:

    1. The candidates are the searches that can use the code's structure. If the code has at most 128 message
       bits or checks, so are `guided-osd` and `branch-and-cut`, which need none. On a long code of high
       rate, `gcd` may open for them.
    2. Each decodes the same fixed frames at eight SNRs, with a small budget. Fixed rates turn its counts into
       times. This pilot takes some hundredths of a second, and is skipped if there is nothing to choose.
    3. The main search is the cheapest on the hard frames. Up to two others open for it, each for a short
       time, if that saves time at some SNR.
    4. Each other candidate gets a tenth of the budget, for the frames that exhaust the main search.

    Only counts decide, never a clock, so a frame always gets the same answer and effort, which is the sum
    over the stages. `effort_unit` is that of the stages before the fallbacks, if they share one. A frame
    whose signs form a codeword is certified at once, whatever the budget.

    `bp` by both rules runs before `branch-and-cut` on an LDPC code, and `turbo` before `turbo-search`.
    Iterations always run in full, even past `max_effort`, and each adds the edges of its graph or the
    branches of its trellises to the effort. A long search seldom helps a long code. So past 150 checks, or
    110 message bits of a turbo code, the exact search gets a part of the default budget that falls with the
    fourth power of the size, down to a tenth. A `max_effort` above the default raises that part in
    proportion. For quick answers on such a code, lower `max_effort`.

    `soft` hands over to `bcjr` where that takes the code, and otherwise to `soft-list`, which is approximate.
    """

    name = "ml"
    exact = True

    class Options(CompiledDecoder.Options):
        pass

    def __init__(self, code: Code, **options: Any) -> None:
        super().__init__(code, **options)
        planner = self._planner
        self.on_parent = planner.in_view
        self.on_trellis = planner.in_view and planner.view.trellis is not None
        self._signs_first = planner.is_slow_on_clean_frames()
        # A search of the code's own bits looks at the signs itself, and a pass always finds their path.
        self._signs_last = planner.in_view and not self.search_finds_nan
        if type(self).effort_unit is Decoder.effort_unit:  # A subclass may name its own.
            units = {getattr(stage, "step_unit", stage.effort_unit) for stage in planner.planned}
            self.effort_unit = units.pop() if len(units) == 1 else "steps of its stages"

    def objection(self, code: Code) -> str | None:
        return None if self.stages else "no exact decoder takes a code of this size within max_memory_mb"

    @cached_property
    def _planner(self) -> Planner:
        return Planner(View(self.code), self.options.max_effort, self.options.max_memory_mb)

    @cached_property
    def stages(self) -> list[Stage]:  # type: ignore[override]
        return self._planner.stages

    @cached_property
    def list_stages(self) -> list[Stage]:
        return self._planner.stages_for_lists()

    @property
    def search_finds_nan(self) -> bool:  # type: ignore[override]
        first, *others = self.stages
        return first.search_finds_nan and not (others or self._signs_first) and type(self).search is Ml.search

    def search(self, llr: NDArray[np.float64]) -> Decision:
        return self._best(llr, None)

    def search_within(self, llr: NDArray[np.float64], limits: NDArray[np.float64]) -> Decision:
        return self._best(llr, limits)

    def search_list(self, llr: NDArray[np.float64], size: int) -> Decision:
        return _in_turn(self.list_stages, llr, None, size)

    def _best(self, llr: NDArray[np.float64], limits: NDArray[np.float64] | None) -> KernelDecision:
        """The signs are looked at first if that saves time, and otherwise last, for the exhausted frames."""
        if self._signs_first:
            found = self._planner.view.by_signs(llr)
            if (left := found.exhausted.nonzero()[0]).size:
                found.put(left, _in_turn(self.stages, llr[left], None if limits is None else limits[left], 0))
            return found
        found = _in_turn(self.stages, llr, limits, 0)
        if self._signs_last and (left := found.exhausted.nonzero()[0]).size:
            found.improve(left, self._planner.view.by_signs(llr[left]))
        return found

    def search_soft(self, llr: NDArray[np.float64], prior: NDArray[np.float64]) -> SoftResult:
        return self._soft_decoder.search_soft(llr, prior)

    @cached_property
    def _soft_decoder(self) -> Decoder:
        reasons = []
        for name in ("bcjr", "soft-list"):
            try:
                return index.load(index.PLUGINS["decoder"][name])(self.code, **self._limits)
            except NotApplicable as refusal:
                reasons.append(f"by {name}, and {refusal.reason}")
        raise NotOffered(f"{self.name} gives soft output {'; or '.join(reasons)}")

    @property
    def _limits(self) -> dict[str, Any]:
        return {"max_effort": self.options.max_effort, "max_memory_mb": self.options.max_memory_mb}

    def stream(self) -> Any:
        from seqdec_plugins.decoders.base.stream import open_stream

        return open_stream(self.code, int(self.options.max_memory_mb * 1e6))


def _in_turn(
    stages: list[Stage], llr: NDArray[np.float64], limits: NDArray[np.float64] | None, size: int
) -> KernelDecision:
    """Each stage gets the frames that those before it could not finish, and their best words so far."""
    found = stages[0].find(llr, limits, size)
    has_searched = stages[0].exact
    for stage in stages[1:]:
        if found.failed is not False:  # Such a word fails the CRC, so any other is better.
            failed = np.asarray(found.failed)
            found.exhausted[failed], found.discrepancy[failed] = True, np.inf
            found.updated(failed=False)
        if not (left := found.exhausted.nonzero()[0]).size:
            break
        rows = left if left.size < len(llr) else slice(None)
        frames = llr[rows], None if limits is None else limits[rows]
        later = stage.find(*frames, size) if size else stage.find_from(*frames, found.codeword[rows])
        if (
            has_searched and not stage.exact
        ):  # A prelude may improve the word, but the budget is the searches'.
            later.effort[:] = 0
        found.improve(left, later)
        has_searched |= stage.exact
    return found
