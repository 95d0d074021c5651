"""The pilot run, which decodes as many frames of each band as its time allows."""

import time
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from seqdec.arrays import Floats
from seqdec.forecasting.frames import Frames
from seqdec.forecasting.worker import Batch, Worker

_BUDGETS = (
    2**10,
    2**60,
)  # A slow Python decoder can afford the first, and kernels take no more than the last.
# Once this many of a band's frames are tried and this share is unfinished, it and those above are given up.
_FEWEST_TRIES, HOPELESS_SHARE = 6, 0.8
_LEAST_SHARE = 0.03  # Every band gets about this much of the time, since the fit needs cheap frames too.
# A decoder of stages keeps part of its budget for the later ones, which a larger budget would not have run.
_MAIN_STAGE_SHARE = 0.6
# So many frames are decoded again with this share of the budget, to see whether the decoder then hurries.
_RETRIES, _RETRY_SHARE = 12, 0.25
_UNHURRIED_SHARE = 0.2  # guided-osd works in rounds that grow fourfold, and hurries in the last that fits.


@dataclass(frozen=True)
class Pilot:
    """What was seen of each frame. An unfinished frame needs more than its `effort`."""

    tried: NDArray[np.bool_]
    unfinished: NDArray[np.bool_]
    effort: Floats
    seconds: Floats

    @classmethod
    def empty(cls, size: int) -> "Pilot":
        return cls(np.zeros(size, bool), np.zeros(size, bool), np.zeros(size), np.zeros(size))

    @property
    def finished(self) -> NDArray[np.bool_]:
        return self.tried & ~self.unfinished

    def record(self, rows: NDArray[np.intp], batch: Batch) -> None:
        self.tried[rows], self.unfinished[rows], self.effort[rows] = True, batch.exhausted, batch.effort
        self.seconds[rows] = batch.seconds * (batch.effort + 1) / (batch.effort + 1).sum()

    def seconds_per_effort(self) -> float:
        """Returns the time of one unit of effort, on the costliest frames."""
        costly = self.effort > self.effort.max() / 10
        return float(self.seconds[costly].sum() / max(self.effort[costly].sum(), 1))


def noise_like(frames: Frames, count: int) -> Floats:
    """Returns frames with random signs, which are about the costliest that there are."""
    llr = frames.llr[:count]
    return llr * np.random.default_rng(0).choice([-1, 1], llr.shape)


def affordable_budget(worker: Worker, frames: Frames, frame_seconds: float, deadline: float) -> int | None:
    """Returns a `max_effort` that stops a frame after about this long, or None if the decoder takes none."""
    noise, budget, found = noise_like(frames, 2), _BUDGETS[0], None
    while budget <= _BUDGETS[1] and time.monotonic() < deadline:
        growth = 16.0
        if worker.takes(budget, deadline - time.monotonic()):
            if not (batch := worker.decode(noise, budget, deadline - time.monotonic())):
                break
            found, growth = budget, min(growth, frame_seconds * len(noise) / max(batch.seconds, 1e-9))
            if batch.exhausted.any() and growth < 2:
                scaled = max(int(budget * growth), 1)
                return scaled if worker.takes(scaled, deadline - time.monotonic()) else budget
            if not batch.exhausted.any():
                if budget > 1000 * batch.effort.max():  # No frame will come near it.
                    break
                growth = 16.0
        budget = int(budget * growth)
    return found


def run_pilot(
    worker: Worker, frames: Frames, budget: int | None, frame_seconds: float, deadline: float, give_up: bool
) -> Pilot:
    """Decodes the first frames of every band, with more time for the bands that carry more of the mean."""
    pilot, mass = Pilot.empty(len(frames.llr)), np.bincount(frames.bands, frames.weights)
    members = [np.flatnonzero(frames.bands == band) for band in range(len(mass))]
    sizes = np.bincount(frames.bands)
    tried, unfinished, effort, spent = np.zeros((4, len(mass)))
    singly, stopped = np.zeros(len(mass), bool), []
    # A budget should stop a frame well before the clock does.
    timeout = frame_seconds * (4 if budget is None and give_up else 20)
    while (left := deadline - (start := time.monotonic())) > 0:
        hopeless = give_up & (tried >= _FEWEST_TRIES) & (unfinished > HOPELESS_SHARE * tried)
        is_open = (tried < sizes) & (np.cumsum(hopeless) == 0)
        if not is_open.any():
            break
        carried = is_open * mass * (effort + 1) / np.maximum(tried, 1)
        shares = carried / carried.sum() + mass + _LEAST_SHARE
        band = int(np.argmin(np.where(is_open, spent / shares, np.inf)))
        fitting = min(frame_seconds, left / 4) * tried[band] / max(spent[band], 1e-9)
        size = 1 if singly[band] else int(max(min(fitting, 7 * tried[band]), 1))
        rows = members[band][int(tried[band]) :][:size]
        batch = worker.decode(frames.llr[rows], budget, min(timeout, left))
        spent[band] += time.monotonic() - start
        if batch is None:
            if left < timeout:
                break
            if len(rows) > 1:  # To leave out the batch would be to leave out its costly frame.
                singly[band] = True
                continue
            batch = Batch(np.zeros(1), np.ones(1, bool), 0.0)
            stopped.append(rows[0])
        pilot.record(rows, batch)
        tried[band] += len(rows)
        unfinished[band] += batch.exhausted.sum()
        effort[band] += batch.effort.sum()
    if give_up and worker.decoder.stages:
        pilot.effort[pilot.unfinished] *= _MAIN_STAGE_SHARE
        pilot.seconds[pilot.unfinished] *= _MAIN_STAGE_SHARE
    if stopped and (rate := pilot.seconds_per_effort()):
        # The process may have had only half of a core.
        pilot.effort[stopped], pilot.seconds[stopped] = timeout / 2 / rate, timeout / 2
    return pilot


def drop_hurried(worker: Worker, frames: Frames, pilot: Pilot, budget: int, deadline: float) -> None:
    """Marks the frames near the budget as unfinished, if the decoder works otherwise when it is near."""
    smaller = max(int(_RETRY_SHARE * budget), 1)
    rows = np.flatnonzero(pilot.finished & (pilot.effort > smaller))
    rows = rows[np.argsort(pilot.effort[rows])[:_RETRIES]]
    if not len(rows) or not worker.takes(smaller, deadline - time.monotonic()):
        return
    batch = worker.decode(frames.llr[rows], smaller, deadline - time.monotonic())
    if batch and not batch.exhausted.all():
        near = pilot.effort > (limit := _UNHURRIED_SHARE * budget)
        pilot.seconds[near] *= limit / pilot.effort[near]
        pilot.effort[near], pilot.unfinished[near] = limit, True
