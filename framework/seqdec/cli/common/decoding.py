"""`seqdec decode` at work: from blocks of LLRs to printed rows, and what it has to say about them."""

import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import chain
from typing import NamedTuple

from seqdec.arrays import Floats
from seqdec.cli.common.decoded_blocks import (
    MOST_VALUES,
    Columns,
    blocks_of,
    decode_frames,
    for_input,
    is_hard,
)
from seqdec.cli.common.misfit_advice import FIRST_FRAMES, Adviser
from seqdec.cli.common.ordered_work import OrderedWork, Work
from seqdec.cli.common.output import Format, say
from seqdec.cli.common.table_text import as_text, print_blocks
from seqdec.decoder.base import Decoder
from seqdec.errors import SeqdecWarning


class Decoded(NamedTuple):
    texts: list[tuple[bytes, bytes]]
    counts: Counter[str]
    passed: Floats
    """The frames that passed a false-alarm test, if there is one."""


def decode_and_print(
    decoder: Decoder,
    another: Callable[[], Decoder],
    blocks: Iterator[Floats],
    columns: Columns,
    format: Format,
    workers: int,
    is_live: bool,
) -> None:
    """`another` builds the same decoder again, since a plugin need not be safe in threads."""
    first, adviser = next(blocks), Adviser(decoder.code)
    adviser.look_at_first(first[:FIRST_FRAMES])
    if columns.soft and is_hard(first):
        warnings.warn("--soft needs true LLRs, and hard bits are taken as LLRs of 1", SeqdecWarning, 2)
    columns, unused = for_input(columns, first), [decoder]
    tests_noise = getattr(decoder.options, "max_false_alarm", None) is not None

    def make_work() -> Work[Decoded]:
        own = unused.pop() if unused else another()

        def work(number: int, llr: Floats) -> Decoded:
            found, counts = decode_frames(own, llr, columns), Counter[str]()
            texts = [as_text(block, format) for block in blocks_of(own, llr, found, number, columns, counts)]
            return Decoded(texts, counts, llr[~found.failed] if tests_noise else llr[:0])

        return work

    def texts() -> Iterator[tuple[bytes, bytes]]:
        most_frames = max(1, MOST_VALUES // ((columns.list_size or 1) * decoder.code.codeword_bits))
        for decoded in OrderedWork(make_work, workers, most_frames).results(chain([first], blocks), is_live):
            adviser.look_at_passed(decoded.passed)
            totals.update(decoded.counts)
            yield from decoded.texts

    totals: Counter[str] = Counter()
    print_blocks(texts(), format)
    _sum_up(totals)


def _sum_up(totals: Counter[str]) -> None:
    of_all = f"of {totals['frames']:,} frames"
    if totals["exhausted"]:
        say(
            f"warning: {totals['exhausted']:,} {of_all} exhausted the budget, so they may not be ML", "yellow"
        )
    if totals["ties"]:
        say(f"{totals['ties']:,} {of_all} have a tie: another codeword fits as well as the one given")
    if totals["failed"]:
        say(f"{totals['failed']:,} {of_all} failed, and have no message")
