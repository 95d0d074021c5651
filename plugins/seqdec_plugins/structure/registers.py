"""A trellis in the form that the kernels take."""

from collections.abc import Sequence
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from seqdec import SeqdecError, Trellis
from seqdec_kernels.common.registers import Registers

MAX_INPUTS = 16
MAX_OUTPUTS = 64
MAX_REGISTER_BITS = 64

# Kept beside the trellis and not in it, so that codes and decoders can be pickled.
_compiled: WeakKeyDictionary[Trellis, Registers] = WeakKeyDictionary()


def check_size(outputs: int, memories: Sequence[int]) -> None:
    for what, count, limit in [
        ("inputs", len(memories), MAX_INPUTS),
        ("outputs", outputs, MAX_OUTPUTS),
        ("delays and inputs together", sum(memories) + len(memories), MAX_REGISTER_BITS),
    ]:
        if count > limit:
            raise SeqdecError(f"the encoder has {count} {what}; the limit is {limit}", key="generators")


def registers_of(trellis: Trellis) -> Registers:
    if trellis not in _compiled:
        check_size(trellis.outputs, trellis.memories)
        tail_biting = trellis.termination == "tail-biting"
        _compiled[trellis] = Registers(trellis.taps, trellis.memories, trellis.message_steps, tail_biting)
    return _compiled[trellis]


def count_branches(trellis: Trellis) -> int:
    """The branches that lie on some path through the trellis."""
    if trellis.termination == "tail-biting":
        return trellis.steps << sum(trellis.memories) + trellis.inputs
    length, memory = trellis.message_steps, trellis.memory
    edges = {*range(memory), *range(length, trellis.steps)}

    def free_bits(step: int) -> int:
        return sum(max(0, min(step, length - 1) - max(step - delays, 0) + 1) for delays in trellis.memories)

    return sum(1 << free_bits(step) for step in edges) + (max(0, length - memory) << free_bits(memory))


def sent_masks(trellis: Trellis) -> list[int]:
    """For each step, a bit for each output that is sent, the first lowest."""
    bits = trellis.sent.reshape(trellis.steps, trellis.outputs).astype(np.uint64)
    return (bits << np.arange(trellis.outputs, dtype=np.uint64)).sum(axis=1).tolist()


def on_register_inputs(trellis: Trellis, checks: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Returns checks on a recursive encoder's message, as checks on the bits that enter its registers."""
    if trellis.feedback is None:
        return checks
    by_step = checks.reshape(len(checks), trellis.message_steps, trellis.inputs)
    result = np.zeros_like(by_step)
    for delay, taps in enumerate(trellis.feedback.T):
        share = by_step & taps
        if trellis.termination != "tail-biting":
            share[:, :delay] = 0
        result ^= np.roll(share, -delay, axis=1)
    return result.reshape(checks.shape)
