"""Exact decoders against brute force, komm, and each other."""

from concurrent.futures import ThreadPoolExecutor

import komm
import numpy as np
import pytest
from support import (
    awkward_frames,
    best_costs,
    convolutional,
    cost,
    noisy,
    random_block_code,
    random_convolutional_code,
)

import seqdec
from seqdec_kernels.common import simd
from seqdec_kernels.viterbi.rounded_viterbi import RoundedViterbi
from seqdec_kernels.viterbi.viterbi import Viterbi
from seqdec_plugins.decoders.two_trees import TwoTrees
from seqdec_plugins.structure.registers import registers_of

BLOCK = ["simplified-gda", "gda", "guided-osd", "gcd", "ml"]
TRELLIS = ["mlsda", "bidirectional", "viterbi"]


def assert_optimal(name, code, llr, best, **options):
    result = seqdec.load_decoder(name, code, **options).decode(llr)
    assert result.certified.all()
    assert np.array_equal(code.encode(result.message), result.codeword)
    np.testing.assert_allclose(result.discrepancy, cost(llr, result.codeword), rtol=1e-12)
    np.testing.assert_allclose(result.discrepancy, best, rtol=5e-6, err_msg=f"{name} on {code.options}")


@pytest.mark.parametrize("seed", range(25))
def test_random_block_codes_match_brute_force(seed, instruction_set):
    rng = np.random.default_rng(seed)
    code = random_block_code(rng, max_checks=14 if seed % 3 else 200)
    llr = awkward_frames(code, rng)
    best = best_costs(code, llr)
    for name in BLOCK:
        assert_optimal(name, code, llr, best)


@pytest.mark.parametrize("seed", range(70))
def test_random_convolutional_codes_match_brute_force(seed, instruction_set):
    rng = np.random.default_rng(seed)
    code = random_convolutional_code(rng)
    llr = awkward_frames(code, rng)
    best = best_costs(code, llr)
    for name in BLOCK + TRELLIS:
        if name != "bidirectional" or code.trellis.termination != "tail-biting":
            assert_optimal(name, code, llr, best)
    assert_optimal("viterbi", code, llr, best, shortcut=True)


@pytest.mark.parametrize("seed", range(6))
def test_long_frames_match_komm(seed):
    rng = np.random.default_rng(seed)
    inputs, memory = (1, 3 + seed) if seed < 4 else (2, 2)
    numbers = rng.integers(0, 2 ** (memory + 1), (inputs, inputs + 2))
    numbers[:, :inputs] = np.eye(inputs, dtype=int)
    numbers[:, -1] |= 1 << memory
    code = convolutional([[f"{n:o}" for n in row] for row in numbers], 40 * inputs, notation="lsb-first")
    theirs = komm.TerminatedConvolutionalCode(komm.ConvolutionalCode(numbers), 40, "zero-termination")
    llr = noisy(code, 2, 12, seed)[1]
    llr[4:8] = np.round(llr[4:8])
    best = cost(llr, code.encode(komm.ViterbiDecoder(theirs, input_type="soft").decode(llr)))
    for name in [*TRELLIS, "ml"]:
        assert_optimal(name, code, llr, best)


VITERBI_CODES = [
    ([3, 1], 300, "zero"),
    ([7, 5], 41, "zero"),
    ([15, 17], 145, "zero"),
    ([171, 133], 100, "zero"),
    ([171, 133], 1501, "zero"),
    ([133, 171, 165], 40, "tail-biting"),
    ([53, 75], 200, "tail-biting"),
    ([561, 753, 711, 557], 50, "truncated"),
    ([2335, 3661], 150, "zero"),
]


@pytest.mark.parametrize(("generators", "length", "termination"), VITERBI_CODES)
def test_vector_viterbi_matches_the_plain_path(generators, length, termination, instruction_set):
    code = convolutional(generators, length, termination=termination)
    llr = awkward_frames(code, np.random.default_rng(length))
    filled = np.zeros((len(llr), len(code.trellis.sent)))
    filled[:, code.trellis.sent] = llr
    assert_optimal("viterbi", code, llr, Viterbi(registers_of(code.trellis), 2**60, 0, 1).decode(filled)[2])


