"""What every bound must do."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from seqdec.bound import Bound, ErrorBound, is_proved, kind_of, quantity_of
from seqdec.code.base import Code
from seqdec.compat.names import BOUND_KINDS, unknown_kind
from seqdec.plugin import label_of, parse_label
from seqdec.registry.loading import load_channel, load_decoder
from seqdec.testing.common import (
    NOT_APPLICABLE,
    STANDARD_ERRORS,
    Note,
    Suite,
    some_messages,
)


def values_are_finite(bound: Bound, code: Code) -> str | None:
    values = [bound.evaluate(code, ebn0_db) for ebn0_db in (-10, 3, 30, 3)]
    return None if values[1] == values[3] else "two evaluations differ"


def kind_is_known(bound: Bound, code: Code) -> str | None:
    kind = type(bound).kind if isinstance(bound, ErrorBound) else "upper"
    return NOT_APPLICABLE if isinstance(kind, str) and kind in BOUND_KINDS else Note(unknown_kind(kind))


def _simulated(bound: Bound, code: Code) -> Iterator[tuple[float, Any, str]]:
    """At a few SNRs: the bound, each frame's effort, error or share of wrong bits, and both in words."""
    spec = bound.decoder(code)
    decoder = load_decoder(parse_label(spec) if isinstance(spec, str) else spec, code)
    channel = load_channel((bound.channels or ["awgn"])[0])
    messages = some_messages(code, 4000)
    for ebn0_db in (-2, 1, 4, 7):
        llr = channel.transmit(
            code.encode(messages), ebn0_db=ebn0_db, rate=code.rate, rng=np.random.default_rng(3)
        )
        result = decoder.decode(llr)
        wrong_bits = result.message != messages
        sample: Any = {
            "effort": result.effort,
            "frame_error_rate": wrong_bits.any(axis=1) | result.failed,
            "bit_error_rate": wrong_bits.mean(axis=1),
        }[quantity_of(bound)]
        value = bound.evaluate(code, ebn0_db)
        words = f"at {ebn0_db} dB it is {value:.4g}, and {label_of(decoder)} measures {sample.mean():.4g}"
        yield value, sample, words


def proved_bounds_lie_above_simulation(bound: Bound, code: Code) -> str | None:
    if kind_of(bound) != "upper" or not is_proved(bound, code):
        return NOT_APPLICABLE
    for value, sample, complaint in _simulated(bound, code):
        least = sample.mean() - STANDARD_ERRORS * sample.std() / math.sqrt(len(sample))
        if value < least * (1 - 1e-9):
            return complaint
    return None


def proved_lower_bounds_lie_below_simulation(bound: Bound, code: Code) -> str | None:
    if kind_of(bound) != "floor" or not is_proved(bound, code):
        return NOT_APPLICABLE
    for value, wrong, complaint in _simulated(bound, code):
        # The spread is the bound's own, since a sample with no errors shows none.
        if wrong.mean() < value - STANDARD_ERRORS * math.sqrt(value * max(1 - value, 0) / len(wrong)):
            return complaint
    return None


CHECKS: Suite = [
    values_are_finite,
    kind_is_known,
    proved_bounds_lie_above_simulation,
    proved_lower_bounds_lie_below_simulation,
]
