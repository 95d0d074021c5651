"""This module computes the columns of `seqdec decode` for some frames."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from seqdec.arrays import Floats, discrepancy
from seqdec.decoder.base import Decoder
from seqdec.decoder.false_alarm import as_chances, log_chance_of_fit
from seqdec.decoder.result import ApproximateSoftResult, DecodeResult, SoftResult
from seqdec.errors import SeqdecError
from seqdec.files.text.rows import Block, Words

# A block holds no more values than this, so that memory stays small whatever the code and the list.
MOST_VALUES = 2**20


@dataclass(frozen=True)
class Columns:
    """The choice of columns to give."""

    hexadecimal: bool
    list_size: int | None
    codeword: bool
    soft: bool
    ties: bool = False


def is_hard(llr: Floats) -> bool:
    """Return whether all magnitudes are equal, but for erasures."""
    sizes = np.abs(llr)
    return bool(0 < sizes.max() < np.inf and ((sizes == sizes.max()) | (sizes == 0)).all())


def decode_frames(decoder: Decoder, llr: Floats, columns: Columns) -> tuple[DecodeResult, SoftResult | None]:
    """Return the answers, and any soft output. That is asked for first, since it may be refused."""
    soft = decoder.soft(llr) if columns.soft else None
    try:
        return decoder.decode_list(llr, columns.list_size) if columns.list_size else decoder.decode(llr), soft
    except SeqdecError as error:
        error.key = "--list" if error.key == "size" else error.key
        raise


def blocks_of(
    decoder: Decoder,
    llr: Floats,
    found: DecodeResult,
    soft: SoftResult | None,
    first: int,
    columns: Columns,
    counts: Counter[str],
) -> Iterator[Block]:
    """Yield a row for each frame, or each word of its list. A failed frame has one, with no message."""
    code, words = decoder.code, columns.list_size or 1
    counts.update(frames=len(llr), exhausted=int(found.exhausted.sum()), failed=int(found.failed.sum()))
    may_fail = not decoder.exact or getattr(decoder.options, "max_false_alarm", None) is not None
    messages = found.message.reshape(-1, code.message_bits)
    codewords = found.codeword.reshape(-1, code.codeword_bits)
    last: Block = {}
    if columns.ties:
        last["tie"] = _ties(decoder, llr, found)
        counts.update(ties=int(last["tie"].sum()))
    if soft is not None:
        key = "codeword_llr" if columns.codeword else "message_llr"
        last[key] = getattr(soft, key)
        # An older plugin's own `soft` may return less.
        last["confidence"] = np.broadcast_to(getattr(soft, "confidence", np.nan), len(llr))
        counts.update(approximate=len(llr) * isinstance(soft, ApproximateSoftResult))

    shown = np.flatnonzero((np.arange(words) == 0) | ~found.failed[:, np.newaxis])
    step = max(1, MOST_VALUES // code.codeword_bits)
    for rows in (shown[start : start + step] for start in range(0, len(shown), step)):
        frames = rows // words
        heard, codeword = (
            (llr, codewords) if len(rows) == len(codewords) == len(llr) else (llr[frames], codewords[rows])
        )
        failed, logs = found.failed[frames], log_chance_of_fit(code.message_bits, heard, codeword)
        message = Words(messages.take(rows, axis=0), columns.hexadecimal, failed)
        corrected = ((heard < 0) != codeword.view(bool)) & (heard != 0)
        yield {
            "frame": first + frames,
            "message": message,
            "discrepancy": found.discrepancy.ravel()[rows],
            "corrected_bits": np.einsum("ij->i", corrected.view(np.uint8), dtype=np.int32),
            "effort": found.effort[frames],
            "certified": found.certified[frames],
            **({"rank": rows % words + 1} if columns.list_size else {}),
            **({"codeword": message._replace(bits=codeword)} if columns.codeword else {}),
            **({"failed": failed} if may_fail else {}),
            "false_alarm": as_chances(logs),
            "log10_false_alarm": logs / np.log(10),
            **{key: values[frames] for key, values in last.items()},
        }


def _ties(decoder: Decoder, llr: Floats, found: DecodeResult) -> np.ndarray:
    """Return which frames have another codeword that fits as well.

    A push against the answer, of less than one hard bit in all, makes any equally good word the better.
    """
    ties = np.zeros(len(llr), bool)
    if (rows := np.flatnonzero(~found.failed & ((found.discrepancy > 0) | (llr == 0).any(axis=1)))).size:
        llr, words = llr[rows], found.codeword[rows]
        push = np.maximum(np.abs(llr).max(axis=1, keepdims=True), 1e-300) / (2 * llr.shape[1])
        other = decoder.decode(llr + push * (2.0 * words - 1))
        costs = discrepancy(llr, other.codeword)
        as_good = np.isclose(costs, found.discrepancy[rows], rtol=1e-9, atol=0)
        ties[rows] = as_good & (other.codeword != words).any(axis=1)
    return ties


def for_input(columns: Columns, llr: Floats) -> Columns:
    """Return the columns with ties if the input is hard bits. A list shows its ties by itself."""
    return replace(columns, ties=is_hard(llr) and not columns.list_size)