@pytest.mark.filterwarnings("ignore:.*catastrophic:seqdec.SeqdecWarning")
@pytest.mark.parametrize(
    ("generators", "length", "sweep"),
    [
        *[([5343, 5615], length, "fused") for length in (1, 2, 30, 160)],
        ([10533, 17660, 6125], 25, "fused"),
        ([123457, 164231], 4, "fused"),
        ([[23, 35, 0], [0, 5, 13]], 300, "tabled"),
        ([[1, 0, 0, 1], [0, 3, 1, 2], [0, 2, 5, 7]], 60, "tabled"),
        ([[1, 0, 0, 0, 1], [0, 1, 0, 0, 3], [0, 0, 1, 0, 2], [0, 0, 0, 1, 7]], 40, "tabled"),
        ([13, 15, 17, 11, 7] * 8, 70, "tabled"),
    ],
)
def test_the_quicker_sweeps_match_the_plain_path(generators, length, sweep, instruction_set):
    code = convolutional(generators, length)
    llr = awkward_frames(code, np.random.default_rng(length))
    decoder = seqdec.load_decoder("viterbi", code, shortcut=True)
    assert getattr(decoder, sweep)
    assert_optimal(
        "viterbi", code, llr, Viterbi(registers_of(code.trellis), 2**60, 0, 1).decode(llr)[2], shortcut=True
    )

    # A kernel that has needed the plain decoder is not light, so these answers are the sweep's own.
    ordinary = np.vstack([llr[:20], llr[5:10] * 0.3])
    kernel = decoder.kernel(2**60, 10**9)
    batch = kernel.decode(ordinary)[0]
    assert kernel.is_light()
    simd.use("portable")
    kernel = decoder.kernel(2**60, 10**9)
    assert np.array_equal(batch, [kernel.decode(frame[None])[0][0] for frame in ordinary])


@pytest.mark.filterwarnings("ignore:.*catastrophic:seqdec.SeqdecWarning")
@pytest.mark.parametrize(
    ("generators", "length"),
    [
        ([3, 1], 9),
        ([7, 5], 20),
        ([171, 133], 3),
        ([133, 170, 65], 30),
        ([2335, 3661], 60),
        ([10533, 17661], 1),
    ],
)
def test_the_two_trees_certify_only_the_best(generators, length):
    code, rng = convolutional(generators, length), np.random.default_rng(length)
    llr = np.vstack([noisy(code, 2, 300)[1], awkward_frames(code, rng), awkward_frames(code, rng)])
    best = seqdec.load_decoder("viterbi", code).decode(llr).discrepancy
    for budget, share in [(10**5, 0.85), (30 * length, 0), (1, 0)]:
        found = TwoTrees(code, max_effort=budget).find(llr)
        assert found.certified.mean() >= share
        assert (found.certified != found.exhausted).all()
        assert found.effort.max() <= budget
        np.testing.assert_allclose(found.discrepancy[found.certified], best[found.certified], rtol=5e-6)
    for factor in (0.99, 1.01):
        found = TwoTrees(code).find(llr[:300], best[:300] * factor)
        assert np.array_equal(found.discrepancy < best[:300] * factor, (best[:300] > 0) & (factor > 1))


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize(
    ("generators", "length"),
    [
        *[([15, 17], 1), ([15, 17], 33), ([23, 35], 64), ([53, 75], 59), ([247, 371], 4), ([777, 773], 48)],
        *[([171, 133], length) for length in (2, 100, 700)],
        *[([1167, 1545], 20), ([2473, 3217], 7), ([133, 171, 165], 41), ([25, 27, 33, 35, 37, 31], 30)],
    ],
)
def test_rounding_to_integers_changes_no_answer(generators, length, dtype, instruction_set):
    """Among ordinary frames are near ties, which rounding may break wrongly, and the widest metrics."""
    code, rng = convolutional(generators, length), np.random.default_rng(length)
    near_ties = np.sign(noisy(code, 0, 100)[1]) * rng.uniform(1, 1.002, (100, code.codeword_bits))
    widest = np.sign(noisy(code, 20, 50)[1])
    widest[:2] = [[1], [-1]]
    llr = rng.permutation(np.vstack([noisy(code, 3, 506)[1], near_ties, widest, awkward_frames(code, rng)]))
    with np.errstate(over="ignore"):
        llr = llr.astype(dtype)
    quick, plain = (seqdec.load_decoder("viterbi", code, shortcut=on) for on in (True, False))
    for key, expected in vars(plain.decode(llr)).items():
        assert np.array_equal(getattr(quick.decode(llr), key), expected), key
    kernel = RoundedViterbi(registers_of(code.trellis))
    assert 480 < kernel.attempt(llr)[3].sum() < len(llr)

    llr[333, -1] = np.nan
    with pytest.raises(seqdec.SeqdecError, match="NaN at frame 333"):
        quick.decode(llr)
    llr[:, 0] = np.inf  # No frame can be scaled now.
    assert not kernel.attempt(llr)[3].any()


