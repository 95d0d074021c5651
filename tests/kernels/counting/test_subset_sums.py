"""Counts on a grid, against lists of all subsets."""

import math

import numpy as np
import pytest

from seqdec_kernels.counting.subset_sums import SubsetSums, first_independent


def other_sums(weights, own):
    subsets = np.arange(2 ** len(weights))[:, None] >> np.arange(len(weights)) & 1
    return (subsets @ weights)[(subsets != own).any(axis=1)]


@pytest.mark.parametrize("seed", range(5))
def test_counts_match_a_list_of_all_subsets(seed):
    rng = np.random.default_rng(seed)
    weights, own = rng.random(14), rng.integers(0, 2, 14, np.uint8)
    sums, limit = SubsetSums(weights[None], own[None], 2048), np.array([2.0])
    whole, prefixes = np.exp(sums.log_counts(limit))[:, 0]
    assert whole == pytest.approx((other_sums(weights, own) < 2).sum(), rel=0.01)
    inner = sum((other_sums(weights[:level], own[:level]) < 2).sum() for level in range(1, 14))
    assert prefixes == pytest.approx(inner, rel=0.01)
    hundredth = np.sort(other_sums(weights, own))[100]
    assert sums.sums_at(np.log([100.5]), 50 * limit)[0] == pytest.approx(hundredth, rel=0.01)


def test_counts_beyond_a_float_do_not_overflow():
    sums = SubsetSums(np.ones((1, 1500)), np.zeros((1, 1500), np.uint8), 1501)
    exact = math.log(sum(math.comb(1500, size) for size in range(1501)))
    assert sums.log_counts(np.array([1500.5]))[0, 0] == pytest.approx(exact)


def test_dependent_columns_are_passed_over():
    columns = np.array([[3], [0], [5], [6], [4]], np.uint64)
    orders = np.array([[0, 1, 2, 3, 4], [4, 3, 2, 1, 0]])
    assert first_independent(columns, orders, 3).tolist() == [[0, 2, 4], [4, 3, 2]]
