"""This module measures how well a stream's bits fit its LLRs, by encoding them again.

A misfit is the discrepancy of a run of steps, over the sum of its |llr|. The bits do not tell the state in
which the encoder started, so the state that fits best is taken. A feedforward encoder soon forgets it. A
recursive one never does, and one wrong bit would spoil the rest, so its state is found anew for each run.
"""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from seqdec.arrays import Bits, Floats
from seqdec.code.trellis import Trellis
from seqdec.errors import SeqdecError
from seqdec.receiver.streams.endless_code import EndlessCode, cyclic, encode

RUN = 16
"""The steps of one misfit. A slip is placed no more exactly than this."""
# A recursive encoder's state is chosen on so many steps, which end with the run: enough for a few more
# parity bits than the state has, even at rate 7/8.
_WINDOW = 4 * RUN
# All states are tried. For a feedforward encoder that only refines the first run, so it is worth less time.
_MOST_FEEDFORWARD_BITS, _MOST_RECURSIVE_BITS = 16, 24
# The correlations that are held at once.
_MOST_CORRELATIONS = 2**20
# An infinite LLR counts as this, so that sums stay finite.
_CERTAIN = 1e300


class MisfitMeter:
    """A meter that holds a stream's LLRs until their bits come."""

    def __init__(self, code: EndlessCode) -> None:
        self.code, self.trellis, self._step = code, code.trellis, 0
        self._recursive = self.trellis.feedback is not None
        if self._recursive and sum(self.trellis.memories) > _MOST_RECURSIVE_BITS:
            raise SeqdecError(f"a recursive code is aligned only up to 2^{_MOST_RECURSIVE_BITS} states")
        self._history = _WINDOW - RUN if self._recursive else self.trellis.memory
        self._values: NDArray = np.empty(0, np.int16)
        self._bits: Bits = np.zeros(self._history * self.trellis.inputs, np.uint8)
        self._earlier_llr = np.zeros((self._history, self.trellis.outputs))

    def measure(self, values: NDArray, bits: Bits) -> Floats:
        """Take the next LLRs and the next bits, and return the misfit of each run that these complete."""
        inputs, first = self.trellis.inputs, self._step
        values, bits = np.append(self._values, values), np.append(self._bits, bits)
        steps = (len(bits) // inputs - self._history) // RUN * RUN
        used = self.code.place_of(first + steps) - self.code.place_of(first)
        self._values, self._bits, self._step = values[used:], bits[steps * inputs :], first + steps
        if not steps:
            return np.empty(0)
        llr = self._by_step(values[:used], first, steps)
        hard, sizes = llr < 0, _sizes(llr)
        if self.code.inverted.any():
            hard ^= cyclic(self.code.inverted.ravel(), first * llr.shape[1], llr.size).reshape(llr.shape)
        message, runs = bits[: (self._history + steps) * inputs].reshape(-1, inputs), (steps // RUN, -1)
        if self._recursive:
            wrong = self._recursive_outputs(message, np.where(hard, -sizes, sizes)) ^ hard.reshape(runs)
        else:
            wrong = encode(self.trellis, message).view(bool) ^ hard
            self._forgive_start(wrong, sizes, first)
        totals = np.einsum("ij->i", sizes := sizes.reshape(runs))
        sizes *= wrong.reshape(runs)
        return np.einsum("ij->i", sizes) / np.where(totals, totals, np.float64(1))

    def _by_step(self, values: NDArray, first: int, steps: int) -> NDArray:
        """Return a row for each step, with zeros for what is punctured, or missing at the end."""
        outputs = self.trellis.outputs
        if len(values) == steps * outputs:
            return values.reshape(steps, outputs)
        llr = np.zeros(steps * outputs, values.dtype)
        llr[np.flatnonzero(cyclic(self.code.sent.ravel(), first * outputs, len(llr)))[: len(values)]] = values
        return llr.reshape(steps, outputs)

    def _forgive_start(self, wrong: NDArray, sizes: Floats, first: int) -> None:
        """Correct the errors of the first steps, which were encoded from the zero state."""
        memory = self.trellis.memory
        if sum(self.trellis.memories) > _MOST_FEEDFORWARD_BITS:
            wrong[: max(0, memory - first)] = False
        elif memory and not first:
            agreement = np.where(wrong[:memory], -sizes[:memory], sizes[:memory]).reshape(1, -1)
            response = _best_responses(_responses(self.trellis, memory)[0], agreement)
            wrong[:memory] ^= response.reshape(memory, -1)

    def _recursive_outputs(self, message: Bits, llr: Floats) -> NDArray:
        """Return the outputs of each run, from the state that fits its window best."""
        llr = np.vstack([self._earlier_llr, llr])
        self._earlier_llr = llr[-self._history :]
        to_state, to_message = _responses(self.trellis, _WINDOW)
        # Each window has a small product of its own, since a large one waits for the threads of BLAS.
        ones = _windows(message).astype(np.float32)[:, np.newaxis] @ to_message.astype(np.float32)
        forced = ones[:, 0].astype(np.int32) & 1 == 1
        free = _best_responses(to_state, _windows(llr) * (1 - 2 * forced.view(np.int8)))
        return (forced ^ free)[:, -RUN * self.trellis.outputs :]


def _sizes(llr: NDArray) -> NDArray:
    """Return |llr| in a type that holds the sum of a run. The narrower it is, the quicker."""
    sizes = np.abs(llr)
    most = float(sizes.max()) * RUN * llr.shape[1]
    if most < float(np.iinfo(llr.dtype).max if llr.dtype.kind == "i" else np.finfo(llr.dtype).max / 2**16):
        return sizes
    return np.minimum(sizes, _CERTAIN, dtype=np.float64)


def _windows(rows: NDArray) -> NDArray:
    width = rows.shape[1]
    return sliding_window_view(rows.ravel(), _WINDOW * width)[:: RUN * width]


@lru_cache(maxsize=1)
def _responses(trellis: Trellis, steps: int) -> tuple[Bits, Bits]:
    """Return the outputs of so many steps for each single bit of the state, and for each of the message."""
    length, inputs = trellis.memory + steps, trellis.inputs
    units = np.eye(length * inputs, dtype=np.uint8).reshape(-1, length, inputs)
    state, message = np.split(encode(trellis, units).reshape(len(units), -1), [trellis.memory * inputs])
    exists = np.arange(trellis.memory, 0, -1)[:, np.newaxis] <= np.array(trellis.memories)
    return state[exists.ravel()], message


def _best_responses(basis: Bits, llr: Floats) -> NDArray:
    """Return, for each row of LLRs, the sum of rows of `basis` that correlates best with it.

    Each sum has a part from either half of the basis, so that no table has a row for every state.
    """
    low, high = (_signs_of_sums(half) for half in np.array_split(basis, 2))
    batch = max(1, _MOST_CORRELATIONS // (len(high) * max(low.shape)))
    best = []
    for start in range(0, len(llr), batch):
        rows = llr[start : start + batch]
        correlations = (rows[:, np.newaxis] * high) @ low.T
        best.append(correlations.reshape(len(rows), -1).argmax(axis=1))
    in_high, in_low = np.divmod(np.concatenate(best), len(low))
    return (high < 0)[in_high] ^ (low < 0)[in_low]


def _signs_of_sums(basis: Bits) -> Floats:
    choices = np.arange(2 ** len(basis))[:, np.newaxis] >> np.arange(len(basis)) & 1
    return 1.0 - 2.0 * (choices @ basis & 1)
