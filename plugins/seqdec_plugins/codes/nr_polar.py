"""The polar codes of 5G NR: 3GPP TS 38.212, for one code block.

In the standard's letters, a message has A bits, and K with its CRC. The polar code has N, and E are sent.
"""

from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, field_validator

from seqdec import Parent, SeqdecError, gf2
from seqdec_kernels.polar.tree import transform
from seqdec_plugins.codes.block import Bits, BlockCode
from seqdec_plugins.codes.nr_tables import INPUT_INTERLEAVER, RELIABILITY, SUBBLOCKS
from seqdec_plugins.codes.polar import PolarCode, coset_weights, row_weights

Indices = NDArray[np.intp]

_CRCS = {6: 0x61, 11: 0xE21, 24: 0x1B2B117}
_PARITY_CHECK_BITS, _PARITY_CHECK_PERIOD = 3, 5
_RNTI_BITS = 16


class _MotherCode(PolarCode):
    """The code of N bits. A parity-check bit sums the message bits 5, 10, 15, ... places before it."""

    def __init__(self, length: int, information: Indices, parity_checks: Indices) -> None:
        super().__init__(codeword_bits=length, profile=information.tolist())
        self.information_positions, self.parity_check_positions = information, parity_checks

    def build_precoder(self) -> Bits:
        rows = super().build_precoder()
        gaps = self.parity_check_positions - self.information_positions[:, np.newaxis]
        rows[:, self.parity_check_positions] = (gaps > 0) & (gaps % _PARITY_CHECK_PERIOD == 0)
        return rows


class NrPolar(BlockCode):
    """5G NR's polar codes, with their CRC, interleavers and rate matching.

    It is one code block of 3GPP TS 38.212, of up to 8,192 sent bits. The length of the polar code, its frozen
    bits, and the choice among puncturing, shortening and repetition follow from the two sizes. The standard's
    CRC is built in, so a `crc` key adds a second one, with a warning.

    - The uplink takes 12 to 19 message bits with CRC6 and 3 parity-check bits, and 20 to 1,012 with CRC11. It
      interleaves the bits that are sent.
    - The downlink takes 12 to 140 message bits with CRC24C. It interleaves the message and its CRC.

    It refuses the uplink's small block codes, and its segmentation into two blocks, from 1,013 bits or from
    360 that are sent as 1,088 or more. Padding DCI to 12 bits, scrambling and modulation are left to you.

    The tests compare the encoder with published vectors for the uplink with CRC11, in all three kinds of rate
    matching, and for the broadcast channel. For parity-check bits, DCI, and the downlink's puncturing and
    shortening, they have only a second, literal encoder. Sionna 2.2 has neither parity-check bits nor an
    RNTI, and when it punctures it freezes one position fewer, so its codewords differ at a few sizes, such as
    15 downlink bits sent as 96.
    """

    name = "nr-polar"
    parent: Parent

    class Options(BlockCode.Options):
        message_bits: int = Field(ge=1)
        """A, the payload without its CRC."""
        codeword_bits: int = Field(ge=1, le=8192)
        """E, the bits that are sent."""
        link: Literal["uplink", "downlink"] = "uplink"
        """The uplink carries UCI, and the downlink the broadcast channel and DCI."""
        rnti: Annotated[int, Field(ge=0, le=0xFFFF)] | Literal["unknown"] | None = None
        """Makes a downlink message DCI: its CRC starts on 24 ones, and is masked with this number.

        With unknown, the RNTI is decoded too, and its 16 bits follow the message.
        """

        @field_validator("rnti", mode="before")
        @classmethod
        def _read_hexadecimal(cls, value: Any) -> Any:
            return int(value, 16) if isinstance(value, str) and value.lower().startswith("0x") else value

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self._refuse_uncovered()
        size, sent = self.options.message_bits, self.options.codeword_bits
        uplink = self.options.link == "uplink"
        self.crc_bits = (6 if size < 20 else 11) if uplink else 24
        protected = size + self.crc_bits
        length = _mother_length(protected, sent, 1024 if uplink else 512)
        self.rate_matching, positions, barred = _match_rate(protected, length, sent)

        usable = RELIABILITY[(length > RELIABILITY) & ~np.isin(RELIABILITY, barred)]
        needed = protected + (_PARITY_CHECK_BITS if self.crc_bits == 6 else 0)
        if needed > len(usable):
            raise SeqdecError(
                f"{sent} bits are too few: the message and its checks take {needed}", key="codeword_bits"
            )
        chosen = usable[-needed:]
        parity_checks = _place_parity_checks(chosen, protected, sent) if needed > protected else chosen[:0]
        mother = _MotherCode(length, np.setdiff1d(chosen, parity_checks), parity_checks)

        order = np.arange(protected) if uplink else _input_interleaver(protected)
        crc = gf2.remainders(_CRCS[self.crc_bits], size)
        checks = np.hstack([crc.T, np.eye(self.crc_bits, dtype=np.uint8)])
        # An unknown RNTI takes the last bits of the CRC from the checks, and gives them to the message.
        unknown = self.options.rnti == "unknown"
        check_bits, places = self.crc_bits - _RNTI_BITS * unknown, np.argsort(order)
        self.parent = Parent(
            code=mother,
            checks=checks[:check_bits].take(order, axis=1),
            message_positions=np.delete(places, slice(size, size + check_bits)),
            positions=positions[_channel_interleaver(sent)] if uplink else positions,
            remainders=crc[:, check_bits:] if unknown else None,
        )
        rows = mother.generator[places]
        self._mother_words = np.vstack(
            [rows[:size] ^ gf2.multiply(crc, rows[size:]), rows[size + check_bits :]]
        )
        if self.options.rnti is not None:
            offset = gf2.multiply([_dci_mask(size, 0 if unknown else self.options.rnti)], rows[size:])[0]
            self.inversion = offset[self.parent.positions]

    def _refuse_uncovered(self) -> None:
        options = self.options
        size, uplink = options.message_bits, options.link == "uplink"
        if options.extended:
            raise SeqdecError("the standard has no overall parity bit", key="extended")
        if uplink and options.rnti is not None:
            raise SeqdecError("only DCI has its CRC masked: add 'link: downlink'", key="rnti")
        if size < 12:
            instead = "the small block codes, which nr-polar does not cover" if uplink else "zeros up to 12"
            raise SeqdecError(f"below 12 bits the {options.link} uses {instead}", key="message_bits")
        if uplink and (size >= 1013 or (size >= 360 and options.codeword_bits >= 1088)):
            raise SeqdecError(
                "from 1,013 bits, or from 360 sent as 1,088 or more, the uplink uses code block "
                "segmentation, which nr-polar does not cover",
                key="message_bits",
            )
        if not uplink and size > 140:
            raise SeqdecError(f"the downlink takes up to 140 bits, not {size}", key="message_bits")

    def build_unextended(self) -> Bits:
        return self._mother_words.take(self.parent.positions, axis=1)

    def build_generator(self) -> Bits:
        """Repetition may take it past the limit of other block codes."""
        return self.build_unextended()

    def unextended_distance(self) -> int:
        times_sent = np.bincount(self.parent.positions, minlength=self.parent.code.codeword_bits)
        weights = np.where(self._mother_words.any(axis=0), times_sent, np.inf)
        first_ones = gf2.row_reduce(transform(self._mother_words))[1]
        return max(1, int(coset_weights(weights)[first_ones].min()))

    def describe(self) -> dict[str, str]:
        mother, rnti = self.parent.code, self.options.rnti
        checks = {6: "CRC6, and 3 parity-check bits", 11: "CRC11", 24: "CRC24C"}[self.crc_bits]
        if self.options.link == "downlink":
            masks = {None: "unmasked as on PBCH (DCI needs 'rnti')", "unknown": "whose RNTI ends the message"}
            checks += f", {masks[rnti]}" if rnti in masks else f", for RNTI 0x{rnti:04X}"
        return {
            "5G NR": f"{self.options.link}, with {checks}",
            "polar code": f"N = {mother.codeword_bits}, K = {mother.message_bits}",
            "rate matching": self.rate_matching,
            "bit order": "as sent, before scrambling",
        }


