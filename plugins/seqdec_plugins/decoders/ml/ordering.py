"""Finds, from the pilot's times, the order of searches that does well at every SNR at once."""

import numpy as np

from seqdec_plugins.decoders.ml.pilot import NEGLIGIBLE, Findings, Trial, capped

Opening = tuple[Trial, float]
"""A search that comes before the main one, and the time that it may take."""

_MOST_OPENINGS = 2
# The pilot's estimates are rough, so a further opening must promise to cut the regret to this share.
_WORTHWHILE = 0.85
# Before a pass of known cost, a search gets this share of its time, so no frame takes twice as long as that.
_BEFORE_A_PASS = 0.7


def cheapest_order(trials: list[Trial], findings: Findings) -> tuple[Trial, list[Opening]]:
    """Returns the main search, which is the best on hard frames, and its openings."""
    main, horizon = trials[findings.main], trials[0].horizon
    times = dict(zip(trials, findings.times, strict=True))
    whole = {trial: capped(rows, horizon + trial.cost.per_frame) for trial, rows in times.items()}
    best = np.min([rows.mean(axis=1) for rows in whole.values()], axis=0)
    longest = _BEFORE_A_PASS * main.cost.per_frame if main.cost.is_pass else 4 * horizon

    def regret(openings: list[Opening]) -> float:
        """The mean square, over the SNRs, of the plan's time over that of the best single search."""
        total = whole[main]
        for trial, limit in reversed(openings):
            total = np.where(times[trial] <= limit, times[trial], limit + total)
        return float((np.maximum(total.mean(axis=1) / (best + NEGLIGIBLE), 1) ** 2).mean())

    openings: list[Opening] = []
    for _ in range(_MOST_OPENINGS):
        longer = [
            [*openings[:place], (trial, limit), *openings[place:]]
            for trial in trials
            if trial is not main and trial not in dict(openings)
            for limit in min(horizon, longest) / 2.0 ** np.arange(9)
            if limit > trial.cost.per_frame
            for place in range(len(openings) + 1)
        ]
        if not longer or regret(chosen := min(longer, key=regret)) > _WORTHWHILE * regret(openings):
            break
        openings = chosen
    # Past the horizon the main search is the best of those that can finish, unless it is a pass.
    if openings and (openings[-1][1] == horizon or main.is_too_slow_to_try):
        last = openings[-1][0]
        if main.cost.is_pass or not last.candidate.may_finish:
            openings[-1] = last, longest
    return main, openings
