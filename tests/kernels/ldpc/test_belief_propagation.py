import csv
import functools
import pickle
import signal
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import sparse, stats
from support import ROOT, assert_interrupted, awkward_frames, cost, noisy, published_code

import seqdec
from seqdec import testing
from seqdec_kernels.common import simd
from seqdec_kernels.ldpc.belief_propagation import LAYOUTS, BeliefPropagation

RULES, SCHEDULES = ["sum-product", "min-sum"], ["layered", "flooding"]
WIFI = {"family": "wifi-ldpc", "codeword_bits": 648, "message_bits": 540}

every_rule = pytest.mark.parametrize("rule", RULES)
every_schedule = pytest.mark.parametrize("schedule", SCHEDULES)


def nr(length, size, **keys):
    return {"family": "nr-ldpc", "codeword_bits": length, "message_bits": size, **keys}


def linear(checks, **keys):
    return seqdec.load_code({"family": "linear", "parity_check": np.asarray(checks, np.uint8)}, **keys)


def wimax():
    return published_code("wimax-576-480.qc")


def irregular(rng):
    """It has a redundant row, rows of weight 0 and 1, and an empty column."""
    checks = rng.random((7, 16)) < 0.3
    checks[:, 5] = False
    return linear([*checks, checks[0] ^ checks[1], np.zeros(16), np.eye(16)[9]])


def boxplus(a, b):
    least = np.sign(a) * np.sign(b) * np.minimum(abs(a), abs(b))
    return least + np.log1p(np.exp(-abs(a + b))) - np.log1p(np.exp(-abs(a - b)))


def textbook(checks, llr, rule, schedule, iterations, scale=0.8):
    """The a-posteriori LLRs after the first iteration that satisfies the checks, and its number."""
    checks = checks.toarray().astype(int)
    rows = [np.flatnonzero(row) for row in checks]
    messages = [np.zeros((len(llr), len(row))) for row in rows]
    total, final, counts = llr.copy(), llr.copy(), np.zeros(len(llr), int)
    going = np.ones(len(llr), bool)
    for _ in range(iterations):
        heard = total if schedule == "layered" else total.copy()
        for row, message in zip(rows, messages, strict=True):
            told = heard[:, row] - message
            total[:, row] -= message
            for edge in range(len(row)):
                others = np.delete(told, edge, axis=1)
                if rule == "min-sum":
                    message[:, edge] = scale * np.sign(others).prod(axis=1) * abs(others).min(axis=1)
                else:
                    message[:, edge] = functools.reduce(boxplus, others.T)
            total[:, row] += message
        final[going], counts = total[going], counts + going
        going &= ((total < 0) @ checks.T % 2).any(axis=1)
    return final, counts, going


@every_rule
@every_schedule
@pytest.mark.parametrize("size", [1, 40])
def test_it_agrees_with_the_textbook(rule, schedule, size):
    code = seqdec.load_code("ccsds-ldpc128")
    llr = size * noisy(code, 3, 200)[1]
    posteriors, iterations, failed = textbook(code.sparse_checks, llr, rule, schedule, 4)
    decoder = seqdec.load_decoder("bp", code, rule=rule, schedule=schedule, iterations=4)
    assert np.allclose(decoder.soft(llr).codeword_llr, posteriors, rtol=1e-4, atol=1e-3 * size)
    result = decoder.decode(llr)
    agrees = (result.failed == failed) & (np.maximum(result.effort, 1) == iterations)
    agrees &= failed | (result.codeword == (posteriors < 0)).all(axis=1)
    in_integers = (rule, schedule) == ("min-sum", "layered")
    assert agrees.mean() >= (0.93 if in_integers else 1) and 10 < failed.sum() < 190


@every_rule
def test_a_long_check_agrees_with_the_textbook(rule):
    code = linear(np.ones((1, 200)))
    llr = noisy(code, 6, 4)[1]
    llr[0, :150] *= 0.01
    posteriors = seqdec.load_decoder("bp", code, rule=rule, iterations=1).soft(llr).codeword_llr
    assert np.allclose(posteriors, textbook(code.sparse_checks, llr, rule, "layered", 1)[0], atol=1e-4)