def _mother_length(protected: int, sent: int, longest: int) -> int:
    """Section 5.3.1."""
    length = 2 ** (sent - 1).bit_length()
    if 16 * sent <= 9 * length and 16 * protected < 9 * sent:
        length //= 2
    return max(32, min(length, 2 ** (8 * protected - 1).bit_length(), longest))


def _match_rate(protected: int, length: int, sent: int) -> tuple[str, Indices, Indices]:
    """Section 5.4.1: the method, the bits of x that are sent, and the bits of u that it freezes."""
    buffer = np.arange(length).reshape(32, -1)[SUBBLOCKS].ravel()
    if sent >= length:
        return "repetition" if sent > length else "none", np.resize(buffer, sent), buffer[:0]
    if 16 * protected > 7 * sent:
        return "shortening", buffer[:sent], buffer[sent:]
    weakened = 3 * length / 4 - sent / 2 if 4 * sent >= 3 * length else 9 * length / 16 - sent / 4
    return (
        "puncturing",
        buffer[-sent:],
        np.union1d(buffer[:-sent], np.flatnonzero(np.arange(length) < weakened)),
    )


def _place_parity_checks(chosen: Indices, protected: int, sent: int) -> Indices:
    """Section 5.3.1.2: the least reliable positions; in a long code, also the best row of least weight."""
    places = chosen[:_PARITY_CHECK_BITS].copy()
    if sent - protected + 3 > 192:
        best_first = chosen[_PARITY_CHECK_BITS:][::-1]
        places[-1] = best_first[row_weights(best_first).argmin()]
    return places


def _input_interleaver(protected: int) -> Indices:
    """Section 5.3.1.1."""
    shifted = INPUT_INTERLEAVER - (len(INPUT_INTERLEAVER) - protected)
    return shifted[shifted >= 0]


def _channel_interleaver(sent: int) -> Indices:
    """Section 5.4.1.3: written into a triangle by rows, and read by columns.

    >>> _channel_interleaver(6).tolist()
    [0, 3, 5, 1, 4, 2]
    """
    side = next(side for side in range(sent + 1) if side * (side + 1) >= 2 * sent)
    columns = np.concatenate([np.arange(width) for width in range(side, 0, -1)])
    return np.argsort(columns[:sent], kind="stable")


def _dci_mask(size: int, rnti: int) -> Bits:
    """Section 7.3.2: what 24 ones before the message, and the RNTI, add to the CRC."""
    of_ones = np.bitwise_xor.reduce(gf2.remainders(_CRCS[24], 24 + size)[:24])
    return of_ones ^ np.array([int(bit) for bit in f"{rnti:024b}"], np.uint8)
