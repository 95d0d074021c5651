"""The forecast, against simulation and against a proved bound that is tight at high SNR."""

import numpy as np
import pytest

import seqdec
from seqdec.registry.discovery import registry

HAMMING = {"family": "bch", "codeword_bits": 63, "message_bits": 57}


@pytest.mark.parametrize(
    ("spec", "name", "ebn0_db", "factor"),
    [
        ("golay24", "simplified-gda", 1, 1.1),
        (HAMMING, "gda", 0, 1.1),
        ({"family": "reed-muller", "order": 2, "variables": 5}, "simplified-gda", 3, 1.1),
        ("conv-2-1-6", "mlsda", 3, 1.2),
        ("ccsds-k7-7-8", "mlsda", 0, 1.2),
        (HAMMING, "sgrand", 2, 1.15),
        ("golay24", "orbgrand", 1, 1.15),
        ({"family": "random", "codeword_bits": 64, "message_bits": 54}, "gcd", 3, 1.15),
    ],
)
def test_it_is_near_simulation(spec, name, ebn0_db, factor):
    code = seqdec.load_code(spec)
    noise = np.random.default_rng(1).standard_normal(
        (1500 if name == "mlsda" else 20_000, code.codeword_bits)
    )
    effort = (
        seqdec.load_decoder(name, code).decode(np.sqrt(2 * code.rate * 10 ** (ebn0_db / 10)) + noise).effort
    )
    value = seqdec.load_bound("forecast", decoder=name).evaluate(code, ebn0_db)
    assert 1 / factor < value / effort.mean() < factor


def test_it_finds_the_rare_frames_that_carry_the_mean():
    code = seqdec.load_code("ebch128")
    value, proved = (seqdec.load_bound(name).evaluate(code, 6) for name in ("forecast", "exact-tail"))
    assert value == pytest.approx(proved, rel=0.1)


@pytest.mark.parametrize(("name", "guessed"), [("sgrand", 7), ("gcd", 4)])
def test_the_proved_bound_on_queries_counts_the_patterns_that_beat_the_sent_word(name, guessed):
    code, frames = seqdec.load_code("hamming7"), 40_000
    llr = np.sqrt(2 * code.rate * 10**0.3) + np.random.default_rng(1).standard_normal((frames, 7))
    words = np.arange(2**guessed)[:, None] >> np.arange(guessed) & 1
    rest = np.minimum(llr[:, guessed:], 0).sum(axis=1, keepdims=True)
    counted = (llr[:, :guessed] @ words.T + rest <= 0).sum(axis=1)
    value = seqdec.load_bound("exact-tail", decoder=name).evaluate(code, 3)
    assert value == pytest.approx(counted.mean(), abs=4 * counted.std() / frames**0.5)
    assert (seqdec.load_decoder(name, code).decode(llr).effort <= counted).all()


def test_the_model_is_not_offered_for_options_that_change_the_count():
    skipping = seqdec.load_decoder("sgrand", seqdec.load_code("golay24"), skip_parity=True)
    assert registry().ask("model_effort", decoder=skipping, ebn0_db=3.0, seed=0) is None


def test_the_hook_is_repeatable_and_models_only_the_built_in_class():
    decoder = seqdec.load_decoder("gda", seqdec.load_code("hamming7"))
    first, second = (registry().ask("model_effort", decoder=decoder, ebn0_db=2, seed=3) for _ in range(2))
    assert np.array_equal(first, second)
    subclass = type("Mine", (type(decoder),), {})
    assert registry().ask("model_effort", decoder=subclass(decoder.code), ebn0_db=2, seed=3) is None


@pytest.mark.parametrize(("name", "paths"), [("golay24", 1), ("conv-2-1-6", 100), ("lte-pbch", 40)])
def test_a_clean_frame_counts_the_sent_path_alone(name, paths):
    code = seqdec.load_code(name)
    llr = np.full((1, code.codeword_bits), np.inf)
    assert np.exp(registry().ask("count_paths", code=code, llr=llr)) == pytest.approx([paths])


def test_it_refuses_tail_biting():
    with pytest.raises(seqdec.SeqdecError, match="known start state"):
        seqdec.load_bound("forecast").evaluate(seqdec.load_code("lte-tbcc"), 3)