@every_schedule
def test_sum_product_is_exact_on_a_single_check_with_priors(schedule):
    code, rng = linear(np.ones((1, 6))), np.random.default_rng(1)
    llr, prior = rng.normal(0, 3, (30, 6)), rng.normal(0, 2, (30, 5))
    ours = seqdec.load_decoder("bp", code, schedule=schedule).soft(llr, prior)
    exact = seqdec.load_decoder("bcjr", code).soft(llr, prior)
    assert np.allclose(ours.codeword_llr, exact.codeword_llr, atol=1e-4)
    assert np.allclose(ours.message_llr, exact.message_llr, atol=1e-4)


def test_integers_lose_nothing_against_floats():
    code = seqdec.load_code(WIFI)
    messages, llr = noisy(code, 3.5, 8000)
    decoder = seqdec.load_decoder("bp", code, rule="min-sum", iterations=20)
    in_integers = (decoder.decode(llr).message != messages).any(axis=1)
    in_floats = ((decoder.soft(llr).message_llr < 0) != messages).any(axis=1)
    differing = (in_integers != in_floats).sum()
    assert differing < in_floats.sum() / 5
    assert abs(in_integers.sum() - in_floats.sum()) <= 3 * differing**0.5


@every_rule
@pytest.mark.parametrize(
    "definition",
    [WIFI, nr(128, 64), nr(700, 333), nr(1500, 1100, base_graph=1), nr(1100, 300, redundancy_version=2)],
    ids=str,
)
def test_every_layout_instruction_set_and_batch_gives_the_same_bits(rule, definition):
    code, rng = seqdec.load_code(definition), np.random.default_rng(3)
    graph = seqdec.load_decoder("bp", code).graph
    assert graph.circulants
    llr = np.vstack([awkward_frames(code, rng), noisy(code, 2, 20)[1], noisy(code, 4, 20)[1]])
    llr = code.parent.gather(llr) if code.parent else llr

    def answers(layout, frames):
        kernel = BeliefPropagation(graph, [0, 1, 5], rule == "sum-product", False, 12, 0.8, layout)
        return [*kernel.decode(frames)[:-1], kernel.decode(frames, soft=True)[-1]]

    expected = answers("fastest", llr)
    try:
        for name in simd.available():
            simd.use(name)
            for layout in LAYOUTS[1:]:
                for some in (slice(None), slice(None, None, -3), slice(50, 51)):
                    for ours, whole in zip(answers(layout, llr[some]), expected, strict=True):
                        assert np.array_equal(ours, whole[some])
    finally:
        simd.use(simd.available()[0])


@every_rule
@every_schedule
@pytest.mark.filterwarnings("ignore:sum-product needs true LLRs")
def test_answers_are_honest_on_awkward_graphs_and_frames(rule, schedule, instruction_set):
    rng = np.random.default_rng(4)
    for _ in range(8):
        code = irregular(rng)
        decoder = seqdec.load_decoder("bp", code, rule=rule, schedule=schedule)
        result = decoder.decode(llr := awkward_frames(code, rng))
        assert np.array_equal(code.encode(result.message), result.codeword)
        assert np.allclose(result.discrepancy, cost(llr, result.codeword), atol=0)
        assert np.array_equal(result.certified, (result.discrepancy == 0) & ~result.failed)
        assert result.failed[llr[:, 5] == 0].all()
        soft = decoder.soft(llr).codeword_llr
        assert not np.isnan(soft).any() and np.array_equal(np.isinf(soft), np.isinf(llr))


@every_rule
@every_schedule
@pytest.mark.parametrize("definition", ["ccsds-ldpc128", nr(300, 100)], ids=str)
@pytest.mark.filterwarnings("ignore:sum-product needs true LLRs")
def test_it_treats_all_codewords_alike(rule, schedule, definition):
    code, rng = seqdec.load_code(definition), np.random.default_rng(5)
    decoder = seqdec.load_decoder("bp", code, rule=rule, schedule=schedule)
    llr = np.vstack([awkward_frames(code, rng) for _ in range(4)] + [np.sign(noisy(code, 5, 100)[1])])
    words = code.encode(rng.integers(0, 2, (len(llr), code.message_bits)))
    signs = 1.0 - 2.0 * words
    plain, moved = decoder.decode(llr), decoder.decode(llr * signs)
    assert np.array_equal(plain.failed, moved.failed) and np.array_equal(plain.effort, moved.effort)
    assert np.array_equal((plain.codeword ^ words)[~plain.failed], moved.codeword[~plain.failed])
    assert np.array_equal(decoder.soft(llr).codeword_llr * signs, decoder.soft(llr * signs).codeword_llr)


