"""Trellises whose paths spell a codeword and its message together.

Their columns are the bits that are sent, and then the message bits.
"""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from seqdec import Code, Trellis
from seqdec_plugins.structure.minimal_trellis import MinimalTrellis, Row, matrix_of, rows_of
from seqdec_plugins.structure.parents import inner_code, parent_of


def convolutional_trellis(code: Code, trellis: Trellis) -> MinimalTrellis:
    """`trellis` is that of the code or of its parent. The first state of a tail-biting code, and the
    remainder of a CRC, become part of the state by themselves."""
    parent, inputs = parent_of(code), trellis.inputs
    # Each step has a slot for each of its message bits, and then for each output.
    slots = np.arange(trellis.steps * (inputs + trellis.outputs)).reshape(trellis.steps, -1)
    sent, message = slots[:, inputs:].ravel()[trellis.sent], slots[: trellis.message_steps, :inputs].ravel()
    syndromes = [0] * slots.size
    if parent:
        for slot, column in zip(message, np.packbits(parent.checks.T, axis=1), strict=True):
            syndromes[slot] = int.from_bytes(column.tobytes())
        sent, message = sent[parent.positions], message[parent.message_positions]
    slot_of_column = np.concatenate([sent, message])
    copies = np.bincount(slot_of_column, minlength=slots.size)
    places, counts = (np.cumsum(copies) - copies).tolist(), copies.tolist()

    def row_and_syndrome(touched: list[int]) -> tuple[Row, int]:
        start, bits, syndrome = places[min(touched)], 0, 0
        for slot in touched:
            bits ^= (1 << counts[slot]) - 1 << places[slot] - start
            syndrome ^= syndromes[slot]
        return Row.trimmed(start, bits), syndrome

    rows = _passing(map(row_and_syndrome, _responses(trellis)))
    return MinimalTrellis(rows, np.argsort(slot_of_column, kind="stable"))


def _responses(trellis: Trellis) -> Iterator[list[int]]:
    """The slots that are flipped by each bit that enters a register."""
    inputs, width = trellis.inputs, trellis.inputs + trellis.outputs
    taps = np.zeros((inputs, trellis.memory + 1, width), np.uint8)
    taps[:, :, inputs:] = trellis.taps.transpose(0, 2, 1)
    for i in range(inputs):
        taps[i, :, i] = (
            np.arange(trellis.memory + 1) == 0 if trellis.feedback is None else trellis.feedback[i]
        )
    offsets = [np.flatnonzero(response).tolist() for response in taps]
    for step in range(trellis.message_steps):
        for response in offsets:  # Only those of a tail-biting code reach past the end.
            yield [(step * width + offset) % (trellis.steps * width) for offset in response]


def _passing(rows: Iterable[tuple[Row, int]]) -> Iterator[Row]:
    """A basis of the sums whose syndrome is zero. The newest rows serve as pivots, so the sums are short."""
    pivots: dict[int, tuple[int, Row, int]] = {}
    for oldest, (row, syndrome) in enumerate(rows):
        while (lead := syndrome.bit_length()) in pivots:
            pivot = pivots[lead]
            pivots[lead] = max(pivot, (oldest, row, syndrome))
            oldest, row, syndrome = min(oldest, pivot[0]), row.plus(pivot[1]), syndrome ^ pivot[2]
        if syndrome:
            pivots[lead] = oldest, row, syndrome
        else:
            yield row


class BlockTrellises:
    """A message bit that is no codeword bit may double the states, so a trellis can leave some out."""

    def __init__(self, code: Code) -> None:
        self.bare = min(
            (MinimalTrellis(rows_of(code.generator[:, order]), order) for order in _orders(code)),
            key=lambda trellis: trellis.states,
        )
        self._words = matrix_of(self.bare.rows, code.codeword_bits)
        self._messages = code.solve(np.ascontiguousarray(self._words[:, np.argsort(self.bare.columns)]))
        # A message bit comes as soon as it is settled: where the last row that flips it starts.
        starts = np.array([row.start for row in self.bare.rows])
        self.places = starts[-1 - self._messages[::-1].argmax(axis=0)]

    def with_bits(self, bits: NDArray[np.intp]) -> MinimalTrellis:
        length = len(self.bare.columns)
        order = np.argsort(np.concatenate([np.arange(length), self.places[bits]]), kind="stable")
        rows = rows_of(np.hstack([self._words, self._messages[:, bits]])[:, order])
        return MinimalTrellis(rows, np.concatenate([self.bare.columns, length + bits])[order])


def _orders(code: Code) -> Iterator[NDArray[np.intp]]:
    """The family's own order of the bits, and the bit-reversed one, which suits polar codes."""
    parent, length = parent_of(code), inner_code(code).codeword_bits
    positions = parent.positions if parent else np.arange(length)
    yield np.argsort(positions, kind="stable")
    if length > 2 and length.bit_count() == 1:
        reversal = np.arange(length).reshape([2] * (length.bit_length() - 1)).T.ravel()
        yield np.argsort(reversal[positions], kind="stable")
