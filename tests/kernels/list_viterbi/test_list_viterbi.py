"""list-viterbi against brute force and against other exact decoders."""

import warnings
from contextlib import suppress

import numpy as np
import pytest
from random_codes import random_crc, random_wrapped_code
from support import all_codewords, awkward_frames, convolutional, cost, noisy, random_convolutional_code

import seqdec
from seqdec.plugin import definition_of
from seqdec_kernels.common import simd

CCITT = {"bits": 16, "polynomial": "0x11021"}
LARGER = {
    "crc": {"generators": [133, 171], "message_bits": 32, "crc": CCITT},
    "tail-biting": {"generators": [5537, 6131], "message_bits": 40, "termination": "tail-biting"},
    "both": {"generators": [133, 171, 165], "message_bits": 24, "termination": "tail-biting", "crc": CCITT},
    "recursive": {
        "generators": [23, 35],
        "feedback": 23,
        "message_bits": 30,
        "crc": CCITT,
        "puncture": "1101",
    },
}


def decoder_of(code, **options):
    return seqdec.load_decoder("list-viterbi", code, **options)


def kernel_of(code, max_effort=10**10):
    return decoder_of(code).kernel(max_effort, 10**8)


def random_code(rng):
    return random_wrapped_code(rng, "convolutional") if rng.random() < 0.6 else random_convolutional_code(rng)


def random_plain_code(rng):
    """One that sends its trellis's bits as they are, so that the kernel takes its frames."""
    while True:
        code = random_code(rng)
        if not code.parent and rng.random() < 0.5:  # Enough checks that the sweeps heed some.
            crc = {"bits": 12, "polynomial": "0x80F"}
            with suppress(seqdec.SeqdecError), warnings.catch_warnings(action="ignore"):
                code = seqdec.load_code(definition_of(code) | {"crc": crc})
        in_order = not code.parent or np.array_equal(
            code.parent.positions, np.arange(code.parent.code.codeword_bits)
        )
        if in_order and code.inversion is None and decoder_of(code).trellis.sends_all:
            return code


def sorted_costs(code, llr):
    words = all_codewords(code)
    return np.sort([cost(frame, words) for frame in llr])


def assert_optimal(code, llr, least):
    result = decoder_of(code, max_effort=3e8).decode(llr)
    assert result.certified.all()
    assert (code.encode(result.message) == result.codeword).all()
    np.testing.assert_allclose(cost(llr, result.codeword), least, rtol=5e-6, atol=1e-322)
    return result


@pytest.mark.parametrize("seed", range(40))
def test_the_best_word_is_that_of_brute_force(seed):
    rng = np.random.default_rng(seed)
    code = random_code(rng)
    llr = awkward_frames(code, rng)
    assert_optimal(code, llr, sorted_costs(code, llr)[:, 0])


@pytest.mark.parametrize("seed", range(20))
def test_lists_limits_and_counts_are_those_of_brute_force(seed):
    rng = np.random.default_rng(seed)
    code = random_plain_code(rng)
    llr, size = awkward_frames(code, rng), min(int(rng.integers(1, 20)), 2**code.message_bits)
    costs = sorted_costs(code, llr)

    _, words, found, _, certified, _ = kernel_of(code).decode(llr, size=size)
    assert certified.all()
    np.testing.assert_allclose(found.reshape(-1, size), costs[:, :size], rtol=5e-6, atol=1e-322)
    for rows, row_costs in zip(words.reshape(len(llr), size, -1), found.reshape(-1, size), strict=True):
        assert len(np.unique(rows[row_costs < np.inf], axis=0)) == (row_costs < np.inf).sum()

    usual = (costs[:, 0] > 1e-280) & (np.abs(llr).max(axis=1) < 1e280)
    for factor in (0.999, 1.001):
        _, _, found, _, certified, exhausted = kernel_of(code).decode(llr[usual], costs[usual, 0] * factor)
        assert (certified == (factor > 1)).all() and not exhausted.any()
    np.testing.assert_allclose(found, costs[usual, 0], rtol=5e-6)

    weights, up_to = rng.integers(0, 3, code.codeword_bits), int(rng.integers(code.codeword_bits + 1))
    expected = np.bincount(all_codewords(code) @ weights, minlength=up_to + 1)[: up_to + 1]
    assert kernel_of(code).count(weights.astype(float), up_to)[0].tolist() == expected.tolist()


