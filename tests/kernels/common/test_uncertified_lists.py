"""The lists of `scl` and `osd`, against all codewords."""

import numpy as np
import pytest
from support import noisy

import seqdec

POLAR = {"family": "polar", "codeword_bits": 32, "message_bits": 10}


@pytest.mark.parametrize(
    ("name", "code", "narrow", "wide"),
    [
        ("osd", "golay24", {"order": 1}, {"order": 12}),
        ("osd", "golay24", {"order": 0}, {"order": 12}),
        ("scl", POLAR, {"list_size": 4}, {"list_size": 1024}),
        ("scl", POLAR | {"message_bits": 7, "crc": "x^3 + x + 1"}, {"list_size": 8}, {"list_size": 1024}),
    ],
)
def test_a_list_is_certified_only_if_it_is_the_best(name, code, narrow, wide):
    code = seqdec.load_code(code)
    llr = noisy(code, 0, 200)[1]
    words = code.encode(np.arange(2**code.message_bits)[:, None] >> np.arange(code.message_bits) & 1)
    least = np.sort(llr @ words.T - np.minimum(llr, 0).sum(axis=1, keepdims=True))[:, :4]
    for options in narrow, wide:
        decoder = seqdec.load_decoder(name, code, **options)
        found, single = decoder.decode_list(llr, 4), decoder.decode(llr)
        is_best = np.isclose(found.discrepancy, least).all(axis=1)
        assert is_best[found.certified].all() and found.certified.all() == is_best.all() == (options is wide)
        assert np.array_equal(code.encode(found.message.reshape(800, -1)), found.codeword.reshape(800, -1))
        assert np.array_equal(found.failed, single.failed)
        assert (found.discrepancy[:, 0] <= single.discrepancy + 1e-9)[~found.failed].all()
        assert all(len(np.unique(listed, axis=0)) == 4 for listed in found.message[~found.failed])
