"""Bounded-distance decoding of BCH codes."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from seqdec import Code, Decision, Decoder, gf2
from seqdec_kernels.algebraic.bch import BchDecoder
from seqdec_plugins.codes.cyclic import BchRoots, PolynomialCode
from seqdec_plugins.structure.parents import checks_of, inner_code, parent_of


def _roots(code: Code) -> BchRoots | None:
    inner = inner_code(code)
    return inner.bch_roots if isinstance(inner, PolynomialCode) else None


def _distance(code: Code, roots: BchRoots) -> int:
    return 2 * roots.errors + 1 + (roots.even or inner_code(code).options.extended)


def _unsent(code: Code) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Returns the inner code's shortened positions, which are known to be zero, and its punctured ones."""
    parent = parent_of(code)
    unsent = np.setdiff1d(np.arange(parent.code.codeword_bits), parent.positions) if parent else np.arange(0)
    checks = gf2.row_reduce(checks_of(code))[0]
    shortened = np.intersect1d(unsent, np.nonzero(checks[checks.sum(axis=1) == 1])[1])
    return shortened, np.setdiff1d(unsent, shortened)


class BerlekampMassey(Decoder):
    """Algebraic decoding of a BCH code's hard decision, up to the designed distance d. Not ML.

    It corrects e errors and f erased or punctured bits if 2e + f < d. It declines every other frame, and one
    whose correction fails a CRC or contradicts a known bit. It certifies a frame when no other codeword could
    win even if all its further bits were as weak as the weakest. Its effort counts runs of the
    Berlekamp-Massey algorithm: one for a frame, or up to two with erasures.
    """

    name = "berlekamp-massey"
    effort_unit = "algebraic decodings"
    on_parent = True
    search_finds_nan = True

    def objection(self, code: Code) -> str | None:
        if not (roots := _roots(code)):
            return (
                "it needs a narrow-sense BCH code: one of the family bch, or a cyclic code with such a "
                "generator polynomial over a field of up to 4,096 elements"
            )
        if (punctured := len(_unsent(code)[1])) >= (distance := _distance(code, roots)):
            return f"{punctured} bits are punctured, and it can fill in at most {distance - 1}"
        return None

    def search(self, llr: NDArray[np.float64]) -> Decision:
        return self._corrected(llr, positions=None)

    def _corrected(self, llr: NDArray[np.float64], positions: int | None) -> Decision:
        if len(self._shortened):
            llr = llr.copy()
            llr[:, self._shortened] = np.inf
        return Decision(**self._kernel.decode(np.require(llr, np.float64, ["C", "A"]), positions))

    @cached_property
    def _shortened(self) -> NDArray[np.intp]:
        return _unsent(self.code)[0]

    @cached_property
    def _kernel(self) -> BchDecoder:
        inner, roots = inner_code(self.code), _roots(self.code)
        assert roots
        extended, length = inner.options.extended, inner.codeword_bits
        parities = [np.arange(length) < end for end in [length] * extended + [length - extended] * roots.even]
        # The code is systematic, so the checks on its message are checks on its first bits.
        outer = np.pad(checks_of(self.code), ((0, 0), (0, length - inner.message_bits)))
        checks, distance = np.vstack([*parities, outer]), _distance(self.code, roots)
        return BchDecoder(
            roots.powers, roots.step, roots.errors, distance, extended, inner.message_bits, checks
        )
