"""Counts that add up exactly, however the frames were split, and the statistics that follow from them."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from seqdec.errors import SeqdecError

KEPT_FIRST = 16
KEPT_FAILURES = 100
KEPT_COSTLIEST = 10
CONFIDENCE = 0.95

# Efforts are counted under their value rounded up to two digits.
EFFORT_BINS = np.array(
    [*range(10), *(digits * 10**power for power in range(17) for digits in range(10, 100))]
)

Digests = dict[int, tuple[str, str]]


class CountersDiffer(SeqdecError):
    """Two tallies have different counters, whose sums would then cover only some of the frames."""


@dataclass(frozen=True, kw_only=True)
class Tally:
    frames: int = 0
    frame_errors: int = 0
    bit_errors: int = 0
    bit_errors_squared: int = 0
    ml_errors: int = 0
    """Errors in which the decoded word is likelier than the sent one, so that ML would fail too."""
    uncertified: int = 0
    exhausted: int = 0
    effort_sum: int = 0
    effort_squared: int = 0
    effort_max: int = 0
    effort_histogram: dict[int, int] = field(default_factory=dict)
    """The number of frames in each bin of effort, without those that were exhausted."""
    failed_frames: list[int] = field(default_factory=list)
    """The numbers of the first few frames in error."""
    costliest_frames: list[tuple[int, int]] = field(default_factory=list)
    """The frames of most effort, as pairs of frame and effort."""
    seconds: float = 0.0
    """The time spent decoding."""
    detected_errors: int = 0
    """The frame errors in which the decoder declined to answer."""
    digests: Digests = field(default_factory=dict, repr=False)
    """The digests of each listed frame and of its answer, by which a later run knows them again."""
    counters: dict[str, int] = field(default_factory=dict)
    """The sum of each of the decoder's own counters over all the frames."""

    @property
    def undetected_errors(self) -> int:
        return self.frame_errors - self.detected_errors

    @property
    def effort_mean(self) -> float | None:
        return self.effort_sum / self.frames if self.frames else None

    @property
    def effort_stderr(self) -> float | None:
        if self.frames < 2:
            return None
        spread = self.frames * self.effort_squared - self.effort_sum**2
        return math.sqrt(spread / (self.frames**2 * (self.frames - 1)))

    @property
    def counter_means(self) -> dict[str, float]:
        """The mean of each counter for one frame."""
        return {name: total / self.frames for name, total in self.counters.items() if self.frames}

    def effort_quantile(self, share: float) -> int | None:
        """The effort that this share of the frames stayed within, rounded up to two digits.

        None if it lies among the frames that exhausted their budget.
        """
        for effort, above in self.effort_tail():
            if self.frames - above >= share * self.frames * (1 - 1e-12):
                return effort
        return None

    def effort_tail(self) -> list[tuple[int, int]]:
        """Pairs of an effort and the number of frames that needed more. Exhausted frames always did."""
        tail, above = [], self.frames
        for effort, count in sorted(self.effort_histogram.items()):
            above -= count
            tail.append((min(effort, self.effort_max), above))
        return tail


Counts = TypeVar("Counts", bound=Tally)


def effort_bin(effort: int) -> int:
    return int(EFFORT_BINS[np.searchsorted(EFFORT_BINS[:-1], effort)])


def _all_alike(effort: NDArray[np.int64]) -> bool:
    """Whether all efforts are equal, as are Viterbi's, whose frames take less time than sorting would."""
    return len(effort) > 0 and effort[0] == effort[-1] and bool((effort == effort[0]).all())


def _tabulate(effort: NDArray[np.int64]) -> tuple[NDArray[np.int64], NDArray[np.intp]]:
    if _all_alike(effort):
        return effort[:1], np.array([len(effort)])
    return np.unique(effort, return_counts=True)


def costliest(effort: NDArray[np.int64]) -> NDArray[np.intp]:
    """The places of the largest efforts: the costliest first, and among equals the earliest."""
    if _all_alike(effort):
        return np.arange(min(KEPT_COSTLIEST, len(effort)))
    least = np.partition(effort, -min(KEPT_COSTLIEST, len(effort)))[-KEPT_COSTLIEST:][0]
    above = np.flatnonzero(effort > least)
    above = above[np.argsort(-effort[above], kind="stable")]
    return np.concatenate([above, np.flatnonzero(effort == least)[: KEPT_COSTLIEST - len(above)]])


def listed_frames(tally: Tally) -> set[int]:
    """The first, the failed and the costliest frames of a tally that starts at frame 0."""
    costly = (frame for frame, _ in tally.costliest_frames)
    return {*range(min(KEPT_FIRST, tally.frames)), *tally.failed_frames, *costly}


