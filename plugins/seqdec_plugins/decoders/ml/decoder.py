"""The default decoder, which hands each frame to the cheapest exact one."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqdec import Code, Decision, Decoder, NotApplicable, NotOffered, SoftResult
from seqdec_plugins import index
from seqdec_plugins.decoders.base.compiled import CompiledDecoder, KernelDecision
from seqdec_plugins.decoders.ml.rules import Stages, stages_for, stages_for_lists
from seqdec_plugins.decoders.ml.task import Task


class Ml(Decoder):
    """Exact ML, by the fastest decoder for the code and for each frame.

    It runs other decoders as stages. Each has a share of the budget, and gets the frames that the one before
    could not finish. Only counts decide, never a clock, so a frame always gets the same answer and effort,
    which is the sum over the stages. The table of rules is in `seqdec_plugins/decoders/ml/rules.py`.

    - Polar, PAC and 5G polar codes get `polar-search`. So do Reed-Muller codes, and BCH codes of rate up to
      1/2, if they have at least 22 checks.
    - LDPC codes with more than 64 checks and 48 message bits get `bp` by both rules, and then
      `branch-and-cut` if they have at most 4,096 bits. Turbo codes get `turbo`, and then `turbo-search`.
    - Other block codes get `guided-osd`.
    - A small trellis gets `viterbi`. A large one first gets `two-trees` or `bidirectional`, for less time
      than a Viterbi pass would take.
    - A trellis with a CRC, or a large tail-biting one, gets `list-viterbi`, after a quicker first try.

    Iterations always run in full, even past `max_effort`, and each adds the edges of its graph or the
    branches of its trellises to the effort. A long search seldom helps a long code. So past 150 checks, or
    110 message bits of a turbo code, the exact search gets a part of the default budget that falls with the
    fourth power of the size, down to a thousandth. A `max_effort` above the default raises that part in
    proportion.
    """

    name = "ml"
    exact = True

    class Options(CompiledDecoder.Options):
        pass

    def __init__(self, code: Code, **options: Any) -> None:
        super().__init__(code, **options)
        self.on_trellis, self.on_parent = self.stages[-1].on_trellis, self.stages[-1].on_parent
        if type(self).effort_unit is Decoder.effort_unit:  # A subclass may name its own.
            units = {getattr(stage, "step_unit", stage.effort_unit) for stage in self.stages}
            self.effort_unit = units.pop() if len(units) == 1 else "steps of its stages"

    def objection(self, code: Code) -> str | None:
        return None if self.stages else "no exact decoder takes a code of this size within max_memory_mb"

    @property
    def _task(self) -> Task:
        return Task(self.code, self.options.max_effort, self.options.max_memory_mb)

    @cached_property
    def stages(self) -> Stages:  # type: ignore[override]
        return stages_for(self._task)

    @cached_property
    def list_stages(self) -> Stages:
        return stages_for_lists(self._task, self.stages)

    @property
    def search_finds_nan(self) -> bool:  # type: ignore[override]
        first, *others = self.stages
        return first.search_finds_nan and not others and type(self).search is Ml.search

    def search(self, llr: NDArray[np.float64]) -> Decision:
        return _in_turn(self.stages, llr, None, 0)

    def search_within(self, llr: NDArray[np.float64], limits: NDArray[np.float64]) -> Decision:
        return _in_turn(self.stages, llr, limits, 0)

    def search_list(self, llr: NDArray[np.float64], size: int) -> Decision:
        return _in_turn(self.list_stages, llr, None, size)

    def search_soft(self, llr: NDArray[np.float64], prior: NDArray[np.float64]) -> SoftResult:
        return self._soft_decoder.search_soft(llr, prior)

    @cached_property
    def _soft_decoder(self) -> Decoder:
        limits = {"max_effort": self.options.max_effort, "max_memory_mb": self.options.max_memory_mb}
        try:
            return index.load(index.PLUGINS["decoder"]["bcjr"])(self.code, **limits)
        except NotApplicable as refusal:
            raise NotOffered(f"{self.name} gives soft output by bcjr, and {refusal.reason}") from None

    def stream(self) -> Any:
        from seqdec_plugins.decoders.base.stream import open_stream

        return open_stream(self.code, int(self.options.max_memory_mb * 1e6))


def _in_turn(
    stages: Stages,
    llr: NDArray[np.float64],
    limits: NDArray[np.float64] | None,
    size: int,
    start: NDArray[np.uint8] | None = None,
) -> KernelDecision:
    """Each stage gets the frames that the one before it could not finish, and their best words so far."""
    found = stages[0].find(llr, limits, size) if start is None else stages[0].find_from(llr, limits, start)
    if len(stages) == 1:
        return found
    left = np.flatnonzero(found.exhausted | np.asarray(found.failed))
    if left.size:
        rows = left if left.size < len(llr) else slice(None)
        start = None if size else found.codeword[rows]
        later = _in_turn(stages[1:], llr[rows], None if limits is None else limits[rows], size, start)
        # After a search that has spent the budget, iterations may improve the word but leave the effort.
        counts = stages[1].effort_unit != "iterations" or not stages[0].exact
        found.put(rows, later.updated(effort=found.effort[rows] + later.effort * counts))
    return found if found.failed is False else found.updated(failed=False)