@pytest.mark.parametrize("termination", ["zero", "tail-biting"])
@pytest.mark.parametrize("crc_bits", [40, 64])
def test_a_long_crc_on_a_short_message(termination, crc_bits):
    rng = np.random.default_rng(crc_bits)
    crc = random_crc(rng, 40) | {"bits": crc_bits}
    code = convolutional([133, 171], 7, termination=termination, crc=crc)
    llr = awkward_frames(code, rng)
    assert_optimal(code, llr, sorted_costs(code, llr)[:, 0])


@pytest.mark.parametrize("name", LARGER)
def test_larger_codes_agree_with_guided_osd_on_every_instruction_set(name):
    code = convolutional(**LARGER[name])
    llr = awkward_frames(code, np.random.default_rng(2))
    other = seqdec.load_decoder("guided-osd", code, max_effort=2e6).decode(llr)
    assert other.certified.sum() > 25
    llr = llr[other.certified]
    result = assert_optimal(code, llr, other.discrepancy[other.certified])
    try:
        for instructions in simd.available():
            simd.use(instructions)
            again = decoder_of(code).decode(llr[::-1])
            assert (again.message[::-1] == result.message).all()
            assert (again.effort[::-1] == result.effort).all()
    finally:
        simd.use(simd.available()[0])


@pytest.mark.parametrize(
    ("termination", "message_bits"),
    [("zero", 300), ("zero", 5000), ("tail-biting", 130), ("tail-biting", 3000)],
)
def test_long_frames_agree_with_viterbi(termination, message_bits):
    code = convolutional([23, 35], message_bits, termination=termination)
    llr = awkward_frames(code, np.random.default_rng(3))
    llr[:10] *= 0.7  # Ties that no power of two makes whole.
    llr[10:15, 40:-40] = 0  # Countless paths tie here, and may all miss their origin.
    assert_optimal(code, llr, seqdec.load_decoder("viterbi", code).decode(llr).discrepancy)


def test_counts_of_a_long_tail_biting_code_are_those_of_its_shifts():
    """(7, 5) has 2^(w - 5) detours of weight w from each step, and two of them weigh 10 or more."""
    code = convolutional([7, 5], 200, termination="tail-biting")
    counts, _ = kernel_of(code).count(np.ones(400), 9)
    assert counts.tolist() == [1, 0, 0, 0, 0, 200, 400, 800, 1600, 3200]


def test_a_long_frame_with_a_crc_is_never_worse_than_the_sent_word():
    code = convolutional([133, 171], 1500, crc=CCITT)
    messages, llr = noisy(code, 2.3, 40)
    result = decoder_of(code).decode(llr)
    assert result.certified.all() and (result.discrepancy <= cost(llr, code.encode(messages)) * 1.00001).all()
    assert result.effort.max() > 1.1 * result.effort.min()


def test_a_frame_that_runs_out_gets_a_decent_codeword():
    code = convolutional([133, 171], 64, crc={"bits": 32, "polynomial": "0x04C11DB7"})
    messages, llr = noisy(code, 1.5, 200)
    result = decoder_of(code, max_effort=20_000).decode(llr)
    assert result.exhausted.sum() > 10 and (result.certified != result.exhausted).all()
    assert result.effort.max() < 21_000 and (code.encode(result.message) == result.codeword).all()
    assert (result.message != messages)[result.exhausted].mean() < 0.3
    assert kernel_of(code, 20_000).count(np.ones(code.codeword_bits), 30)[0] is None


def test_a_trellis_that_does_not_fit_is_refused_with_its_size():
    with pytest.raises(seqdec.SeqdecError, match=r"2\^16 states over 1,016 steps need 270 MB"):
        decoder_of(seqdec.load_code("conv-2-1-16", message_bits=1000), max_memory_mb=100)
