"""What codes of a given size can and cannot do. See docs/limits.md.

The theory is imported late, since it brings SciPy.
"""

from seqdec import Code, ErrorBound
from seqdec_plugins.bounds.effort import symbol_snr

_NOISELESS = 1000.0  # At this SNR per code bit, a bit's chance of error is too small for a float.


class Limit(ErrorBound):
    """It depends on the code's two sizes alone."""

    def proved(self, code: Code) -> bool:
        return False

    def arguments(self, code: Code, ebn0_db: float) -> tuple[int, int, float]:
        return code.codeword_bits, code.message_bits, min(symbol_snr(code, ebn0_db), _NOISELESS)


class SpherePacking(Limit):
    """A proved floor under every code of this size: Shannon's bound of 1959."""

    name = "sphere-packing"
    kind = "floor"

    def proved(self, code: Code) -> bool:
        return True

    def compute(self, code: Code, ebn0_db: float) -> float:
        from seqdec_plugins.theory.sphere_packing import sphere_packing_bound

        return sphere_packing_bound(*self.arguments(code, ebn0_db))


class SaddlePointLimit(Limit):
    def objection(self, code: Code) -> str | None:
        return "it has no saddle point at rate 1" if code.message_bits >= code.codeword_bits else None


class MetaConverse(SaddlePointLimit):
    """A floor under every binary code of this size, estimated at a saddle point."""

    name = "meta-converse"
    kind = "floor"

    def compute(self, code: Code, ebn0_db: float) -> float:
        from seqdec_plugins.theory.information import meta_converse

        return meta_converse(*self.arguments(code, ebn0_db))


class RandomCodingUnion(SaddlePointLimit):
    """An error rate that some code of this size achieves, estimated at a saddle point."""

    name = "rcu"
    kind = "achievable"

    def compute(self, code: Code, ebn0_db: float) -> float:
        from seqdec_plugins.theory.information import random_coding_union

        return random_coding_union(*self.arguments(code, ebn0_db))


class NormalApproximation(Limit):
    """An estimate of the best error rate at this size; neither a floor nor achievable."""

    name = "normal-approximation"
    kind = "estimate"

    def compute(self, code: Code, ebn0_db: float) -> float:
        from seqdec_plugins.theory.information import normal_approximation

        return normal_approximation(*self.arguments(code, ebn0_db))
