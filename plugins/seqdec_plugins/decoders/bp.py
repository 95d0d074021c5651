"""Belief propagation."""

from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from seqdec import Code, Decoder, NotOffered, SoftResult, gf2
from seqdec_kernels.ldpc.belief_propagation import BeliefPropagation
from seqdec_plugins.codes.linear import Linear
from seqdec_plugins.decoders.base.compiled import KernelDecision
from seqdec_plugins.decoders.base.hard_bits import warn_of_hard_bits
from seqdec_plugins.decoders.base.iterative import IterativeDecoder, with_prior
from seqdec_plugins.structure.light_checks import light_checks
from seqdec_plugins.structure.parents import inner_code, parent_of
from seqdec_plugins.structure.tanner_graph import (
    TannerGraph,
    systematic_positions,
    tanner_graph,
    valid_checks,
)


class Bp(IterativeDecoder):
    """Belief propagation on the sparse checks of an LDPC code, by sum-product or min-sum. Not ML.

    It stops as soon as the checks hold, so its effort, the number of iterations, is 0 if the hard decision is
    a codeword. A frame is `failed` if the checks never hold, if a bit stays erased, or if the word fails the
    code's CRC, which takes no part in the iterations. Only a discrepancy of zero is `certified`.

    For the family `linear` without `parity_check`, such as `ft8`, it looks for sparse checks itself. The code
    may then have up to 512 bits, of which a check may have one in 16.

    `soft` gives the a-posteriori LLRs of the iteration at which it stops, and makes at least one. It takes
    priors, gives no `confidence`, and needs every message bit to be a bit of the codeword, sent or not.

    Layered min-sum works in 16-bit integers, with a frame's largest LLR as 511. Nothing is clipped: a frame
    whose LLRs differ too much in size, or whose messages outgrow the integers, starts again in single
    precision. Sum-product, flooding and `soft` always use floats, whose messages may grow to 1e30. So `soft`
    and `decode` may differ on a frame that min-sum only just decodes. A gap of more than $2^{32}$ between the
    sizes of a frame's LLRs is narrowed to that, so a known bit may be given as 1e300 or as infinity.

    Rounding treats both signs alike, so the error rate does not depend on the codeword that is sent. A frame
    has the same answer in any batch, and on any instruction set. A quasi-cyclic matrix is recognised, and is
    decoded quickly even one frame at a time. Other codes, and flooding, need batches of some dozens of frames
    for their full speed.
    """

    name = "bp"
    step_unit = "edge updates"

    class Options(Decoder.Options):
        rule: Literal["sum-product", "min-sum"] = "sum-product"
        """How a check answers. Sum-product needs true LLRs, and min-sum takes them at any scale."""
        scale: float = Field(0.8, gt=0, le=1)
        """The factor on the messages of min-sum. Sum-product has none."""
        schedule: Literal["layered", "flooding"] = "layered"
        """Update the checks one after another, or all at once."""
        iterations: int = Field(50, ge=1, le=10**9)
        """The most iterations. A frame whose checks do not hold by then has failed."""

    def objection(self, code: Code) -> str | None:
        if self._checks is not None:
            return None
        if inner_code(code).sparse_checks is None:
            return (
                "it needs a code that is defined by sparse parity checks, such as an LDPC code or the family "
                "linear with 'parity_check'"
            )
        return "the code's sparse_checks is not a SciPy sparse matrix of parity checks that define the code"

    @cached_property
    def _checks(self) -> Any:
        inner = inner_code(self.code)
        if isinstance(inner, Linear) and inner.sparse_checks is None:
            return light_checks(inner)
        return valid_checks(inner)

    @cached_property
    def _message_positions(self) -> NDArray[np.intp] | None:
        return systematic_positions(inner_code(self.code))

    @cached_property
    def graph(self) -> TannerGraph:
        return tanner_graph(self._checks, inner_code(self.code).message_bits)

    @property
    def steps_per_iteration(self) -> int:
        """The edges of the graph. An iteration updates each once."""
        return len(self.graph.edge_columns)

    @cached_property
    def _kernel(self) -> BeliefPropagation:
        options = self.options
        return BeliefPropagation(
            self.graph,
            np.zeros(0, np.intp) if self._message_positions is None else self._message_positions,
            sum_product=options.rule == "sum-product",
            flooding=options.schedule == "flooding",
            iterations=options.iterations,
            scale=options.scale,
        )

    def __getstate__(self) -> dict[str, object]:
        return {key: value for key, value in vars(self).items() if key != "_kernel"}

    @property
    def search_finds_nan(self) -> bool:  # type: ignore[override]
        return type(self).search is Bp.search

    def search(self, llr: NDArray[np.float64]) -> KernelDecision:
        found = self._iterate(llr)
        if self.options.rule == "sum-product":
            warn_of_hard_bits(llr, found.failed, "sum-product", "The option rule=min-sum takes any scale")
        return found

    def _iterate(self, llr: NDArray[np.float64]) -> KernelDecision:
        """The codeword of a failed frame is its last hard decision, which need not be a codeword."""
        message, codeword, discrepancy, iterations, failed, _ = self._kernel.decode(llr)
        if self._message_positions is None:
            message = inner_code(self.code).solve(codeword)
        if (parent := parent_of(self.code)) and len(parent.checks):
            failed |= gf2.multiply(message, parent.checks.T).any(axis=1)
        certified, exhausted = (discrepancy == 0) & ~failed, np.zeros(len(llr), bool)
        found = KernelDecision((message, codeword, discrepancy, iterations, certified, exhausted))
        return found.updated(failed=failed)

    def search_soft(self, llr: NDArray[np.float64], prior: NDArray[np.float64]) -> SoftResult:
        if (positions := self._message_positions) is None:
            raise NotOffered("bp gives soft output only where every message bit is a bit of the codeword")
        if parent := parent_of(self.code):
            llr, positions = parent.gather(llr), positions[parent.message_positions]
        posteriors = self._kernel.decode(with_prior(llr, positions, prior), soft=True)[-1]
        return SoftResult(
            message_llr=posteriors.take(positions, axis=1),
            codeword_llr=posteriors.take(parent.positions, axis=1) if parent else posteriors,
        ).marked(approximate=True)
