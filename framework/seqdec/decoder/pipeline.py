"""The one path through a decoder.

Validate, map to the searched code, search, map back, verify, and test for noise. One frame is a batch of one.
On the way, a result is a dict of arrays with a row for each frame.
"""

import dataclasses
import numbers
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seqdec.arrays import Floats, as_llr, require_numbers
from seqdec.compat import shortcuts
from seqdec.compat.names import core_option
from seqdec.decoder import counters, verification
from seqdec.decoder.false_alarm import as_chances, discrepancy_limits, log_chance_of_fit
from seqdec.decoder.options import DecoderOptions
from seqdec.decoder.result import Decision, DecodeResult, SoftResult, kind_of_all
from seqdec.decoder.searched_code import SearchedCode, searched_code
from seqdec.decoder.verification import Fields
from seqdec.errors import SeqdecError, SeqdecWarning, quote

Decoder = Any  # base.py defines it, and imports this module.
Result = TypeVar("Result", DecodeResult, SoftResult)

# Long batches go through in slices, which bounds the memory that conversions take.
_SLICE_VALUES = 2**20
# All lists of a slice are held at once, a byte for each bit.
_MOST_LIST_VALUES = 2**27
# Any further fields are counters.
_ARRAYS_OF_A_RESULT = len(dataclasses.fields(DecodeResult))


def decode(decoder: Decoder, llr: ArrayLike) -> DecodeResult:
    searched, chance = searched_code(decoder), false_alarm_limit(decoder)
    frames, single = _frames(llr, searched)
    if chance is None and searched.takes_as_given(frames):
        return _result(DecodeResult, _best(decoder, searched, chance, frames), single)
    fields = _in_slices(partial(_best, decoder, searched, chance), searched.width, 1, frames)
    return _result(DecodeResult, fields, single)


def decode_list(decoder: Decoder, llr: ArrayLike, size: int) -> DecodeResult:
    searched = searched_code(decoder)
    most = _most_words(decoder)
    if isinstance(size, bool) or not isinstance(size, numbers.Integral) or not 1 <= int(size) <= most:
        raise SeqdecError(f"expected a whole number from 1 to {most:,}, got {quote(size)}", key="size")
    if size > longest_list(decoder):
        needed, limit = size * _megabytes_a_word(searched), decoder.options.max_memory_mb
        raise SeqdecError(
            f"a list of {size:,} needs {needed:,.0f} MB, and max_memory_mb is {limit:g}", key="size"
        )
    frames, single = _frames(llr, searched)
    fields = _in_slices(partial(_lists, decoder, searched, int(size)), searched.width, int(size), frames)
    return _result(DecodeResult, fields, single)


