"""Distances of a convolutional encoder that runs for ever."""

import math
from collections.abc import Iterator
from itertools import count, islice

import numpy as np
from numpy.typing import NDArray

from seqdec import Trellis
from seqdec_kernels.counting import weights
from seqdec_plugins.structure.polynomials import from_coefficients
from seqdec_plugins.structure.registers import registers_of

MAX_WEIGHTS_MEMORY = 26
_MAX_EVENT_WORK = 2**25
_MAX_COLUMN_PATHS = 3_000_000


def lightest_paths(trellis: Trellis) -> Iterator[NDArray[np.uint16]]:
    """For level 0, 1, ...: the least weight of a path into each state. It ends once nothing changes."""
    before = np.full(1 << sum(trellis.memories), weights.UNREACHED, np.uint16)
    before[0] = 0
    while True:
        yield before
        after = np.empty_like(before)
        weights.step_lightest(registers_of(trellis), before, after)
        if np.array_equal(before, after):
            return
        before = after


def period_masks(trellis: Trellis, puncture: NDArray[np.bool_]) -> list[int]:
    """The sent outputs at each step of one puncturing period."""
    bits = np.resize(puncture, math.lcm(len(puncture), trellis.outputs))
    return [from_coefficients(row) for row in bits.reshape(-1, trellis.outputs)]


def error_events(trellis: Trellis, masks: list[int], terms: int) -> dict[int, int] | None:
    """How many paths of each low weight leave the zero state in one period, and come back once.

    Each of its states must be left for good by low-weight paths, unlike a catastrophic encoder's.
    """
    states = 1 << sum(trellis.memories)
    width = int(trellis.taps.sum(axis=(1, 2)).min()) + 2 * terms  # A lone 1 bounds the free distance.
    if states * width * len(masks) << trellis.inputs > _MAX_EVENT_WORK:
        return None
    events = np.zeros(width)
    for phase in range(len(masks)):
        counts, spare = np.zeros((2, states, width + 1))
        counts[0, 0] = 1
        for step in count(phase):
            weights.step_counts(registers_of(trellis), counts, spare, masks[step % len(masks)])
            counts, spare = spare, counts
            events += counts[0, :width]
            counts[0] = counts[:, width] = 0
            if not counts.any():
                break
            if step > 100 * (width + trellis.memory) * len(masks):
                return None
    return dict(islice(((weight, int(n)) for weight, n in enumerate(events) if weight and n), terms))


def column_distances(trellis: Trellis, masks: list[int]) -> list[int]:
    """The least weight in the first 1, 2, ... m + 1 steps of a path whose first input is not zero.

    The list stops early where it would be too costly to go on.
    """
    outputs, depth = trellis.outputs, trellis.memory + 1
    responses = [0]
    for taps in trellis.taps:
        response = from_coefficients(taps.T.ravel())
        responses += [other ^ response for other in responses]

    distances: list[int] = []
    limit = visited = 0
    while len(distances) < depth:  # Follow every path up to a weight limit, then raise the limit.
        stack = [(0, 0, response) for response in responses[1:]]
        while stack and len(distances) < depth:
            if (visited := visited + 1) > _MAX_COLUMN_PATHS:
                return distances
            step, weight, pending = stack.pop()
            weight += (pending & masks[step % len(masks)]).bit_count()
            if weight <= limit:
                if step == len(distances):
                    distances.append(limit)
                stack += [(step + 1, weight, pending >> outputs ^ response) for response in responses]
        limit += 1
    return distances
