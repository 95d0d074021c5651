"""A family's code, with a CRC, shortened, punctured or reordered."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqdec.arrays import Bits
from seqdec.code.base import Code, parent_of
from seqdec.code.crc_catalogue import names_of
from seqdec.code.deriving_keys import DerivingKeys
from seqdec.code.extended import Extended
from seqdec.code.parent import Parent
from seqdec.code.probing import MAX_MATRIX_ENTRIES
from seqdec.code.recovery import Recovery
from seqdec.code.sending import sent_positions, shortened
from seqdec.errors import SeqdecError

# So many 64-bit words of codewords are weighed in a few hundredths of a second.
_QUICK_WORDS = 2**21


def _packed(rows: Bits) -> NDArray[np.uint64]:
    """A column of 64-bit words for each row."""
    padded = np.zeros((len(rows), -(-rows.shape[1] // 64) * 64), np.uint8)
    padded[:, : rows.shape[1]] = rows
    words = np.packbits(padded).view(np.uint64).reshape(len(rows), padded.shape[1] // 64)
    return np.ascontiguousarray(words.T)


class Derived(Code):
    """The family's encoder gets the message and its CRC, with the zeros of shortening before or after."""

    parent: Parent[Code]

    def __init__(self, base: Code, keys: DerivingKeys) -> None:
        self.base, self.crc, self._keys = base, keys.crc, keys
        before, after = keys.zeros
        shorten, crc_bits = before + after, keys.crc.bits if keys.crc else 0
        if shorten + crc_bits >= base.message_bits:
            raise SeqdecError(
                f"the code carries {base.message_bits} bits, so {shorten + crc_bits} leave no message",
                key="crc" if crc_bits else "shorten",
            )
        # An unknown mask leaves no check, and takes the CRC's places in the message.
        check_bits = 0 if keys.crc and keys.crc.final_xor is None else crc_bits
        self._message = slice(before, (end := base.message_bits - after) - check_bits)
        self._crc_places = slice(end - crc_bits, end)
        zero_bits = np.r_[:before, end : base.message_bits]
        self._encoder, zeros = shortened(base, zero_bits)
        self._positions = sent_positions(self._encoder, zeros, keys.puncture, keys.send)
        self._in_order = np.array_equal(self._positions, np.arange(base.codeword_bits))
        # How often each bit is sent, but for those that are always zero.
        self._copies = np.delete(np.bincount(self._positions, minlength=base.codeword_bits), zeros)

        checks = np.zeros((shorten + check_bits, base.message_bits), np.uint8)
        checks[np.arange(shorten), zero_bits] = 1
        constant = np.zeros(base.message_bits, np.uint8)
        remainders = None
        if self.crc:
            remainders, constant[self._crc_places] = self.crc.affine_map(end - before - crc_bits)
        if remainders is not None and check_bits:
            checks[shorten:, self._message] = remainders.T
            checks[shorten:, self._crc_places] = np.eye(crc_bits)
            self._crc_masks = _packed(remainders.T).T[:, :, np.newaxis]
        self.parent = self._flat_parent(checks, None if check_bits else remainders)
        inversion = self._encoder.encode(constant)[self._positions]
        self.inversion = inversion if inversion.any() else None
        key = "puncture" if keys.send is None else "send"
        self._recovery = None if self._copies.all() else Recovery(self, self._solve_with_zeros, key)

    def _flat_parent(self, checks: Bits, remainders: Bits | None) -> Parent[Code]:
        message = np.arange(self._message.start, self._message.stop)
        if (above := parent_of(self._encoder)) is None:
            return Parent(self._encoder, checks, message, self._positions, remainders)
        if above.remainders is not None and (self.crc or len(checks)):
            raise SeqdecError("a code with an unknown mask takes no further 'crc' or 'shorten'")
        placed = np.zeros((len(checks), above.code.message_bits), np.uint8)
        placed[:, above.message_positions] = checks
        return Parent(
            above.code,
            np.vstack([above.checks, placed]),
            above.message_positions[message],
            above.positions[self._positions],
            remainders if self.crc else above.remainders,
        )

    @property
    def message_bits(self) -> int:
        return self._message.stop - self._message.start

    @property
    def codeword_bits(self) -> int:
        return len(self._positions)

    def build_generator(self) -> Bits:
        if self.message_bits * max(self.codeword_bits, self.base.codeword_bits) > MAX_MATRIX_ENTRIES:
            raise SeqdecError(
                f"the generator matrix would be past the limit of {MAX_MATRIX_ENTRIES:,} entries"
            )
        return self.multiply(np.eye(self.message_bits, dtype=np.uint8))

    def multiply(self, messages: Bits) -> Bits:
        entered = messages = self._masked(messages)
        if self.message_bits < self.base.message_bits:
            entered = np.zeros((len(messages), self.base.message_bits), np.uint8)
            entered[:, self._message] = messages
        if self._message.stop < self._crc_places.stop:
            words = _packed(messages)
            sums = np.array([np.bitwise_xor.reduce(words & mask) for mask in self._crc_masks])
            entered[:, self._crc_places] = (np.bitwise_count(sums) & 1).T
        codewords = self._encoder.multiply(entered)
        return codewords if self._in_order else codewords.take(self._positions, axis=1)

    def solve(self, words: Bits) -> Bits:
        return self._recovery.solve(words) if self._recovery else self._solve_with_zeros(words)

    def _solve_with_zeros(self, words: Bits) -> Bits:
        """Zeros stand in for the bits that are not sent."""
        whole = np.zeros((len(words), self.base.codeword_bits), np.uint8)
        whole[:, self._positions] = words
        return self._masked(np.ascontiguousarray(self._encoder.solve(whole)[:, self._message]))

    def _masked(self, messages: Bits) -> Bits:
        return self.parent.masked(messages) if self.crc else messages

    @cached_property
    def sparse_checks(self) -> Any:
        """Those of the family, if its words are sent as they are."""
        return self.base.sparse_checks if self._in_order and not len(self.parent.checks) else None

    @cached_property
    def designed_distance(self) -> int:
        """Exact for few message bits. Otherwise the family's, on the positions that are sent least often."""
        words = -(-self.codeword_bits // 64)
        if words << min(self.message_bits, 64) <= _QUICK_WORDS:
            span = np.zeros((words, 1), np.uint64)
            for row in _packed(self.generator).T:
                span = np.hstack([span, span ^ row[:, np.newaxis]])
            return int(np.bitwise_count(span[:, 1:]).sum(axis=0).min())
        distance = int(np.sort(self._copies)[: self.base.designed_distance].sum())
        return max(distance, int(self._copies[self._copies > 0].min()))

    def describe(self) -> dict[str, str]:
        base = self.base
        length = base.codeword_bits - isinstance(base, Extended)
        lines = {"derived from": f"{base.name} ({length}, {base.message_bits})", **base.describe()}
        if self.crc:
            lines["outer crc" if "crc" in map(str.lower, lines) else "crc"] = self.crc.summary()
        if count := sum(self._keys.zeros):
            form = " of its systematic form" * (self._encoder is not base)
            end = "first" if self._message.start else "last"
            lines["shortened"] = f"by the {end} {count} message bits{form}"
        if self._keys.puncture or self._keys.send:
            counts = {"left out": np.sum(self._copies == 0), "repeated": np.sum(self._copies > 1)}
            parts = [f"{number} {what}" for what, number in counts.items() if number]
            parts += ["reordered"] * bool((np.diff(self._positions) < 0).any())
            if isinstance(self._keys.send, dict):
                parts.append(f"shuffled with the seed {self._keys.send['shuffle']}")
            lines["bits sent"] = ", ".join([f"{self.codeword_bits} from {len(self._copies)}", *parts])
        return lines

    def analyse(self) -> dict[str, Any]:
        facts = {"crc_polynomial": self.crc.notations()} if self.crc else {}
        if self.crc and (names := names_of(self.crc)):
            facts["crc_in_catalogue"] = names
        return facts | self.base.analyse_derived(self)
