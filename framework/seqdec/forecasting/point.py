"""The forecast of each point, and how its time is shared out."""

import math
import numbers
import time
from contextlib import closing
from typing import Any

import numpy as np

from seqdec.applicable import channel_refusal, require_channel
from seqdec.arrays import as_number
from seqdec.channel import Channel, parameter_value
from seqdec.code.base import Code
from seqdec.decoder.advice import DEFAULT_DECODER
from seqdec.decoder.base import Decoder
from seqdec.decoder.symbols import refuse_joint
from seqdec.errors import SeqdecError, quote
from seqdec.files.sweep import parse_sweep
from seqdec.forecasting.estimate import FEWEST_FRAMES, Efforts, from_model, from_pilot, pilot_weights
from seqdec.forecasting.frames import Frames, draw_frames, has_counts
from seqdec.forecasting.pilot import Pilot, affordable_budget, drop_hurried, noise_like, run_pilot
from seqdec.forecasting.row import Forecast
from seqdec.forecasting.worker import Worker
from seqdec.plugin import label_of
from seqdec.registry.loading import Spec, load_channel, load_code, load_decoder

# The shares of a point's time by which each step ends. What is left is for the arithmetic.
_MODEL, _FRAMES, _BUDGET, _END = 0.3, 0.45, 0.7, 0.95
# The most of it for drawing and counting frames, for frames of noise, and for the decoder's own budget.
_DRAWING, _PROBING, _OWN = 0.3, 0.12, 0.15
_RETRYING = 0.05  # For the frames that are decoded again with a smaller budget.
_ONE_FRAME = 0.005  # The pilot can then afford about a hundred frames that it does not finish.
_PROBES, _SAME_EFFORT = 4, 1.5  # So many frames of noise within this factor show a ceiling on the effort.


def forecast(
    code: Code | Spec,
    decoder: Decoder | Spec | list[Decoder | Spec] = DEFAULT_DECODER,
    *,
    ebn0_db: Any,
    channel: Channel | Spec = "awgn",
    seconds: float = 10,
    seed: int = 0,
) -> list[Forecast]:
    """Returns what decoding will cost, as a row for each decoder and Eb/N0.

    Parameters
    ----------
    code, decoder, channel
        Each is a name, a mapping with options, or the loaded object. `decoder` may be a list.
    ebn0_db : float, list or str
        One point, several, or a sweep such as "1:0.5:3".
    seconds : float
        The most time to spend on each row.
    seed : int
        It fixes the frames. How many of them are decoded depends on the machine.

    Examples
    --------
    >>> [row] = forecast("conv-2-1-6", "viterbi", ebn0_db=3, seconds=3)
    >>> row.method, row.effort_mean == row.effort_median
    ('measured', True)
    """
    return [forecast_point(*task) for task in plan(code, decoder, ebn0_db, channel, seconds, seed)]


def plan(
    code: Code | Spec, decoders: Any, ebn0_db: Any, channel: Channel | Spec, seconds: float, seed: int
) -> list[tuple[Decoder, Channel, float, float, int]]:
    """Returns the arguments of `forecast_point` for each row, once all of them have been checked."""
    seconds = as_number(seconds, "seconds", 0.1, 1e6)
    if isinstance(seed, bool) or not isinstance(seed, numbers.Integral) or seed < 0:
        raise SeqdecError(f"expected a whole number from 0 up, got {quote(seed)}", key="seed")
    code = code if isinstance(code, Code) else load_code(code)
    channel = channel if isinstance(channel, Channel) else load_channel(channel)
    if refusal := channel_refusal(channel, code):
        raise refusal
    points, tasks = parse_sweep(ebn0_db), []
    for point in points:
        parameter_value(channel, "ebn0_db", point, code.rate)
    for spec in decoders if isinstance(decoders, list | tuple) else [decoders]:
        decoder = spec if isinstance(spec, Decoder) else load_decoder(spec, code)
        if decoder.code is not code:
            raise SeqdecError("it was built for another code object; pass decoder.code", key="decoder")
        require_channel(decoder, channel)
        refuse_joint(decoder)
        tasks += [(decoder, channel, point, seconds, int(seed)) for point in points]
    return tasks


