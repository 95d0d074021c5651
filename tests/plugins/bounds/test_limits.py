import csv
import math

import exact_limits
import numpy as np
import pytest
from scipy import stats
from scipy.optimize import brentq
from support import ROOT

import seqdec
from seqdec import testing
from seqdec.bound import kind_of
from seqdec_plugins.theory.information import _tilted

LIMITS = {
    name: seqdec.load_bound(name)
    for name in ("sphere-packing", "meta-converse", "rcu", "normal-approximation")
}
with (ROOT / "tests/data/finite-length-limits.csv").open() as file:
    PUBLISHED = [
        (bound, int(n), int(k), float(snr_db), float(fer))
        for bound, n, k, snr_db, fer in [*csv.reader(line for line in file if line[0] != "#")][1:]
    ]
# From these SNRs on, the published values are off, as two of the tests show.
OFF_FROM = {("rcu", 26): 5.3, ("rcu", 45): 6.3, ("meta-converse", 26): 5.7, ("meta-converse", 45): 6.8}


def sized(n, k):
    """A code that has its sizes and nothing else."""
    members = {"codeword_bits": n, "message_bits": k, "build_generator": lambda _: pytest.fail("built")}
    return type("Sized", (seqdec.Code,), {"name": "sized", **members})()


def limit(name, n, k, snr_db):
    return LIMITS[name].evaluate(sized(n, k), snr_db - 10 * math.log10(2 * k / n))


def rows(name, *, off):
    return [
        (n, k, snr_db, fer)
        for bound, n, k, snr_db, fer in PUBLISHED
        if bound == name and off == (snr_db >= OFF_FROM.get((name, n), math.inf))
    ]


@pytest.mark.parametrize(
    ("name", "count", "tolerance"),
    [("rcu", 482, 0.05), ("meta-converse", 445, 0.05), ("normal-approximation", 28, 1e-3)],
)
def test_published_values(name, count, tolerance):
    published = rows(name, off=False)
    assert len(published) == count
    for n, k, snr_db, fer in published:
        assert limit(name, n, k, snr_db) == pytest.approx(fer, rel=tolerance, abs=0), (n, snr_db)


@pytest.mark.parametrize("every", [8, pytest.param(1, marks=pytest.mark.slow)])
def test_where_rcu_leaves_the_published_values_monte_carlo_is_nearer_to_it(every):
    for n, k, snr_db, fer in rows("rcu", off=True)[::-every]:
        true, error = exact_limits.random_coding_union(n, k, 10 ** (snr_db / 10), 3000)
        value = limit("rcu", n, k, snr_db)
        assert fer < true - 4 * error
        assert fer < value < true + 4 * error
        assert value > 0.9 * true - 4 * error


def test_where_the_meta_converse_leaves_the_published_values_they_fall_further_below_the_exact_ones():
    for n, k, snr_db, fer in rows("meta-converse", off=True):
        assert (
            max(fer, 0)
            < limit("meta-converse", n, k, snr_db)
            < exact_limits.meta_converse(n, k, 10 ** (snr_db / 10), 2.2)
        )


def test_erseghes_values_are_of_a_weaker_floor():
    for n, k, snr_db, fer in rows("erseghe", off=False):
        snr = 10 ** (snr_db / 10)
        assert exact_limits.meta_converse(n, k, snr, 0) == pytest.approx(fer, rel=3e-3)
        stronger = max(exact_limits.meta_converse(n, k, snr, rho) for rho in (0.1, 0.25))
        assert fer < limit("meta-converse", n, k, snr_db) < stronger


@pytest.mark.parametrize(("n", "k"), [(2, 2), (8, 1), (8, 4), (24, 2), (128, 64), (200, 190), (1200, 100)])
def test_sphere_packing_is_the_noncentral_t_distribution(n, k):
    for ebn0_db in (-3, 1, 3, 5):
        expected = stats.nct.cdf(stats.t.isf(0.5**k, n - 1), n - 1, math.sqrt(2 * k * 10 ** (ebn0_db / 10)))
        assert LIMITS["sphere-packing"].evaluate(sized(n, k), ebn0_db) == pytest.approx(
            expected, rel=1e-6, abs=0
        )


@pytest.mark.parametrize(
    ("n", "k", "ebn0_db", "expected"),
    [
        (10_000, 9500, 2.2, 4.79875045431e-16),
        (10_000, 833, 0.5, 1.88259027043e-16),
        (8, 7, 15, 2.02341831423e-36),
    ],
)
def test_sphere_packing_beyond_scipys_reach(n, k, ebn0_db, expected):
    """By mpmath at 30 digits, with the cone from the incomplete beta function."""
    assert LIMITS["sphere-packing"].evaluate(sized(n, k), ebn0_db) == pytest.approx(expected, rel=1e-9, abs=0)


