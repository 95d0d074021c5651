"""The numbers of low-weight codewords of a convolutional frame, by a forward pass through its trellis."""

import math

import numpy as np

from seqdec import Trellis
from seqdec_kernels.counting import weights
from seqdec_plugins.structure.registers import registers_of, sent_masks

_LONG_FRAME_STEPS = 100_000
_SAMPLES, _SAMPLE_STEPS, _LONGEST_PERIOD = 8, 1000, 256


def count_paths(trellis: Trellis, masks: list[int], width: int) -> list[int] | None:
    """For each weight below `width`. `masks` has the sent outputs of each step, the tail's last."""
    states, message_steps = 1 << sum(trellis.memories), len(masks) - trellis.steps + trellis.message_steps
    totals, registers = np.zeros(width), registers_of(trellis)
    for start in range(states if trellis.termination == "tail-biting" else 1):
        counts, spare = np.zeros((2, states, width + 1))
        counts[start, 0] = 1
        for step, sent in enumerate(masks):
            weights.step_counts(registers, counts, spare, sent, step >= message_steps)
            counts, spare = spare, counts
        totals += counts[start, :width]
    return [int(count) for count in totals] if np.isfinite(totals).all() else None


def lowest_weights_of_long_frame(trellis: Trellis, width: int, terms: int) -> dict[int, int] | None:
    """The first `terms` of the spectrum, from shorter frames. None for a short frame, or if in doubt.

    A low-weight codeword is a few error events, placed anywhere. So its count is a polynomial in the length,
    which Newton's forward differences extend exactly.
    """
    if trellis.steps < _LONG_FRAME_STEPS:
        return None
    masks = sent_masks(trellis)
    body = np.array(masks[: trellis.message_steps], np.uint64)
    period = next((p for p in range(1, _LONGEST_PERIOD) if np.array_equal(body[p:], body[:-p])), None)
    if period is None:
        return None
    stride = _SAMPLE_STEPS // period * period
    strides = trellis.message_steps // stride - 1

    def counted(more: int, width: int) -> list[int]:
        return count_paths(trellis, masks[(strides - more) * stride :], width) or [2**53] * width

    found = [weight for weight, count in enumerate(counted(0, width)) if weight and count][:terms]
    if not found:
        return None
    samples = np.array([counted(more, found[-1] + 1) for more in range(_SAMPLES)], object)[:, found]
    differences = [np.diff(samples, order, axis=0)[0] for order in range(_SAMPLES)]
    if samples.max() >= 2**53 or any(differences[-1]) or any(differences[-2]):
        return None
    factors = np.array([math.comb(strides, order) for order in range(_SAMPLES)], object)
    return dict(zip(found, factors @ np.array(differences), strict=True))