def forecast_point(decoder: Decoder, channel: Channel, ebn0_db: float, seconds: float, seed: int) -> Forecast:
    """Returns one row, within about `seconds`."""
    start, frame_seconds = time.monotonic(), _ONE_FRAME * seconds
    takes_budget = "max_effort" in type(decoder.options).model_fields
    own_budget = decoder.options.max_effort if takes_budget else None
    own_budget = float(own_budget) if isinstance(own_budget, numbers.Real) else math.inf

    with closing(Worker(decoder)) as worker:
        model = worker.model(ebn0_db, seed, _MODEL * seconds) if has_counts(channel) else None
        deadline = min(time.monotonic() + _DRAWING * seconds, start + _FRAMES * seconds)
        frames = draw_frames(decoder.code, channel, ebn0_db, seed, deadline)
        saturates, exhausting = _probe(worker, frames, time.monotonic() + _PROBING * seconds)
        budget, own_budget = None, min(own_budget, exhausting)
        if saturates:  # Every frame can be finished, so none is cut short and extrapolated.
            frame_seconds = _PROBING * seconds / _PROBES
        elif takes_budget:
            budget = affordable_budget(worker, frames, frame_seconds, start + _BUDGET * seconds)
        # If the pilot's budget is not below the decoder's, what the decoder's own does is measured too.
        twice, end, own = budget is not None and own_budget <= budget, start + _END * seconds, None
        deadline = end - twice * _OWN * seconds
        pilot = run_pilot(worker, frames, budget, frame_seconds, deadline - _RETRYING * seconds, give_up=True)
        if budget is not None:
            drop_hurried(worker, frames, pilot, budget, deadline)
        if twice and (pilot.unfinished.any() or pilot.effort.max() > own_budget / 2):
            own = run_pilot(worker, frames, None, frame_seconds, end, give_up=False)

    efforts = from_pilot(frames, pilot, decoder.code)
    if model is not None and (efforts.method != "measured" or not efforts.interval):
        efforts = from_model(*model)
    exhausted, frame_time = _measured_cost(frames, own) or _predicted_cost(frames, pilot, efforts, own_budget)
    notes = [efforts.note]
    unseen = efforts.method != "measured" and exhausted is not None and own is None and exhausting == math.inf
    if unseen and "max_memory_mb" in type(decoder.options).model_fields:
        notes.append("more frames are exhausted if max_memory_mb runs out before max_effort")
    return Forecast(
        decoder=label_of(decoder),
        ebn0_db=ebn0_db,
        effort_unit=decoder.effort_unit,
        effort_mean=efforts.mean,
        effort_interval=efforts.interval and (float(efforts.interval[0]), float(efforts.interval[1])),
        effort_median=efforts.quantile(0.5),
        effort_99=efforts.quantile(0.99),
        exhausted_share=exhausted,
        seconds=frame_time,
        method=efforts.method,
        note="; ".join(filter(None, notes)),
    )


def _probe(worker: Worker, frames: Frames, deadline: float) -> tuple[bool, float]:
    """Returns whether noise shows a ceiling on the effort, and any effort at which it exhausts the decoder.

    A last stage of constant cost gives a ceiling, and memory may run out before `max_effort` does.
    """
    efforts = []
    for llr in noise_like(frames, _PROBES):
        if not (batch := worker.decode(llr[np.newaxis], None, deadline - time.monotonic())):
            return False, math.inf
        if batch.exhausted[0]:
            return False, float(batch.effort[0]) or math.inf
        efforts.append(float(batch.effort[0]))
    return max(efforts) <= _SAME_EFFORT * min(efforts), math.inf


def _measured_cost(frames: Frames, own: Pilot | None) -> tuple[float, float] | None:
    """Returns the exhausted share and a frame's time, from a pilot with the decoder's own budget."""
    if own is None or own.tried.sum() < FEWEST_FRAMES:
        return None
    weights = pilot_weights(frames, own)
    return min(float(own.unfinished @ weights), 1.0), float(own.seconds @ weights)


def _predicted_cost(
    frames: Frames, pilot: Pilot, efforts: Efforts, budget: float
) -> tuple[float | None, float | None]:
    """Returns the same from the efforts: the time that was seen, and the rest at the pilot's speed."""
    weights = pilot_weights(frames, pilot)
    if not np.isfinite(efforts.values).all():
        return None, None
    exhausted = min(float(efforts.weights[efforts.values > budget].sum()), 1.0)
    if not pilot.effort.any():
        return exhausted, float(pilot.seconds @ weights) if pilot.finished.any() else None
    if not efforts.interval and budget > efforts.known_to:
        return None, None
    if not efforts.interval and not exhausted:
        return exhausted, None
    within, seen = float(np.minimum(efforts.values, budget) @ efforts.weights), float(pilot.effort @ weights)
    if within < seen:
        return exhausted, float(pilot.seconds @ weights) * within / seen
    return exhausted, float(pilot.seconds @ weights) + (within - seen) * pilot.seconds_per_effort()
