"""Tries each candidate on a ladder of fixed frames, from clean to hard, and estimates its time for each."""

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqdec_kernels.noise.noise import SEED_WORDS, add_noise
from seqdec_plugins.decoders.ml.adapters import InView
from seqdec_plugins.decoders.ml.candidates import Candidate
from seqdec_plugins.decoders.ml.costs import Cost, cost_of, embedding_time
from seqdec_plugins.decoders.ml.view import View

Floats = NDArray[np.float64]

RUNGS = 8
# A frame that outlasts the horizon is taken to need so many times as long.
_BEYOND = 8
# A saving of less time than this for a frame does not repay a further stage.
NEGLIGIBLE = 1000
# A search that takes so many times as long as the best, and has begun to fail, will not catch up.
_FAR_BEHIND = 10
# The runoff looks so many times as far as the horizon, for those that fail no more than so many rungs sooner.
_RUNOFF, _CLOSE_RUNGS = 8, 1.3
# Past the runoff, the cost of a search that ignores the code's structure tends to grow faster.
_BLIND_HANDICAP = 1.5


def horizon(view: View) -> int:
    """Returns the most time for a pilot frame. It keeps a pilot to some hundredths of a second."""
    return 400_000 + 100 * view.width


class Trial:
    """A candidate, as it runs in the pilot."""

    def __init__(self, candidate: Candidate, search: Any, view: View, max_memory_mb: float) -> None:
        self.candidate, self.cost, self.horizon = candidate, cost_of(search, view), horizon(view)
        self.least_time = min(self.cost.per_frame, self.cost.if_clean or math.inf)
        self.is_too_slow_to_try = self.cost.per_frame > self.horizon / 2
        self._view, self._memory = view, max_memory_mb

    def effort_for(self, time: float) -> int:
        return self.cost.least_effort + int(max(time - self.cost.per_frame, 0) / self.cost.per_effort)

    def stages_within(self, time: float) -> list[Any]:
        budget = max(self.effort_for(time + self.cost.per_frame), 1)
        parts = *self.candidate.preludes, self.candidate
        return list(filter(None, (part.build(self._view, budget, self._memory) for part in parts)))

    @cached_property
    def _stages(self) -> list[Any]:
        return self.stages_within(self.horizon)

    def run(self, llr: Floats, stages: list[Any] | None = None) -> Floats:
        """Returns the time for each frame, or infinity past the horizon.

        A pass that is too slow to try is taken to finish every frame.
        """
        if self.is_too_slow_to_try:
            return np.full(len(llr), self.cost.per_frame if self.cost.is_pass else np.inf)
        times, left, start = np.zeros(len(llr)), np.arange(len(llr)), None
        for stage in stages or self._stages:
            found = stage.find(llr[left]) if start is None else stage.find_from(llr[left], None, start)
            times[left] += _time(cost_of(stage, self._view), found.effort, found.discrepancy == 0)
            times[left] += embedding_time(self._view) * isinstance(stage, InView)
            left, start = left[~found.certified], found.codeword[~found.certified]
            if not left.size:
                break
        times[left] = np.inf
        return times


def _time(cost: Cost, effort: NDArray[np.int64], clean: NDArray[np.bool_]) -> Floats:
    times = cost.per_frame + cost.per_effort * np.maximum(effort - cost.least_effort, 0)
    return times if cost.if_clean is None else np.where(clean, cost.if_clean, times)


def capped(times: Floats, limit: float) -> Floats:
    return np.where(np.isinf(times), _BEYOND * limit, times)


class Findings(NamedTuple):
    times: list[Floats]
    """For each trial, an array of shape (rungs, frames)."""
    main: int
    """The trial that does best on hard frames."""


def run_pilot(trials: list[Trial], view: View) -> Findings:
    times = _climb_down(trials, view)
    return Findings(times, trials.index(_best_on_hard_frames(dict(zip(trials, times, strict=True)), view)))


