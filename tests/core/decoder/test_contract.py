"""What a decoder's author may rely on, and what the core refuses from a search."""

import numpy as np
import pytest
from support import convolutional, noisy

import seqdec
from seqdec import gf2

GOLAY = seqdec.load_code("golay24")
LLR = noisy(GOLAY, 1, 40)[1]
BEST = seqdec.load_decoder(GOLAY).decode(LLR)


def decoder_with(*bases, code=GOLAY, options=None, **members):
    return type("Mine", bases or (seqdec.Decoder,), {"name": "mine", **members})(code, **options or {})


def exact_search(self, llr):
    return seqdec.Decision(message=seqdec.load_decoder(self.code).decode(llr).message)


def test_a_codeword_must_be_that_of_its_message_unless_trusted():
    hard = (LLR < 0).astype(np.uint8)

    def giving(**more):
        return decoder_with(search=lambda *_: seqdec.Decision(message=BEST.message, **more)).decode(LLR)

    for wrong in (hard, BEST.codeword[::-1]):
        with pytest.raises(seqdec.SeqdecError, match="not the codeword of its message"):
            giving(codeword=wrong)
    assert np.array_equal(giving(codeword=BEST.codeword).codeword, BEST.codeword)
    assert np.array_equal(giving(codeword=hard, discrepancy=0).codeword, hard)
    declined = giving(codeword=hard, failed=(hard != BEST.codeword).any(axis=1))
    assert np.array_equal(declined.codeword, BEST.codeword)


def test_soft_output_needs_no_confidence_but_the_right_shapes():
    def giving(**fields):
        soft = {"message_llr": LLR[:, :12], "codeword_llr": LLR} | fields
        return decoder_with(search=exact_search, search_soft=lambda *_: seqdec.SoftResult(**soft)).soft(LLR)

    for soft in (giving(), giving(confidence=None)):
        assert soft.confidence.shape == (40,) and np.isnan(soft.confidence).all()
    for field, values in [
        ("message_llr", LLR),
        ("codeword_llr", LLR[:, :12]),
        ("codeword_llr", LLR[0]),
        ("confidence", np.ones((40, 1))),
    ]:
        with pytest.raises(seqdec.SeqdecError, match=field):
            giving(**{field: values})


class Limited:
    def search_within(self, llr, limits):
        self.limits = limits
        return self.search(llr)


class AbstractLimited(seqdec.Decoder):
    search_within = Limited.search_within


@pytest.mark.parametrize("bases", [(Limited, seqdec.Decoder), (AbstractLimited,)])
def test_an_inherited_search_within_is_called(bases):
    decoder = decoder_with(*bases, search=exact_search, options={"max_false_alarm": 0.5})
    decoder.decode(LLR)
    assert decoder.limits.shape == (40,)


def test_search_within_never_bypasses_a_later_search():
    from seqdec.compat.shortcuts import why_limits_are_unused

    first = type(decoder_with(Limited, seqdec.Decoder, search=exact_search))
    later = decoder_with(
        first, search=lambda self, llr: exact_search(self, llr), options={"max_false_alarm": 0.5}
    )
    later.decode(LLR)
    assert not hasattr(later, "limits") and "bypass" in why_limits_are_unused(later)
    assert why_limits_are_unused(first(GOLAY)) is None


@pytest.mark.parametrize("frames", [1, 3, 500])
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("generators", [[171, 133], [[23, 35, 0], [0, 5, 13]]], ids=str)
def test_the_viterbi_kernel_finds_nan_itself(generators, dtype, frames):
    code = convolutional(generators, 20)
    llr = noisy(code, 3, frames)[1].astype(dtype)
    llr[-1, 17] = np.nan
    with pytest.raises(seqdec.SeqdecError, match=f"NaN at frame {frames - 1}, position 17"):
        seqdec.load_decoder(code).decode(llr)


def test_a_search_below_a_built_in_one_gets_validated_frames():
    code, seen = convolutional([171, 133], 20), []
    ml = type(seqdec.load_decoder(code))

    def search(self, llr):
        seen.append(llr.dtype)
        return ml.search(self, llr)

    decoder_with(ml, code=code, search=search).decode(noisy(code, 3, 50)[1].astype(np.float32))
    assert seen == [np.float64]


def test_min_sum_works_on_parity_check():
    """On a dense basis of the same checks it errs on most frames."""
    code = seqdec.load_code("ccsds-ldpc128")
    checks = np.nonzero(code.parity_check)[1].reshape(64, 8)
    messages, total = noisy(code, 4, 2000)
    to_bits = np.zeros((64, len(total), 8))
    for row in [*range(64)] * 8:
        incoming = total[:, checks[row]] - to_bits[row]
        least, second = np.sort(np.abs(incoming), axis=1)[:, :2].T[:, :, np.newaxis]
        signs = np.sign(incoming) * np.sign(incoming).prod(axis=1, keepdims=True)
        to_bits[row] = 0.8 * signs * np.where(np.abs(incoming) == least, second, least)
        total[:, checks[row]] = incoming + to_bits[row]
    assert ((total < 0) != gf2.multiply(messages, code.generator)).any(axis=1).mean() < 0.03
