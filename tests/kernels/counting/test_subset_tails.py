"""The mass beyond a limit, against a sum over all subsets."""

import numpy as np
import pytest
from scipy.special import logsumexp

from seqdec_kernels.counting.subset_tails import log_tails

PATTERNS = np.arange(2**14)[:, None] >> np.arange(14) & 1


@pytest.mark.parametrize("parity", [None, 0, 1])
@pytest.mark.parametrize(
    ("scale", "limit", "tolerance"), [(1, 0, 1e-9), (1, 6, 0.1), (3, 20, 0.2), (8, 55, 0.4)]
)
def test_the_mass_is_that_of_all_dearer_subsets(scale, limit, tolerance, parity):
    weights = scale * np.random.default_rng(1).uniform(0.1, 2, (8, 14))
    costs = weights @ PATTERNS.T
    counted = (costs >= limit) & (parity is None or PATTERNS.sum(axis=1) % 2 == parity)
    odd = None if parity is None else np.full(8, parity, np.uint8)
    found = log_tails(weights, np.full(8, float(limit)), odd)[0]
    np.testing.assert_allclose(found, logsumexp(np.where(counted, -costs, -np.inf), axis=1), atol=tolerance)


def test_long_frames_do_not_overflow():
    masses, odds = log_tails(np.full((2, 3000), 0.1), np.array([0, 0.5]))
    np.testing.assert_allclose(masses, 3000 * np.log1p(np.exp(-0.1)), rtol=1e-3)
    assert np.isfinite(odds).all()


@pytest.mark.parametrize(("weight", "limits"), [(np.nan, [1.0]), (-1.0, [1.0]), (1.0, [np.inf]), (1.0, [])])
def test_bad_input_is_refused(weight, limits):
    with pytest.raises(ValueError, match="expected"):
        log_tails(np.full((1, 3), weight), np.array(limits))