def count_frames(
    first: int,
    bit_errors: NDArray[np.int64],
    ml_errors: int,
    effort: NDArray[np.int64],
    certified: NDArray[np.bool_],
    exhausted: NDArray[np.bool_],
    seconds: float,
    declined: NDArray[np.bool_] | bool = False,
    counters: Mapping[str, NDArray[np.int64]] | None = None,
) -> Tally:
    """The tally of the frames from number `first` on. Each array has an entry for each frame."""
    failed = np.flatnonzero((bit_errors > 0) | declined)
    values, counts = _tabulate(effort)
    efforts = list(zip(values.tolist(), counts.tolist(), strict=True))  # Squares may pass 64 bits.
    if exhausted.any():
        values, counts = _tabulate(effort[~exhausted])
    bins = np.bincount(np.searchsorted(EFFORT_BINS[:-1], values), counts)
    return Tally(
        frames=len(effort),
        frame_errors=len(failed),
        bit_errors=int(bit_errors[failed].sum()),
        bit_errors_squared=int(np.square(bit_errors[failed]).sum()),
        ml_errors=ml_errors,
        uncertified=len(effort) - int(np.count_nonzero(certified)),
        exhausted=int(np.count_nonzero(exhausted)),
        effort_sum=sum(value * count for value, count in efforts),
        effort_squared=sum(value * value * count for value, count in efforts),
        effort_max=efforts[-1][0],
        effort_histogram={int(EFFORT_BINS[index]): int(bins[index]) for index in np.flatnonzero(bins)},
        failed_frames=(first + failed[:KEPT_FAILURES]).tolist(),
        costliest_frames=[(first + int(frame), int(effort[frame])) for frame in costliest(effort)],
        seconds=seconds,
        detected_errors=int(np.count_nonzero(declined)),
        counters={name: _exact_sum(values) for name, values in (counters or {}).items()},
    )


def _exact_sum(values: NDArray[np.int64]) -> int:
    """The sum of non-negative values, which may pass 64 bits, though that of either half of them cannot."""
    return (int((values >> 32).sum()) << 32) + int((values & 0xFFFFFFFF).sum())


def add_tallies(earlier: Counts, later: Tally) -> Counts:
    """The tally of both stretches of frames. A counter that only one of them has raises CountersDiffer."""
    if earlier.frames and later.frames and earlier.counters.keys() != later.counters.keys():
        raise CountersDiffer(
            f"the counters were {sorted(earlier.counters)} for earlier frames, and are "
            f"{sorted(later.counters)} now; every batch must have the same names"
        )
    merged: dict[str, Any] = {
        "effort_max": max(earlier.effort_max, later.effort_max),
        "effort_histogram": dict(
            sorted((Counter(earlier.effort_histogram) + Counter(later.effort_histogram)).items())
        ),
        "failed_frames": (earlier.failed_frames + later.failed_frames)[:KEPT_FAILURES],
        "costliest_frames": sorted(
            earlier.costliest_frames + later.costliest_frames, key=lambda pair: -pair[1]
        )[:KEPT_COSTLIEST],
        "digests": earlier.digests | later.digests,
        "counters": {
            name: earlier.counters.get(name, 0) + later.counters.get(name, 0)
            for name in earlier.counters | later.counters
        },
    }
    names = [item.name for item in fields(Tally) if item.name not in merged]
    merged |= {name: getattr(earlier, name) + getattr(later, name) for name in names}
    digests, listed = merged["digests"], listed_frames(Tally(**merged))
    merged["digests"] = {frame: digests[frame] for frame in sorted(listed & digests.keys())}
    return replace(earlier, **merged)


def binomial_interval(errors: float, trials: float) -> tuple[float, float]:
    """Clopper and Pearson's interval, which holds at zero errors too.

    >>> print("%.4f %.4f" % binomial_interval(0, 100))
    0.0000 0.0362
    """
    outside = (1 - CONFIDENCE) / 2
    low = _beta_quantile(errors, trials - errors + 1, outside) if errors > 0 else 0.0
    high = _beta_quantile(errors + 1, trials - errors, 1 - outside) if errors < trials else 1.0
    return low, high


def _beta_quantile(a: float, b: float, share: float) -> float:
    """SciPy's inverse is far off at some arguments, so it is checked, and if need be found by bisection."""
    from scipy.special import betainc, betaincinv

    guess = float(betaincinv(a, b, share))
    if abs(betainc(a, b, guess) - share) < 1e-7:
        return guess
    low, high = 1e-300, 1.0
    for _ in range(64):
        middle = math.sqrt(low) * math.sqrt(high)
        low, high = (middle, high) if betainc(a, b, middle) < share else (low, middle)
    return high
