"""Polar and PAC codes."""

import re
import warnings
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, ValidationError, ValidatorFunctionWrapHandler, field_validator

from seqdec import Positions, SeqdecError, SeqdecWarning
from seqdec_kernels.common.block_search import MAX_LENGTH
from seqdec_kernels.polar.tree import transform
from seqdec_plugins.codes.block import Bits, BlockCode
from seqdec_plugins.codes.cyclic import Polynomial
from seqdec_plugins.codes.notation import is_sum, read_polynomial
from seqdec_plugins.codes.nr_tables import RELIABILITY
from seqdec_plugins.structure.polar_tree import BuiltOnTree


def coset_weights(weights: NDArray[np.float64]) -> NDArray[np.float64]:
    """For each i, the least weight of uF where the first one of u is at i, and bit j weighs weights[j].

    A word is (a + b, b). A one in a costs the lighter bit of its pair. If a is zero, a one in b costs both.

    >>> coset_weights(np.ones(8)).tolist()
    [1.0, 2.0, 2.0, 4.0, 2.0, 4.0, 4.0, 8.0]
    """
    nodes = weights[np.newaxis]
    while nodes.shape[1] > 1:
        left, right = np.hsplit(nodes, 2)
        nodes = np.hstack([np.minimum(left, right), left + right]).reshape(2 * len(nodes), -1)
    return nodes[:, 0]


def row_weights(positions: NDArray[np.intp]) -> NDArray[np.intp]:
    """The weights of these rows of F."""
    return np.array([2 ** int(position).bit_count() for position in positions])


class PolarCode(BlockCode, BuiltOnTree):
    """Polar and PAC codes: x = uF, without bit reversal."""

    name = "polar"

    class Options(BlockCode.Options):
        codeword_bits: int = Field(ge=2, le=MAX_LENGTH)
        """A power of two."""
        message_bits: int | None = Field(None, ge=1)
        """It may be left out where the profile is a list."""
        profile: Literal["5g", "reed-muller"] | Positions = "5g"
        """The information positions: 5G's most reliable, the heaviest rows, or a list or file, from 0."""
        convolution: Polynomial | None = None
        """An octal generator, such as 133, that makes it a PAC code. Its first bit taps the newest input."""

        @field_validator("profile", mode="wrap")
        @classmethod
        def _explain_both_forms(cls, value: Any, read: ValidatorFunctionWrapHandler) -> Any:
            try:
                return read(value)
            except ValidationError as error:
                cause = error.errors()[-1]["msg"].removeprefix("Value error, ")
                raise ValueError(f"neither 5g, reed-muller nor a list of positions: {cause}") from None

    @cached_property
    def information_positions(self) -> NDArray[np.intp]:
        """Where the message bits go, in rising order."""
        length, size, profile = self.options.codeword_bits, self.options.message_bits, self.options.profile
        if length.bit_count() != 1:
            raise SeqdecError(
                f"{length} is no power of two. Use 'puncture' on a longer code, or the family nr-polar",
                key="codeword_bits",
            )
        if not isinstance(profile, str):
            return _listed(np.sort(profile), length, size)
        if size is None:
            raise SeqdecError(f"this key is required with the profile {profile}", key="message_bits")
        if size > length:
            raise SeqdecError(f"{size} bits, with any CRC, do not fit in {length}", key="message_bits")
        if profile == "reed-muller":
            return np.sort(np.argsort(row_weights(np.arange(length)), kind="stable")[-size:])
        if length > len(RELIABILITY):
            raise SeqdecError(
                f"5g ends at {len(RELIABILITY):,} bits. Give reed-muller, or a list of positions",
                key="profile",
            )
        return np.sort(RELIABILITY[length > RELIABILITY][-size:])

    @cached_property
    def delays(self) -> list[int]:
        """Those that the convolution taps."""
        word = "1" if self.options.convolution is None else self.options.convolution
        if re.fullmatch("[01]{2,}", word):
            advice = f"If it is binary, write 0b{word[:80]}; if not, 0o{word[:80]}"
            warnings.warn(f"convolution is read as octal. {advice}", SeqdecWarning, 2)
        taps = format(read_polynomial(word, "convolution"), "b")[:: -1 if is_sum(word) else 1]
        if taps[0] != "1":
            raise SeqdecError("it must tap the newest input, as 133 and 1 + D^2 do", key="convolution")
        return [delay for delay, tap in enumerate(taps) if tap == "1"]

    def build_precoder(self) -> Bits:
        """The u of each message bit. Its first one is at that bit's information position."""
        positions, length = self.information_positions, self.options.codeword_bits
        rows = np.zeros((len(positions), length), np.uint8)
        for delay in self.delays:
            inside = np.flatnonzero(positions + delay < length)
            rows[inside, positions[inside] + delay] = 1
        return rows

    def build_unextended(self) -> Bits:
        if self.options.extended:
            raise SeqdecError("a polar code's length must stay a power of two", key="extended")
        return transform(self.build_precoder())

    def unextended_distance(self) -> int:
        return int(row_weights(self.information_positions).min())

    def describe(self) -> dict[str, str]:
        profile = self.options.profile
        lines = {"profile": profile if isinstance(profile, str) else "as listed"}
        if len(self.delays) > 1:
            lines["convolution"] = "u(i) = v(i)" + "".join(f" + v(i-{delay})" for delay in self.delays[1:])
        return {**lines, "bit order": "x = uF without bit reversal; the message fills rising positions"}


def _listed(positions: NDArray[np.intp], length: int, size: int | None) -> NDArray[np.intp]:
    if positions[-1] >= length:
        raise SeqdecError(
            f"{positions[-1]} is past the end: positions run from 0 to {length - 1}", key="profile"
        )
    if (repeated := positions[1:][np.diff(positions) == 0]).size:
        raise SeqdecError(f"{repeated[0]} is listed twice. Give positions, not a mask", key="profile")
    if size not in (None, len(positions)):
        raise SeqdecError(
            f"it lists {len(positions)} positions, but the message, with any CRC, has {size} bits",
            key="profile",
        )
    return positions
