"""Which frames a run sends.

Frames are numbered from 0 at each point and drawn in fixed batches. A batch depends only on the seed, the
point and its first frame, and the stop rule is looked at only at fixed checkpoints. So neither the workers,
nor timing, nor an interruption can change a count. Stored results rely on all that this file does.
"""

import struct
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from seqdec.arrays import Bits, Floats
from seqdec.channel import Channel, parameter_value
from seqdec.code.base import Code
from seqdec.errors import SeqdecError

_BATCH_VALUES = 2**20


def _power_of_two_within(number: int) -> int:
    return 1 << max(number, 1).bit_length() - 1


def _spacing(frame: int) -> int:
    """Sixteen checkpoints each time the count doubles, so a run overshoots its target by at most 6%."""
    return max(16, _power_of_two_within(frame) // 16)


def checkpoint_after(frame: int) -> int:
    return frame - frame % _spacing(frame) + _spacing(frame)


def is_checkpoint(frame: int) -> bool:
    return frame > 0 and frame % _spacing(frame) == 0


def batch_of(frame: int, codeword_bits: int) -> range:
    """The batch that holds this frame. None crosses a checkpoint."""
    size = min(_spacing(frame), _power_of_two_within(_BATCH_VALUES // codeword_bits))
    return range(frame - frame % size, frame - frame % size + size)


@dataclass(frozen=True)
class FrameSource:
    code: Code
    channel: Channel
    axis: str
    point: float
    seed: int

    def draw(self, frames: range) -> tuple[Bits, Bits, Floats]:
        """The messages, codewords and LLRs of some frames of one batch."""
        return self._draw(frames, self._generator(frames.start))

    def batches(self, frames: range) -> Iterator[tuple[range, Bits, Bits, Floats]]:
        """The same, after their numbers, for each batch that these frames touch."""
        parts, start = [], frames.start
        while start < frames.stop:
            parts.append(
                range(start, start := min(batch_of(start, self.code.codeword_bits).stop, frames.stop))
            )
        # Seeding them together is several times quicker than between batches, with cold caches.
        for part, generator in [(part, self._generator(part.start)) for part in parts]:
            yield part, *self._draw(part, generator)

    def _generator(self, frame: int) -> np.random.PCG64:
        first = batch_of(frame, self.code.codeword_bits).start
        key = np.frombuffer(struct.pack("<QdQ", self.seed, self.point, first), "<u4")
        return np.random.PCG64(np.random.SeedSequence(key.astype(np.uint32)))

    def symbol_costs(self, frames: range) -> Floats:
        """The costs of the symbols that `draw` demaps, for the same frames."""
        generator, channel = self._generator(frames.start), self.channel
        part, _, codewords = self._sent(frames, generator)
        value = parameter_value(channel, self.axis, self.point, self.code.rate)
        costs = np.asarray(channel.send_symbols(codewords, value, np.random.Generator(generator)))
        if costs.ndim != 3 or len(costs) != len(codewords):
            raise SeqdecError(
                f"the channel {channel.name} turned shape {codewords.shape} into costs of {costs.shape}"
            )
        return costs[part]

    def _sent(self, frames: range, generator: np.random.PCG64) -> tuple[slice, Bits, Bits]:
        """Where the frames lie in their batch, and the whole batch's messages and codewords."""
        batch = batch_of(frames.start, self.code.codeword_bits)
        count = len(batch) * self.code.message_bits
        words = generator.random_raw((count + 63) // 64).astype("<u8", copy=False)
        messages = np.unpackbits(words.view(np.uint8), count=count).reshape(len(batch), -1)
        return (
            slice(frames.start - batch.start, frames.stop - batch.start),
            messages,
            self.code.encode(messages),
        )

    def _draw(self, frames: range, generator: np.random.PCG64) -> tuple[Bits, Bits, Floats]:
        part, messages, codewords = self._sent(frames, generator)
        rng, setting = np.random.Generator(generator), {self.axis: self.point}
        llr = self.channel.transmit(codewords, rng=rng, rate=self.code.rate, **setting)
        return messages[part], codewords[part], llr[part]
