"""What the iterative decoders share, alone and as stages of `ml`."""

from abc import abstractmethod

import numpy as np
from numpy.typing import NDArray

from seqdec import Decoder
from seqdec_plugins.decoders.base.compiled import KernelDecision, discrepancy_of
from seqdec_plugins.structure.parents import inner_code, passing_checks


class IterativeDecoder(Decoder):
    on_parent = True
    effort_unit = "iterations"
    step_unit: str
    """What `steps_per_iteration` counts."""
    lists = False

    @abstractmethod
    def _iterate(self, llr: NDArray[np.float64]) -> KernelDecision:
        """The word of a failed frame need not be a codeword."""

    @property
    @abstractmethod
    def steps_per_iteration(self) -> int:
        """What an iteration adds to the effort of `ml`."""

    def find(
        self, llr: NDArray[np.float64], limits: NDArray[np.float64] | None = None, size: int = 0
    ) -> KernelDecision:
        """As a stage of `ml`: every frame gets a codeword, and is left to the next stage unless certified."""
        found = self._iterate(llr)
        if (failed := np.flatnonzero(found.failed)).size:
            found.message[failed] = passing_checks(self.code, found.message[failed])
            found.codeword[failed] = inner_code(self.code).multiply(found.message[failed])
            found.discrepancy[failed] = discrepancy_of(llr[failed], found.codeword[failed])
        return _as_stage(found.updated(effort=found.effort * self.steps_per_iteration))

    def find_from(
        self, llr: NDArray[np.float64], limits: NDArray[np.float64] | None, start: NDArray[np.uint8]
    ) -> KernelDecision:
        """As `find`, and never worse than the codeword in `start` for each frame."""
        found = self.find(llr)
        others = np.flatnonzero((found.codeword != start).any(axis=1))
        costs = discrepancy_of(llr[others], start[others])
        better = costs <= found.discrepancy[others]
        if (kept := others[better]).size:
            found.codeword[kept], found.discrepancy[kept] = start[kept], costs[better]
            found.message[kept] = inner_code(self.code).solve(start[kept])
        return _as_stage(found)


def _as_stage(found: KernelDecision) -> KernelDecision:
    certified = found.discrepancy == 0
    return found.updated(certified=certified, exhausted=~certified, failed=False)


def with_prior(llr: NDArray[np.float64], positions: NDArray[np.intp], prior: NDArray[np.float64]) -> NDArray:
    """An overflow must not pass for a known bit. Known bits that contradict each other tell nothing."""
    if not prior.any():
        return llr
    llr, own = llr.copy(), llr[:, positions]
    with np.errstate(over="ignore", invalid="ignore"):
        total = own + prior
    known = np.isinf(own) | np.isinf(prior)
    llr[:, positions] = np.where(known, np.where(np.isnan(total), 0, total), np.nan_to_num(total))
    return llr
