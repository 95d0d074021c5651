"""What codes of a given size can and cannot do. See docs/bounds.md.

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
    """A proved lower bound for every code of this size: Shannon's bound of 1959.

    Take the cone around the sent word that holds $2^{-k}$ of all directions. The error rate is at least the
    probability that the received word falls outside it. That is a noncentral t distribution, integrated here
    in logarithms. It agrees with SciPy's to 1e-6, and with 30-digit quadrature to 1e-9.
    """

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
    r"""A lower bound for every binary code of this size, estimated at a saddle point.

    It is due to Polyanskiy, Poor and Verdu (2010). For a distribution $P$ of the channel's output, let
    $j = \log(W(y|x) / P(y))$ over the whole frame. For every $g$, the error rate is at least
    $E[\min(1, e^{g - j})] - e^g / 2^k$.

    $P$ is taken among the distributions that achieve Gallager's exponent $E_0(\rho)$. Let $R = k \ln(2) / n$,
    let $V$ be the variance of one symbol's information density at $1 / (1 + \rho)$ under the tilt $\rho$, and
    let $\Psi(z) = \mathrm{sign}(z) Q(|z|) e^{z^2 / 2}$. With $u^2 = n (1 + \rho) V$, the value is the maximum
    over $\rho$ of

    $$e^{-n (E_0 - \rho E_0')} \left(\Psi(u) + \Psi(\rho u) - e^{n (E_0' - R)}\right).$$

    Above capacity $\rho$ may be negative. Then 1 is added, and $u^2 = n V$. It refuses rate 1.
    """

    name = "meta-converse"
    kind = "floor"

    def compute(self, code: Code, ebn0_db: float) -> float:
        from seqdec_plugins.theory.information import meta_converse

        return meta_converse(*self.arguments(code, ebn0_db))


class RandomCodingUnion(SaddlePointLimit):
    r"""An error rate that some code of this size achieves, estimated at a saddle point.

    This is the random-coding union bound of Polyanskiy, Poor and Verdu (2010). With $M = 2^k$ words drawn at
    random, the mean error rate is at most $E[\min(1, (M - 1) \, p(y))]$, where $p(y)$ is the probability that
    a random word beats the sent one. A tie counts half.

    The value is the saddle-point approximation at the $\rho$ where $E_0' = \ln(M - 1) / n$, with two changes
    that keep it monotone for short codes. Its term for the plain union bound is replaced by that bound's
    exact sum, and the probability that a random word is the sent one is added separately. So it levels off at
    $(M - 1) / 2^{n + 1}$, which is 1.2e-4 for a (24,12) code: a good short code beats it by far at high SNR.
    It refuses rate 1.
    """

    name = "rcu"
    kind = "achievable"

    def compute(self, code: Code, ebn0_db: float) -> float:
        from seqdec_plugins.theory.information import random_coding_union

        return random_coding_union(*self.arguments(code, ebn0_db))


class NormalApproximation(Limit):
    r"""An estimate of the best error rate at this size; neither a converse nor achievable.

    With the capacity $C$ and the dispersion $V$ in bits, it is

    $$Q\left(\frac{n C - k + \log_2(n) / 2}{\sqrt{n V}}\right).$$

    The term $\log_2(n) / 2$ is capped at $k$. Otherwise a code of one or two message bits would improve with
    noise.
    """

    name = "normal-approximation"
    kind = "estimate"

    def compute(self, code: Code, ebn0_db: float) -> float:
        from seqdec_plugins.theory.information import normal_approximation

        return normal_approximation(*self.arguments(code, ebn0_db))
