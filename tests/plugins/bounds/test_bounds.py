import numpy as np
import pytest
from scipy import integrate, optimize, special, stats
from support import convolutional, noisy, published, random_block_code, random_convolutional_code

import seqdec

FIGURES = {
    3: ("golay24", None),
    4: ("qr48", None),
    6: ("conv-2-1-6", 100),
    7: ("conv-2-1-6", 60),
    8: ("conv-2-1-16", 100),
    9: ("conv-2-1-16", 60),
}
EXACT_TAIL = seqdec.load_bound("exact-tail")


def simulated(code, ebn0_db, frames):
    effort = (
        seqdec.load_decoder(EXACT_TAIL.decoder(code), code).decode(noisy(code, ebn0_db, frames)[1]).effort
    )
    return effort.mean(), effort.std() / np.sqrt(frames)


def figure_code(figure):
    name, length = FIGURES[figure]
    return seqdec.load_code(name, **({"message_bits": length} if length else {}))


@pytest.mark.parametrize("figure", FIGURES)
def test_the_papers_bound_curves(figure):
    code, bound = figure_code(figure), seqdec.load_bound("berry-esseen")
    rows = published("paper-curves.csv", figure=figure, label="paper bound")
    gaps = [np.log10(bound.evaluate(code, float(row["ebn0_db"])) / float(row["effort"])) for row in rows]
    assert len(gaps) >= 19
    assert np.abs(gaps).max() < (0.04 if code.trellis else 0.005)
    assert bound.proved(code) == (code.trellis is None)


@pytest.mark.parametrize("figure", FIGURES)
@pytest.mark.slow
def test_the_papers_simulations(figure):
    """The paper gives no sample sizes. Its own error is taken to be that of 1,000 frames."""
    code = figure_code(figure)
    for row in published("paper-curves.csv", figure=figure, label="paper simulation"):
        expected = float(row["effort"])
        frames = int(np.clip(3e6 / expected, 10, 10_000))
        mean, error = simulated(code, float(row["ebn0_db"]), frames)
        spread = max(error * np.sqrt(frames), 2 * expected * (expected > 1e5))  # Few frames miss the tail.
        assert abs(mean - expected) < 3.5 * spread * np.sqrt(1 / frames + 1 / 1000) + 0.01 * expected, row


@pytest.mark.parametrize("name", ["berry-esseen", "chernoff", "exact-tail"])
@pytest.mark.slow
def test_extreme_snr_and_length(name):
    bound = seqdec.load_bound(name)
    long, golay = convolutional([171, 133], 10_000), seqdec.load_code("golay24")
    assert bound.evaluate(long, 30) == pytest.approx(20_000)
    assert bound.evaluate(long, -10) == pytest.approx(2 * (63 + 64 * 9994))
    assert bound.evaluate(golay, 30) == pytest.approx(24)
    assert 5000 < bound.evaluate(golay, -10) <= 2 * 4095


@pytest.mark.slow
def test_theorem_2_fails_on_the_counter_example_and_exact_tail_holds():
    code = convolutional([7512, 5562], 100, notation="left-justified")
    estimate = seqdec.load_bound("berry-esseen").evaluate(code, 0)
    mean, error = simulated(code, 0, 300)
    assert estimate == pytest.approx(154_641, abs=1)
    assert estimate < mean - 4 * error < mean < EXACT_TAIL.evaluate(code, 0)


@pytest.mark.parametrize("seed", range(16))
@pytest.mark.slow
def test_exact_tail_is_never_below_simulation(seed):
    rng = np.random.default_rng(seed)
    code = random_convolutional_code(rng, ["zero", "truncated"], 20) if seed % 4 else random_block_code(rng)
    for ebn0_db in (-2, 0, 2, 4, 6, 8):
        mean, error = simulated(code, ebn0_db, 1000)
        assert EXACT_TAIL.evaluate(code, ebn0_db) >= mean * (1 - 1e-12) - 4 * error


