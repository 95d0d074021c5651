"""Bounds on the mean effort of the simplified GDA (block codes) and the MLSDA (convolutional codes).

The theory is imported late, since it brings SciPy.
"""

from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator, Field, WithJsonSchema

from seqdec import Code, ComplexityBound, Parent

_MAX_TREE_LEVELS = 1000  # A larger tree overflows a float.


def symbol_snr(code: Code, ebn0_db: float) -> float:
    return code.rate * 10 ** (ebn0_db / 10)


class SequentialBound(ComplexityBound):
    def decoder(self, code: Code) -> str:
        return "mlsda" if code.trellis else "simplified-gda"

    def objection(self, code: Code) -> str | None:
        if isinstance(code.parent, Parent) and code.parent.code.trellis:
            lacks = "the CRC" if len(code.parent.checks) else "the order in which bits are sent"
            return (
                f"on a convolutional code it describes mlsda, which knows only the trellis, and not {lacks}"
            )
        if code.trellis is None and code.message_bits > _MAX_TREE_LEVELS:
            return f"it takes block codes of up to {_MAX_TREE_LEVELS} message bits"
        return None


class Chernoff(SequentialBound):
    """The paper's Theorems 1 and 2, without the Berry-Esseen factor."""

    name = "chernoff"

    def proved(self, code: Code) -> bool:
        """Theorem 2 charges only the path of least weight into a node, and can fall below the truth."""
        return code.trellis is None

    def objection(self, code: Code) -> str | None:
        from seqdec_plugins.theory.theorems import trellis_objection

        return trellis_objection(code.trellis) if code.trellis else super().objection(code)

    @property
    def constant(self) -> float | None:
        return None

    def compute(self, code: Code, ebn0_db: float) -> float:
        from seqdec_plugins.theory import extension_bound, theorems

        def log_chance(d: NDArray, f: NDArray, _: NDArray) -> NDArray:
            return extension_bound(d, f, symbol_snr(code, ebn0_db), constant=self.constant, log=True)

        if code.trellis:
            return theorems.trellis_effort(code.trellis, log_chance)
        return theorems.tree_effort(code, log_chance)


def _named_constant(value: Any) -> Any:
    if isinstance(value, str):
        from seqdec_plugins.theory import SHEVTSOVA, SHIGANOV

        if value.lower() not in (constants := {"shiganov": SHIGANOV, "shevtsova": SHEVTSOVA}):
            raise ValueError(f"expected a number, shiganov or shevtsova, got {value!r}")
        return constants[value.lower()]
    return value


class BerryEsseen(Chernoff):
    r"""The paper's Theorem 1 (proved) and Theorem 2 (an estimate).

    Both replace $P$ by the $B$ of the paper's Lemma 2: a Chernoff bound, times a factor of at most 1 that
    comes from the Berry-Esseen inequality. On short codes the factor is nearly always 1. With a constant
    below 0.4690, which was proved in 2013, the result is an estimate.

    Theorem 1, for block codes, is the sum of `exact-tail` with $B$ for $P$, and is proved since $B \ge P$.

    Theorem 2, for convolutional codes with a zero tail and no puncturing, charges each trellis node once,
    with the least weight $d^*_j(l)$ of the paths into it. But any of those paths can cause the extension, so
    **it is not a bound**. For the (2,1,10) code with left-justified generators 7512, 5562 and 100 message
    bits, at 0 dB, it gives 154,641, and the MLSDA averages about 165,000.
    """

    name = "berry-esseen"

    class Options(Chernoff.Options):
        constant: Annotated[
            float,
            Field(gt=0),
            BeforeValidator(_named_constant),
            WithJsonSchema({"anyOf": [{"type": "number"}, {"enum": ["shiganov", "shevtsova"]}]}),
        ] = 0.7655
        """The Berry-Esseen constant: a number, shiganov (0.7655, as in the paper) or shevtsova (0.4690)."""

    @property
    def constant(self) -> float:
        return self.options.constant

    def proved(self, code: Code) -> bool:
        from seqdec_plugins.theory import SHEVTSOVA

        return super().proved(code) and self.constant >= SHEVTSOVA


