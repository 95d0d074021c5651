"""This module turns blocks of LLRs into blocks of rows, in order, on any number of threads."""

import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import chain
from typing import TypeVar

import numpy as np

from seqdec.arrays import Floats
from seqdec.code.base import Code
from seqdec.decoder.base import Decoder
from seqdec.decoder.symbols import refuse_joint
from seqdec.errors import SeqdecError, SeqdecWarning
from seqdec.files.text.rows import Block
from seqdec.receiver.advice.misfits import FIRST_FRAMES, Adviser
from seqdec.receiver.decoded_blocks import MOST_VALUES, Columns, blocks_of, decode_frames, for_input, is_hard
from seqdec.receiver.workers import OrderedWork, Work

Rendered = TypeVar("Rendered")


class Decoding:
    """The decoding of one recording. Each thread gets a decoder from `build`, as none need be thread-safe."""

    def __init__(self, build: Callable[[Code], Decoder], code: Code, columns: Columns) -> None:
        self.build, self.code, self.columns, self.decoder = build, code, columns, build(code)
        refuse_joint(self.decoder)
        self.totals: Counter[str] = Counter()
        """The numbers so far of `frames`, and of those `exhausted`, `failed`, `ties` or `approximate`."""

    def results(
        self,
        blocks: Iterator[Floats],
        render: Callable[[Block], Rendered],
        workers: int | None,
        is_live: bool,
    ) -> Iterator[Rendered]:
        """Yield what `render`, which runs in the threads, makes of each block of rows.

        By default a live pipe has one worker, and a file has one for each core.
        """
        first, adviser = next(blocks), Adviser(self.code, self._works_for)
        adviser.look_at_first(first[:FIRST_FRAMES])
        if self.columns.soft and is_hard(first):
            warnings.warn("--soft needs true LLRs, and hard bits are taken as LLRs of 1", SeqdecWarning, 2)
        columns, unused = for_input(self.columns, first), [self.decoder]
        tests_noise = getattr(self.decoder.options, "max_false_alarm", None) is not None

        def make_work() -> Work[tuple[list[Rendered], Counter[str], Floats]]:
            own = unused.pop() if unused else self.build(self.code)

            def work(number: int, llr: Floats) -> tuple[list[Rendered], Counter[str], Floats]:
                (found, soft), counts = decode_frames(own, llr, columns), Counter[str]()
                rendered = [*map(render, blocks_of(own, llr, found, soft, number, columns, counts))]
                return rendered, counts, llr[~found.failed] if tests_noise else llr[:0]

            return work

        most_frames = max(1, MOST_VALUES // ((columns.list_size or 1) * self.code.codeword_bits))
        threads = OrderedWork(make_work, workers or (1 if is_live else None), most_frames)
        for rendered, counts, passed in threads.results(chain([first], blocks), is_live):
            adviser.look_at_passed(passed)
            self.totals.update(counts)
            yield from rendered

    def _works_for(self, code: Code) -> bool:
        """Return whether the same decoder gives the same columns for another code."""
        llr = 8.0 - 16.0 * code.encode(np.zeros((1, code.message_bits), np.uint8))
        try:
            with warnings.catch_warnings(action="ignore", category=SeqdecWarning):
                decode_frames(self.build(code), llr, self.columns)
        except SeqdecError:
            return False
        return True