@pytest.mark.filterwarnings("ignore::seqdec.SeqdecWarning")
@pytest.mark.parametrize("seed", range(16))
def test_what_the_integers_prove_of_a_random_code_is_so(seed, instruction_set):
    """Values of nearly one size spread the metrics furthest."""
    rng, memory = np.random.default_rng(seed), 3 + seed % 8
    generators = [f"{1 << memory | rng.integers(1 << memory) | 1:o}" for _ in range(rng.integers(2, 7))]
    code = convolutional(generators, int(rng.integers(1, 40)), notation="matlab")
    loud = np.sign(np.vstack([noisy(code, ebn0_db, 20)[1] for ebn0_db in (20, 3, -20)]))
    llr = np.vstack([noisy(code, 2, 40)[1], loud * rng.uniform(0.9, 1, loud.shape)])
    message, codeword, discrepancy, proved = RoundedViterbi(registers_of(code.trellis)).attempt(llr)
    best = seqdec.load_decoder("mlsda", code).decode(llr)
    assert proved.sum() > 50
    assert np.array_equal(code.encode(message[proved]), codeword[proved])
    assert np.array_equal(message[proved], best.message[proved])
    np.testing.assert_allclose(discrepancy[proved], best.discrepancy[proved], rtol=1e-12)


@pytest.mark.filterwarnings("ignore:.*catastrophic:seqdec.SeqdecWarning")
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
@pytest.mark.parametrize(
    ("generators", "length"),
    [
        ([[23, 35, 0], [0, 5, 13]], 100),
        ([[1, 0, 0, 1], [0, 3, 1, 2], [0, 2, 5, 7]], 60),
        ([[1, 0, 0, 0, 1], [0, 1, 0, 0, 3], [0, 0, 1, 0, 2], [0, 0, 0, 1, 7]], 4),
        ([13, 15, 17, 11, 7] * 2, 31),
    ],
)
def test_rounding_to_integers_changes_no_answer_from_tables(generators, length, dtype, instruction_set):
    code, rng = convolutional(generators, length), np.random.default_rng(length)
    near_ties = np.sign(noisy(code, 0, 100)[1]) * rng.uniform(1, 1.002, (100, code.codeword_bits))
    llr = rng.permutation(np.vstack([noisy(code, 3, 506)[1], near_ties, awkward_frames(code, rng)]))
    with np.errstate(over="ignore"):
        llr = llr.astype(dtype)
    decoder = seqdec.load_decoder("viterbi", code, shortcut=True)
    kernel, result = decoder.kernel(2**60, 10**9), decoder.decode(llr)
    for found, expected in zip(
        (result.message, result.codeword, result.discrepancy), kernel.decode(llr.astype(float)), strict=False
    ):
        assert np.array_equal(found, expected)
    assert 470 < kernel.attempt(llr)[3].sum() < len(llr)
    llr[333, -1] = np.nan
    with pytest.raises(seqdec.SeqdecError, match="NaN at frame 333"):
        decoder.decode(llr)


