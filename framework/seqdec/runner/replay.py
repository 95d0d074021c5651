"""Any frame of a run can be made again from its results."""

import warnings
from dataclasses import dataclass, replace
from os import PathLike

import numpy as np

from seqdec.arrays import Bits, Floats
from seqdec.decoder.base import Decoder
from seqdec.decoder.result import DecodeResult
from seqdec.decoder.symbols import decode_symbols
from seqdec.errors import SeqdecError, SeqdecWarning
from seqdec.registry.loading import load_channel, load_code, load_decoder
from seqdec.results.labels import decoder_labels
from seqdec.results.model import Simulation
from seqdec.runner import reception
from seqdec.runner.digests import answers_to
from seqdec.runner.frames import FrameSource, batch_of
from seqdec.runner.recipes import revision_of
from seqdec.runner.resuming.stored_run_check import OtherFrames, StoredRunCheck
from seqdec.user_results import Results, load_results


@dataclass(frozen=True, eq=False)
class Replay:
    frame: int
    message: Bits
    """The message as it was sent, like the codeword."""
    codeword: Bits
    llr: Floats
    result: DecodeResult
    symbol_costs: Floats | None = None
    """What a decoder with `joint` decoded."""


def replay(
    results: Results | str | PathLike[str],
    *,
    decoder: str | None = None,
    point: float | None = None,
    frame: int | None = None,
    failed: int | None = None,
    costliest: int | None = None,
) -> Replay:
    """Send and decode one frame of a run again. `decoder` and `point` may be left out where there is one.

    Choose the frame by its number, from 0; or as the n-th that `failed`, or the n-th `costliest`, from 1.
    """
    results = results if isinstance(results, Results) else load_results(results)
    simulation = _find(results, decoder, point)
    experiment = results.experiment
    code, channel = load_code(experiment["code"]), load_channel(experiment["channel"])
    built = load_decoder(simulation.definition, code)
    if [frame, failed, costliest].count(None) != 2:
        raise SeqdecError("choose the frame by one of: frame, failed, costliest")
    check = StoredRunCheck(results, code, channel)
    source = check.source(simulation)
    if failed is not None:
        _require_within(failed, 1, simulation.frame_errors, "failed")
        if failed > len(simulation.failed_frames) and not check.same_decoder(simulation, built):
            _require_same_frames(check, simulation, 0)
            raise SeqdecError(
                f"{built.name} has changed since the run, so only the first "
                f"{len(simulation.failed_frames)} failures can be found again",
                key="failed",
            )
        frame = _nth_failure(simulation, failed, source, built)
    if costliest is not None:
        _require_within(costliest, 1, len(simulation.costliest_frames), "costliest")
        frame = simulation.costliest_frames[costliest - 1][0]
    assert frame is not None
    _require_within(frame, 0, 2**63, "frame")
    _require_same_frames(check, simulation, frame)
    [message], [codeword], [llr] = source.draw(range(frame, frame + 1))
    if frame in simulation.digests:
        same = answers_to(source, built, [frame])[frame].matches(simulation.digests[frame][1])
    elif simulation.digests and simulation.revision == revision_of("decoder", type(built)):
        same = not simulation.earlier
    else:
        same = check.same_decoder(simulation, built)
    if not same:
        warnings.warn(
            f"this is the run's frame, but {built.name} now answers or counts differently than it did then",
            SeqdecWarning,
            stacklevel=2,
        )
    [values] = reception.received(source, built, range(frame, frame + 1), llr[np.newaxis])
    if values.ndim == 2:
        return Replay(frame, message, codeword, llr, decode_symbols(built, values), values)
    return Replay(frame, message, codeword, llr, built.decode(llr))


def _require_same_frames(check: StoredRunCheck, simulation: Simulation, frame: int) -> None:
    if listed := sorted(simulation.digests):
        nearest = sorted(listed, key=lambda other: abs(other - frame))[:3]
        digests = {other: simulation.digests[other] for other in (listed[0], *nearest, listed[-1])}
        witnesses = [replace(simulation, digests=digests)]
    else:  # It needs the evidence of the other decoders at its point.
        witnesses = [other for other in check.stored.simulations if other.point == simulation.point]
    try:
        certain = check.require_same_frames(witnesses)
    except OtherFrames as difference:
        raise SeqdecError(f"cannot replay: the run counted {difference}") from None
    if not certain:
        raise SeqdecError(
            "cannot replay: the answers have changed since the run, and the frames may have too"
        )


def _require_within(number: int, low: int, high: int, key: str) -> None:
    if not low <= number <= high:
        raise SeqdecError(
            f"expected {low} to {high}, got {number}" if high else "there is no such frame", key=key
        )


def _find(results: Results, decoder: str | None, point: float | None) -> Simulation:
    """Return the point of the decoder that has this label, or else this name."""
    simulations, decoders = results.simulations, decoder_labels(results)
    decoder = next((name for name, label in decoders.items() if label == decoder), decoder)
    current = {simulation.decoder for simulation in simulations if not simulation.earlier}
    if decoder is None and len(current) == 1:
        [decoder] = current
    if decoder not in decoders:
        raise SeqdecError(f"name one of the run's decoders: {', '.join(decoders.values())}", key="decoder")
    at = {simulation.point: simulation for simulation in simulations if simulation.decoder == decoder}
    if point is None and len(at) == 1:
        [point] = at
    if point is None or point not in at:
        raise SeqdecError(
            f"name one of the run's points: {', '.join(f'{value:g}' for value in at)}", key="point"
        )
    return at[point]


def _nth_failure(simulation: Simulation, number: int, source: FrameSource, decoder: Decoder) -> int:
    """Results list only the first failures. A later one is found by decoding on from the last of those."""
    known = simulation.failed_frames
    if number <= len(known):
        return known[number - 1]
    start, missing = known[-1] + 1, number - len(known)
    while start < simulation.frames:
        frames = range(start, min(batch_of(start, source.code.codeword_bits).stop, simulation.frames))
        messages, _, llr = source.draw(frames)
        result = reception.decode(decoder, reception.received(source, decoder, frames, llr))
        wrong = np.flatnonzero((result.message != messages).any(axis=1) | result.failed)
        if missing <= len(wrong):
            return start + int(wrong[missing - 1])
        start, missing = frames.stop, missing - len(wrong)
    raise SeqdecError(f"{simulation.decoder} no longer fails on as many frames as it did in the run")
