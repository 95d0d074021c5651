"""From what a search returned to complete, checked answers for the user's code."""

import itertools
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqdec import gf2
from seqdec.arrays import Bits, Floats, as_bits, as_frames, discrepancy
from seqdec.compat.names import counters_of
from seqdec.decoder import counters
from seqdec.decoder.result import Decision, SoftResult
from seqdec.decoder.searched_code import SearchedCode
from seqdec.errors import SeqdecError, SeqdecWarning

Fields = dict[str, NDArray]
LISTED = ("message", "codeword", "discrepancy")
_ARRAY = np.ndarray
_BITS, _FLAGS, _COUNTS, _COSTS = map(np.dtype, (np.uint8, np.bool_, np.int64, np.float64))


def answers(searched: SearchedCode, decision: Decision, llr: Floats, size: int = 1) -> Fields:
    """The fields of a DecodeResult. Those in LISTED have `size` rows for each frame."""
    name, count = searched.decoder_name, len(llr)
    if not isinstance(decision, Decision):
        raise SeqdecError(f"{name}.search must return a seqdec.Decision, not {type(decision).__name__}")
    if decision.failed is False:
        failed, declined = np.zeros(count, _FLAGS), None
    else:
        failed = _each(name, "failed", decision.failed, count, _FLAGS)
        declined = failed.repeat(size) if failed.any() else None
    certified, cost = _each(name, "certified", decision.certified, count, _FLAGS), decision.discrepancy
    message, codeword = _words(searched, decision, count * size, declined)
    if declined is not None:  # Such a row may hold any bits, and the user gets a codeword all the same.
        codeword, certified = codeword.copy(), certified & ~failed
        codeword[declined] = searched.code.encode(message[declined])
        if cost is not None:
            cost = _each(name, "discrepancy", cost, count * size, _COSTS).copy()
            cost[declined] = discrepancy(llr[failed].repeat(size, axis=0), codeword[declined])
    if cost is None or searched.has_repeats:
        cost = discrepancy(llr[:, np.newaxis], codeword.reshape(count, size, -1)).ravel()
    fields = {
        "message": message,
        "codeword": codeword,
        "discrepancy": _each(name, "discrepancy", cost, count * size, _COSTS),
        "effort": _each(name, "effort", decision.effort, count, _COUNTS),
        "certified": certified,
        "exhausted": _each(name, "exhausted", decision.exhausted, count, _FLAGS),
        "failed": failed,
    }
    given = None if decision.counters is None else counters_of(decision, Decision)
    counted = {} if given is None else counters.as_fields(name, given, count)
    if (first := searched.counted.get(size > 1)) is None:
        searched.counted[size > 1] = set(counted)
    elif counted or first:
        counters.require_same(name, first, counted)
    return fields | counted if counted else fields


def lists(searched: SearchedCode, decision: Decision, llr: Floats, size: int) -> Fields:
    """A search leaves an infinite discrepancy where it has no more words. Others take those places."""
    fields = answers(searched, decision, llr, size)
    message, codeword, cost = listed = [
        fields[name].reshape(len(llr), size, *fields[name].shape[1:]) for name in LISTED
    ]
    unfilled = np.isinf(cost if decision.discrepancy is None else decision.discrepancy).reshape(cost.shape)
    for frame in np.flatnonzero(unfilled.any(axis=1)):
        taken = {row.tobytes() for row in message[frame, ~unfilled[frame]]}
        others = (bytes(bits) for bits in itertools.product((0, 1), repeat=searched.code.message_bits))
        unused = itertools.islice((bits for bits in others if bits not in taken), unfilled[frame].sum())
        message[frame, unfilled[frame]] = [list(bits) for bits in unused]
        codeword[frame] = searched.code.encode(message[frame])
        cost[frame] = discrepancy(llr[frame], codeword[frame])
    for frame in np.flatnonzero((cost[:, 1:] < cost[:, :-1]).any(axis=1)):
        order = np.argsort(cost[frame], kind="stable")
        for rows in listed:
            rows[frame] = rows[frame, order]
    return fields | dict(zip(LISTED, listed, strict=True))


def soft_output(searched: SearchedCode, found: SoftResult, count: int) -> Fields:
    name, code = searched.decoder_name, searched.code
    if not hasattr(found, "codeword_llr"):
        raise SeqdecError(f"{name}.search_soft must return a seqdec.SoftResult, not {type(found).__name__}")
    fields: Fields = {}
    for field, width in (("message_llr", code.message_bits), ("codeword_llr", code.codeword_bits)):
        rows = as_frames(getattr(found, field), f"the {field} from {name}", width)[0]
        fields[field] = _counted(name, field, rows, count).astype(np.float64, copy=False)
    return fields | {"confidence": _each(name, "confidence", found.confidence, count, _COSTS)}


def _words(
    searched: SearchedCode, decision: Decision, count: int, declined: NDArray | None
) -> tuple[Bits, Bits]:
    """The user's message and codeword, from whichever the search gave."""
    name, inner = searched.decoder_name, searched.inner
    message: Any = decision.message
    given: Any = decision.codeword
    trusted = not (message is None or given is None or decision.discrepancy is None)
    if message is not None:
        message = _rows(name, "message", message, trusted, (count, searched.message_bits))
    if given is not None:
        given = _rows(name, "codeword", given, trusted, (count, searched.width))
    if not searched.is_inner:
        message, given = searched.to_inner(message, given)
    if trusted:
        return searched.outward(message, given)

    answered = np.ones(count, bool) if declined is None else ~declined
    if message is None and given is None and answered.any():
        raise SeqdecError(f"{name} returned neither a message nor a codeword")
    if message is None:
        message = inner.solve(np.zeros((count, inner.codeword_bits), np.uint8) if given is None else given)
    codeword = inner.multiply(message)
    if given is not None and (codeword != given)[answered].any():
        what = "a codeword" if decision.message is None else "the codeword of its message"
        raise SeqdecError(
            f"{name} returned a word that is not {what}. To decline a frame, return failed=True"
        )
    if searched.parent and gf2.multiply(message[answered], searched.parent.checks.T).any():
        raise SeqdecError(f"{name} returned a word that fails the code's checks")
    return searched.outward(message, codeword)


def _rows(name: str, field: str, values: Any, trusted: bool, shape: tuple[int, int]) -> Bits:
    if trusted and type(values) is _ARRAY and values.shape == shape and values.dtype is _BITS:
        return values
    return _counted(name, field, as_bits(values, f"the {field} from {name}", shape[1])[0], shape[0])


def _counted(name: str, field: str, rows: NDArray, count: int) -> NDArray:
    if len(rows) != count:
        raise SeqdecError(f"{name} returned {len(rows)} rows of {field} for {count} frames")
    return rows


def _each(name: str, field: str, values: Any, count: int, dtype: np.dtype) -> NDArray:
    """A value for each frame, from that or from one for all."""
    if type(values) is _ARRAY and values.dtype is dtype and values.ndim == 1 and len(values) == count:
        return values
    array = np.asarray(values, dtype)
    if field == "effort" and (array != values).any():
        advice = "Count in whole numbers of a smaller `effort_unit`"
        warnings.warn(
            f"{name} returned a fractional effort, which is rounded down. {advice}", SeqdecWarning, 2
        )
    if array.ndim == 1 and len(array) == count:
        return array
    if array.ndim:
        raise SeqdecError(f"{name} returned {field} of shape {array.shape} for {count} frames")
    return np.full(count, array)
