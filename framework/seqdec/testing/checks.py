"""What every plugin must do. Each check returns its complaint, or None. All are seeded."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from seqdec import gf2
from seqdec.arrays import Bits, Floats, discrepancy
from seqdec.bound import Bound, ComplexityBound, kind_of
from seqdec.channel import Channel
from seqdec.code.base import Code, parent_of
from seqdec.decoder.base import Decoder
from seqdec.decoder.false_alarm import false_alarm
from seqdec.errors import SeqdecError
from seqdec.files.options import given_options
from seqdec.registry.loading import load_channel, load_decoder

Suite = list[Callable[..., str | None]]
NOT_APPLICABLE = "not applicable"
_BRUTE_FORCE_BITS = 14
_STANDARD_ERRORS = 4.5


def _messages(code: Code, count: int) -> Bits:
    return np.random.default_rng(1).integers(0, 2, (count, code.message_bits), np.uint8)


def _all_codewords(code: Code) -> Bits:
    return code.encode(np.arange(2**code.message_bits)[:, np.newaxis] >> np.arange(code.message_bits) & 1)


def encoding_matches_the_generator(code: Code) -> str | None:
    messages = _messages(code, 33)
    expected = gf2.multiply(messages, code.generator) ^ (0 if code.inversion is None else code.inversion)
    if code.generator.shape != (code.message_bits, code.codeword_bits):
        return f"the generator has shape {code.generator.shape}, not (message_bits, codeword_bits)"
    if not np.array_equal(code.encode(messages), expected):
        return "encode differs from messages @ generator + inversion"
    if not np.array_equal(code.encode(messages[5]), expected[5]):
        return "a single message is encoded differently from a batch"
    return None if np.array_equal(messages, _messages(code, 33)) else "encode changed its input"


def messages_can_be_recovered(code: Code) -> str | None:
    messages = _messages(code, 33)
    return (
        None
        if np.array_equal(code.solve(code.multiply(messages)), messages)
        else "solve does not undo multiply"
    )


def parity_checks_hold(code: Code) -> str | None:
    checks = code.parity_check
    if not len(gf2.row_reduce(checks)[1]) == len(checks) == code.codeword_bits - code.message_bits:
        return "parity_check must have n - k independent rows"
    return "a codeword fails a parity check" if gf2.multiply(code.generator, checks.T).any() else None


def designed_distance_is_honest(code: Code) -> str | None:
    if code.message_bits <= _BRUTE_FORCE_BITS:
        words = _all_codewords(code)
        words = words[1:] ^ words[0]
    else:  # Light codewords are likely among the rows of systematic forms.
        orders = np.random.default_rng(1).permuted(np.tile(np.arange(code.codeword_bits), (20, 1)), axis=1)
        words = np.vstack([gf2.row_reduce(code.generator[:, order])[0] for order in orders])
    lightest = words.sum(axis=1).min()
    return (
        f"it is {code.designed_distance}, but a codeword has weight {lightest}"
        if code.designed_distance > lightest
        else None
    )


def parent_matches_the_generator(code: Code) -> str | None:
    if (parent := parent_of(code)) is None:
        return NOT_APPLICABLE
    if code.trellis is not None or parent_of(parent.code):
        return "a code with a parent has no trellis, and its parent has no parent"
    passing = gf2.null_space(parent.checks)
    if not len(passing) == code.message_bits == parent.code.message_bits - len(parent.checks):
        return "the checks must be independent, and leave message_bits free"
    messages, codewords = parent.select(passing, parent.code.multiply(passing))
    if len(gf2.row_reduce(messages)[1]) < code.message_bits:
        return "message_positions do not tell the parent's words apart"
    return None if np.array_equal(code.multiply(messages), codewords) else "the parent gives other codewords"


def trellis_matches_the_generator(code: Code) -> str | None:
    code = parent.code if (parent := parent_of(code)) else code
    if code.trellis is None:
        return NOT_APPLICABLE
    messages = _messages(code, 8)
    decoded = load_decoder("ml", code).decode(1.0 - 2.0 * code.encode(messages))
    return (
        None if np.array_equal(decoded.message, messages) else "clean codewords do not decode on its trellis"
    )


def _send(channel: Channel, bits: Bits, seed: int) -> Floats:
    low, high = channel.parameter_range
    has_snr = channel.parameter == "esn0_db" or type(channel).parameter_at is not Channel.parameter_at
    setting = {"esn0_db": -2.0} if has_snr else {channel.parameter: low + (high - low) / 4}
    return channel.transmit(bits, rng=np.random.default_rng(seed), rate=None, **setting)


def _bits(frames: int) -> Bits:
    return np.random.default_rng(0).integers(0, 2, (frames, 50), np.uint8)


def randomness_comes_from_the_generator(channel: Channel) -> str | None:
    first, again, other = (_send(channel, _bits(20), seed) for seed in (1, 1, 2))
    if not np.array_equal(first, again, equal_nan=True):
        return "the same seed gave different values"
    return "another seed gave the same values" if np.array_equal(first, other) else None


def codewords_are_untouched(channel: Channel) -> str | None:
    _send(channel, bits := _bits(20), 1)
    return None if np.array_equal(bits, _bits(20)) else "it changed the codewords"


def llrs_are_calibrated(channel: Channel) -> str | None:
    """If L is a true LLR, the hard decision is wrong with probability 1 / (1 + exp |L|)."""
    llr = _send(channel, bits := _bits(4000), 1)
    if np.isnan(llr).any():
        return "it gave NaN"
    wrong, promised = (llr < 0) != bits, (1 - np.tanh(np.abs(llr) / 2)) / 2
    excess = (wrong - promised).sum(axis=1)  # Errors within a frame may depend on each other.
    if abs(excess.mean()) > _STANDARD_ERRORS * excess.std() / math.sqrt(len(excess)) + 1e-9:
        return (
            f"hard decisions are wrong at rate {wrong.mean():.4f}, and the LLRs promise {promised.mean():.4f}"
        )
    return None


def _frames(code: Code) -> Floats:
    """Noisy frames, then frames with ties, erasures and known bits."""
    rng = np.random.default_rng(2)
    signs = 1.0 - 2.0 * code.encode(_messages(code, 80))
    snr = code.rate * (1 if code.message_bits <= _BRUTE_FORCE_BITS else 3)
    llr = rng.normal(4 * snr * signs, math.sqrt(8 * snr))
    llr[50:60] = 2 * np.sign(llr[50:60])
    llr[60:70] *= rng.random(llr[60:70].shape) > 0.2
    llr[70:] = np.where(rng.random(llr[70:].shape) < 0.2, np.inf * signs[70:], llr[70:])
    return llr


def answers_are_valid_codewords(decoder: Decoder, code: Code) -> str | None:
    result = decoder.decode(llr := _frames(code))
    if not np.array_equal(code.encode(result.message), result.codeword):
        return "a codeword is not the encoding of its message"
    if not np.allclose(result.discrepancy, discrepancy(llr, result.codeword), rtol=1e-9, atol=0):
        return "a discrepancy is not that of its codeword"
    return "an effort is negative" if result.effort.min() < 0 else None


def clean_frames_decode(decoder: Decoder, code: Code) -> str | None:
    messages = _messages(code, 20)
    result = decoder.decode(8.0 - 16.0 * code.encode(messages))
    if result.failed.all():  # Noise alone can look like a word of a small code.
        return NOT_APPLICABLE
    wrong = (result.message != messages)[~result.failed].any()
    hint = (
        "" if code.inversion is None else ". The core has undone this code's inversion; is it undone twice?"
    )
    return f"a frame without noise came out wrong{hint}" if wrong else None


def batch_equals_single(decoder: Decoder, code: Code) -> str | None:
    batch = decoder.decode(llr := _frames(code))
    for frame in reversed(range(len(llr))):
        single = decoder.decode(llr[frame])
        for key in ("failed", *["codeword"] * (not single.failed), "effort", "certified"):
            if not np.array_equal(getattr(single, key), getattr(batch, key)[frame]):
                return f"frame {frame} has another {key} alone than in a batch"
    return None


def input_is_untouched(decoder: Decoder, code: Code) -> str | None:
    decoder.decode(llr := _frames(code))
    return None if np.array_equal(llr, _frames(code)) else "it changed the LLRs"


def certificates_are_honest(decoder: Decoder, code: Code) -> str | None:
    """Against brute force, or for a larger code against `ml`."""
    result = decoder.decode(llr := _frames(code))
    if code.message_bits <= _BRUTE_FORCE_BITS:
        words = _all_codewords(code)
        best = np.array([discrepancy(frame, words).min() for frame in llr])
    else:
        best = load_decoder("ml", code).decode(llr).discrepancy
    for frame in np.flatnonzero(result.certified & (result.discrepancy > best * (1 + 1e-5))):
        return (
            f"frame {frame} is certified at discrepancy {result.discrepancy[frame]:.6g}; the "
            f"best is {best[frame]:.6g}"
        )
    if decoder.exact and not (result.certified | result.exhausted | result.failed).all():
        return "it calls itself exact, but left a frame uncertified within its budget"
    return None


def lists_are_honest(decoder: Decoder, code: Code) -> str | None:
    llr, size = _frames(code)[::4], min(4, 2**code.message_bits)
    if (
        code.message_bits > _BRUTE_FORCE_BITS
        or (best := _if_offered(Decoder.decode_list, decoder, llr, size)) is None
    ):
        return NOT_APPLICABLE
    words = _all_codewords(code)
    for frame, (messages, listed) in enumerate(zip(best.message, best.codeword, strict=True)):
        costs = discrepancy(llr[frame], listed)
        if not np.array_equal(code.encode(messages), listed) or not np.allclose(
            best.discrepancy[frame], costs
        ):
            return "a list's messages, codewords and discrepancies do not belong together"
        if not best.failed[frame] and len(np.unique(listed, axis=0)) < size:
            return f"frame {frame} has a codeword twice in its list"
        least = np.sort(discrepancy(llr[frame], words))[:size]
        if best.certified[frame] and (costs > least * (1 + 1e-5)).any():
            return f"the list of frame {frame} is certified, but lacks a better codeword"
    return None


def soft_output_fits_clean_frames(decoder: Decoder, code: Code) -> str | None:
    codewords = code.encode(messages := _messages(code, 8))
    if (soft := _if_offered(Decoder.soft, decoder, 8.0 - 16.0 * codewords)) is None:
        return NOT_APPLICABLE
    for name, llr, bits in (
        ("message", soft.message_llr, messages),
        ("codeword", soft.codeword_llr, codewords),
    ):
        if np.shape(llr) != bits.shape or not (np.sign(llr) == 1.0 - 2.0 * bits).all():
            return f"{name}_llr does not have the signs of the sent bits"
    return (
        None if np.all((soft.confidence >= 0) & (soft.confidence <= 1)) else "a confidence is no probability"
    )


def _if_offered(method: Callable[..., Any], *arguments: Any) -> Any:
    """The method is the core's, since an older plugin may use its name for something else."""
    try:
        return method(*arguments)
    except SeqdecError as error:
        if " gives no " in str(error):
            return None
        raise


