"""The code that a decoder searches, and the way from its Decision to checked answers for the user's code."""

import itertools
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seqdec import gf2
from seqdec.arrays import Bits, Floats, as_bits, discrepancy
from seqdec.code.base import Code, parent_of
from seqdec.code.trellis import message_of
from seqdec.decoder.result import Decision
from seqdec.errors import SeqdecError


class Answers(NamedTuple):
    """The fields of a DecodeResult, before any inversion."""

    message: Bits
    codeword: Bits
    discrepancy: Floats
    effort: NDArray[np.int64]
    certified: NDArray[np.bool_]
    exhausted: NDArray[np.bool_]
    failed: NDArray[np.bool_]


class View:
    """A code as the decoder of this name sees it."""

    def __init__(self, name: str, code: Code, on_parent: bool, on_trellis: bool) -> None:
        self.name, self.code, self.bits = name, code, code.codeword_bits
        self.signs = None if code.inversion is None else 1.0 - 2.0 * code.inversion
        self.parent = parent_of(code) if on_parent else None
        self.inner = self.parent.code if self.parent else code
        self.trellis = self.inner.trellis if on_trellis else None
        self.sent = None if self.trellis is None or self.trellis.sends_all else self.trellis.sent
        self.width = self.inner.codeword_bits if self.sent is None else len(self.sent)
        self.is_plain = (
            not self.parent and self.sent is None and (not self.trellis or self.trellis.feedback is None)
        )

    def inward(self, llr: Floats) -> Floats:
        searched = self.parent.gather(llr) if self.parent else llr
        if self.sent is not None:
            searched, sent = np.zeros((len(llr), self.width), llr.dtype), searched
            searched[:, self.sent] = sent
        searched = searched.view()
        searched.flags.writeable = False
        return searched

    def inward_limits(self, limits: Floats, llr: Floats) -> Floats:
        """Where the copies of a bit disagree, every codeword pays, unseen by the search."""
        if not (self.parent and self.parent.repeats):
            return limits
        with np.errstate(over="ignore", invalid="ignore"):
            total = np.abs(llr).sum(axis=1)
            unseen = (total - np.abs(self.parent.gather(llr)).sum(axis=1)) / 2 - 1e-12 * total
        return np.where(np.isfinite(unseen), np.maximum(limits - unseen, np.minimum(limits, 1e-280)), limits)

    def outward(self, decision: Decision, llr: Floats, size: int = 1) -> Answers:
        """The first three fields have `size` rows for each frame."""
        if not isinstance(decision, Decision):
            raise SeqdecError(
                f"{self.name}.search must return a seqdec.Decision, not {type(decision).__name__}"
            )
        count = len(llr)
        certified = self._each(decision.certified, "certified", count, np.bool_)
        failed = self._each(decision.failed, "failed", count, np.bool_)
        declines = decision.failed is not False and failed.any()
        message, codeword = self._words(decision, failed.repeat(size) if size > 1 else failed)
        cost = decision.discrepancy
        if declines:
            codeword, cost, certified = self.code.multiply(message), None, certified & ~failed
        if cost is None or (self.parent and self.parent.repeats):
            cost = discrepancy(llr[:, np.newaxis], codeword.reshape(count, size, -1)).ravel()
        return Answers(
            message,
            codeword,
            self._each(cost, "discrepancy", count * size, np.float64),
            self._each(decision.effort, "effort", count, np.int64),
            certified,
            self._each(decision.exhausted, "exhausted", count, np.bool_),
            failed,
        )

    def outward_lists(self, decision: Decision, llr: Floats, size: int) -> Answers:
        """A search leaves an infinite discrepancy where it has no more words. Others take those places."""
        answers = self.outward(decision, llr, size)
        message, codeword = (rows.reshape(len(llr), size, -1) for rows in answers[:2])
        cost = answers.discrepancy.reshape(len(llr), size)
        unfilled = np.isinf(cost if decision.discrepancy is None else decision.discrepancy).reshape(
            cost.shape
        )
        for frame in np.flatnonzero(unfilled.any(axis=1)):
            taken = {row.tobytes() for row in message[frame, ~unfilled[frame]]}
            others = (bytes(bits) for bits in itertools.product((0, 1), repeat=self.code.message_bits))
            unused = itertools.islice((bits for bits in others if bits not in taken), unfilled[frame].sum())
            message[frame, unfilled[frame]] = [list(bits) for bits in unused]
            codeword[frame] = self.code.multiply(message[frame])
            cost[frame] = discrepancy(llr[frame], codeword[frame])
        for frame in np.flatnonzero((cost[:, 1:] < cost[:, :-1]).any(axis=1)):
            order = np.argsort(cost[frame], kind="stable")
            for rows in (message, codeword, cost):
                rows[frame] = rows[frame, order]
        return answers._replace(message=message, codeword=codeword, discrepancy=cost)

    def select(self, message: Bits, codeword: Bits) -> tuple[Bits, Bits]:
        """The user's message and codeword, from those of a search that gives both."""
        message = message_of(self.trellis, message) if self.trellis else message
        codeword = codeword if self.sent is None else codeword.compress(self.sent, axis=1)
        return self.parent.select(message, codeword) if self.parent else (message, codeword)

    def _words(self, decision: Decision, failed: NDArray[np.bool_]) -> tuple[Bits, Bits]:
        """The message and the codeword, from whichever the search gave."""
        inner, count = self.inner, len(failed)
        trusted = not (decision.codeword is None or decision.message is None or decision.discrepancy is None)
        codeword = None
        if decision.codeword is not None:
            codeword = self._rows(decision.codeword, "codeword", trusted, count, self.width)
            codeword = codeword if self.sent is None else codeword.compress(self.sent, axis=1)
        if decision.message is not None:
            message = self._rows(decision.message, "message", trusted, count, inner.message_bits)
            message = message_of(self.trellis, message) if self.trellis else message
            codeword = inner.multiply(message) if codeword is None else codeword
        else:
            if codeword is None and not failed.all():
                raise SeqdecError(f"{self.name} returned neither a message nor a codeword")
            given = np.zeros((count, inner.codeword_bits), np.uint8) if codeword is None else codeword
            message = inner.solve(given)
            codeword = inner.multiply(message)
            if (codeword != given)[~failed].any():
                raise SeqdecError(f"{self.name} returned a word that is not a codeword")
        if not self.parent:
            return message, codeword
        if not trusted and gf2.multiply(message[~failed], self.parent.checks.T).any():
            raise SeqdecError(f"{self.name} returned a word that fails the code's checks")
        return self.parent.select(message, codeword)

    def _rows(self, values: ArrayLike, name: str, trusted: bool, count: int, width: int) -> Bits:
        if (
            trusted
            and isinstance(values, np.ndarray)
            and values.shape == (count, width)
            and values.dtype == np.uint8
        ):
            return values
        rows = as_bits(values, f"the {name} from {self.name}", width)[0]
        if len(rows) != count:
            raise SeqdecError(f"{self.name} returned {len(rows)} rows of {name} for {count} frames")
        return rows

    def _each(self, values: ArrayLike, name: str, count: int, dtype: type) -> NDArray:
        if values is False:
            return np.zeros(count, dtype)
        array: NDArray = np.asarray(values, dtype)
        if array.shape == (count,):
            return array
        if array.ndim:
            raise SeqdecError(f"{self.name} returned {name} of shape {array.shape} for {count} frames")
        return np.full(count, array)
