"""Lists against brute force."""

import numpy as np
import pytest
from random_codes import random_wrapped_code
from support import all_codewords, awkward_frames, cost, noisy, random_block_code, random_convolutional_code

import seqdec

FAMILIES = [
    {"family": "polar", "codeword_bits": 32, "message_bits": 6, "convolution": 133, "crc": "nr-crc6"},
    {"family": "nr-polar", "codeword_bits": 40, "message_bits": 12},
    {"family": "reed-muller", "order": 1, "variables": 6},
    {"family": "bch", "codeword_bits": 63, "message_bits": 10, "extended": True},
    {"family": "quadratic-residue", "prime": 17},
]


def assert_lists_are_best(code, rng, size):
    llr, words = awkward_frames(code, rng), all_codewords(code)
    best = np.array([np.sort(cost(frame, words))[:size] for frame in llr])
    guessing = ["gcd", "sgrand"] if code.codeword_bits <= 17 else ["gcd"]  # sgrand may try 2^n patterns.
    for name in ("ml", "guided-osd", "polar-search", "bidirectional", "list-viterbi", *guessing):
        try:
            decoder = seqdec.load_decoder(name, code)
        except seqdec.SeqdecError as error:
            assert "does not apply" in str(error)
            continue
        result = decoder.decode_list(llr, size=size)
        assert result.certified.all() and not result.failed.any(), name
        assert np.array_equal(code.encode(np.vstack(result.message)), np.vstack(result.codeword)), name
        assert all(len(np.unique(messages, axis=0)) == size for messages in result.message), name
        np.testing.assert_allclose(
            result.discrepancy, cost(llr[:, None], result.codeword), 1e-12, err_msg=name
        )
        np.testing.assert_allclose(result.discrepancy, best, rtol=1e-5, err_msg=name)


@pytest.mark.parametrize("seed", range(48))
def test_random_codes(seed):
    rng = np.random.default_rng(seed)
    if seed % 2:
        code = random_wrapped_code(rng, "convolutional" if seed % 3 else "block", 8)
    else:
        code = (random_convolutional_code if seed % 3 else random_block_code)(rng, max_bits=8)
    assert_lists_are_best(code, rng, min(int(rng.choice([1, 2, 8, 40])), 2**code.message_bits))


@pytest.mark.parametrize("keys", FAMILIES, ids=lambda keys: keys["family"])
def test_each_family(keys):
    assert_lists_are_best(seqdec.load_code(keys), np.random.default_rng(1), 8)


@pytest.mark.parametrize(
    ("name", "keys", "decoders"),
    [
        ("conv-2-1-6", {}, ["bidirectional", "list-viterbi"]),
        ("pac128", {"codeword_bits": 64, "message_bits": 32}, ["polar-search", "guided-osd"]),
    ],
)
def test_searches_agree_on_larger_codes(name, keys, decoders):
    code = seqdec.load_code(name, **keys)
    llr = noisy(code, 3, 20)[1]
    ours, *others = (seqdec.load_decoder(name, code).decode_list(llr, 8) for name in ["ml", *decoders])
    assert np.array_equal(ours.codeword[:, 0], seqdec.load_decoder(code).decode(llr).codeword)
    assert all(np.array_equal(ours.codeword, other.codeword) for other in others)


@pytest.mark.parametrize("name", ["wspr", "pac128", "ebch128", "tbcc-crc148"])
def test_a_spent_budget_gives_different_codewords_without_a_certificate(name):
    code = seqdec.load_code(name)
    result = seqdec.load_decoder("ml", code, max_effort=200).decode_list(noisy(code, 1, 1)[1][0], 5)
    assert result.exhausted and not result.certified
    assert len(np.unique(result.codeword, axis=0)) == 5 and (np.diff(result.discrepancy) >= 0).all()
    assert np.array_equal(code.encode(result.message), result.codeword)


def test_shapes_limits_and_refusals(cli):
    code = seqdec.load_code("golay24")
    decoder, llr = seqdec.load_decoder("ml", code, max_false_alarm=0.01), np.ones((2, 24)) * 2
    llr[1, ::2] = -2
    result = decoder.decode_list(llr, 3)
    assert result.failed.tolist() == [False, True] and result.discrepancy[0].tolist() == [0, 16, 16]
    assert decoder.decode_list(llr[:0], 3).message.shape == (0, 3, 12)
    for size in (0, 4097, 2.5, True):
        with pytest.raises(seqdec.SeqdecError, match="size"):
            decoder.decode_list(llr, size)
    with pytest.raises(seqdec.SeqdecError, match="gda gives no lists"):
        seqdec.load_decoder("gda", code).decode_list(llr, 2)
    rows = cli("decode", "hamming7", "--list", 3, "--format", "json", stdin=b"-1 2 3 4 5 6 7").json
    assert [row["rank"] for row in rows] == [1, 2, 3] and rows[0]["message"] == "0000"