def _most_words(decoder: Decoder) -> int:
    return min(2 ** min(decoder.code.message_bits, 30), _MOST_LIST_VALUES // searched_code(decoder).width)


def _megabytes_a_word(searched: SearchedCode) -> float:
    """A kernel holds each word of a list once, and the answer holds it twice on its way out."""
    return 3e-6 * (searched.width + searched.message_bits)


def longest_list(decoder: Decoder) -> int:
    """Returns the largest size that `decode_list` takes."""
    limit = getattr(decoder.options, "max_memory_mb", None)
    room = limit / _megabytes_a_word(searched_code(decoder)) if isinstance(limit, int | float) else np.inf
    return int(min(_most_words(decoder), room))


def soft(decoder: Decoder, llr: ArrayLike, prior: ArrayLike | None) -> SoftResult:
    searched, message_bits = searched_code(decoder), decoder.code.message_bits
    frames, single = _frames(llr, searched)
    priors = np.zeros((1, message_bits))
    if prior is not None and len(frames):
        priors = as_llr(prior, "prior", message_bits)[0]
        if len(priors) not in (1, len(frames)):
            raise SeqdecError(f"there are {len(frames)} frames of llr, and {len(priors)} of prior")
        require_numbers(priors, "prior")

    kinds: set[type] = set()

    def posteriors(llr: Floats, prior: NDArray) -> Fields:
        found = decoder.search_soft(searched.uninverted(llr), np.array(prior, np.float64, order="C"))
        kinds.add(type(found))
        fields = verification.soft_output(searched, found, len(llr))
        return fields | {"codeword_llr": searched.uninverted(fields["codeword_llr"])}

    priors = np.broadcast_to(priors, (len(frames) or 1, message_bits))
    fields = _in_slices(posteriors, searched.width, 1, frames, priors)
    return _result(kind_of_all(kinds), fields, single)


def false_alarm_limit(decoder: Decoder) -> float | None:
    return core_option(decoder, "max_false_alarm", DecoderOptions)


def _best(decoder: Decoder, searched: SearchedCode, chance: float | None, llr: Floats) -> Fields:
    inward = searched.inward(llr)
    if chance is None:
        try:
            return verification.answers(searched, shortcuts.search_of(decoder, Decision)(inward), llr)
        except FloatingPointError:  # From a search that finds NaN itself.
            require_numbers(llr, "llr")
            raise
    if shortcuts.uses_limits(decoder):
        limits = discrepancy_limits(decoder.code.message_bits, llr, chance)
        decision = decoder.search_within(inward, searched.inward_limits(limits, llr))
    else:
        decision = decoder.search(inward)
    found = verification.answers(searched, decision, llr)
    chances = as_chances(log_chance_of_fit(decoder.code.message_bits, llr, found["codeword"]))
    failed = found["failed"] | (chances > chance)
    return found | {"failed": failed, "certified": found["certified"] & ~failed}


def _lists(decoder: Decoder, searched: SearchedCode, size: int, llr: Floats) -> Fields:
    def lists_of(llr: Floats) -> Fields:
        return verification.lists(searched, decoder.search_list(searched.inward(llr), size), llr, size)

    if (chance := false_alarm_limit(decoder)) is None:
        return lists_of(llr)
    # The list of a frame of noise would be the costliest, so such a frame gets only its guess.
    best = _best(decoder, searched, chance, llr)
    fields = {
        name: np.repeat(rows[:, np.newaxis], size, axis=1) if name in verification.LISTED else rows.copy()
        for name, rows in best.items()
    }
    if (kept := ~best["failed"]).any():
        listed = lists_of(llr[kept])
        counters.require_same(searched.decoder_name, best, listed)
        for name, rows in listed.items():
            fields[name][kept] = rows + best[name][kept] if counters.is_summed(name) else rows
    return fields


def _frames(llr: ArrayLike, searched: SearchedCode) -> tuple[NDArray, bool]:
    frames, single = as_llr(llr, "llr", searched.sent_bits)
    if frames.size and frames.item(0) in (0.0, 1.0):
        head = frames[: 1 + _SLICE_VALUES // frames.shape[1]]
        if head.min() == 0 and head.max() == 1 and np.isin(head, (0, 1)).all():
            warnings.warn("llr has only 0 and 1. For hard bits pass 1.0 - 2.0 * bits", SeqdecWarning, 4)
    return frames, single


def _in_slices(work: Callable[..., Fields], width: int, size: int, frames: NDArray, *more: NDArray) -> Fields:
    """`work` gets some frames as contiguous float64 without NaN, and the same rows of `more`."""

    count, step = len(frames), _SLICE_VALUES // (width * size)
    if not count:  # A clean frame tells the shapes.
        return {name: rows[:0] for name, rows in work(np.full((1, frames.shape[1]), 2.0), *more).items()}
    if count <= step:
        return work(_without_nan(frames, 0), *more)
    # Whole vectors of frames keep the kernels that put a frame in each lane at full speed.
    step = step // 32 * 32 or max(step, 16 // size, 1)
    fields: Fields = {}
    for start in range(0, count, step):
        part = slice(start, start + step)
        for name, rows in work(_without_nan(frames[part], start), *(rows[part] for rows in more)).items():
            if not start:
                fields[name] = np.empty((count, *rows.shape[1:]), rows.dtype)
            fields[name][part] = rows
    return fields


def _without_nan(frames: NDArray, first: int) -> Floats:
    llr = np.ascontiguousarray(frames, np.float64)
    require_numbers(llr, "llr", first)
    return llr


def as_result(fields: Fields, counted: Fields, single: bool) -> DecodeResult:
    """Returns the result that has these arrays and these counters."""
    return _result(DecodeResult, fields | counters.marked(counted), single)


def _result(kind: type[Result], fields: Fields, single: bool) -> Result:
    if single:
        for name, rows in fields.items():
            fields[name] = rows[0]
    if len(fields) > _ARRAYS_OF_A_RESULT:
        fields["counters"] = counters.taken_from(fields)  # type: ignore[assignment]
    result = object.__new__(kind)  # A frozen class's own __init__ takes as long as an easy frame.
    object.__setattr__(result, "__dict__", fields)
    return result