@every_rule
@every_schedule
@pytest.mark.parametrize("size", [np.inf, 2, 1e-300])
def test_on_erasures_it_is_the_peeling_decoder(rule, schedule, size):
    code = seqdec.load_code("ccsds-ldpc128")
    erased = np.random.default_rng(6).random((200, 128)) < np.linspace(0.2, 0.5, 200)[:, None]
    erased[-1] = True
    decoder = seqdec.load_decoder("bp", code, rule=rule, schedule=schedule)
    result = decoder.decode(np.where(erased, 0, size))
    checks = code.sparse_checks.toarray().astype(float)
    for _ in range(50):
        erased &= (erased @ checks.T == 1) @ checks == 0
    assert np.array_equal(result.failed, erased.any(axis=1)) and 20 < result.failed.sum() < 180
    assert not result.codeword.any()


@every_rule
def test_erasures_are_filled_along_a_chain_of_any_length(rule):
    code = linear(np.eye(1200)[:-1] + np.eye(1200, k=1)[:-1])
    result = seqdec.load_decoder("bp", code, rule=rule).decode(-np.eye(1200)[0])
    assert result.codeword.all() and result.effort == 1 and result.certified


@every_schedule
@pytest.mark.parametrize("size", [1e-300, 1e-20, 3, 1e20, 1e300])
def test_min_sum_does_not_depend_on_the_scale(schedule, size):
    code = seqdec.load_code("ccsds-ldpc128")
    decoder = seqdec.load_decoder("bp", code, rule="min-sum", schedule=schedule, iterations=8)
    llr = noisy(code, 3, 300)[1]
    plain, scaled = decoder.decode(llr), decoder.decode(llr * size)
    assert np.array_equal(plain.codeword, scaled.codeword) and np.array_equal(plain.effort, scaled.effort)
    assert np.allclose(
        decoder.soft(llr * size).codeword_llr / size, decoder.soft(llr).codeword_llr, atol=0.01
    )


def test_sum_product_on_huge_llrs_is_plain_min_sum():
    code = seqdec.load_code("ccsds-ldpc128")
    llr = noisy(code, 3, 100)[1]
    huge = seqdec.load_decoder("bp", code, iterations=3).soft(llr * 1e300).codeword_llr
    plain = seqdec.load_decoder("bp", code, rule="min-sum", scale=1, iterations=3).soft(llr).codeword_llr
    assert np.allclose(huge / 1e300, plain, atol=1e-3)


@every_rule
@pytest.mark.parametrize("known", [1, 20])
@pytest.mark.parametrize("size", [1e4, 1e12, 1e300])
def test_a_huge_llr_is_as_good_as_an_infinite_one(rule, known, size):
    code = seqdec.load_code("ccsds-ldpc128")
    messages, llr = noisy(code, 2, 300)
    signs, decoder = 1.0 - 2.0 * code.encode(messages), seqdec.load_decoder("bp", code, rule=rule)
    huge, infinite = (
        decoder.decode(np.where(np.arange(128) < known, signs * value, llr)) for value in (size, np.inf)
    )
    assert (huge.effort == infinite.effort).mean() > 0.99 and huge.failed.mean() < 0.5


@every_rule
def test_known_bits_that_contradict_a_check_fail(rule):
    llr = np.full(128, np.inf)
    llr[7] = -np.inf
    result = seqdec.load_decoder("bp", seqdec.load_code("ccsds-ldpc128"), rule=rule, iterations=7).decode(llr)
    assert result.failed and result.effort == 7 and not result.certified and not result.exhausted


@every_rule
def test_a_hard_decision_that_is_a_codeword_takes_no_iteration(rule):
    code = seqdec.load_code("ccsds-ldpc128")
    messages, llr = noisy(code, 10, 200)
    result = seqdec.load_decoder("bp", code, rule=rule).decode(llr)
    clean = ((llr < 0) == code.encode(messages)).all(axis=1)
    assert np.array_equal(result.effort == 0, clean) and np.array_equal(result.certified, clean)
    assert 0 < clean.sum() < 200


