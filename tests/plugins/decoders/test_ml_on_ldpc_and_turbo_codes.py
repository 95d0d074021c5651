"""`ml` with iterative stages: exact where it certifies, and never worse than they are."""

import numpy as np
import pytest
from support import all_codewords, awkward_frames, best_costs, cost, noisy, published_code
from turbo_codes import lte, turbo

import seqdec


def nr(length, size, **keys):
    return seqdec.load_code({"family": "nr-ldpc", "codeword_bits": length, "message_bits": size, **keys})


def wifi(length, size):
    return seqdec.load_code({"family": "wifi-ldpc", "codeword_bits": length, "message_bits": size})


@pytest.mark.parametrize(
    ("code", "names"),
    [
        (lambda: nr(128, 64), "guided-osd bp bp branch-and-cut"),
        (lambda: published_code("array-1369-1332.qc"), "bp bp branch-and-cut guided-osd"),
        (lambda: published_code("tanner-155-64.qc"), "bp bp branch-and-cut guided-osd"),
        (lambda: nr(400, 200, crc="nr-crc16"), "bp bp branch-and-cut guided-osd"),
        (lambda: nr(8000, 4000), "bp bp"),
        (lambda: lte(40), "guided-osd turbo turbo-search guided-osd branch-and-cut"),
    ],
)
def test_the_stages(code, names):
    assert [stage.name for stage in seqdec.load_decoder(code()).stages] == names.split()


@pytest.mark.parametrize(
    ("code", "iterative", "ebn0_db"),
    [
        (lambda: wifi(648, 324), "bp", 1.1),
        (lambda: nr(128, 64), "bp", 1),
        (lambda: nr(300, 120, crc="nr-crc16"), "bp", 1.5),
        (lambda: nr(6000, 2000, crc="nr-crc16"), "bp", 0.2),
        (lambda: lte(488, crc="nr-crc24a"), "turbo", 0.7),
    ],
)
@pytest.mark.parametrize("budget", [1, 10**5])
def test_it_is_never_worse_than_the_iterative_decoder(code, iterative, ebn0_db, budget):
    code = code()
    llr = noisy(code, ebn0_db, 40)[1]
    theirs = seqdec.load_decoder(iterative, code).decode(llr)
    ours = seqdec.load_decoder("ml", code, max_effort=budget).decode(llr)
    assert 0 < theirs.failed.sum() < 40
    assert (ours.discrepancy <= theirs.discrepancy * (1 + 1e-9))[~theirs.failed].all()
    assert np.array_equal(code.encode(ours.message), ours.codeword)
    np.testing.assert_allclose(ours.discrepancy, cost(llr, ours.codeword))
    assert not ours.failed.any() and np.array_equal(ours.exhausted, ~ours.certified)


@pytest.mark.parametrize("scale", [1e-3, 1e3])
def test_it_needs_no_true_scale(scale):
    code = wifi(1944, 972)
    messages, llr = noisy(code, 2.5, 10)
    found = seqdec.load_decoder("ml", code, max_effort=1000).decode(llr * scale)
    assert np.array_equal(found.message, messages)


def test_it_equals_brute_force_on_a_turbo_code():
    code = turbo(13, 15, 9, crc="x^3 + x + 1")
    llr = awkward_frames(code, np.random.default_rng(1))
    found = seqdec.load_decoder(code).decode(llr)
    assert found.certified.all()
    np.testing.assert_allclose(found.discrepancy, best_costs(code, llr))


def test_it_equals_ordered_statistics_on_awkward_frames_of_an_ldpc_code():
    code, rng = nr(125, 50, crc="nr-crc6"), np.random.default_rng(5)
    llr = awkward_frames(code, rng)
    ours, theirs = (
        seqdec.load_decoder(name, code, max_effort=3e6).decode(llr) for name in ("ml", "guided-osd")
    )
    both = ours.certified & theirs.certified
    assert both.sum() > 10
    np.testing.assert_allclose(ours.discrepancy[both], theirs.discrepancy[both], rtol=1e-5)


@pytest.mark.parametrize("keys", [{}, {"crc": "nr-crc6"}])
def test_lists_come_from_ordered_statistics_on_the_parent(keys):
    code = nr(60, 10, **keys)
    llr = noisy(code, 0, 5)[1]
    found = seqdec.load_decoder("ml", code, max_effort=10**7).decode_list(llr, 4)
    assert found.certified.all()
    np.testing.assert_allclose(
        found.discrepancy, [np.sort(cost(one, all_codewords(code)))[:4] for one in llr]
    )
    assert np.array_equal(code.encode(found.message.reshape(20, -1)), found.codeword.reshape(20, -1))


def test_a_run_brackets_the_ml_error_rate_where_it_cannot_certify():
    experiment = {"code": "ccsds-ldpc128", "ebn0_db": 1.5, "stop": {"max_frames": 400, "frame_errors": 400}}
    decoders = [{"name": "branch-and-cut", "max_effort": 10**5}, "ml"]
    short, exact = seqdec.run(experiment | {"decoders": decoders}, workers=1).simulations
    assert short.uncertified and not exact.uncertified
    assert 0 < short.ml_errors <= exact.frame_errors <= short.frame_errors