@pytest.mark.parametrize("name", ["conv-2-1-6", "lte-tbcc", "qr48"])
def test_ties_break_alike_on_every_instruction_set_and_in_any_batch(name, instruction_set):
    code = seqdec.load_code(name, **({"message_bits": 200} if name == "conv-2-1-6" else {}))
    llr = np.sign(noisy(code, 2, 37)[1]) * 0.3
    decoder = seqdec.load_decoder("ml", code)
    batch, singles = decoder.decode(llr), [decoder.decode(frame) for frame in llr]
    simd.use("portable")
    assert np.array_equal(batch.codeword, [single.codeword for single in singles])
    assert np.array_equal(batch.codeword, decoder.decode(llr).codeword)
    assert np.array_equal(batch.discrepancy, decoder.decode(llr).discrepancy)


def test_the_guide_keeps_the_search_exact(instruction_set):
    """These frames are hard enough to need it, and the trellis gives an independent answer."""
    code = convolutional([53, 75], 36)
    llr = np.vstack([noisy(code, 0, 40)[1], awkward_frames(code, np.random.default_rng(5))])
    assert_optimal("guided-osd", code, llr, seqdec.load_decoder("mlsda", code).decode(llr).discrepancy)
    assert (seqdec.load_decoder("guided-osd", code).decode(llr).effort > 10_000).sum() > 10


@pytest.mark.parametrize(("name", "ebn0_db"), [("qr48", 1), ("ebch128", 4.5)])
def test_certificates_from_the_minimum_distance_agree_with_the_gda(name, ebn0_db):
    code = seqdec.load_code(name)
    llr = noisy(code, ebn0_db, 400)[1]
    assert_optimal("guided-osd", code, llr, seqdec.load_decoder("gda", code).decode(llr).discrepancy)


def test_ml_hands_hard_frames_to_viterbi():
    code = convolutional([10533, 17661], 80)
    llr = np.vstack([noisy(code, 0, 10)[1], noisy(code, 3.5, 40)[1], noisy(code, 6, 100)[1]])
    full = seqdec.load_decoder("viterbi", code).decode(llr)
    assert_optimal("ml", code, llr, full.discrepancy)
    effort = seqdec.load_decoder("ml", code).decode(llr).effort
    assert effort[:10].min() > full.effort[0] > 100 * effort[50:].max()


@pytest.mark.parametrize("generators", [[7, 5], [171, 133], [346411, 231367]])
def test_the_shortcut_keeps_the_search_exact(generators):
    code = convolutional(generators, 40)
    llr = np.vstack([noisy(code, ebn0_db, 300)[1] for ebn0_db in (3, 5, 7)])
    llr = np.vstack([llr, np.round(llr / 3), awkward_frames(code, np.random.default_rng(1))[10:25]])
    plain, quick = (
        seqdec.load_decoder("bidirectional", code, shortcut=on).decode(llr) for on in (False, True)
    )
    assert quick.certified.all()
    assert 0.2 < (quick.effort < plain.effort + 20).mean() < 0.95
    np.testing.assert_allclose(quick.discrepancy, plain.discrepancy, rtol=1e-12)


@pytest.mark.parametrize(
    "generators",
    [
        ["0x1d5a37c9e4b6f", "0x1736f1a8d2c5b"],
        [["0x1a5c3e7", "0x0b1d4f2", "0x1c6e9a1"], ["0x0d3b5a9", "0x17e2c4d", "0x19a6f15"]],
    ],
)
@pytest.mark.filterwarnings("ignore:.*catastrophic:seqdec.SeqdecWarning")
def test_total_memory_of_48(generators):
    code = convolutional(generators, 12)
    assert sum(code.trellis.memories) == 48
    llr = noisy(code, 3, 20)[1]
    for name in ("mlsda", "bidirectional", "ml"):
        assert_optimal(name, code, llr, best_costs(code, llr))


@pytest.mark.parametrize("name", ["mlsda", "viterbi", "guided-osd", "orbgrand", "gcd"])
def test_threads_may_share_a_decoder(name):
    code = convolutional([15, 17], 6 if name in ("orbgrand", "gcd") else 24)
    decoder, llr = seqdec.load_decoder(name, code), noisy(code, 1, 4000)[1]
    with ThreadPoolExecutor(4) as threads:
        parts = [result.codeword for result in threads.map(decoder.decode, np.split(llr, 40))]
    assert np.array_equal(np.vstack(parts), decoder.decode(llr).codeword)