def limits_lose_no_frame(decoder: Decoder, code: Code) -> str | None:
    if type(decoder).search_within is Decoder.search_within:
        return NOT_APPLICABLE
    free = decoder.decode(llr := np.vstack([_frames(code), 8.0 - 16.0 * code.encode(_messages(code, 8))]))
    limited = type(decoder)(code, **given_options(decoder.options) | {"max_false_alarm": 0.5}).decode(llr)
    passing = free.certified & (false_alarm(code, llr, free.codeword) < 0.49)
    lost = limited.failed | (limited.discrepancy > free.discrepancy * (1 + 1e-5))
    for frame in np.flatnonzero(passing & lost & ~limited.exhausted):
        return f"under max_false_alarm, frame {frame} loses an answer that is within the limit"
    return None


def values_are_finite(bound: Bound, code: Code) -> str | None:
    values = [bound.evaluate(code, ebn0_db) for ebn0_db in (-10, 3, 30, 3)]
    return None if values[1] == values[3] else "two evaluations differ"


def _simulated(bound: Bound, code: Code) -> Iterator[tuple[float, Any, str]]:
    """At a few SNRs: the bound, each frame's effort or error, and both in words."""
    decoder, channel = load_decoder(bound.decoder(code), code), load_channel((bound.channels or ["awgn"])[0])
    messages = _messages(code, 4000)
    for ebn0_db in (-2, 1, 4, 7):
        llr = channel.transmit(
            code.encode(messages), ebn0_db=ebn0_db, rate=code.rate, rng=np.random.default_rng(3)
        )
        result = decoder.decode(llr)
        wrong = (result.message != messages).any(axis=1) | result.failed
        sample: Any = result.effort if isinstance(bound, ComplexityBound) else wrong
        value = bound.evaluate(code, ebn0_db)
        words = f"at {ebn0_db} dB it is {value:.4g}, and {decoder.name} measures {sample.mean():.4g}"
        yield value, sample, words