@pytest.mark.parametrize(
    ("name", "ebn0_db", "frames", "target"),
    [
        ("golay24", 1, 50_000, 1.4),
        ("golay24", 3, 50_000, 1.1),
        ("qr48", 1, 1500, 2.5),
        ("qr48", 4, 20_000, 1.1),
        ("conv-2-1-6", 2.2, 2000, 1.8),  # Where it is loosest.
        ("conv-2-1-6", 5, 10_000, 1.1),
        ("conv-2-1-16", 5, 10_000, 1.1),
    ],
)
@pytest.mark.slow
def test_exact_tail_is_tight(name, ebn0_db, frames, target):
    code = seqdec.load_code(name)
    mean, error = simulated(code, ebn0_db, frames)
    assert mean - 4 * error < EXACT_TAIL.evaluate(code, ebn0_db) < target * (mean + 3 * error)


def test_shevtsovas_constant():
    code = seqdec.load_code({"family": "bch", "codeword_bits": 255, "message_bits": 131})
    better, wishful = (seqdec.load_bound("berry-esseen", constant=c) for c in ("Shevtsova", 0.1))
    assert better.evaluate(code, 1) < 0.9 * seqdec.load_bound("berry-esseen").evaluate(code, 1)
    assert better.proved(code)
    assert not wishful.proved(code)


@pytest.mark.parametrize(
    ("name", "code", "message"),
    [
        ("berry-esseen", "wifi-3-4", "no puncturing"),
        ("chernoff", "lte-tbcc", "zero tail"),
        ("berry-esseen", "wspr", "up to 26"),
        ("exact-tail", "lte-tbcc", "known start state"),
        ("exact-tail", "wspr", "up to 22"),
        ("union", "wspr", "key 'spectrum'"),
    ],
)
def test_a_bound_refuses_what_it_does_not_hold_for(name, code, message):
    with pytest.raises(seqdec.SeqdecError, match=message):
        seqdec.load_bound(name).evaluate(seqdec.load_code(code), 3)


def test_the_union_bound_and_a_truncated_spectrum():
    union, first_term = seqdec.load_bound("union"), 759 * stats.norm.sf(np.sqrt(8 * 10**0.5))
    truncated = seqdec.load_code("golay24", spectrum={8: 759})
    assert union.evaluate(truncated, 5) == pytest.approx(first_term)
    assert not union.proved(truncated)
    assert not union.proved(convolutional([7, 5], 2000))
    assert union.proved(seqdec.load_code("golay24"))
    with pytest.raises(seqdec.SeqdecError, match=r"at most 2\^12"):
        union.evaluate(seqdec.load_code("golay24", spectrum={8: 5000}), 5)


@pytest.mark.parametrize("ebn0_db", [0, 4])
def test_the_tangential_sphere_bound_matches_its_usual_double_integral(ebn0_db):
    n, radius, counts = 24, np.sqrt(24 * 10 ** (ebn0_db / 10)), {8: 759, 12: 2576, 16: 759}

    def poltyrev(slope):
        def given(along):
            cone = (radius - along) * slope
            total = special.gammaincc((n - 1) / 2, cone**2 / 2)
            for weight, count in counts.items():
                edge = min(cone, (radius - along) * np.sqrt(weight / (n - weight)))
                inside = integrate.fixed_quad(
                    lambda z: stats.norm.pdf(z) * special.gammainc((n - 2) / 2, (cone**2 - z**2) / 2),
                    edge,
                    cone,
                    n=30,
                )
                total += count * inside[0]
            return stats.norm.pdf(along) * total

        return integrate.quad(given, -8, radius)[0] + stats.norm.sf(radius)

    expected = optimize.minimize_scalar(poltyrev, bounds=(0.8, 1.5), options={"xatol": 1e-3}).fun
    assert seqdec.load_bound("tangential-sphere").evaluate(
        seqdec.load_code("golay24"), ebn0_db
    ) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("name", ["golay24", "qr48"])
def test_error_bounds_lie_just_above_the_published_rates(name):
    code = seqdec.load_code(name)
    for row in published("ml-error-rates.csv", code=name):
        rate, error = int(row["frame_errors"]) / int(row["frames"]), 1 / np.sqrt(int(row["frame_errors"]))
        sphere, union = (
            seqdec.load_bound(b).evaluate(code, float(row["ebn0_db"])) for b in ("tangential-sphere", "union")
        )
        assert rate * (1 - 3 * error) < sphere < 1.3 * rate * (1 + 3 * error)
        assert sphere <= union
