"""Iterative decoding of turbo codes."""

from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from seqdec import Code, Decoder, SeqdecError, SoftResult
from seqdec_kernels.turbo.fixed_point import FixedPoint, suits
from seqdec_kernels.turbo.iterative import Iterative
from seqdec_plugins.codes.turbo import TurboCode
from seqdec_plugins.decoders.base.compiled import KernelDecision
from seqdec_plugins.decoders.base.hard_bits import warn_of_hard_bits
from seqdec_plugins.decoders.base.iterative import IterativeDecoder, with_prior
from seqdec_plugins.structure.concatenation import Concatenation
from seqdec_plugins.structure.parents import checks_of, inner_code, parent_of

# A kernel that holds no more is kept for the next batch.
_LIGHT_BYTES = 2**25


def unless_turbo_code(code: Code) -> str | None:
    """A decoder's objection."""
    if isinstance(inner_code(code), TurboCode):
        return None
    return "it needs a code of the family turbo or lte-turbo, which must not be extended"


def concatenation_of(code: Code) -> Concatenation:
    inner = inner_code(code)
    assert isinstance(inner, TurboCode)
    return inner.concatenation


class Turbo(IterativeDecoder):
    """Iterative decoding of a turbo code, by the max-log or the log-MAP algorithm. Not ML.

    Log-MAP needs true LLRs. With a CRC, a frame that never passes is `failed`. So is one in which erasures
    leave a message bit undecided, unless a CRC confirms a word other than zero. Its effort counts iterations,
    and `soft` gives its a-posteriori LLRs. Max-log decides in 16-bit integers where the code and the LLRs
    allow it. All else is in single precision, which needs batches of 8 or 16 frames for its full speed.
    """

    name = "turbo"
    step_unit = "branch metrics"

    class Options(Decoder.Options):
        rule: Literal["max-log", "log-map"] = "max-log"
        """Whether to take the likeliest path, or to sum over all paths."""
        scale: float = Field(0.75, gt=0, le=1)
        """What max-log multiplies the extrinsic LLRs by."""
        iterations: int = Field(8, ge=1, le=10**6)
        """Each has a pass through both encoders. A frame stops sooner if it passes a CRC."""

    def __init__(self, code: Code, **options: Any) -> None:
        super().__init__(code, **options)
        if (
            self.options.rule == "log-map"
            and self.options.scale != Turbo.Options.model_fields["scale"].default
        ):
            raise SeqdecError("it is for the rule max-log, and log-map has none", key="scale")
        self._idle_kernels: list[Iterative] = []
        self._idle_fixed_point: list[FixedPoint] = []

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_idle_kernels": [], "_idle_fixed_point": []}

    def objection(self, code: Code) -> str | None:
        return unless_turbo_code(code)

    @cached_property
    def _parts(self) -> Concatenation:
        return concatenation_of(self.code)

    @property
    def steps_per_iteration(self) -> int:
        """The branches that an iteration computes, in a forward and a backward pass of each trellis."""
        return 2 * self._parts.branches

    @cached_property
    def _checks(self) -> tuple[NDArray[np.uint8], NDArray[np.intp]]:
        """The checks of the CRC, and the positions in the codeword that shortening has made zero."""
        checks = checks_of(self.code)
        single = np.count_nonzero(checks, axis=1) == 1
        return checks[~single], self._parts.systematic[0, checks[single].argmax(axis=1)]

    def _run(self, llr: NDArray[np.float64], soft: bool) -> tuple[NDArray, ...]:
        checks, zeros = self._checks
        if zeros.size:
            llr = llr.copy()
            llr[:, zeros] = np.inf
        try:
            kernel = self._idle_kernels.pop()
        except IndexError:
            log_map = self.options.rule == "log-map"
            scale = 1 if log_map else self.options.scale
            kernel = Iterative(self._parts.encoders, checks, log_map, scale, self.options.iterations)
        arrays = kernel.decode(np.ascontiguousarray(llr, np.float64), soft)
        if kernel.held_bytes <= _LIGHT_BYTES:
            self._idle_kernels.append(kernel)
        return arrays

    def _decide_in_floats(self, llr: NDArray[np.float64]) -> tuple[NDArray, ...]:
        if np.isnan(llr.min()):
            raise FloatingPointError
        return *self._run(llr, soft=False)[:-1], np.count_nonzero(llr == 0, axis=1)

    def _decide(self, llr: NDArray[np.float64]) -> tuple[NDArray, ...]:
        """Returns the arrays of `FixedPoint.decode`, from single precision for the frames that need it."""
        (checks, zeros), options, encoders = self._checks, self.options, self._parts.encoders
        if options.rule == "log-map" or zeros.size or not suits(encoders, options.scale):
            return self._decide_in_floats(llr)
        try:
            kernel = self._idle_fixed_point.pop()
        except IndexError:
            kernel = FixedPoint(encoders, checks, options.scale, options.iterations, self._puncturing[0])
        arrays = kernel.decode(np.ascontiguousarray(llr, np.float64))
        self._idle_fixed_point.append(kernel)
        if (left := np.flatnonzero(arrays[-1] < 0)).size:
            for array, rows in zip(arrays, self._decide_in_floats(llr[left]), strict=True):
                array[left] = rows
        return arrays

    @property
    def search_finds_nan(self) -> bool:  # type: ignore[override]
        """The 16-bit kernel leaves a frame with NaN, as it does one with an infinity."""
        return type(self).search is Turbo.search

    def search(self, llr: NDArray[np.float64]) -> KernelDecision:
        llr = np.asarray(llr, np.float64)
        found, erasures = self._answers(llr)
        if self.options.rule == "log-map":
            warn_of_hard_bits(llr, found.failed, "log-map", "The option rule=max-log takes any scale")
        return found.updated(
            failed=np.logical_or(found.failed, self._undecided(llr, found.message, erasures))
        )

    def _iterate(self, llr: NDArray[np.float64]) -> KernelDecision:
        """The word of a failed frame is the parent's, but does not pass the checks."""
        return self._answers(llr)[0]

    def _answers(self, llr: NDArray[np.float64]) -> tuple[KernelDecision, NDArray[np.int64]]:
        """Returns the decision, and how many LLRs of each frame are zero."""
        message, codeword, discrepancy, iterations, failed, erasures = self._decide(llr)
        if (zeros := self._checks[1]).size:  # The kernel did not see the LLRs that came for these.
            discrepancy += np.maximum(-llr[:, zeros], 0).sum(axis=1)
        certified, exhausted = (discrepancy == 0) & ~failed, np.zeros_like(failed)
        found = KernelDecision((message, codeword, discrepancy, iterations, certified, exhausted))
        return found.updated(failed=failed), erasures

    def _undecided(
        self, llr: NDArray[np.float64], message: NDArray[np.uint8], erasures: NDArray[np.int64]
    ) -> NDArray[np.bool_]:
        """Returns for each frame whether an erased bit became zero for want of evidence. Zeros pass a CRC."""
        if len(self._checks[0]):
            undecided, doubtful = np.zeros(len(llr), bool), ~message.any(axis=1)
        else:
            unsent, is_stuck = self._puncturing
            undecided, doubtful = np.full(len(llr), is_stuck), erasures > unsent
        if doubtful.any() and (frames := np.flatnonzero(doubtful)[~llr[doubtful].all(axis=1)]).size:
            undecided[frames] = self._has_zero_posterior(llr[frames])
        return undecided

    @cached_property
    def _puncturing(self) -> tuple[int, bool]:
        """How many bits are never sent, and whether that alone leaves a bit of every frame undecided."""
        clean, parent = np.full((1, self.code.codeword_bits), 4.0), parent_of(self.code)
        clean = parent.gather(clean) if parent else clean
        unsent = int(np.count_nonzero(clean == 0))
        return unsent, unsent > 0 and bool(self._has_zero_posterior(clean)[0])

    def _has_zero_posterior(self, llr: NDArray[np.float64]) -> NDArray[np.bool_]:
        return (self._run(llr, soft=True)[-1].take(self._parts.systematic[0], axis=1) == 0).any(axis=1)

    def search_soft(self, llr: NDArray[np.float64], prior: NDArray[np.float64]) -> SoftResult:
        parent = parent_of(self.code)
        message = self._parts.systematic[0, parent.message_positions if parent else np.arange(prior.shape[1])]
        llr = parent.gather(llr) if parent else llr
        posteriors = self._run(with_prior(llr, message, prior), soft=True)[-1]
        return SoftResult(
            message_llr=posteriors.take(message, axis=1),
            codeword_llr=posteriors.take(parent.positions, axis=1) if parent else posteriors,
        ).marked(approximate=True)