def proved_bounds_lie_above_simulation(bound: Bound, code: Code) -> str | None:
    if kind_of(bound) != "upper" or not bound.proved(code):
        return NOT_APPLICABLE
    for value, sample, complaint in _simulated(bound, code):
        least = sample.mean() - _STANDARD_ERRORS * sample.std() / math.sqrt(len(sample))
        if value < least * (1 - 1e-9):
            return complaint
    return None


def proved_floors_lie_below_simulation(bound: Bound, code: Code) -> str | None:
    if kind_of(bound) != "floor" or not bound.proved(code):
        return NOT_APPLICABLE
    for value, wrong, complaint in _simulated(bound, code):
        # The spread is the floor's own, since a sample with no errors shows none.
        if wrong.mean() < value - _STANDARD_ERRORS * math.sqrt(value * max(1 - value, 0) / len(wrong)):
            return complaint
    return None


CODE: Suite = [
    encoding_matches_the_generator,
    messages_can_be_recovered,
    parity_checks_hold,
    designed_distance_is_honest,
    parent_matches_the_generator,
    trellis_matches_the_generator,
]
CHANNEL: Suite = [randomness_comes_from_the_generator, codewords_are_untouched, llrs_are_calibrated]
DECODER: Suite = [
    answers_are_valid_codewords,
    clean_frames_decode,
    batch_equals_single,
    input_is_untouched,
    certificates_are_honest,
    lists_are_honest,
    soft_output_fits_clean_frames,
    limits_lose_no_frame,
]
BOUND: Suite = [values_are_finite, proved_bounds_lie_above_simulation, proved_floors_lie_below_simulation]
