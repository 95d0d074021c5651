"""This module tries some frames with another sign or CRC mask, since a wrong one gives confident nonsense."""

import warnings
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from seqdec.arrays import Floats
from seqdec.code.base import Code
from seqdec.decoder.advice import DEFAULT_DECODER
from seqdec.decoder.base import Decoder
from seqdec.decoder.false_alarm import log_chance_of_fit
from seqdec.errors import SeqdecError, SeqdecWarning
from seqdec.plugin import definition_of
from seqdec.registry.loading import load_code, load_decoder

# Advice decodes frames several times over, so it takes few of them, and gives each a small budget.
FIRST_FRAMES = 8
_MOST_PASSED_FRAMES = 64
_EFFORT = 10**6
# A false-alarm chance must fall by this factor, and below its square.
_FAR_BETTER = np.log(30)


class Adviser:
    """An adviser looks at the first frames, and at the first that pass a false-alarm test. It warns once.

    `works_for` says whether the user's command would work with another code.
    """

    def __init__(self, code: Code, works_for: Callable[[Code], bool]) -> None:
        self.code, self.works_for, self.passed, self.done = code, works_for, 0, False

    def look_at_first(self, llr: Floats) -> None:
        if not (quick := self._quick):
            self.done = True
            return
        given, flipped = quick.decode(llr), quick.decode(-llr)
        redundancy = len(llr) * (self.code.codeword_bits - self.code.message_bits)
        is_flipped = redundancy >= 40 and flipped.discrepancy.sum() < 0.5 * given.discrepancy.sum()
        self._try_masks(llr, flipped.discrepancy.sum() if is_flipped else np.inf)
        if is_flipped and not self.done:
            self._warn("the frames fit the code far better with the opposite sign; see --flip-sign")

    def look_at_passed(self, llr: Floats) -> None:
        if not self.done and len(llr := llr[: _MOST_PASSED_FRAMES - self.passed]):
            self.passed += len(llr)
            self._try_masks(llr, np.inf)

    def _try_masks(self, llr: Floats, to_beat: float) -> None:
        """Warn of a mask that fits better. The false-alarm bound allows for the larger choice of words."""
        if not (self._quick and self._unmasked):
            return
        key, decoder = self._unmasked
        given, found, size = self._quick.decode(llr), decoder.decode(llr), self.code.message_bits
        own = log_chance_of_fit(size, llr, given.codeword)
        other = log_chance_of_fit(decoder.code.message_bits, llr, found.codeword)
        better = (other < own - _FAR_BETTER) & (other < -2 * _FAR_BETTER) & given.certified
        better |= ~given.certified & found.certified & (other < own - 2 * _FAR_BETTER)
        numbers = [int("".join(map(str, bits)), 2) for bits in found.message[better, size:]]
        masks = [mask for mask in dict.fromkeys(numbers) if mask != self._mask]
        if masks and found.discrepancy.sum() < to_beat * (1 - 1e-9):
            digits = -(-(decoder.code.message_bits - size) // 4)
            named = ", ".join(f"0x{mask:0{digits}X}" for mask in masks[:8])
            way = f". With '{key}: unknown' it is decoded too" * self.works_for(decoder.code)
            self._warn(f"the frames fit far better with the {key} {named}, so the messages may be wrong{way}")

    def _warn(self, advice: str) -> None:
        self.done = True
        warnings.warn(advice, SeqdecWarning, 2)

    @cached_property
    def _quick(self) -> Decoder | None:
        try:
            return load_decoder(DEFAULT_DECODER, self.code, max_effort=_EFFORT)
        except SeqdecError:
            return None

    @cached_property
    def _mask(self) -> int | None:
        crc = getattr(self.code.options, "crc", None)
        mask = getattr(crc, "final_xor", None) if crc else getattr(self.code.options, "rnti", None)
        return mask if isinstance(mask, int) else None

    @cached_property
    def _unmasked(self) -> tuple[str, Decoder] | None:
        """The key of the code's mask, and a decoder to which it is unknown."""
        if self._mask is None:
            return None
        keys: dict[str, Any] = definition_of(self.code) | {"spectrum": None}
        key = "final_xor" if "crc" in keys else "rnti"
        keys |= {"crc": keys["crc"] | {key: "unknown"}} if "crc" in keys else {key: "unknown"}
        try:
            with warnings.catch_warnings(action="ignore", category=SeqdecWarning):
                return key, load_decoder(DEFAULT_DECODER, load_code(keys), max_effort=_EFFORT)
        except SeqdecError:
            return None