class ExactTail(SequentialBound):
    r"""Proved for sequential and guessing decoders, from the exact probability that a node is extended.

    **Block codes**, of up to 1,000 message bits. The mean effort of `simplified-gda` is at most

    $$2 \sum_{l < k} \sum_{d \le l} \binom{l}{d} P(d, n - l).$$

    *Proof.* The first $k$ positions are an information set, so level $l$ of the tree has $\binom{l}{d}$ nodes
    of weight $d$. Each is extended with probability at most $P(d, n - l)$, at a cost of 2. This is the
    paper's Theorem 1, with $P$ itself in place of its bound on $P$.

    $P$ comes from inverting the moment generating function of $Y$ along a line through its saddle point. It
    is good to a relative 1e-6 down to 1e-100, and the error of the trapezoid rule is upward. The slack at low
    SNR comes from comparing with the sent word, where the decoder compares with the ML word.

    **Guessing decoders**, by the same argument. The mean number of queries is at most

    $$\sum_{d \le n} \binom{n}{d} P(d, 0) \quad \text{for sgrand, and} \quad
    \sum_{d \le k} \binom{k}{d} P(d, n - k) \quad \text{for gcd.}$$

    *Proof.* Both try their patterns in order of cost, and stop at the latest when that passes the cost of the
    sent word. For `sgrand` a pattern is a word of $n$ bits, and one of weight $d$ costs no more than the sent
    word with probability $P(d, 0)$. For `gcd` it is a node at level $k$. For $d = 0$, $P$ is 1.

    **Convolutional codes** that are not tail-biting, of total memory up to 22 and up to 20,000 levels. For a
    node, let $A_d$ count the segments of weight $d$ that leave the zero state and reach the node without
    touching that state again. Let $W$ be the sum of $\min(X, 0)$ over the symbols after the node. Then
    `mlsda` extends the node with probability at most

    $$E\left[\min\left(1, \sum_d A_d \, \Phi\left(\frac{-W - d r}{\sqrt{d}}\right)\right)\right].$$

    The zero state counts 1 at each level. The bound is $2^k$ times the sum over the nodes below level $L$,
    and is never more than the trellis has.

    *Proof.* Cut the node's best path where it last left the zero state. The part before the cut, continued
    with zeros, is a codeword, and the node is extended only if its path costs no more than that codeword. The
    common part cancels, so the $d$ values under the last segment's ones, plus $W$, sum to at most 0. $W$ is
    the same for every segment and independent of them. So given $W$, take the union over the segments, and
    cap it at 1.

    Nothing is sampled, and each approximation errs upward. The distribution of $W$ is found by convolution on
    a grid, with $-W$ rounded up. Past the end of the grid every node is counted. The heaviest segments are
    bounded together by Chernoff's bound. Punctured bits and a missing tail are not counted in $d$ and $W$.
    """

    name = "exact-tail"

    class Options(SequentialBound.Options):
        decoder: Literal["sgrand", "gcd"] | None = None
        """A guessing decoder to describe, on a code of up to 1,000 bits. By default it is the paper's."""

    def decoder(self, code: Code) -> str:
        return self.options.decoder or super().decoder(code)

    def proved(self, code: Code) -> bool:
        return True

    def objection(self, code: Code) -> str | None:
        from seqdec_plugins.theory.segments import MAX_LEVELS, MAX_MEMORY

        if self.options.decoder:
            too_long = code.codeword_bits > _MAX_TREE_LEVELS
            return (
                f"for {self.options.decoder} it takes up to {_MAX_TREE_LEVELS:,} bits" if too_long else None
            )
        if code.trellis is None:
            return super().objection(code)
        if code.trellis.termination == "tail-biting":
            return "its proof needs a known start state, which a tail-biting code lacks"
        if sum(code.trellis.memories) > MAX_MEMORY or code.trellis.message_steps > MAX_LEVELS:
            return (
                f"it visits every node, so it takes a total memory of up to {MAX_MEMORY}, and "
                f"{MAX_LEVELS:,} levels"
            )
        return None

    def compute(self, code: Code, ebn0_db: float) -> float:
        from seqdec_plugins.theory import extension_bound, extension_probability, segments, theorems

        gamma = symbol_snr(code, ebn0_db)
        if code.trellis and not self.options.decoder:
            return segments.segment_effort(code.trellis, gamma)

        def log_chance(d: NDArray, f: NDArray, log_nodes: NDArray) -> NDArray:
            # B is cheaper than P and never below it, so it stands for the terms that are too small to matter.
            chance = extension_bound(d, f, gamma, log=True)
            matters = log_nodes + chance > np.max(log_nodes + chance) - 30
            chance[matters] = extension_probability(d[matters], f[matters], gamma, log=True)
            return chance

        if self.options.decoder:
            guessed = code.message_bits if self.options.decoder == "gcd" else code.codeword_bits
            return theorems.guessing_effort(guessed, code.codeword_bits - guessed, log_chance)
        return theorems.tree_effort(code, log_chance)
