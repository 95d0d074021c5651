"""The default decoder, which hands each frame to the cheapest exact one."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqdec import Code, Decision, Decoder
from seqdec_plugins.decoders.compiled import CompiledDecoder, Found, as_checked
from seqdec_plugins.decoders.ml.rules import Planner, Stages
from seqdec_plugins.decoders.stream import Stream, open_stream


class Ml(Decoder):
    """Exact ML, by the fastest decoder for the code and for each frame."""

    name = "ml"
    exact = True

    class Options(CompiledDecoder.Options):
        pass

    def __init__(self, code: Code, **options: Any) -> None:
        super().__init__(code, **options)
        self.on_trellis, self.on_parent = self.stages[-1].on_trellis, self.stages[-1].on_parent

    def objection(self, code: Code) -> str | None:
        return None if self.stages else "no exact decoder takes a code of this size within max_memory_mb"

    @property
    def planner(self) -> Planner:
        return Planner(self.code, self.options.max_effort, self.options.max_memory_mb)

    @cached_property
    def stages(self) -> Stages:
        return self.planner.for_best()

    def search(self, llr: NDArray[np.float64]) -> Decision:
        return Decision(**_in_turn(self.stages, llr, None, 0)._asdict())

    def search_unchecked(self, llr: NDArray[np.floating]) -> Found | None:
        if len(self.stages) == 1:
            return self.stages[0].search_unchecked(llr)
        checked = as_checked(llr)
        return None if checked is None else _in_turn(self.stages, checked, None, 0)

    def search_frame(self, llr: NDArray[np.float64]) -> Sequence[Any] | None:
        return self.stages[0].search_frame(llr) if len(self.stages) == 1 else None

    def search_within(self, llr: NDArray[np.float64], limits: NDArray[np.float64]) -> Decision:
        return Decision(**_in_turn(self.stages, llr, limits, 0)._asdict())

    def search_list(self, llr: NDArray[np.float64], size: int) -> Decision:
        return Decision(**_in_turn(self.list_stages, llr, None, size)._asdict())

    @cached_property
    def list_stages(self) -> Stages:
        return self.planner.for_lists(self.stages)

    def stream(self) -> Stream:
        return open_stream(self.code, int(self.options.max_memory_mb * 1e6))


def _in_turn(
    stages: Stages, llr: NDArray[np.float64], limits: NDArray[np.float64] | None, size: int
) -> Found:
    found = stages[0].find(llr, limits, size)
    for stage in stages[1:]:
        left = np.flatnonzero(found.exhausted)
        if left.size:
            later = stage.find(llr[left], None if limits is None else limits[left], size)
            found.put(left, later._replace(effort=later.effort + found.effort[left]))
    return found
