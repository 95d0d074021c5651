"""The intervals and tests of a comparison, on curves that are known."""

from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, stats

from seqdec import SeqdecError
from seqdec.files.references import read_references
from seqdec.results.crossing import find_crossing
from seqdec.results.model import Simulation
from seqdec.results.significance import Count, chance_of, deviation, mean_ratio

CURVES = {
    "union": lambda snr: min(
        0.9, 759 * stats.norm.sf(np.sqrt(8 * snr)) + 2576 * stats.norm.sf(np.sqrt(12 * snr))
    ),
    "waterfall": lambda snr: stats.norm.sf(4.5 * (snr - 1.05) / snr**0.3),
    "with a floor": lambda snr: stats.norm.sf(4.5 * (snr - 1.05)) + 1e-2 * stats.norm.sf(np.sqrt(2 * snr)),
    "fading": lambda snr: (1 + snr) ** -6,
}


def point(ebn0_db, errors, frames):
    fixed = {"decoder": "ml", "definition": {}, "revision": "", "exact": True, "message_bits": 1}
    return Simulation(point=ebn0_db, ebn0_db=ebn0_db, frame_errors=errors, frames=frames, **fixed)


def until(errors, rate, rng):
    return Count(errors, errors + int(rng.negative_binomial(errors, rate)))


def coverage(name, step, errors, trials):
    def curve(ebn0_db):
        return CURVES[name](10 ** (ebn0_db / 10))

    rng, covered, widths, misses = np.random.default_rng(1), 0, [], []
    exact = optimize.brentq(lambda ebn0_db: curve(ebn0_db) - 1e-3, 0, 8)
    for _ in range(trials):
        sweep = exact + step * (np.arange(-2, 2) + rng.random())
        found = find_crossing([point(x, *until(errors, curve(x), rng)) for x in sweep], 1e-3)
        low, high = found.low or -np.inf, found.high or np.inf
        covered += low <= exact <= high
        widths.append(high - low)
        misses.append(found.ebn0_db - exact)
    return covered / trials, np.median(widths) / (2 * 1.96 * np.sqrt(np.mean(np.square(misses))))


@pytest.mark.parametrize("trials", [20, pytest.param(200, marks=pytest.mark.slow)])
@pytest.mark.parametrize(("step", "errors"), [(0.5, 20), (0.5, 100), (1, 100), (0.5, 10000)])
@pytest.mark.parametrize("name", CURVES)
def test_the_interval_covers_the_crossing(name, step, errors, trials):
    share, excess = coverage(name, step, errors, trials)
    print(name, step, errors, share, excess)
    assert share >= 0.95 - 2.5 * np.sqrt(0.95 * 0.05 / trials)
    leeway = 1 + 2.5 / np.sqrt(2 * trials) * (trials < 100)  # The sampling error of a spread from few trials.
    # With many errors the bend is all, and its margin is generous.
    assert excess < 4 * step * leeway or errors > 100


def test_nothing_is_extrapolated():
    points = [point(1, 100, 1000), point(2, 100, 10000)]
    found = [find_crossing(points, rate) for rate in (1e-3, 0.5, 0.0099)]
    assert [(one.ebn0_db, one.low, one.high) for one in found] == [
        (None, 2, None),
        (None, None, 1),
        (None, 1, None),
    ]
    near_the_end = find_crossing(points, 0.0101)
    assert (near_the_end.ebn0_db, near_the_end.high) == (pytest.approx(2, abs=0.01), None)
    errorless = find_crossing([*points, point(3, 0, 10**6)], 1e-3)
    assert (errorless.ebn0_db, errorless.low, errorless.high) == (None, 2, 3)


def test_the_test_of_agreement_has_its_size_and_power():
    rng = np.random.default_rng(2)

    def curves(factor):
        rates = [0.4, 0.1, 0.02, 1e-3]
        return [[(until(100, factor * r, rng), until(50, r, rng)) for r in rates] for _ in range(1000)]

    def rejected(found):
        return np.mean([chance_of([deviation(*pair) for pair in pairs]) < 0.05 for pairs in found])

    same = curves(1)
    assert 0.02 < rejected(same) < 0.07
    assert 0.93 < np.mean([low < 1 < high for _, low, high in map(mean_ratio, same)]) < 0.97
    assert rejected(curves(1.5)) > 0.98


@pytest.mark.parametrize("frames", ['"400,000"', "400.000"])
def test_a_count_with_a_thousands_separator_is_not_misread(frames):
    Path("points.csv").write_text(f"ebn0_db,frame_errors,frames\n1,50,{frames}\n")
    with pytest.raises(SeqdecError, match="thousands separator"):
        read_references("points.csv", Path(), "ebn0_db")


def test_a_suite_closes_with_a_table_that_uses_the_published_counts(cli):
    exact = 1 - 0.95**7 - 7 * 0.05 * 0.95**6
    rows = [f"few,0.05,10,{round(10 / exact / 1.3)}", f"many,0.05,10000,{round(1e4 / exact / 1.3)}"]
    Path("points.csv").write_text("\n".join(["label,crossover,frame_errors,frames", *rows]))
    Path("suite.yaml").write_text("""
experiments:
  - &base {code: hamming7, channel: bsc, crossover: 0.05, reference: points.csv, stop: {max_frames: 2e4}}
  - {<<: *base, name: cut, decoders: [{name: gda, max_effort: 8}]}
""")
    printed = cli("run", "suite.yaml", "--workers", 1, "--no-plots").out
    table = printed[printed.index("Agreement") :]
    lines = {" ".join(line.split()[:2]): line.split() for line in table.splitlines()}
    assert (lines["hamming7, few"][-1], lines["hamming7, many"][-1]) == ("agrees", "DIFFERS")
    assert (lines["cut, many"][2], lines["cut, many"][-1]) == ("0+1*", "untested")
    assert "1 of 2 curves agree" in table
    assert "1 of 2 curves agree" in cli("report", "results/suite", "--no-plots").out
    assert len(Path("results/suite/agreement.csv").read_text().splitlines()) == 5
