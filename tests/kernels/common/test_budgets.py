import signal

import numpy as np
import pytest
from support import awkward_frames, convolutional, cost, noisy, random_convolutional_code

import seqdec

GUESSING = ["grand", "orbgrand", "sgrand", "gcd"]
SEARCHES = [
    *((name, "qr48") for name in ("simplified-gda", "gda", "guided-osd", "osd", "ml")),
    *((name, "conv-2-1-16") for name in ("mlsda", "bidirectional", "stack", "fano", "ml")),
    *((name, "qr48") for name in GUESSING),
    ("mlsda", "lte-tbcc"),
]


@pytest.mark.parametrize(("name", "code"), SEARCHES)
@pytest.mark.parametrize("limit", [1, 250])
def test_an_exhausted_frame_still_gives_a_codeword(name, code, limit):
    code = seqdec.load_code(code)
    llr = noisy(code, 0, 40)[1]
    result = seqdec.load_decoder(name, code, max_effort=limit).decode(llr)
    assert result.exhausted.any()
    assert not (result.exhausted & result.certified).any()
    assert result.effort.max() <= limit
    assert np.array_equal(code.encode(result.message), result.codeword)
    np.testing.assert_allclose(result.discrepancy, cost(llr, result.codeword))


@pytest.mark.parametrize(("name", "code"), [("mlsda", "conv-2-1-6"), ("simplified-gda", "golay24")])
def test_a_frame_fits_exactly_when_its_effort_does(name, code):
    code = seqdec.load_code(code)
    llr = noisy(code, 3, 200)[1]
    needed = seqdec.load_decoder(name, code).decode(llr).effort
    limit = int(np.sort(needed)[100])
    assert np.array_equal(
        seqdec.load_decoder(name, code, max_effort=limit).decode(llr).exhausted, needed > limit
    )


@pytest.mark.parametrize(
    ("name", "code"),
    [
        *((name, "ebch128") for name in ("gda", "sgrand", "gcd")),
        *((name, "wspr") for name in ("mlsda", "bidirectional", "stack")),
    ],
)
def test_the_memory_limit_ends_a_search_the_same_way_in_any_batch(name, code):
    code = seqdec.load_code(code)
    decoder, llr = seqdec.load_decoder(name, code, max_memory_mb=0.5), noisy(code, -2, 6)[1]
    result = decoder.decode(llr)
    assert result.exhausted.sum() >= 4
    assert np.array_equal(code.encode(result.message), result.codeword)
    assert np.array_equal(decoder.decode(llr[::-1]).effort[::-1], result.effort)


def test_a_small_guide_costs_time_and_not_exactness():
    code = seqdec.load_code("qr48")
    llr = noisy(code, 0, 100)[1]
    small = seqdec.load_decoder("guided-osd", code, max_memory_mb=1e-4).decode(llr)
    assert small.certified.all()
    np.testing.assert_allclose(small.discrepancy, seqdec.load_decoder("gda", code).decode(llr).discrepancy)


def test_tail_biting_viterbi_stops_between_sweeps():
    code = seqdec.load_code("lte-tbcc")
    result = seqdec.load_decoder("viterbi", code, max_effort=6000).decode(noisy(code, 0, 50)[1])
    assert 0 < result.exhausted.sum() < 50
    assert set(result.effort) == {40 * 128}


@pytest.mark.parametrize("seed", range(25))
def test_any_budget_on_any_frame_is_honest(seed):
    rng = np.random.default_rng(seed)
    code = random_convolutional_code(rng, ["zero", "truncated"])
    llr = awkward_frames(code, rng)
    best = seqdec.load_decoder("viterbi", code).decode(llr).discrepancy
    for name in ("gda", "osd", "guided-osd", "mlsda", "bidirectional", "stack", "fano", "ml", *GUESSING):
        result = seqdec.load_decoder(name, code, max_effort=int(rng.integers(1, 200))).decode(llr)
        assert np.array_equal(code.encode(result.message), result.codeword)
        np.testing.assert_allclose(result.discrepancy[result.certified], best[result.certified], rtol=1e-5)


class Alarm(Exception):
    pass


@pytest.mark.parametrize(
    "name", ["gda", "guided-osd", "osd", "mlsda", "bidirectional", "stack", "fano", "viterbi", *GUESSING]
)
def test_a_signal_gets_through_in_the_middle_of_a_frame(name):
    """The handler raises only on its third call. Signals that wait for a kernel to end count as one."""
    calls = []

    def handle(*_):
        calls.append(1)
        if len(calls) == 3:
            raise Alarm

    code = seqdec.load_code("wspr", message_bits=200)
    if name == "viterbi":
        code = convolutional([346411, 231367], 200, termination="tail-biting")
    decoder = seqdec.load_decoder(name, code, max_effort=10**9, **({"order": 8} if name == "osd" else {}))
    kernel, llr = (
        decoder.kernel(10**9, 4 * 10**8),
        np.random.default_rng(1).normal(0, 4, (1, code.codeword_bits)),
    )
    before = signal.signal(signal.SIGALRM, handle)
    signal.setitimer(signal.ITIMER_REAL, 0.004, 0.004)
    try:
        with pytest.raises(Alarm):
            kernel.decode(llr)
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before)
