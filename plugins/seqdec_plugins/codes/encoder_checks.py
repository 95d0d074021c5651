"""Whether a convolutional encoder can be undone."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from seqdec import Trellis
from seqdec_plugins.structure.polynomials import from_coefficients, gcd_of_minors

# A longer puncturing period is a rule for one frame, not for an endless stream.
_MOST_PERIOD_INPUTS = 32


def is_catastrophic(trellis: Trellis, puncture: NDArray[np.bool_]) -> bool:
    """Whether some endless message of infinite weight has a codeword of finite weight.

    That is so if the generators' minors share a factor, other than a delay, that feedback does not cancel
    (Massey and Sain). One period of the puncturing is taken as a single step of a wider encoder.
    """
    if (period := _period(trellis, puncture)) is None:
        return False
    outputs = _widen(trellis.taps, period, np.resize(puncture, period * trellis.outputs))
    factor = _without_delay(gcd_of_minors(outputs))
    if trellis.feedback is None:
        return factor != 1
    diagonal = trellis.feedback[:, np.newaxis] * np.eye(trellis.inputs, dtype=np.uint8)[..., np.newaxis]
    inputs = _widen(diagonal, period, np.ones(period * trellis.inputs, bool))
    return factor != _without_delay(gcd_of_minors([a + b for a, b in zip(outputs, inputs, strict=True)]))


def _period(trellis: Trellis, puncture: NDArray[np.bool_]) -> int | None:
    """After how many steps the puncturing repeats, if that is soon."""
    period = math.lcm(len(puncture), trellis.outputs) // trellis.outputs
    return period if period * trellis.inputs <= _MOST_PERIOD_INPUTS else None


def _widen(taps: NDArray[np.uint8], period: int, kept: NDArray[np.bool_]) -> list[list[int]]:
    rows = []
    for phase in range(period):
        for delayed in np.pad(taps, ((0, 0), (0, 0), (phase, 0))):
            row = [from_coefficients(output[step::period]) for step in range(period) for output in delayed]
            rows.append([entry for entry, keep in zip(row, kept, strict=True) if keep])
    return rows


def _without_delay(polynomial: int) -> int:
    return polynomial // (polynomial & -polynomial) if polynomial else 0


def _is_always_invertible(trellis: Trellis, puncture: NDArray[np.bool_]) -> bool:
    """Whether the minors settle it, which spares a long frame the elimination.

    A zero tail sends the whole response, so any minor but zero will do. Tail-biting over whole periods
    works modulo D^periods + 1, where a pure delay can be undone.
    """
    period = _period(trellis, puncture)
    if period is None or trellis.termination == "truncated":
        return False
    factor = gcd_of_minors(_widen(trellis.taps, period, np.resize(puncture, period * trellis.outputs)))
    if trellis.termination == "zero":
        return factor != 0
    return _without_delay(factor) == 1 and trellis.steps % period == 0


def rank(trellis: Trellis, puncture: NDArray[np.bool_]) -> int:
    """The rank of the generator matrix, by elimination along its band."""
    if _is_always_invertible(trellis, puncture):
        return trellis.message_steps * trellis.inputs
    pivots: dict[int, int] = {}
    for position, row in _rows(trellis):
        while row:
            zeros = (row & -row).bit_length() - 1
            position, row = position + zeros, row >> zeros
            if position not in pivots:
                pivots[position] = row
                break
            row ^= pivots[position]
    return len(pivots)


def _rows(trellis: Trellis) -> Iterator[tuple[int, int]]:
    """Each row of the generator matrix, as its first position and its bits from there."""
    responses = [from_coefficients(taps.T.ravel()) for taps in trellis.taps]
    width = trellis.taps[0].size
    sent = np.packbits(trellis.sent, bitorder="little").tobytes()
    for step in range(trellis.message_steps):
        start = step * trellis.outputs
        inside = len(trellis.sent) - start
        window = int.from_bytes(sent[start // 8 : (start + width) // 8 + 1], "little") >> start % 8
        for response in responses:
            if inside >= width:
                yield start, response & window
            else:  # Tail-biting: the end of the row wraps round, in a short frame onto its own start.
                yield 0, (response << start ^ response >> inside) & int.from_bytes(sent, "little")
