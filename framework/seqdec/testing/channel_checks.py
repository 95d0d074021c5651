"""What every channel must do, on frames of a length that it takes."""

import math
from contextlib import suppress

import numpy as np

from seqdec.applicable import channel_refusal
from seqdec.arrays import Bits, Floats
from seqdec.channel import Channel
from seqdec.code.base import Code
from seqdec.errors import SeqdecError
from seqdec.registry.loading import load_code
from seqdec.testing.common import (
    NOT_APPLICABLE,
    STANDARD_ERRORS,
    Note,
    Suite,
)

_LENGTHS = (50, 48, 60, 64, 63, 120, 128, 240, 256, 512, 840, 1024)
_LOW_SNR_DB = -15.0
# At a low SNR, as shares of the wideband limit: BPSK carries 0.97, 16-QAM about 0.76 and hard-decided BPSK
# 0.62. QPSK that is given a bit's energy for each symbol carries 0.49.
_USUAL_SHARES = (0.55, 1.05)


def lengths_for(channel: Channel, codes: list[Code]) -> list[int]:
    """Those of the given codes, or else one that the channel takes."""
    for code in codes:
        if refusal := channel_refusal(channel, code):
            raise refusal
    if codes:
        return [code.codeword_bits for code in codes]
    accepted = []
    for length in _LENGTHS:
        code = load_code({"family": "linear", "generator": np.eye(length // 2, length, dtype=np.uint8)})
        if not channel_refusal(channel, code):
            accepted.append(length)
            with suppress(Exception):  # It may refuse a length only when it meets one.
                _send(channel, _bits(2, length), 1)
                return [length]
    if not accepted:
        raise SeqdecError(f"{channel.name} takes none of the standard lengths; name a code that it does take")
    return accepted[:1]


def _has_snr(channel: Channel) -> bool:
    return channel.parameter == "esn0_db" or type(channel).parameter_at is not Channel.parameter_at


def _many(length: int) -> int:
    return max(200, 200_000 // length)


def _send(channel: Channel, bits: Bits, seed: int) -> Floats:
    low, high = channel.parameter_range
    setting = {"esn0_db": -2.0} if _has_snr(channel) else {channel.parameter: low + (high - low) / 4}
    return channel.transmit(bits, rng=np.random.default_rng(seed), rate=None, **setting)


def _bits(frames: int, length: int) -> Bits:
    return np.random.default_rng(0).integers(0, 2, (frames, length), np.uint8)


def randomness_comes_from_the_generator(channel: Channel, length: int) -> str | None:
    first, again, other = (_send(channel, _bits(20, length), seed) for seed in (1, 1, 2))
    if not np.array_equal(first, again, equal_nan=True):
        return "the same seed gave different values"
    return "another seed gave the same values" if np.array_equal(first, other) else None


def codewords_are_untouched(channel: Channel, length: int) -> str | None:
    _send(channel, bits := _bits(20, length), 1)
    return None if np.array_equal(bits, _bits(20, length)) else "it changed the codewords"


def llrs_are_calibrated(channel: Channel, length: int) -> str | None:
    """If L is a true LLR, the hard decision is wrong with probability 1 / (1 + exp |L|)."""
    llr = _send(channel, bits := _bits(_many(length), length), 1)
    if np.isnan(llr).any():
        return "it gave NaN"
    wrong, promised = (llr < 0) != bits, (1 - np.tanh(np.abs(llr) / 2)) / 2
    excess = (wrong - promised).sum(axis=1)  # Errors within a frame may depend on each other.
    if abs(excess.mean()) > STANDARD_ERRORS * excess.std() / math.sqrt(len(excess)) + 1e-9:
        return (
            f"hard decisions are wrong at rate {wrong.mean():.4f}, and the LLRs promise {promised.mean():.4f}"
        )
    return None


def snr_is_per_code_bit(channel: Channel, length: int) -> str | None:
    """No signal in Gaussian noise carries more than Es/N0 nats, and at a low SNR the usual ones come close.

    A channel may model gains and losses of its own, so this gives only notes.
    """
    if not _has_snr(channel):
        return NOT_APPLICABLE
    try:
        llr = channel.transmit(
            _bits(_many(length), length), rng=np.random.default_rng(1), esn0_db=_LOW_SNR_DB
        )
    except Exception:  # It need not reach so low.
        return NOT_APPLICABLE
    size = np.minimum(np.abs(llr), 700)
    entropy = np.log1p(np.exp(-size)) + size / (1 + np.exp(size))
    share = max(math.log(2) - entropy.mean(), 1e-12) / 10 ** (_LOW_SNR_DB / 10)
    if not (share < _USUAL_SHARES[0] or share > _USUAL_SHARES[1]):
        return None
    side = "more" if share > 1 else "less"
    return Note(
        f"at an Es/N0 of {_LOW_SNR_DB:g} dB its LLRs carry {abs(10 * math.log10(share)):.1f} dB {side} "
        "information than the Gaussian channel's capacity. Unless that is meant, check the noise: Es is the "
        "energy of one code bit, so a symbol of m bits has m times as much, and each real dimension has "
        "noise of variance N0/2"
    )


CHECKS: Suite = [
    randomness_comes_from_the_generator,
    codewords_are_untouched,
    llrs_are_calibrated,
    snr_is_per_code_bit,
]
