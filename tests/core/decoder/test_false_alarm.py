"""The verdict on noise: its value, its promise, and the searches that stop at it."""

import math
import pickle

import numpy as np
import pytest
from random_codes import random_wrapped_code
from scipy.optimize import minimize_scalar
from support import awkward_frames, convolutional, noisy, random_block_code, random_convolutional_code

import seqdec

NOISES = {
    "gaussian": lambda rng, shape: rng.normal(size=shape),
    "heavy-tailed": lambda rng, shape: rng.standard_cauchy(shape) ** 3,
    "quantised": lambda rng, shape: np.round(1.5 * rng.normal(size=shape)).clip(-3, 3),
    "hard": lambda rng, shape: rng.choice([-1.0, 1.0], shape),
    "tiny": lambda rng, shape: 1e-318 * rng.normal(size=shape),
    "saturated": lambda rng, shape: rng.normal(size=shape) * np.where(rng.random(shape) < 0.2, np.inf, 1e307),
}


@pytest.mark.parametrize("noise", NOISES)
@pytest.mark.parametrize("name", ["hamming7", "golay24", "conv-2-1-6"])
def test_at_most_a_share_q_of_noise_gets_q(name, noise):
    code, frames = seqdec.load_code(name, **({"message_bits": 20} if "conv" in name else {})), 6000
    llr = NOISES[noise](np.random.default_rng(5), (frames, code.codeword_bits))
    chances = seqdec.false_alarm(code, llr, seqdec.load_decoder(code).decode(llr).codeword)
    for q in (1e-3, 0.01, 0.125, 0.5):
        assert (chances <= q).sum() <= frames * q + 4 * math.sqrt(frames * q)
    assert chances.min() < 0.5 or (noise, name) == ("quantised", "conv-2-1-6")


def test_the_value_is_the_least_of_chernoffs_bounds():
    code = seqdec.load_code("qr48")
    messages, llr = noisy(code, 4, 40)
    words = code.encode(messages)
    for frame, word, chance in zip(llr, words, seqdec.false_alarm(code, llr, words), strict=True):
        sizes, cost = np.abs(frame), np.abs(frame)[(frame < 0) != word].sum()
        least = minimize_scalar(
            lambda t, a=sizes, d=cost: math.exp(t) * d + np.log((1 + np.exp(-math.exp(t) * a)) / 2).sum(),
            bounds=(-10, 12),
            method="bounded",
        )
        assert chance == pytest.approx(min(1, 2**24 * math.exp(least.fun)), rel=1e-4)
    for scale in (1e-300, 1e300):
        assert seqdec.false_alarm(code, scale * frame, word) == pytest.approx(chance, rel=1e-6)


def test_erased_and_known_bits():
    code, zero, inf = seqdec.load_code("hamming7"), [0] * 7, np.inf
    frames = [[0.0] * 7, [inf] * 7, [inf] * 6 + [0], [inf] * 6 + [-inf], [inf] * 6 + [-1], [2.0] * 6 + [0]]
    assert seqdec.false_alarm(code, frames, [zero] * 6) == pytest.approx([1, 1 / 8, 1 / 4, 1, 1 / 4, 1 / 4])


