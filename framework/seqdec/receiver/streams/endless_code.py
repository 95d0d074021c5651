"""This module describes a convolutional code without frames: what each step sends, and its encoder."""

import math

import numpy as np
from numpy.typing import NDArray

from seqdec.arrays import Bits
from seqdec.code.base import Code
from seqdec.code.trellis import Trellis
from seqdec.decoder.base import Decoder
from seqdec.decoder.stream import GuardedStream
from seqdec.errors import SeqdecError


def cyclic(pattern: NDArray, start: int, count: int) -> NDArray:
    """Return part of a pattern that repeats for ever."""
    start %= len(pattern)
    repeated = pattern.tobytes() * ((start + count) // len(pattern) + 1)
    return np.frombuffer(repeated, pattern.dtype)[start : start + count]


class EndlessCode:
    """A code's registers, and one period of its puncturing and inversion, with a row for each step."""

    def __init__(self, code: Code) -> None:
        if code.trellis is None:
            raise SeqdecError("a stream needs a convolutional code, with no 'crc' or 'send'. Use decode")
        self.trellis = code.trellis
        signs = _signs(code, code.trellis)
        self.sent, self.inverted = signs != 0, signs < 0
        self.starts = np.append(0, self.sent.sum(axis=1).cumsum())
        self.steps, self.values = len(signs), int(self.starts[-1])

    def step_at(self, place: int) -> int:
        """Return the step that sends this value."""
        periods, rest = divmod(place, self.values)
        return periods * self.steps + int(self.starts.searchsorted(rest, "right")) - 1

    def place_of(self, step: int) -> int:
        """Return the number of values before this step."""
        periods, rest = divmod(step, self.steps)
        return periods * self.values + int(self.starts[rest])

    def open(self, decoder: Decoder) -> GuardedStream:
        return GuardedStream(decoder.name, decoder.stream, self._bits_due)

    def _bits_due(self, values: int) -> tuple[int, int]:
        """Return the least and the most bits. They differ by a last step that is incomplete, or unsent."""
        begun, complete = self.step_at(values - 1) + 1 if values else 0, self.step_at(values)
        return min(begun, complete) * self.trellis.inputs, max(begun, complete) * self.trellis.inputs


def _signs(code: Code, trellis: Trellis) -> NDArray[np.int8]:
    """Return the shortest period, with 1 for an output that is sent, -1 if inverted, and 0 if punctured."""
    if {"puncture", "invert"} <= type(code.options).model_fields.keys():  # A frame may be shorter than these.
        kept, inverted = (
            [*map(int, mask)] for mask in (code.options.puncture or "1", code.options.invert or "0")
        )
        length = 2 * math.lcm(len(kept), trellis.outputs)
        signs = np.resize(kept, length) * (1 - 2 * np.resize(inverted, length))
    else:
        signs = trellis.sent.astype(int)
        signs[trellis.sent] = 1 if code.inversion is None else 1 - 2 * code.inversion.astype(int)
        signs = signs[: trellis.message_steps * trellis.outputs]
    rows = signs.astype(np.int8).reshape(-1, trellis.outputs)
    return next(rows[:steps] for steps in range(1, len(rows) + 1) if (rows[steps:] == rows[:-steps]).all())


def encode(trellis: Trellis, bits: Bits) -> Bits:
    """Return all outputs, of shape (..., steps, outputs), with no puncturing or inversion.

    `bits` has the shape (..., memory + steps, inputs): what the registers hold, oldest first, and then the
    message.
    """
    memory, steps = trellis.memory, bits.shape[-2] - trellis.memory
    if trellis.feedback is not None:
        bits, taps = bits.copy(), trellis.feedback.T[:0:-1]
        for step in range(steps):
            fed_back = bits[..., step : step + memory, :] & taps
            bits[..., memory + step, :] ^= np.bitwise_xor.reduce(fed_back, axis=-2)
    outputs = np.zeros((trellis.outputs, *bits.shape[:-2], steps), np.uint8)
    for register, output, delay in np.argwhere(trellis.taps).tolist():
        outputs[output] ^= bits[..., memory - delay : memory - delay + steps, register]
    if trellis.outputs == 2:  # As one word a step, the usual rate is interleaved four times as fast.
        return (outputs[1] * np.uint16(256) | outputs[0])[..., np.newaxis].view(np.uint8)
    return np.stack(list(outputs), axis=-1)
