"""Gives a run's decoder what it decodes: the LLRs, or with `joint` the costs of the same frames' symbols."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from seqdec.arrays import Bits, Floats
from seqdec.channel import Channel, has_sufficient_llr
from seqdec.decoder import symbols
from seqdec.decoder.base import Decoder
from seqdec.decoder.result import DecodeResult
from seqdec.runner.frames import FrameSource


def ml_criterion(channel: Channel, decoder: Decoder) -> Literal["channel", "symbols", "llr"]:
    """Returns `Simulation.ml_on`. Where the LLRs say all, a joint decoder has no need of the symbols."""
    return "channel" if has_sufficient_llr(channel) else "symbols" if symbols.is_joint(decoder) else "llr"


def received(source: FrameSource, decoder: Decoder, frames: range, llr: Floats) -> Floats:
    """Returns the decoder's input for these frames, whose LLRs are given."""
    on_symbols = symbols.is_joint(decoder) and ml_criterion(source.channel, decoder) == "symbols"
    return source.symbol_costs(frames) if on_symbols else llr


def decode(decoder: Decoder, values: Floats) -> DecodeResult:
    return symbols.decode_symbols(decoder, values) if values.ndim == 3 else decoder.decode(values)


def lead_over_sent(values: Floats, rows: NDArray[np.intp], words: Bits, sent: Bits) -> Floats:
    """Returns by how much the words in these rows cost less than the ones that were sent."""
    words, sent = words.take(rows, axis=0), sent.take(rows, axis=0)
    if values.ndim == 3:
        costs = values[rows]
        both = symbols.cost_above(costs, costs.min(axis=2), np.stack([sent, words], axis=1))
        with np.errstate(invalid="ignore"):
            return both[:, 0] - both[:, 1]
    # Only the few bits in which the two differ are read.
    width, differing = sent.shape[1], (words != sent).ravel().nonzero()[0]
    row = differing // width
    llr = values.take(differing + (rows.take(row) - row) * width)
    return np.asarray(np.bincount(row, llr * (2.0 * sent.take(differing) - 1), len(rows)), np.float64)