def _climb_down(trials: list[Trial], view: View) -> list[Floats]:
    """Returns the times of each trial. One that has fallen far behind skips the harder rungs."""
    rows: list[list[Floats]] = [[] for _ in trials]
    racing = set(trials)
    frames = _frames_a_rung(view)
    for rung, noise in enumerate(np.split(fixed_noise(RUNGS * frames, view.width), RUNGS)):
        llr, best = _at_rung(rung, noise, view), math.inf
        for trial, done in zip(trials, rows, strict=True):
            if trial not in racing:
                done.append(np.full(len(llr), np.inf))
            elif best < trial.least_time + NEGLIGIBLE:  # It cannot win here, so it need not even be built.
                done.append(np.full(len(llr), trial.least_time + best))
            else:
                done.append(trial.run(llr))
                best = min(best, capped(done[-1], trial.horizon).mean())
        for trial, done in zip(trials, rows, strict=True):
            is_behind = capped(done[-1], trial.horizon).mean() > _FAR_BEHIND * best
            if np.isinf(done[-1]).mean() > (0.1 if is_behind and not trial.candidate.starts_slowly else 0.6):
                racing.discard(trial)
    return [np.array(done) for done in rows]


def _best_on_hard_frames(times: dict[Trial, Floats], view: View) -> Trial:
    """Those that finished about as many frames as any meet in a runoff, with a longer horizon."""
    finishers = {trial: rows for trial, rows in times.items() if trial.candidate.may_finish}
    # A pass that is too slow to try loses only to a search that finished every frame sooner.
    if passes := [trial for trial in finishers if trial.cost.is_pass and trial.is_too_slow_to_try]:
        finishers = {one: rows for one, rows in finishers.items() if rows.max() < passes[-1].cost.per_frame}
        if not finishers:
            return passes[-1]
    leader = min(finishers, key=lambda trial: capped(times[trial], trial.horizon).sum())
    unfinished = {trial: np.isinf(rows).mean(axis=1) for trial, rows in finishers.items()}
    close = [one for one in finishers if unfinished[one].sum() <= unfinished[leader].sum() + _CLOSE_RUNGS]
    if len(close) == 1 or not unfinished[leader].any():
        return leader
    # The frames are from where half of the leader's outlast the horizon.
    rising = np.maximum.accumulate(unfinished[leader]) + 1e-9 * np.arange(RUNGS)
    rung = float(np.interp(0.5, rising, range(RUNGS)))
    return _runoff(close, _at_rung(rung, -fixed_noise(2 * _frames_a_rung(view), view.width), view))


def _runoff(trials: list[Trial], llr: Floats) -> Trial:
    """Returns the quickest. The score adds up square roots of times, lest a few frames decide it."""
    longer = _RUNOFF * trials[0].horizon
    stages, scores = {one: one.stages_within(longer) for one in trials}, dict.fromkeys(trials, 0.0)
    for frames in np.array_split(llr, 4):
        for trial in scores:
            times = capped(trial.run(frames, stages[trial]), longer / 2)
            scores[trial] += np.sqrt(times * (_BLIND_HANDICAP if trial.candidate.is_blind else 1)).sum()
        scores = {one: score for one, score in scores.items() if score <= 1.7 * min(scores.values())}
        if len(scores) == 1:
            break
    return min(scores, key=scores.__getitem__)


def fixed_noise(frames: int, width: int) -> Floats:
    """Returns standard normal values that are the same on every machine."""
    seed = np.arange(1, SEED_WORDS + 1, dtype=np.uint32) * np.uint32(0x9E3779B1)
    return add_noise(seed, np.zeros((frames, width), np.uint8), 0, 1)


def _frames_a_rung(view: View) -> int:
    return max(2, 10**7 // horizon(view))


def _at_rung(rung: float, noise: Floats, view: View) -> Floats:
    """Returns frames of the zero word. At the first rung most are clean, and the last is near capacity."""
    code = view.code
    highest = max(math.log(code.codeword_bits) - 0.8, 1)
    lowest = min((4**code.rate - 1) / 2 * (1 + code.rate**4), highest / 2)
    # Effort rises ever faster as the signal falls, so the rungs get closer. Rounding makes machines agree.
    snr = view.copies * float(f"{lowest * (highest / lowest) ** (1 - rung / (RUNGS - 1)) ** 1.5:.4g}")
    return 4 * snr + np.sqrt(8 * snr) * noise
