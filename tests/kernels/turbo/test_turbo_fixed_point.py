"""The 16-bit turbo kernel, beside the one in single precision."""

import numpy as np
import pytest
from scipy.stats import binomtest
from support import cost, noisy
from turbo_codes import lte, turbo

import seqdec
from seqdec_kernels.common import simd
from seqdec_kernels.turbo.fixed_point import FixedPoint

# Their frames are cut into 1, 2, 8, 16 and 32 blocks; the fourth's have an odd length.
CODES = [
    lambda: turbo(7, 5, 201),
    lambda: lte(104),
    lambda: lte(488, crc="nr-crc24a"),
    lambda: lte(1008),
    lambda: lte(2024, crc="nr-crc24a"),
    lambda: turbo(14, 13, 50),
]


def decoder_for(code, **options):
    return seqdec.load_decoder("turbo", code, **options)


def kernel_for(code, unsent=0):
    return FixedPoint(
        code.concatenation.encoders, np.zeros((0, code.message_bits), np.uint8), 0.75, 4, unsent
    )


def test_blocks_need_a_contention_free_interleaver_and_enough_parity_bits():
    assert [kernel_for(lte(size)).blocks for size in (40, 104, 512, 1008, 2048)] == [1, 2, 8, 16, 32]
    assert kernel_for(turbo(13, 15, 2048)).blocks == 1
    assert kernel_for(lte(2048), unsent=3584).blocks == 4


@pytest.mark.parametrize("make", CODES)
def test_a_frame_has_one_answer_in_any_batch_and_on_every_instruction_set(make):
    code = make()
    llr, decoder = noisy(code, 0.5, 37)[1], decoder_for(code, iterations=4)
    llr[3, 5], llr[8, ::2], llr[9], llr[10] = np.inf, 0, 0, np.sign(llr[10])
    llr[11, :9] *= 1e30
    found = decoder.decode(llr)
    assert np.array_equal(code.encode(found.message), found.codeword)
    np.testing.assert_allclose(found.discrepancy, cost(llr, found.codeword), rtol=1e-12)
    try:
        for name in simd.available():
            simd.use(name)
            alone, batch = [decoder.decode(frame) for frame in llr], decoder.decode(llr[::-1])
            for field in ("message", "effort", "failed"):
                assert np.array_equal([getattr(one, field) for one in alone], getattr(found, field))
                assert np.array_equal(getattr(batch, field)[::-1], getattr(found, field))
    finally:
        simd.use(simd.available()[0])


@pytest.mark.parametrize(
    ("make", "ebn0_db"),
    [
        (lambda: lte(1008), 0.6),
        (lambda: lte(2048, codeword_bits=2400), 3.2),
        (lambda: turbo(7, 5, 201), 1),
        (lambda: turbo(15, 17, 99), 1),
    ],
)
def test_it_errs_no_more_often_than_single_precision(make, ebn0_db):
    code = make()
    (messages, llr), decoder = noisy(code, ebn0_db, 200), decoder_for(code)
    ours = (decoder.decode(llr).message != messages).any(axis=1)
    floats = ((decoder.soft(llr).message_llr < 0) != messages).any(axis=1)
    assert 5 < floats.sum() < 150
    assert (
        binomtest((ours & ~floats).sum(), max((ours ^ floats).sum(), 1), alternative="greater").pvalue > 1e-3
    )


@pytest.mark.parametrize("scale", [0.75, 1])
@pytest.mark.parametrize("make", CODES)
def test_the_largest_llrs_do_not_overflow(make, scale):
    code = make()
    messages = noisy(code, 0, 8)[0]
    llr = 1.999 * (1.0 - 2.0 * code.encode(messages))
    llr[4:, 7::41] *= -1
    assert np.array_equal(decoder_for(code, scale=scale, iterations=20).decode(llr).message, messages)


@pytest.mark.parametrize("power", [-1000, -140, 70, 1000])
def test_neither_the_scale_nor_the_codeword_matters(power):
    code = lte(1008)
    (messages, llr), kernel = noisy(code, 0, 6), kernel_for(code)
    *moved, zeros = kernel.decode(np.ldexp(llr, power) * (1.0 - 2.0 * code.encode(messages)))
    assert not zeros.any()
    assert np.array_equal(moved[0], kernel.decode(llr)[0] ^ messages)


def test_it_counts_zeros_and_leaves_what_16_bits_cannot_hold():
    code = lte(512)
    llr = noisy(code, 1, 7)[1]
    llr[0, [0, 9, -1]], llr[1, 4] = 0, 5e-324
    llr[2, -1], llr[3, 0], llr[4, ::2], llr[5], llr[6, 3] = np.inf, 1e6, 0, 0, np.nan
    assert kernel_for(code).decode(llr)[-1].tolist() == [3, 0, -1, -1, -1, -1, -1]


@pytest.mark.parametrize("rule", ["max-log", "log-map"])
def test_float32_is_read_and_nan_is_refused(rule):
    code = lte(104)
    llr, decoder = noisy(code, 0, 5)[1].astype(np.float32), decoder_for(code, rule=rule)
    assert np.array_equal(decoder.decode(llr).discrepancy, decoder.decode(llr.astype(float)).discrepancy)
    llr[3, -1] = np.nan
    with pytest.raises(seqdec.SeqdecError, match="NaN"):
        decoder.decode(llr)
