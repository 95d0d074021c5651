"""A decoder's own counters in tallies and in stored results."""

from dataclasses import replace
from functools import reduce
from itertools import pairwise

import numpy as np
import pytest
from support import ROOT

import seqdec
from seqdec.results.tally import CountersDiffer, Tally, add_tallies, count_frames


def tally(first, **counters):
    zeros = np.zeros(len(next(iter(counters.values()), [0])), np.int64)
    return count_frames(first, zeros, 0, zeros, zeros == 0, zeros != 0, 0.0, counters=counters)


@pytest.mark.parametrize("seed", range(5))
def test_sums_are_exact_however_the_frames_are_split(seed):
    rng = np.random.default_rng(seed)
    values = {"small": rng.integers(9, size=200), "huge": rng.integers(2**63, size=200)}
    values["never"] = np.zeros(200, np.int64)
    cuts = sorted({0, 200, *rng.integers(200, size=6).tolist()})
    parts = [tally(a, **{name: some[a:b] for name, some in values.items()}) for a, b in pairwise(cuts)]
    total = reduce(add_tallies, parts, Tally())
    assert total.counters == {name: sum(some.tolist()) for name, some in values.items()}
    assert total.counter_means["small"] == values["small"].mean()


@pytest.mark.parametrize("names", [[], ["b"], ["a", "b"]])
def test_a_sum_never_covers_only_some_of_the_frames(names):
    one = np.ones(1, np.int64)
    with pytest.raises(CountersDiffer, match=r"were \['a'\]"):
        add_tallies(tally(0, a=one), tally(1, **dict.fromkeys(names, one)))


def test_older_results_have_no_counters_and_new_ones_keep_theirs():
    results = seqdec.load_results(ROOT / "tests/data/results-v3")
    assert all(point.counters == {} for point in results.simulations)
    results.simulations[0] = replace(results.simulations[0], counters={"z": 2**70, "a": 0})
    results.save("out")
    assert list(seqdec.load_results("out").simulations[0].counters.items()) == [("z", 2**70), ("a", 0)]
