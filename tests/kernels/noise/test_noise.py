import numpy as np
import pytest
from scipy import stats

import seqdec
from seqdec_kernels.common import simd
from seqdec_kernels.noise.noise import add_noise


def samples(seed, count):
    words = np.random.default_rng(seed).integers(2**32, size=64, dtype=np.uint32)
    return add_noise(words, np.zeros((1, count), np.uint8), 0, 1)[0]


def test_it_is_the_box_muller_transform_of_xoshiro(instruction_set):
    state = np.random.default_rng(3).integers(2**32, size=64, dtype=np.uint32).reshape(4, 16)

    def draw():
        total, shifted = state[0] + state[3], state[1] << 9
        result = (total << 7 | total >> 25) + state[0]
        state[2:] ^= state[:2]
        state[:2] ^= state[:1:-1]
        state[2] ^= shifted
        state[3] = state[3] << 11 | state[3] >> 21
        return result

    expected = []
    for _ in range(100):
        coarse, fine, turn = draw() >> 1, draw() >> 1 | 1, draw()
        radius = np.sqrt(-2 * np.log((coarse + fine / 2**31) / 2**31)) * np.where(turn & 1, -1, 1)
        angle = turn.view(np.int32) / 2**31 * np.pi / 4
        angle = np.where(turn & 2, np.pi / 2 - angle, angle)
        expected += [radius * np.cos(angle), radius * np.sin(angle)]
    np.testing.assert_allclose(samples(3, 3190), np.concatenate(expected)[:3190], atol=1e-5)


def test_every_instruction_set_gives_the_same_bits(instruction_set):
    codewords = np.random.default_rng(0).integers(0, 2, (333, 211))

    def transmit():
        return seqdec.load_channel("awgn").transmit(codewords, esn0_db=1.0, rng=np.random.default_rng(7))

    here = transmit()
    simd.use("portable")
    assert here.tobytes() == transmit().tobytes()


def test_the_bits_are_the_same_on_every_machine():
    """Stored results replay from these."""
    assert samples(1, 4).astype(np.float32).view(np.uint32).tolist() == [
        1053169698,
        3221452060,
        3211608779,
        3201743158,
    ]


def test_the_body_is_normal_and_uncorrelated():
    noise = samples(1, 2_000_000)
    assert stats.chisquare(np.histogram(noise, stats.norm.ppf(np.linspace(0, 1, 1001)))[0]).pvalue > 1e-3
    for values in (noise, (noise**2 - 1) / np.sqrt(2)):
        assert abs(values.mean()) < 4 / np.sqrt(len(noise))
        for lag in (1, 15, 16, 17, 32, 1024):
            assert abs(np.mean(values[lag:] * values[:-lag])) < 4 / np.sqrt(len(noise))


@pytest.fixture(scope="module")
def far_samples():
    parts = (samples(seed, 2**19) for seed in range(1000))
    return 1000 * 2**19, np.concatenate([part[np.abs(part) > 3] for part in parts])


def test_both_tails_are_right_out_past_five_sigma(far_samples):
    total, far = far_samples
    for sigma in (3, 3.5, 4, 4.5, 5, 5.5):
        expected = total * stats.norm.sf(sigma)
        for side in (far, -far):
            assert abs((side > sigma).sum() - expected) < 4 * np.sqrt(expected)
