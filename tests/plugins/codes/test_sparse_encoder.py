import numpy as np
import pytest
from scipy.sparse import csr_array

from seqdec import gf2
from seqdec_plugins.codes.sparse_encoder import SparseEncoder, systematic_encoder


def random_checks(rng):
    """Sparse or dense, with empty and redundant rows and columns among them."""
    length = rng.integers(2, 260)
    checks = rng.random((rng.integers(1, length + 5), length)) < rng.choice(
        [1 / length, 4 / length, 0.1, 0.5]
    )
    return np.vstack([checks, checks[:2] ^ checks[-1]]).astype(np.uint8)


@pytest.mark.parametrize("seed", range(4))
def test_it_is_the_encoder_of_the_generator_in_echelon_form(seed):
    rng = np.random.default_rng(seed)
    for _ in range(25):
        checks = random_checks(rng)
        generator = gf2.null_space(checks)
        messages = rng.integers(0, 2, (rng.choice([0, 1, 9, 64, 130]), len(generator)), np.uint8)
        words = systematic_encoder(csr_array(checks)).complete(messages)
        assert np.array_equal(words, gf2.multiply(messages, generator))


def test_it_counts_the_dimension_of_the_codewords_within_the_unknown_bits():
    rng = np.random.default_rng(5)
    for _ in range(60):
        checks = random_checks(rng)
        unknown = rng.random(checks.shape[1]) < rng.random()
        rank = len(gf2.row_reduce(checks[:, unknown])[1])
        assert len(SparseEncoder(csr_array(checks), unknown).undetermined) == unknown.sum() - rank