@pytest.mark.parametrize("seed", range(30))
def test_a_limit_fails_exactly_the_frames_above_it(seed):
    rng = np.random.default_rng(seed)
    if seed % 2:
        code = random_wrapped_code(rng, ["block", "convolutional"][seed % 4 // 2], 6)
    else:
        code = [random_block_code, random_convolutional_code][seed % 4 // 2](rng, max_bits=6)
    llr = np.vstack([awkward_frames(code, rng), noisy(code, 5, 20)[1]])
    free = seqdec.load_decoder(code).decode(llr)
    chances = seqdec.false_alarm(code, llr, free.codeword)
    limit = min(1.0, float(np.median(chances)) * 1.01) if seed % 5 else 1.0
    clear = np.abs(chances / limit - 1) > 1e-3
    for name in (
        "ml",
        "gda",
        "guided-osd",
        "polar-search",
        "mlsda",
        "bidirectional",
        "viterbi",
        "list-viterbi",
    ):
        try:
            decoder = seqdec.load_decoder(name, code, max_false_alarm=limit)
        except seqdec.SeqdecError as error:
            assert "does not apply" in str(error)
            continue
        result = decoder.decode(llr)
        assert np.array_equal(result.failed[clear], chances[clear] > limit), name
        assert np.array_equal(result.certified, ~result.failed), name
        assert np.array_equal(code.encode(result.message), result.codeword)
        np.testing.assert_allclose(result.discrepancy[~result.failed], free.discrepancy[~result.failed], 1e-5)


@pytest.mark.parametrize("name", ["wspr", "pac128", "ebch128", "tbcc-crc148"])
def test_noise_is_rejected_before_the_search_grows(name):
    code = seqdec.load_code(name)
    llr = np.random.default_rng(1).normal(size=(4, code.codeword_bits))
    result = seqdec.load_decoder("ml", code, max_false_alarm=1e-6, max_effort=10**6).decode(llr)
    assert result.failed.all() and not result.exhausted.any()


def test_wspr_keeps_its_true_frames():
    code = seqdec.load_code("wspr")
    messages, llr = noisy(code, 4, 1500)
    result = seqdec.load_decoder("ml", code, max_false_alarm=1e-6).decode(llr)
    assert result.failed.mean() < 0.03
    assert np.array_equal(result.message[~result.failed], messages[~result.failed])


class Hard(seqdec.Decoder):
    name = "hard"

    class Options(seqdec.Options):
        offset: int = 0

    def search(self, llr):
        return seqdec.Decision(message=(llr < 0)[:, : self.code.message_bits])


def test_any_plugin_takes_the_option_and_keeps_its_own():
    code = seqdec.load_code("golay24")
    assert Hard(code).options.model_dump() == {"offset": 0}
    decoder = pickle.loads(pickle.dumps(Hard(code, max_false_alarm=0.01)))
    assert decoder.decode([[1.0] * 24, [1.0] * 12 + [-1.0] * 12]).failed.tolist() == [False, True]


def test_a_run_counts_the_rejected_frames_apart():
    decoders = ["ml", {"name": "ml", "max_false_alarm": 0.01}]
    experiment = {"code": "qr48", "ebn0_db": 3, "decoders": decoders, "stop": {"max_frames": 1000}}
    free, strict = seqdec.run(experiment, workers=1).simulations
    assert strict.decoder == "ml(max_false_alarm=0.01)"
    assert strict.detected_errors > free.detected_errors == 0
    assert strict.undetected_errors < free.undetected_errors


def test_the_command_ends_each_row_with_it_and_withholds_failed_messages(cli):
    code = seqdec.load_code("wspr")
    messages, llr = noisy(code, 6, 2)
    llr[1] = np.random.default_rng(0).normal(size=162)
    np.save("frames.npy", llr)
    true, noise = cli(
        "decode", "wspr", "frames.npy", "--max-false-alarm", "1e-6", "--codeword", "--format", "json"
    ).json
    assert true["codeword"] == "".join(map(str, code.encode(messages[0]))) and true["false_alarm"] < 1e-6
    assert noise["failed"] and noise["message"] is noise["codeword"] is None
    heading = cli("decode", "hamming7", "--format", "csv", stdin=b"1 2 3 4 5 6 -1").out.splitlines()[0]
    assert (
        heading == "frame,message,discrepancy,corrected_bits,effort,certified,false_alarm,log10_false_alarm"
    )


def test_bad_arguments_are_named():
    code = convolutional([7, 5], 2)
    for llr, word, cause in [
        ([np.nan] * 8, [0] * 8, "NaN"),
        ([1.0] * 8, [0] * 2, "codeword has shape"),
        ([[1.0] * 8] * 2, [0] * 8, "2 frames"),
        ([1.0] * 8, [1] + [0] * 7, "row 0 is not a codeword"),
    ]:
        with pytest.raises(seqdec.SeqdecError, match=cause):
            seqdec.false_alarm(code, llr, word)
    with pytest.raises(seqdec.SeqdecError, match="max_false_alarm"):
        seqdec.load_decoder("ml", code, max_false_alarm=0)


@pytest.mark.parametrize("outlier", [1e15, 1e300, np.inf])
@pytest.mark.parametrize("wrong", [0, 1])
def test_one_huge_value_counts_as_a_known_bit(outlier, wrong):
    code, llr = seqdec.load_code("golay24"), np.ones(24)
    llr[5] -= 2 * wrong
    known, huge = np.r_[np.inf, llr[1:]], np.r_[outlier, llr[1:]]
    chance = seqdec.false_alarm(code, huge, [0] * 24)
    assert chance == pytest.approx(seqdec.false_alarm(code, known, [0] * 24) if wrong else 2**-12)
    assert not seqdec.load_decoder("ml", code, max_false_alarm=1.01 * chance).decode(huge).failed


def test_the_bound_is_the_least_over_a_fine_grid():
    code, rng = seqdec.load_code("qr48"), np.random.default_rng(3)
    messages, llr = noisy(code, 4, 60)
    llr[30:] *= 10.0 ** rng.integers(-3, 3, (30, 48))
    words, tilts = code.encode(messages), np.geomspace(1e-5, 1e5, 20_000)[:, None]
    for frame, word, found in zip(llr, words, seqdec.false_alarm(code, llr, words, log10=True), strict=True):
        sizes = np.abs(frame)
        logs = tilts[:, 0] * sizes[(frame < 0) != word].sum() + np.log1p(np.exp(-tilts * sizes)).sum(axis=1)
        assert found == pytest.approx(min(0, (logs.min() - 24 * np.log(2)) / np.log(10)), abs=1e-4)


def test_the_logarithm_tells_the_true_offset_where_the_chance_is_too_small(cli):
    code = seqdec.load_code("ccsds-k7", message_bits=1784)
    recording = np.pad(noisy(code, 12, 1)[1][0], 8, constant_values=3.0)
    np.save("offsets.npy", np.lib.stride_tricks.sliding_window_view(recording, code.codeword_bits))
    arguments = ["decode", "ccsds-k7", "offsets.npy", "--set", "message_bits=1784"]
    rows = cli(*arguments, "--format", "json").json
    assert sum(row["false_alarm"] == 1e-300 for row in rows) > 3
    logs = [row["log10_false_alarm"] for row in rows]
    assert np.argmin(logs) == 8 and logs[8] == pytest.approx(-1796 * np.log10(2))
    assert cli(*arguments).out.splitlines()[9].endswith("2.2e-541")


@pytest.mark.parametrize("name", ["golay24", "ft8"])
def test_a_frame_has_the_same_value_in_any_batch(name):
    code, rng = seqdec.load_code(name), np.random.default_rng(4)
    words = code.encode(rng.integers(0, 2, (150, code.message_bits)))
    llr = 1.0 - 2.0 * words + rng.normal(size=words.shape) * rng.uniform(0.3, 0.9, (150, 1))
    llr[::5] *= np.exp(4 * rng.normal(size=llr[::5].shape))
    whole = seqdec.false_alarm(code, llr, words)
    for step in 1, 2, 7, 32:
        parts = [seqdec.false_alarm(code, llr[at:][:step], words[at:][:step]) for at in range(0, 150, step)]
        assert np.concatenate(parts).tolist() == whole.tolist()