def test_with_one_rival_rcu_is_the_error_rate_of_random_pairs():
    rng, frames = np.random.default_rng(0), 200_000
    margin = (rng.integers(0, 2, (frames, 8)) * rng.normal(1, size=(frames, 8))).sum(axis=1)
    assert limit("rcu", 8, 1, 0) == pytest.approx(
        np.heaviside(-margin, 0.5).mean(), abs=4 * 0.2 / frames**0.5
    )


def assert_sound(n, k, points):
    code = sized(n, k)
    curves = {name: np.array([bound.evaluate(code, x) for x in points]) for name, bound in LIMITS.items()}
    for name, curve in curves.items():
        assert curve[0] <= 1
        assert (np.diff(curve) <= 0).all(), name
    for floor in ("sphere-packing", "meta-converse"):
        assert (curves[floor] <= curves["rcu"]).all(), floor
    return curves


CORNERS = [(8, 1), (8, 7), (12, 1), (20, 19), (24, 2), (128, 64), (10_000, 833), (10_000, 9500)]


@pytest.mark.parametrize(("n", "k"), CORNERS)
def test_they_are_finite_monotone_and_ordered(n, k):
    curves = assert_sound(n, k, [-100, -10, -5, *np.arange(-2, 10, 0.75), 12, 16, 30, 100])
    assert all(curve[0] > 0.45 for curve in curves.values())
    assert curves["meta-converse"][-2] < 1e-15


@pytest.mark.slow
@pytest.mark.parametrize(("n", "k"), [(8, 7), (12, 1), (20, 19)])
def test_they_are_monotone_on_a_fine_grid(n, k):
    assert_sound(n, k, np.arange(-10, 12, 0.25))


@pytest.mark.parametrize("name", ["rcu", "meta-converse"])
@pytest.mark.parametrize(("n", "k"), [(8, 4), (128, 64), (10_000, 5000)])
def test_there_is_no_step_at_capacity_or_at_the_critical_rate(name, n, k):
    rate = math.log(2**k - (name == "rcu")) / n
    for rho in (0, 1):
        seam = brentq(lambda snr_db, rho=rho: _tilted(rho, 10 ** (snr_db / 10) / 2).mean - rate, -3, 8)
        before, at, after = (limit(name, n, k, seam + step) for step in (-1e-7, 0, 1e-7))
        assert before >= at >= after >= before * (1 - 1e-3)


def test_each_says_what_it_is(cli):
    said = cli("info", "golay24", "--format", "json").json["bounds"]
    assert [said[name] for name in (*LIMITS, "union")] == [
        "lower bound for this size (proved)",
        "lower bound for this size (estimate)",
        "achievable at this size (estimate)",
        "estimate of the best at this size",
        "proved",
    ]
    assert [*map(kind_of, LIMITS.values())] == ["floor", "floor", "achievable", "estimate"]


def test_the_bound_command_gives_them_only_on_request(cli):
    def listed(*flags):
        return {
            row["bound"]
            for row in cli("bound", "hamming7", "--ebn0", 2, "--format", "json", *flags).json["bounds"]
        }

    assert not listed() & LIMITS.keys()
    assert listed("--bound", "rcu") == {"rcu"}


def test_saddle_points_need_redundancy():
    for name in ("rcu", "meta-converse"):
        with pytest.raises(seqdec.SeqdecError, match="rate 1"):
            limit(name, 8, 8, 3)


def constant_bound(value, kind):
    members = {"name": "constant", "kind": kind, "compute": lambda *_: value, "proved": lambda *_: True}
    return type("Constant", (seqdec.ErrorBound,), members)


def test_a_false_floor_is_caught():
    testing.check_bound(constant_bound(1e-6, "floor"), codes=["golay24"])
    with pytest.raises(AssertionError, match="lower bounds lie below"):
        testing.check_bound(constant_bound(0.05, "floor"), codes=["golay24"])


@pytest.mark.parametrize("kind", ["gallager", np.arange(3), property(lambda _: 1 / 0)])
def test_a_kind_that_means_something_else_leaves_an_upper_bound(kind):
    assert kind_of(constant_bound(1, kind)()) == "upper"
    testing.check_bound(constant_bound(1, kind), codes=["hamming7"])
