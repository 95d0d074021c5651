import mpmath
import numpy as np
import pytest
from scipy import integrate, stats
from support import ROOT

import seqdec
from seqdec_plugins.theory import (
    SHEVTSOVA,
    berry_esseen_factor,
    extension_bound,
    extension_probability,
    sum_tail_bound,
)
from seqdec_plugins.theory.lemmas import SHIGANOV, factor_for, twist

# d, f, gamma, B, B without the factor, P: from an independent implementation.
CHECKS = np.array([
    [1, 23, 0.5, 1, 1, 7.025502e-01],
    [5, 20, 0.5, 3.519486e-01, 3.519486e-01, 9.457483e-02],
    [3, 100, 2, 2.847315e-02, 2.847315e-02, 4.246524e-03],
    [60, 140, 1, 7.521160e-22, 1.057054e-21, 4.620279e-23],
    [10, 0, 1, 3.872108e-06, 3.872108e-06, 3.872108e-06],
    [30, 30, 4, 5.039140e-53, 5.039140e-53, 2.404733e-54],
])  # fmt: skip


def test_check_values():
    d, f, gamma, bound, chernoff, exact = CHECKS.T
    np.testing.assert_allclose(extension_bound(d, f, gamma), bound, rtol=1e-6)
    np.testing.assert_allclose(extension_bound(d, f, gamma, constant=None), chernoff, rtol=1e-6)
    np.testing.assert_allclose(extension_probability(d, f, gamma), exact, rtol=1e-6)


def test_the_bounds_are_ordered_and_finite_everywhere():
    d, f, gamma = np.ix_(
        [0, 1, 2, 7, 40, 300], [0, 1, 5, 100, 2000, 20_000], 10 ** (np.arange(-14, 31, 4) / 10)
    )
    exact = extension_probability(d, f, gamma, log=True)
    ladder = [
        exact,
        *(extension_bound(d, f, gamma, constant=c, log=True) for c in (SHEVTSOVA, SHIGANOV, None)),
        0 * exact,
    ]
    assert np.isfinite(ladder).all()
    assert (np.diff(ladder, axis=0) >= -1e-9 * (1 - exact)).all()
    assert (exact[0] == 0).all()


@pytest.mark.parametrize(("d", "gamma"), [(1, 0.1), (3, 2), (10, 10), (50, 4.5), (1, 225)])
def test_the_exact_tail_with_one_future_symbol(d, gamma):
    """That case is a plain integral over the symbol."""
    with mpmath.workdps(30):
        r = mpmath.sqrt(2 * gamma)
        expected = mpmath.ncdf(-r * mpmath.sqrt(d))
        integral = mpmath.quad(
            lambda w: mpmath.npdf(w + r) * mpmath.ncdf((w - d * r) / mpmath.sqrt(d)) / expected,
            np.arange(0, 16.0).tolist(),
        )
        assert extension_probability(d, 1, gamma) == pytest.approx(
            float(expected * (mpmath.ncdf(r) + integral)), rel=1e-8, abs=0
        )


@pytest.mark.parametrize(("d", "f", "gamma"), [(230, 400, 1), (25, 20_000, 9), (2, 3000, 3), (40, 200, 0.05)])
def test_the_exact_tail_on_another_contour_in_high_precision(d, f, gamma):
    with mpmath.workdps(30):
        r = mpmath.sqrt(2 * gamma)

        def integrand(z):
            clipped = (
                mpmath.ncdf(r) + mpmath.exp(z * r + z * z / 2) * mpmath.erfc((r + z) / mpmath.sqrt(2)) / 2
            )
            return mpmath.exp(d * (z * r + z * z / 2)) * clipped**f / -z

        theta = min((-r * k / 20 for k in range(1, 24)), key=integrand)
        area = mpmath.quad(
            lambda t: (integrand(theta + 1j * t) / integrand(theta)).real, mpmath.linspace(0, 8 / d**0.5, 13)
        )
        assert extension_probability(d, f, gamma) == pytest.approx(
            float(area * integrand(theta) / mpmath.pi), rel=1e-7, abs=0
        )


@pytest.mark.parametrize(("d", "f", "gamma"), [(60, 140, 1), (40, 160, 0.3), (3, 100, 2), (5, 500, 9)])
def test_twisted_moments_match_quadrature(d, f, gamma):
    found, r = twist(*np.array([d, f, gamma], float)), np.sqrt(2 * gamma)

    def total(g):
        negative = integrate.quad(
            lambda x: g(x) * np.exp((found.root - r) * x) * stats.norm.pdf(x - r),
            -15,
            0,
            epsabs=0,
            points=[found.mean],
        )
        return negative[0] + g(0) * stats.norm.cdf(r)

    expected = [total(lambda x: x), *(total(lambda x, p=p: abs(x - found.mean) ** p) for p in (2, 3))]
    np.testing.assert_allclose(found[1:], np.array(expected) / total(lambda x: 1), rtol=1e-6)


@pytest.mark.parametrize("theta", [-0.1, -0.5, -0.9])
def test_lemma_1_lies_between_the_truth_and_chernoff(theta):
    n, alpha = np.array([[1], [50], [500]]), np.array([-0.6, 0.0, 0.3, 0.5])
    moments = {"mgf": np.exp(theta**2 / 2), "mean": theta, "variance": 1, "third_moment": np.sqrt(8 / np.pi)}
    bound, chernoff = (
        sum_tail_bound(n, alpha, theta, **moments),
        np.exp(n * theta * (alpha + theta / 2)),
    )
    assert (stats.norm.sf(alpha * np.sqrt(n)) <= bound).all()
    assert (bound <= chernoff * (1 + 1e-9)).all()
    assert bound[2, 3] < 0.3 * chernoff[2, 3]


def test_the_papers_first_figures_follow_another_a_than_it_prints():
    _, share, gamma_db, n, drawn = np.loadtxt(ROOT / "examples/paper-factor.csv", delimiter=",", skiprows=3).T
    d, gamma = np.round(share * n), 10 ** (gamma_db / 10)
    twisted = twist(d, n - d, gamma)
    other_a = (np.sqrt(2 * gamma) - twisted.root) * twisted.variance - twisted.mean
    assert np.abs(factor_for(other_a, n - d, twisted, SHIGANOV) - drawn).max() < 0.03
    assert np.abs(berry_esseen_factor(d, n - d, gamma) - drawn).max() > 0.3


@pytest.mark.parametrize("arguments", [(-1, 2, 1), (1.5, 2, 1), (1, 2, -3), (1, np.nan, 1)])
def test_bad_arguments(arguments):
    with pytest.raises(seqdec.SeqdecError, match="expected"):
        extension_probability(*arguments)
