"""Polar and PAC codes."""

import math
import re
import warnings
from functools import cached_property
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import (
    AfterValidator,
    Field,
    SerializerFunctionWrapHandler,
    ValidationError,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    field_serializer,
    field_validator,
    model_serializer,
)

from seqdec import BitMatrix, Code, Parent, Positions, SeqdecError, SeqdecWarning, gf2
from seqdec_kernels.common.block_search import MAX_LENGTH
from seqdec_kernels.polar.tree import transform
from seqdec_plugins.codes import polar_profiles as profiles
from seqdec_plugins.codes.block import Bits, BlockCode
from seqdec_plugins.codes.cyclic import Polynomial
from seqdec_plugins.codes.notation import is_sum, read_polynomial
from seqdec_plugins.codes.nr_tables import RELIABILITY
from seqdec_plugins.structure.polar_tree import BuiltOnTree


def coset_weights(weights: NDArray[np.float64]) -> NDArray[np.float64]:
    """For each i, the least weight of uF where the first one of u is at i, and bit j weighs weights[j].

    A word is (a + b, b). A one in a costs the cheaper bit of its pair. If a is zero, a one in b costs both.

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


def _whole_mask(matrix: Bits, info: ValidationInfo) -> str:
    if 1 not in matrix.shape or matrix.size != info.data.get("codeword_bits"):
        raise ValueError("it is not a mask")
    return "".join(map(str, matrix.ravel()))


class PolarCode(BlockCode, BuiltOnTree):
    """Polar and PAC codes: x = uF, or with bit reversal x = uBF."""

    name = "polar"

    class Options(BlockCode.Options):
        codeword_bits: int = Field(ge=2, le=MAX_LENGTH)
        """A power of two."""
        message_bits: int | None = Field(None, ge=1)
        """It may be left out where the information positions, or the frozen ones, are listed."""
        profile: Literal["5g", "reed-muller", "gaussian-approximation"] | Positions = "5g"
        """The information positions: 5G's, the heaviest rows, a design, or a list or file, from 0."""
        design_ebn0_db: float | None = Field(None, ge=-20, le=40)
        """For gaussian-approximation. It is per message bit without a CRC, at the full length."""
        frozen: Annotated[BitMatrix, AfterValidator(_whole_mask)] | Positions | None = Field(
            None, union_mode="left_to_right"
        )
        """In place of profile: the frozen positions from 0, or a mask of all positions with 1 for frozen."""
        reliability: Positions | None = None
        """In place of profile: all positions, least reliable first. A longer order is cut to the length."""
        convolution: Polynomial | None = None
        """An octal generator, such as 133, that makes it a PAC code. Its first bit taps the newest input."""
        systematic: bool | None = None
        """The message appears at the information positions of the codeword."""
        bit_reversed: bool | None = None
        """Send the codeword in bit-reversed order, as in Arikan's paper."""

        @field_validator("profile", "frozen", mode="wrap")
        @classmethod
        def _explain_both_forms(
            cls, value: Any, read: ValidatorFunctionWrapHandler, info: ValidationInfo
        ) -> Any:
            try:
                return read(value)
            except ValidationError as error:
                cause = error.errors()[-1]["msg"].removeprefix("Value error, ")
                others = "5g, reed-muller, gaussian-approximation"
                if info.field_name == "frozen":
                    others = f"a mask of {info.data.get('codeword_bits')} bits"
                raise ValueError(f"neither {others} nor a list of positions: {cause}") from None

        @field_serializer("frozen")
        def _as_given(self, frozen: Any) -> Any:
            return frozen

        @model_serializer(mode="wrap")
        def _without_replaced_profile(self, dump: SerializerFunctionWrapHandler) -> dict[str, Any]:
            replaced = self.frozen is not None or self.reliability is not None
            return {key: value for key, value in dump(self).items() if not (replaced and key == "profile")}

    @classmethod
    def carrying_crc(cls, crc_bits: int, /, **options: Any) -> Code:
        return cls(_crc_bits=crc_bits, **options)

    def __init__(self, _crc_bits: int = 0, **options: Any) -> None:
        super().__init__(**options)
        self._crc_bits, keys = _crc_bits, self.options
        if keys.codeword_bits.bit_count() != 1:
            raise SeqdecError(
                f"{keys.codeword_bits} is no power of two. Use 'puncture' on a longer code, or the "
                "family nr-polar",
                key="codeword_bits",
            )
        if len(given := sorted(keys.model_fields_set & {"profile", "frozen", "reliability"})) > 1:
            raise SeqdecError(
                f"it stands in place of '{given[1]}', so leave that out or set it to null", key=given[0]
            )
        if (keys.profile == "gaussian-approximation") != (keys.design_ebn0_db is not None):
            raise SeqdecError("it goes together with 'profile: gaussian-approximation'", key="design_ebn0_db")
        if keys.bit_reversed:  # B commutes with F, so the decoders search the code in its natural order.
            natural = {key: getattr(keys, key) for key in keys.model_fields_set - {"bit_reversed"}}
            inner, digits = PolarCode(_crc_bits, **natural), keys.codeword_bits.bit_length() - 1
            reversal = np.arange(keys.codeword_bits).reshape([2] * digits).T.ravel()
            no_checks = np.zeros((0, inner.message_bits), np.uint8)
            self.parent = Parent(inner, no_checks, np.arange(inner.message_bits), reversal)

    @cached_property
    def information_positions(self) -> NDArray[np.intp]:
        """Where the message bits go, in rising order."""
        keys = self.options
        length, size, profile = keys.codeword_bits, keys.message_bits, keys.profile
        if keys.frozen is not None or not isinstance(profile, str):
            return self._listed_positions()
        if size is None:
            named = f"the profile {profile}" if keys.reliability is None else "'reliability'"
            raise SeqdecError(f"this key is required with {named}", key="message_bits")
        if size > length:
            raise SeqdecError(f"{size} bits, with any CRC, do not fit in {length}", key="message_bits")
        if keys.reliability is not None:
            order = profiles.checked_order(keys.reliability, length)
        elif profile == "reed-muller":
            order = np.argsort(row_weights(np.arange(length)), kind="stable")
        elif profile == "gaussian-approximation":
            rate = (size - self._crc_bits) / length
            order = profiles.gaussian_order(length, keys.design_ebn0_db + 10 * math.log10(rate))
        elif length > len(order := RELIABILITY):
            raise SeqdecError(
                f"5g ends at {len(RELIABILITY):,} bits. Give reed-muller, gaussian-approximation, or a list",
                key="profile",
            )
        return profiles.most_reliable(order, length, size)

    def _listed_positions(self) -> NDArray[np.intp]:
        keys, length = self.options, self.options.codeword_bits
        if keys.frozen is None:
            key, positions = "profile", profiles.listed(keys.profile, length, "profile")
            count = f"it lists {len(positions)} positions"
        else:
            is_mask = isinstance(keys.frozen, str)
            frozen = (
                np.flatnonzero([*map(int, keys.frozen)])
                if is_mask
                else profiles.listed(keys.frozen, length, "frozen")
            )
            key, positions = "frozen", np.setdiff1d(np.arange(length), frozen)
            count = f"it leaves {len(positions)} positions"
        if not len(positions):
            raise SeqdecError(f"{count} for the message. For an order, use the key 'reliability'", key=key)
        if keys.message_bits not in (None, len(positions)):
            hints = {
                length: ". For an order, use 'reliability'",
                length - keys.message_bits: ". Are they 'frozen'?",
            }
            hint = hints.get(len(positions), "") * (key == "profile")
            raise SeqdecError(
                f"{count}, but the message, with any CRC, has {keys.message_bits} bits{hint}", key=key
            )
        if keys.frozen is None:
            profiles.warn_of_misread_profile(keys.profile, length)
        else:
            profiles.warn_of_misread_frozen_set(frozen, length)
        return positions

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
        if self.parent:
            return self.parent.code.generator.take(self.parent.positions, axis=1)
        rows = transform(self.build_precoder())
        if not self.options.systematic:
            return rows
        try:
            return gf2.multiply(gf2.right_inverse(rows[:, self.information_positions]), rows)
        except ValueError:
            raise SeqdecError(
                "with this convolution, the information positions of the codeword do not tell the message",
                key="systematic",
            ) from None

    def unextended_distance(self) -> int:
        if self.parent:
            return self.parent.code.designed_distance
        return int(row_weights(self.information_positions).min())

    def describe(self) -> dict[str, str]:
        keys = self.options
        profile = keys.profile if isinstance(keys.profile, str) else "as listed"
        if keys.design_ebn0_db is not None:
            profile += f", at an Eb/N0 of {keys.design_ebn0_db:g} dB"
        if keys.frozen is not None or keys.reliability is not None:
            profile = (
                "all but the frozen positions" if keys.reliability is None else "by the order of reliability"
            )
        lines = {"profile": profile}
        if len(self.delays) > 1:
            lines["convolution"] = "u(i) = v(i)" + "".join(f" + v(i-{delay})" for delay in self.delays[1:])
        encoding = "x = uBF, with bit reversal" if keys.bit_reversed else "x = uF without bit reversal"
        filled = "rising positions" + " of uF (systematic)" * bool(keys.systematic)
        return {**lines, "bit order": f"{encoding}; the message fills {filled}"}
