"""What the core does for every decoder and channel."""

import subprocess
import sys

import numpy as np
import pytest
from scipy import stats
from support import convolutional, noisy

import seqdec
from seqdec.decoder import pipeline

GOLAY = seqdec.load_code("golay24")
RNG = np.random.default_rng(1)


def test_the_public_names():
    """Released names can never be taken back, so a change here should be deliberate."""
    assert " ".join(seqdec.__all__) == (
        "BitErrorBound BitMatrix Channel CheckMatrix Code ComplexityBound Decision DecodeResult Decoder "
        "ErrorBound NotApplicable NotOffered Options Parent Positions Results SeqdecError SeqdecWarning "
        "SoftResult Trellis false_alarm forecast gf2 hookimpl load_bound load_channel load_code "
        "load_decoder load_results register replay run trace"
    )
    assert all(getattr(seqdec, name) for name in seqdec.__all__)


def test_help_imports_nothing_heavy():
    script = (
        "import sys, seqdec.cli; "
        "print({'numpy', 'scipy', 'pydantic', 'matplotlib', 'distributed'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


def test_shapes():
    decoder = seqdec.load_decoder(GOLAY)
    single, none = decoder.decode([1] * 24), decoder.decode(np.empty((0, 24)))
    assert (single.message.shape, single.discrepancy.shape, single.certified) == ((12,), (), True)
    assert (none.message.shape, none.effort.shape, GOLAY.encode(np.empty((0, 12))).shape) == (
        (0, 12),
        (0,),
        (0, 24),
    )


def test_any_layout_and_slicing_gives_the_same(monkeypatch):
    decoder, llr = seqdec.load_decoder(GOLAY), np.round(noisy(GOLAY, 1, 100)[1])
    llr[0, 0] = -128
    expected = decoder.decode(llr)
    monkeypatch.setattr(pipeline, "_SLICE_VALUES", 1)
    for same in (
        llr.astype(np.int8),
        llr.astype(">f4"),
        np.asfortranarray(llr),
        llr.tolist(),
        np.repeat(llr, 2, 1)[:, ::2],
    ):
        assert np.array_equal(decoder.decode(same).discrepancy, expected.discrepancy)
    llr[70, 3] = np.nan
    with pytest.raises(seqdec.SeqdecError, match="NaN at frame 70, position 3"):
        decoder.decode(llr)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: seqdec.load_decoder(GOLAY).decode(np.ones(23)), r"shape \(23,\); expected \(24,\)"),
        (lambda: seqdec.load_decoder(GOLAY).decode(np.ones((2, 2, 24))), "shape"),
        (lambda: seqdec.load_decoder(GOLAY).decode(np.ones(24, complex)), "real numbers"),
        (lambda: seqdec.load_decoder(GOLAY).decode(np.ones(24, np.uint8)), "hard bits"),
        (lambda: seqdec.load_decoder(GOLAY).decode([[1] * 24, [1]]), "different lengths"),
        (lambda: GOLAY.encode([0] * 11 + [2]), "position 11 is 2"),
        (
            lambda: seqdec.load_decoder("mlsda", GOLAY),
            "mlsda does not apply to golay24: it needs a convolutional",
        ),
        (lambda: seqdec.load_decoder("mlsd", GOLAY), "Did you mean 'mlsda'"),
        (lambda: seqdec.load_decoder("ml", "golay24"), "load_code"),
        (lambda: seqdec.load_decoder("osd", GOLAY, ordr=1), "Did you mean 'order'"),
        (lambda: seqdec.load_decoder("gda", GOLAY, max_effort=0), "max_effort"),
        (lambda: seqdec.load_decoder("viterbi", seqdec.load_code("wspr")), r"2\^31 states"),
        (lambda: seqdec.load_decoder("fano", seqdec.load_code("lte-tbcc")), "known start state"),
        (lambda: seqdec.load_decoder("gda", convolutional([7, 5], 5000)), "up to 4,096 bits"),
        (lambda: seqdec.load_channel("awgn").transmit([0], ebn0_db=1, rng=RNG), "rate"),
        (
            lambda: seqdec.load_channel("awgn").transmit([0], crossover=0.1, rng=RNG),
            "one of ebn0_db, esn0_db",
        ),
        (lambda: seqdec.load_channel("awgn").transmit([0], esn0_db=np.nan, rng=RNG), "a number"),
        (lambda: seqdec.load_channel("awgn").transmit([0], esn0_db=1, rng=1), "generator"),
        (lambda: seqdec.load_channel("bsc").transmit([0], crossover=0.6, rng=RNG), "from 0 to 0.5"),
    ],
)
def test_mistakes_are_explained(call, message):
    with pytest.raises(seqdec.SeqdecError, match=message):
        call()


SNR = 0.5 * 10**0.3


@pytest.mark.parametrize(
    ("name", "setting", "expected"),
    [
        ("awgn", {"ebn0_db": 3, "rate": 0.5}, stats.norm.sf(np.sqrt(2 * SNR))),
        ("awgn", {"esn0_db": 0}, stats.norm.sf(np.sqrt(2))),
        ("rayleigh", {"ebn0_db": 3, "rate": 0.5}, (1 - np.sqrt(SNR / (1 + SNR))) / 2),
        ("bsc", {"ebn0_db": 3, "rate": 0.5}, stats.norm.sf(np.sqrt(2 * SNR))),
        ("bsc", {"crossover": 0.1}, 0.1),
        ("bsc", {"crossover": 0}, 0),
        ("bec", {"erasure": 0.3}, 0.3),
        ("bec", {"ebn0_db": 3, "rate": 0.5}, np.exp(-SNR)),
    ],
)
def test_channels_lose_bits_at_the_textbook_rate(name, setting, expected):
    rng = np.random.default_rng(1)
    sent = rng.integers(0, 2, 400_000)
    lost = seqdec.load_channel(name).transmit(sent, rng=rng, **setting) * (1 - 2 * sent) <= 0
    assert abs(lost.mean() - expected) <= 4 * np.sqrt(expected / len(sent))


@pytest.mark.parametrize("gives", ["codeword", "message", None])
def test_a_decoder_may_decline(gives):
    code = seqdec.load_code("hamming7")

    class Detector(seqdec.Decoder):
        name = "detector"

        def search(self, llr):
            hard = (llr < 0).astype(np.uint8)
            failed = seqdec.gf2.multiply(hard, code.parity_check.T).any(axis=1) | (gives is None)
            answer = {"codeword": {"codeword": hard}, "message": {"message": hard[:, :4]}, None: {}}[gives]
            return seqdec.Decision(**answer, certified=True, failed=failed)

    result = Detector(code).decode([[1.0] * 7, [1.0] * 6 + [-1.0]])
    assert result.failed.tolist() == [gives is None, True]
    assert result.certified.tolist() == [gives is not None, False]
    assert np.array_equal(code.encode(result.message), result.codeword)
    assert not seqdec.load_decoder(code).decode([1.0] * 6 + [-1.0]).failed
