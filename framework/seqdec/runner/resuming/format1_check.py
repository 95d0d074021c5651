"""Format 1 has no digests, so its counts are checked by other evidence.

It does list which frames failed, and so which did not, and what the costliest cost. If that no longer holds,
either the frames or the decoder changed. Frames that are still the hard ones are the same frames.
"""

import math
from collections.abc import Sequence

import numpy as np

from seqdec.registry.loading import load_channel, load_code
from seqdec.results.model import Simulation
from seqdec.results.tally import effort_bin, listed_frames
from seqdec.runner.digests import Answer, frame_digests, noise_levels
from seqdec.runner.frames import FrameSource

_ORDINARY_FRAMES = 64
_TELLING_FAILURES = 5  # With fewer, the same frames need not stand out from others.
_TELLING_DEVIATIONS = 3

# Two frames from each built-in channel, as the one release that wrote format 1 draws them.
_LANDMARKS = {
    "awgn": "f198f4f5a199fdcfec32b0d6",
    "bec": "229f6e5943fb485b35bb4228",
    "bsc": "2689f313ab2ee0835eb08717",
    "rayleigh": "a6089f2167f2fa787dff4e76",
}


def draws_as_released(channel: str) -> bool:
    """Return False if a built-in channel, or anything below it, has changed since format 1."""
    if channel not in _LANDMARKS:
        return True
    code = load_code({"family": "linear", "generator": ["1000110", "0100101", "0010011", "0001111"]})
    source = FrameSource(code, load_channel(channel), "ebn0_db", -3.0, 1)
    return "".join(frame_digests(source, [0, 5001]).values()) == _LANDMARKS[channel]


def _known_frames(record: Simulation) -> int:
    """Return the frame up to which any that is not listed as failed was decoded right."""
    return record.frames if record.frame_errors == len(record.failed_frames) else record.failed_frames[-1] + 1


def frames_to_try(record: Simulation) -> set[int]:
    return listed_frames(record) | set(range(min(_ORDINARY_FRAMES, _known_frames(record))))


def same_failures(record: Simulation, answers: dict[int, Answer]) -> bool:
    known = _known_frames(record)
    failures = [frame for frame, answer in answers.items() if answer.wrong and frame < known]
    return failures == record.failed_frames


def same_counts(record: Simulation, answers: dict[int, Answer]) -> bool:
    """Return whether these answers to `frames_to_try` fit all that the record says."""
    costliest, histogram = dict(record.costliest_frames), record.effort_histogram
    rest = [answer for frame, answer in answers.items() if frame not in costliest]
    bins = [effort_bin(answer.effort) for answer in answers.values() if not answer.exhausted]

    def fits(total: int, values: list[int], whole: bool = len(answers) == record.frames) -> bool:
        return sum(values) == total if whole else sum(values) <= total

    _, bit_errors, effort, certified, exhausted, failed, _ = map(list, zip(*answers.values(), strict=True))
    return (
        same_failures(record, answers)
        and all(answers[frame].effort == cost for frame, cost in costliest.items())
        and all(answer.effort <= min(costliest.values()) for answer in rest)
        and all(bins.count(value) <= histogram.get(value, 0) for value in bins)
        and fits(record.bit_errors, bit_errors, record.frame_errors == len(record.failed_frames))
        and fits(record.effort_sum, effort)
        and fits(record.frames - record.uncertified, certified)
        and fits(record.uncertified, [not flag for flag in certified])
        and fits(record.exhausted, exhausted)
        and not any(failed)
    )


def same_frames(trials: Sequence[tuple[Simulation, FrameSource, dict[int, Answer]]]) -> bool | None:
    """Return whether the frames are the same, though today's answers fail on others. None if unsure."""
    failing, noisy, telling, disproved = [], [], 0, False
    for record, source, answers in trials:
        frames = [frame for frame in answers if frame < _known_frames(record)]
        listed = np.isin(frames, record.failed_frames)
        noise = np.array(list(noise_levels(source, frames).values()))
        failing.append(_excess(np.array([answers[frame].wrong for frame in frames]), listed))
        noisy.append(_excess((noise[:, None] > noise).mean(axis=1), listed))
        telling += min(listed.sum(), (~listed).sum())
        if record.ml_errors == record.frame_errors:  # Each had a likelier word than the one sent.
            disproved |= any(answers[n].certified and not answers[n].wrong for n in record.failed_frames)
    for excess, variance in (np.sum(failing, axis=0), np.sum(noisy, axis=0)):
        if excess > _TELLING_DEVIATIONS * math.sqrt(variance) > 0:
            return True
    return False if disproved or telling >= _TELLING_FAILURES else None


def _excess(scores: np.ndarray, chosen: np.ndarray) -> tuple[float, float]:
    """Return how far the chosen scores' sum lies above that of a random choice, and its variance."""
    size, count = len(scores), chosen.sum()
    return (scores - scores.mean())[chosen].sum(), scores.var() * count * (size - count) / max(size - 1, 1)
