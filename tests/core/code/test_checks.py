"""A code's checks stay as they were given, and every family can be extended."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse
from support import all_codewords, convolutional

import seqdec
from seqdec import gf2
from seqdec.testing import check_code


def test_the_catalogue_keeps_its_rows():
    code = seqdec.load_code("ccsds-ldpc128")
    assert code.parity_check.sum() == code.sparse_checks.nnz == 512
    assert isinstance(code.sparse_checks, sparse.csr_array)
    assert seqdec.load_code("golay24").sparse_checks is None


@given(st.integers(0, 2**32), st.booleans())
def test_dependent_rows_go_and_the_others_keep_their_order(seed, extended):
    rng = np.random.default_rng(seed)
    rows = gf2.multiply(rng.integers(0, 2, (8, 5)), rng.integers(0, 2, (5, 12)))
    code = seqdec.load_code({"family": "linear", "parity_check": rows, "extended": extended})
    if extended:
        rows = np.vstack([np.hstack([rows, 0 * rows[:, :1]]), np.ones(13, int)])
    ranks = [len(gf2.row_reduce(rows[:count])[1]) for count in range(len(rows) + 1)]
    assert np.array_equal(code.sparse_checks.toarray(), rows)
    assert np.array_equal(code.parity_check, rows[np.diff(ranks) > 0])


@pytest.mark.parametrize("keys", [{"crc": "nr-crc6"}, {"puncture": "1" * 127 + "0"}, {"shorten": 3}], ids=str)
def test_a_derived_code_has_them_on_its_parent(keys):
    code = seqdec.load_code("ccsds-ldpc128", **keys)
    assert code.sparse_checks is None and code.parent.code.sparse_checks.nnz == 512


class Cycle(seqdec.Code):
    name = "cycle"

    def build_generator(self):
        return [[1, 1, 1]]

    @property
    def sparse_checks(self):
        return sparse.csr_array([[1, 1, 0], [0, 1, 1], [1, 0, 1]])


def test_a_plugins_family_can_be_extended():
    seqdec.register(Cycle)
    code = seqdec.load_code({"family": "cycle", "extended": True})
    assert code.encode([1]).tolist() == [1, 1, 1, 1] and code.designed_distance == 4
    assert code.parity_check.tolist() == [[1, 1, 0, 0], [0, 1, 1, 0], [1, 1, 1, 1]]
    assert type(seqdec.load_code({"family": "cycle", "extended": False})) is Cycle
    check_code(code)


@pytest.mark.parametrize("keys", [{}, {"invert": "01"}, {"crc": "x^2 + x + 1"}], ids=str)
def test_an_extended_convolutional_code(keys):
    plain, code = convolutional([7, 5], 5, **keys), convolutional([7, 5], 5, extended=True, **keys)
    words = all_codewords(code)
    assert np.array_equal(words[:, :-1], all_codewords(plain)) and not (words.sum(axis=1) % 2).any()
    assert np.array_equal(seqdec.load_decoder(code).decode(1.0 - 2.0 * words).codeword, words)
