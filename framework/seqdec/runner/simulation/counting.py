"""A chunk's frames are decoded in batches, and the answers are counted."""

import time
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqdec.arrays import Bits, Floats
from seqdec.decoder.base import Decoder
from seqdec.decoder.result import DecodeResult
from seqdec.results.tally import (
    KEPT_COSTLIEST,
    KEPT_FAILURES,
    KEPT_FIRST,
    Digests,
    Tally,
    costliest,
    count_frames,
)
from seqdec.runner import reception
from seqdec.runner.digests import answer_digest, frame_digest
from seqdec.runner.frames import FrameSource, checkpoint_after


class Decoded(NamedTuple):
    """What is kept of a batch. The arrays have an entry for each frame."""

    frames: range
    bit_errors: NDArray[np.int64]
    effort: NDArray[np.int64]
    certified: NDArray[np.bool_]
    exhausted: NDArray[np.bool_]
    declined: NDArray[np.bool_]
    ml_errors: int
    seconds: float
    digests: Digests
    counters: dict[str, NDArray[np.int64]]


class Listed:
    """The frames of a chunk that the run's tally might come to list. Among equals it lists the earliest."""

    def __init__(self, failures: int, efforts: tuple[int, ...]) -> None:
        self.failures = failures
        self.efforts = sorted([*efforts, *[-1] * KEPT_COSTLIEST])[-KEPT_COSTLIEST:]

    def rows(self, batch: range, wrong: NDArray[np.intp], effort: NDArray[np.int64]) -> set[int]:
        rows = {
            *range(min(KEPT_FIRST - batch.start, len(batch))),
            *wrong[: max(0, KEPT_FAILURES - self.failures)],
        }
        self.failures += len(wrong)
        if effort.max() > self.efforts[0]:
            costly = [row for row in costliest(effort) if effort[row] > self.efforts[0]]
            self.efforts = sorted([*self.efforts, *effort[costly]])[-KEPT_COSTLIEST:]
            rows.update(costly)
        return rows


def decode_batches(source: FrameSource, decoder: Decoder, frames: range, listed: Listed) -> Iterator[Decoded]:
    """Yield what is kept of each batch.

    A batch pushes all else out of the caches, so whatever can wait is left to `count_stretches`.
    """
    _warm_up(decoder)
    for batch, messages, codewords, llr in source.batches(frames):
        values = reception.received(source, decoder, batch, llr)
        began = time.perf_counter()
        result = reception.decode(decoder, values)
        seconds = time.perf_counter() - began

        wrong_bits = (result.message != messages).ravel().nonzero()[0]
        bit_errors = np.bincount(wrong_bits // source.code.message_bits, minlength=len(batch))
        wrong = np.logical_or(bit_errors, result.failed).nonzero()[0]
        ml_errors = _likelier_than_sent(result, wrong[~result.failed[wrong]], codewords, values)
        digests = {
            batch[row]: (frame_digest(messages[row], codewords[row], llr[row]), answer_digest(result, row))
            for row in listed.rows(batch, wrong, result.effort)
        }
        # Copies, since a plugin may fill the same arrays again.
        effort, declined = result.effort.copy(), result.failed.copy()
        certified, exhausted = result.certified.copy(), result.exhausted.copy()
        counters = {name: values.copy() for name, values in result.counters.items()}
        del llr, values  # The next batch then gets its memory, which may still be cached.
        yield Decoded(
            batch, bit_errors, effort, certified, exhausted, declined, ml_errors, seconds, digests, counters
        )


def _warm_up(decoder: Decoder) -> None:
    """A decoder may build its tables at its first frame. A clean one keeps that out of the decoding time."""
    if not vars(decoder).get("_seqdec_is_warm"):
        vars(decoder)["_seqdec_is_warm"], code = True, decoder.code
        with suppress(Exception):  # If it is broken, the run's own frames will show that.
            decoder.decode(4.0 - 8.0 * code.encode(np.zeros(code.message_bits, np.uint8)))


def _likelier_than_sent(result: DecodeResult, rows: NDArray[np.intp], sent: Bits, values: Floats) -> int:
    """Count the rows whose answer is likelier than the sent word."""
    if not rows.size:
        return 0
    lead = reception.lead_over_sent(values, rows, result.codeword, sent)
    # A tie is no proof that ML fails, and rounding must not make it look like one.
    return int(np.count_nonzero(lead > 1e-9 * result.discrepancy[rows]))


def count_stretches(batches: list[Decoded]) -> tuple[Tally, ...]:
    """Return a tally for each stretch between checkpoints. A change in the counters' names ends one too."""
    stretches = groupby(batches, lambda batch: (checkpoint_after(batch.frames.start), batch.counters.keys()))
    return tuple(_count(list(stretch)) for _, stretch in stretches)


def _count(batches: list[Decoded]) -> Tally:
    frames, *per_frame, ml_errors, seconds, digests, counters = zip(*batches, strict=True)
    bit_errors, effort, certified, exhausted, declined = map(np.concatenate, per_frame)
    joined = {name: np.concatenate([some[name] for some in counters]) for name in counters[0]}
    tally = count_frames(
        frames[0].start,
        bit_errors,
        sum(ml_errors),
        effort,
        certified,
        exhausted,
        sum(seconds),
        declined,
        joined,
    )
    return replace(tally, digests={frame: pair for some in digests for frame, pair in some.items()})