def test_a_word_that_fails_the_crc_has_failed():
    code = seqdec.load_code("ccsds-ldpc128", crc="x^8 + x^2 + x + 1")
    words = code.parent.code.encode(noisy(code.parent.code, 0, 10)[0])
    result = seqdec.load_decoder("bp", code).decode(4.0 - 8.0 * words)
    assert result.failed.all() and not result.certified.any()


@every_rule
@pytest.mark.parametrize(
    "definition",
    [
        {"name": "ccsds-ldpc128", "crc": "m17-crc16", "shorten": 8},
        {"name": "ccsds-ldpc128", "puncture": "1111111111111110"},
        nr(60, 14),
        nr(400, 30, bits_per_symbol=4),
    ],
    ids=str,
)
def test_it_conforms_on_derived_codes(rule, definition):
    code = seqdec.load_code(definition)
    decoder = seqdec.load_decoder("bp", code, rule=rule)
    messages, llr = noisy(code, 8, 100)
    result = decoder.decode(llr)
    assert np.array_equal(result.message, messages) and np.array_equal(result.codeword, code.encode(messages))
    assert np.allclose(result.discrepancy, cost(llr, result.codeword))
    soft = decoder.soft(llr / 10, prior=50.0 - 100.0 * messages)
    assert np.array_equal(soft.message_llr < 0, messages)
    assert np.array_equal(decoder.soft(llr).codeword_llr < 0, result.codeword)


class Mixed(seqdec.Code):
    """A single check, whose second message bit is no bit of the codeword."""

    name = "mixed"
    sparse_checks = sparse.csr_array([[1, 1, 1, 1]])

    def build_generator(self):
        return [[1, 1, 0, 0], [0, 1, 1, 0], [0, 0, 1, 1]]


def test_a_code_that_is_not_systematic_has_no_soft_output():
    decoder = seqdec.load_decoder("bp", code := Mixed())
    messages, llr = noisy(code, 12, 30)
    assert np.array_equal(decoder.decode(llr).message, messages)
    with pytest.raises(seqdec.SeqdecError, match="every message bit is a bit of the codeword"):
        decoder.soft(llr)
    testing.check_decoder(type(decoder), codes=[code])


@pytest.mark.parametrize(
    "checks",
    [True, "dense", np.ones((1, 4)), *map(sparse.csr_array, ([[1, 1, 1]], [[1, 1, 0, 1]], [[0, 0, 0, 0]]))],
)
def test_it_objects_to_checks_that_do_not_define_the_code(checks):
    with pytest.raises(seqdec.SeqdecError, match="sparse_checks is not"):
        seqdec.load_decoder("bp", type("Older", (Mixed,), {"sparse_checks": checks})())


def test_it_objects_to_a_code_without_checks():
    with pytest.raises(seqdec.SeqdecError, match="defined by sparse parity checks"):
        seqdec.load_decoder("bp", seqdec.load_code("golay24"))


class Accumulated(seqdec.Code):
    """A long repeat-accumulate code, with neither circulants nor a generator matrix."""

    name = "accumulated"
    message_bits, codeword_bits = 35_000, 70_000
    sources = np.random.default_rng(7).permutation(4 * message_bits).reshape(-1, 4) % message_bits
    _left = sparse.csr_array((np.ones(sources.size, np.uint8), sources.flatten(), np.arange(35_001) * 4))
    _left.sum_duplicates()
    _left.data %= 2
    sparse_checks = sparse.hstack([_left, sparse.eye_array(35_000) + sparse.eye_array(35_000, k=-1)])

    def build_generator(self):
        raise AssertionError("the matrix would take 2 GB")

    def multiply(self, messages):
        sums = np.bitwise_xor.reduce(messages[:, self.sources], axis=2)
        return np.hstack([messages, np.bitwise_xor.accumulate(sums, axis=1)])


@every_rule
def test_a_long_code_needs_no_dense_matrix(rule):
    messages, llr = noisy(code := Accumulated(), 3.5, 3)
    result = seqdec.load_decoder("bp", code, rule=rule).decode(llr)
    assert np.array_equal(result.message, messages) and not result.failed.any()


