"""These checks test what every decoder must do."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from seqdec.arrays import Floats, discrepancy
from seqdec.code.base import Code
from seqdec.compat.shortcuts import why_limits_are_unused
from seqdec.decoder.advice import DEFAULT_DECODER
from seqdec.decoder.base import Decoder
from seqdec.decoder.false_alarm import false_alarm
from seqdec.decoder.searched_code import searched_code
from seqdec.errors import NotOffered, SeqdecError
from seqdec.files.options import given_options
from seqdec.registry.loading import load_decoder
from seqdec.testing.common import (
    BRUTE_FORCE_BITS,
    NOT_APPLICABLE,
    Note,
    Suite,
    all_codewords,
    some_messages,
)


def _frames(code: Code) -> Floats:
    """Return noisy frames, then frames with ties, erasures and known bits."""
    rng = np.random.default_rng(2)
    signs = 1.0 - 2.0 * code.encode(some_messages(code, 80))
    snr = code.rate * (1 if code.message_bits <= BRUTE_FORCE_BITS else 3)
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
    messages = some_messages(code, 20)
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
    """Check against brute force, or for a larger code against the default decoder."""
    result = decoder.decode(llr := _frames(code))
    if code.message_bits <= BRUTE_FORCE_BITS:
        words = all_codewords(code)
        best = np.array([discrepancy(frame, words).min() for frame in llr])
    else:
        best = load_decoder(DEFAULT_DECODER, code).decode(llr).discrepancy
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
    if code.message_bits > BRUTE_FORCE_BITS:
        return NOT_APPLICABLE
    if refusal := _refusal(decoder.search_list, searched_code(decoder).inward(llr), size):
        return refusal
    # The core's method, since an older plugin may use its name for something else.
    best, words = Decoder.decode_list(decoder, llr, size), all_codewords(code)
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
    codewords = code.encode(messages := some_messages(code, 8))
    clean = 8.0 - 16.0 * codewords
    if refusal := _refusal(
        decoder.search_soft, searched_code(decoder).uninverted(clean.copy()), np.zeros(messages.shape)
    ):
        return refusal
    soft = Decoder.soft(decoder, clean)
    for name, llr, bits in (
        ("message", soft.message_llr, messages),
        ("codeword", soft.codeword_llr, codewords),
    ):
        if np.shape(llr) != bits.shape or not (np.sign(llr) == 1.0 - 2.0 * bits).all():
            return f"{name}_llr does not have the signs of the sent bits"
    confidence = np.asarray(soft.confidence)  # NaN says that the decoder gives none.
    if ((confidence < 0) | (confidence > 1)).any():
        return "a confidence is no probability"
    with suppress(Exception):  # It may refuse a prior.
        without, against = (Decoder.soft(decoder, clean / 8, prior) for prior in (None, 6.0 * messages - 3))
        if np.array_equal(without.message_llr, against.message_llr):
            return Note("search_soft ignores `prior`: message_llr is the same with one as without")
    return None


def _refusal(search: Callable[..., Any], *arguments: Any) -> str | None:
    """Return what to report if the decoder does not offer this optional search for its code."""
    try:
        search(*arguments)
    except NotOffered:
        return NOT_APPLICABLE
    except SeqdecError as error:
        return Note(f"it is taken as not offered for this code: {error}")
    return None


def limits_lose_no_frame(decoder: Decoder, code: Code) -> str | None:
    if type(decoder).search_within is Decoder.search_within:
        return NOT_APPLICABLE
    if reason := why_limits_are_unused(decoder):
        return Note(reason)
    free = decoder.decode(llr := np.vstack([_frames(code), 8.0 - 16.0 * code.encode(some_messages(code, 8))]))
    limited = type(decoder)(code, **given_options(decoder.options) | {"max_false_alarm": 0.5}).decode(llr)
    passing = free.certified & (false_alarm(code, llr, free.codeword) < 0.49)
    lost = limited.failed | (limited.discrepancy > free.discrepancy * (1 + 1e-5))
    for frame in np.flatnonzero(passing & lost & ~limited.exhausted):
        return f"under max_false_alarm, frame {frame} loses an answer that is within the radius"
    return None


CHECKS: Suite = [
    answers_are_valid_codewords,
    clean_frames_decode,
    batch_equals_single,
    input_is_untouched,
    certificates_are_honest,
    lists_are_honest,
    soft_output_fits_clean_frames,
    limits_lose_no_frame,
]
