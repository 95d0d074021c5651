"""The shift-register structure of a convolutional code."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from seqdec.arrays import Bits


@dataclass(frozen=True, eq=False)
class Trellis:
    """Feedforward registers, one for each input, and which of their output bits are sent.

    Three kinds of code reduce to this, so that a decoder need not tell them apart. A punctured code leaves
    some bits unsent. A truncated one has a zero tail and sends none of it. A recursive one has the same
    codewords as its numerators alone; only the message that a path stands for differs.
    """

    taps: Bits
    """Shape (inputs, outputs, memory + 1): taps[i, j, d] feeds input i, d steps old, to output j."""
    memories: tuple[int, ...]
    """The length of each input's register."""
    message_steps: int
    termination: Literal["zero", "tail-biting", "truncated"]
    sent: NDArray[np.bool_]
    """For each of the steps x outputs bits, whether it is transmitted."""
    feedback: Bits | None = None
    """Shape (inputs, memory + 1), for a recursive encoder."""

    @property
    def inputs(self) -> int:
        return self.taps.shape[0]

    @property
    def outputs(self) -> int:
        return self.taps.shape[1]

    @property
    def memory(self) -> int:
        return max(self.memories)

    @property
    def steps(self) -> int:
        return len(self.sent) // self.outputs

    @cached_property
    def sends_all(self) -> bool:
        return bool(self.sent.all())


def message_of(trellis: Trellis, register_inputs: Bits) -> Bits:
    """The messages that drive these bits into the registers."""
    if trellis.feedback is None:
        return register_inputs
    entered = register_inputs.reshape(-1, trellis.message_steps, trellis.inputs)
    message = np.zeros_like(entered)
    for delay, taps in enumerate(trellis.feedback.T):
        delayed = np.roll(entered, delay, axis=1) & taps
        if trellis.termination != "tail-biting":
            delayed[:, :delay] = 0
        message ^= delayed
    return message.reshape(register_inputs.shape)
