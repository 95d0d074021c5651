"""A digest holds a frame or its answer in a few bytes. Stored results rely on all that this file does."""

import hashlib
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqdec.arrays import Bits, Floats, discrepancy
from seqdec.decoder.base import Decoder
from seqdec.decoder.result import DecodeResult
from seqdec.runner import reception
from seqdec.runner.frames import FrameSource, batch_of


def _digest(*parts: NDArray) -> str:
    return hashlib.blake2b(b"".join(part.tobytes() for part in parts), digest_size=6).hexdigest()


def frame_digest(message: Bits, codeword: Bits, llr: Floats) -> str:
    """Return a digest in single precision, which hides the digits in which machines' libraries differ."""
    with np.errstate(over="ignore", under="ignore"):
        return _digest(message, codeword, (llr + 0.0).astype("<f4"))


def answer_digest(result: DecodeResult, row: int) -> str:
    """Return the digest of an answer, followed by that of its counters if it has any."""
    counted = (result.effort, result.certified, result.exhausted, result.failed)
    digest = _digest(result.message[row], np.array([values[row] for values in counted], "<i8"))
    if counters := [result.counters[name][row] for name in sorted(result.counters)]:
        digest += "+" + _digest(np.array(counters, "<i8"))
    return digest


def without_counters(digest: str) -> str:
    """Return the digest that the same answer would have if it had no counters."""
    return digest.partition("+")[0]


class Answer(NamedTuple):
    digest: str
    bit_errors: int
    effort: int
    certified: bool
    exhausted: bool
    failed: bool
    counter_names: frozenset[str]

    def matches(self, digest: str) -> bool:
        """Return whether this is the digested answer. A digest without counters says nothing of them."""
        return digest in (self.digest, without_counters(self.digest))

    @property
    def wrong(self) -> bool:
        return self.failed or self.bit_errors > 0


def _remade(
    source: FrameSource, frames: Iterable[int], decoder: Decoder | None = None
) -> Iterator[tuple[list[int], Bits, Bits, Floats]]:
    """Yield the numbers, messages and codewords of the frames, and their LLRs or the `decoder`'s input."""
    for batch, group in groupby(sorted(frames), lambda frame: batch_of(frame, source.code.codeword_bits)):
        numbers = list(group)
        rows = [number - batch.start for number in numbers]
        messages, codewords, llr = source.draw(batch)
        values = reception.received(source, decoder, batch, llr) if decoder is not None else llr
        yield numbers, messages[rows], codewords[rows], values[rows]


def frame_digests(source: FrameSource, frames: Iterable[int]) -> dict[int, str]:
    return {
        number: frame_digest(*frame)
        for batch in _remade(source, frames)
        for number, *frame in zip(*batch, strict=True)
    }


def noise_levels(source: FrameSource, frames: Iterable[int]) -> dict[int, float]:
    """Return the discrepancy of each word that was sent. An erasure counts a little too."""
    return {
        number: float(discrepancy(llr, codeword)) + 1e-9 * np.count_nonzero(llr == 0)
        for batch in _remade(source, frames)
        for number, _, codeword, llr in zip(*batch, strict=True)
    }


def answers_to(source: FrameSource, decoder: Decoder, frames: Iterable[int]) -> dict[int, Answer]:
    answers = {}
    for numbers, messages, _, values in _remade(source, frames, decoder):
        result = reception.decode(decoder, values)
        for row, number in enumerate(numbers):
            answers[number] = Answer(
                answer_digest(result, row),
                int(np.count_nonzero(result.message[row] != messages[row])),
                int(result.effort[row]),
                bool(result.certified[row]),
                bool(result.exhausted[row]),
                bool(result.failed[row]),
                frozenset(result.counters),
            )
    return answers