def test_it_can_be_pickled_and_shared_by_threads():
    code = seqdec.load_code(WIFI)
    decoder, llr = seqdec.load_decoder("bp", code, rule="min-sum"), noisy(code, 3, 200)[1]
    expected = decoder.decode(llr).message
    assert decoder.steps_per_iteration == 2376
    with ThreadPoolExecutor(4) as pool:
        for result in pool.map(pickle.loads(pickle.dumps(decoder)).decode, [llr] * 8):
            assert np.array_equal(result.message, expected)


@pytest.mark.parametrize("definition", ["ccsds-ldpc128", WIFI], ids=str)
def test_it_can_be_interrupted(definition):
    code = seqdec.load_code(definition)
    decoder = seqdec.load_decoder("bp", code, iterations=10**9)
    assert_interrupted(decoder, np.zeros(code.codeword_bits), 0.1, signal.ITIMER_VIRTUAL)


def published_points():
    """For each curve, the point of the highest Eb/N0 that took at most 5,000 frames."""
    lines = (ROOT / "tests/data/belief-propagation-rates.csv").read_text().splitlines()
    rows = csv.DictReader(line for line in lines if not line.startswith("#"))
    most = {"5G": 20_000}
    return {
        f"{row['code']} {row['rule']} {row['iterations']}": row
        for row in rows
        if int(row["frames"]) <= most.get(row["code"], 5000)
    }


@pytest.mark.parametrize("curve", published_points())
def test_it_meets_the_published_error_rates(curve):
    point = published_points()[curve]
    definitions = {"CCSDS": "ccsds-ldpc128", "Wi-Fi": WIFI, "5G": nr(128, 64)}
    code = wimax() if point["code"] == "WiMAX" else seqdec.load_code(definitions[point["code"]])
    options = {key: point[key] for key in ("rule", "schedule")}
    decoder = seqdec.load_decoder("bp", code, scale=1, iterations=int(point["iterations"]), **options)
    messages, llr = noisy(code, float(point["ebn0_db"]), frames := 10_000)
    errors, theirs = (decoder.decode(llr).message != messages).any(axis=1).sum(), int(point["frame_errors"])
    table = [[errors, frames - errors], [theirs, int(point["frames"]) - theirs]]
    assert stats.fisher_exact(table).pvalue > 1e-3


@every_rule
@every_schedule
@pytest.mark.parametrize("size", [1, 70])
def test_a_nan_is_refused_wherever_it_is(rule, schedule, size, instruction_set):
    code, rng = seqdec.load_code(WIFI), np.random.default_rng(5)
    decoder = seqdec.load_decoder("bp", code, rule=rule, schedule=schedule, iterations=2)
    for position in 0, 31, 300, 639, 640, 647:
        for dtype, neighbour in (np.float64, 1), (np.float32, 0), (np.float64, np.inf), (np.float64, 1e-300):
            llr, frame = noisy(code, 5, size, position)[1].astype(dtype), rng.integers(size)
            llr[frame, position], llr[frame, position - 1] = rng.choice([np.nan, -np.nan]), neighbour
            with pytest.raises(seqdec.SeqdecError, match=f"NaN at frame {frame}, position {position} "):
                decoder.decode(llr)


def test_a_long_batch_of_floats_has_the_answers_of_the_same_doubles():
    code = seqdec.load_code(WIFI)
    decoder = seqdec.load_decoder("bp", code, rule="min-sum", iterations=3)
    llr = noisy(code, 4, 3500, 1)[1].astype(np.float32)
    ours, wide = decoder.decode(llr), decoder.decode(llr.astype(np.float64))
    assert 0 < wide.failed.sum() < len(llr)
    for name in "message", "codeword", "discrepancy", "effort", "failed", "certified":
        assert np.array_equal(getattr(ours, name), getattr(wide, name)), name


def test_a_subclass_with_its_own_search_gets_checked_doubles():
    code = seqdec.load_code(WIFI)

    class Own(type(seqdec.load_decoder("bp", code))):
        def search(self, llr):
            assert llr.dtype == np.float64 and not np.isnan(llr).any()
            return super().search(llr)

    assert not Own(code).decode(np.full(648, 3, np.float32)).failed
    with pytest.raises(seqdec.SeqdecError, match="NaN"):
        Own(code).decode(np.full(648, np.nan))
