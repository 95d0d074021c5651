"""A convolutional code that has no frames."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seqdec import Code, SeqdecError, Trellis
from seqdec_kernels.viterbi import stream_viterbi
from seqdec_plugins.codes.convolutional import Convolutional
from seqdec_plugins.structure.parents import inner_code, parent_of

Bits = NDArray[np.uint8]

# Long chunks go through in slices, which bounds the memory, and the wait after Ctrl-C.
_SLICE_STEPS, _SLICE_BRANCHES = 2**14, 2**26
_MOST_INPUTS = 8
_KERNEL_TYPES = np.dtype(np.float64), np.dtype(np.float32), np.dtype(np.int16)


class Stream:
    """The ML path of a stream from an unknown state, whatever chunks it comes in.

    >>> import seqdec
    >>> stream = seqdec.load_decoder("viterbi", seqdec.load_code("wifi-1-2")).stream()
    >>> bits = stream.feed(np.ones(200))
    >>> len(bits) + len(stream.finish()), stream.discrepancy, stream.uncertified
    (100, 0.0, 0)
    """

    run = stream_viterbi.RUN

    def __init__(self, trellis: Trellis, sent: NDArray[np.bool_], inversion: Bits) -> None:
        self.inputs, self.pattern = trellis.inputs, sent * (1 - 2 * inversion.astype(np.int8))
        self.misfits: NDArray[np.float64] = np.empty(0)
        sources, labels, messages = _branches(trellis)
        self._kernel = stream_viterbi.StreamViterbi(
            sources, labels ^ _number(inversion), messages, trellis.inputs, trellis.outputs
        )
        self._outputs, self._places, self._period = trellis.outputs, np.flatnonzero(sent), sent.size
        self._slice = max(1, min(_SLICE_STEPS, _SLICE_BRANCHES // len(labels))) * trellis.outputs
        self._count, self._partial, self._finished = 0, np.empty(0), False

    @property
    def discrepancy(self) -> float:
        """That of the best path so far."""
        return self._kernel.discrepancy

    @property
    def uncertified(self) -> int:
        """How many bits were released before the survivors had merged, and so may be off the ML path."""
        return self._kernel.uncertified

    def feed(self, llr: ArrayLike) -> Bits:
        """Take any number of LLRs, and give the bits that nothing to come can change."""
        values = self._checked(llr)
        starts = range(0, len(values) or 1, self._slice)
        found = [self._kernel.feed(self._whole_steps(values[at : at + self._slice])) for at in starts]
        bits, self.misfits = found[0] if len(found) == 1 else map(np.concatenate, zip(*found, strict=True))
        return bits

    def finish(self) -> Bits:
        """The remaining bits. What is missing of the last step counts as erased."""
        last = np.append(self._partial, np.zeros(-len(self._partial) % self._outputs))
        self._partial, self._finished = np.empty(0), True
        bits, self.misfits = self._kernel.feed(last, True)
        return bits

    def _checked(self, llr: ArrayLike) -> NDArray:
        if self._finished:
            raise SeqdecError("this stream is finished. Start another with decoder.stream()")
        try:
            values = np.atleast_1d(llr)
        except ValueError:
            raise SeqdecError("llr must be one row of numbers") from None
        if values.ndim != 1:
            raise SeqdecError(f"llr has shape {values.shape}; a stream takes one row of values")
        if values.dtype.kind in "bu":
            raise SeqdecError(
                f"llr is {values.dtype}, which has no sign. For hard bits pass 1.0 - 2.0 * bits, "
                "and for offset bytes 128.0 - values"
            )
        if values.dtype.kind not in "if":
            raise SeqdecError(f"llr must hold real numbers, not {values.dtype}")
        if values.dtype.kind == "f" and math.isnan(values.min(initial=0)):
            place = self._count + np.isnan(values).argmax()
            raise SeqdecError(f"llr is NaN at value {place} of the stream (counted from 0)")
        return values

    def _whole_steps(self, values: NDArray) -> NDArray:
        """With zeros in the punctured places. The start of a step waits for its end."""
        if len(self._places) < self._period and len(values):
            llr = np.concatenate([self._partial, self._depunctured(values)])
        else:
            llr = np.concatenate([self._partial, values]) if len(self._partial) else values
        self._count += len(values)
        whole = len(llr) - len(llr) % self._outputs
        self._partial = llr[whole:].astype(np.float64)
        return np.require(llr[:whole], llr.dtype if llr.dtype in _KERNEL_TYPES else np.float64, ["C", "A"])

    def _depunctured(self, values: NDArray) -> NDArray[np.float64]:
        """From after the last value before these, to the last of these."""
        places, first = self._places, self._count % len(self._places)
        periods, last = divmod(first + len(values) - 1, len(places))
        sent, llr = np.zeros((periods + 1, len(places))), np.zeros((periods + 1, self._period))
        sent.ravel()[first : first + len(values)] = values
        llr[:, places] = sent
        spread = llr.ravel()[
            places[first - 1] + 1 if first else 0 : periods * self._period + places[last] + 1
        ]
        left_over = self._period - 1 - places[-1] if self._count and not first else 0
        return np.append(np.zeros(left_over), spread) if left_over else spread


def open_stream(code: Code, max_bytes: int) -> Stream:
    if not isinstance(inner_code(code), Convolutional):
        raise SeqdecError("only a convolutional code has streams, and this is a code of frames. Use decode")
    if parent_of(code):
        key = "crc" if getattr(code, "crc", None) else "send"
        raise SeqdecError(f"this code's '{key}' belongs to a frame, and a stream has none. Set it to null")
    assert isinstance(code, Convolutional)
    trellis, memory = code.trellis, sum(code.trellis.memories)
    if trellis.inputs > _MOST_INPUTS:
        raise SeqdecError(f"a stream takes up to {_MOST_INPUTS} inputs, and this code has {trellis.inputs}")
    if (needed := stream_viterbi.bytes_needed(memory, trellis.inputs)) > max_bytes:
        raise SeqdecError(
            f"a stream keeps all 2^{memory} states of this code, which need {needed / 1e6:,.1f} MB, and "
            f"max_memory_mb is {max_bytes / 1e6:g}"
        )
    inversion = np.array([*map(int, code.options.invert or "0" * trellis.outputs)], np.uint8)
    return Stream(trellis, _shortest_period(code.options.puncture or "1", trellis.outputs), inversion)


def _shortest_period(mask: str, outputs: int) -> NDArray[np.bool_]:
    """A row for each step."""
    length = math.lcm((mask + mask).index(mask, 1), outputs)
    return np.resize([mark == "1" for mark in mask], length).reshape(-1, outputs)


def _number(bits: Bits) -> np.uint64:
    return np.uint64(sum(int(bit) << place for place, bit in enumerate(bits)))


@lru_cache(maxsize=1)
def _branches(trellis: Trellis) -> tuple[NDArray[np.uint32], NDArray[np.uint64], Bits]:
    """Each branch's old state, outputs and message. All are linear in the bits of the branch.

    A state has the registers in turn, each with its oldest bit lowest. The choice is the bits that left them.
    """
    memories = trellis.memories
    cells = [(index, memory) for index, memory in enumerate(memories)]
    cells += [(index, age) for index, memory in enumerate(memories) for age in reversed(range(memory))]
    sources, labels, messages = np.zeros(1, np.uint32), np.zeros(1, np.uint64), np.zeros(1, np.uint8)
    for index, age in cells:
        source = 1 << sum(memories[: index + 1]) - age if age else 0
        counts = age == 0 if trellis.feedback is None else trellis.feedback[index, age]
        sources = np.append(sources, sources ^ np.uint32(source))
        labels = np.append(labels, labels ^ _number(trellis.taps[index, :, age]))
        messages = np.append(messages, messages ^ np.uint8(int(counts) << index))
    return sources, labels, messages
