"""Cyclic redundancy checks: their names, their notations, and their values."""

from dataclasses import dataclass

import numpy as np

from seqdec import gf2
from seqdec.arrays import Bits

MAX_BITS = 64
# The one CRC of the public catalogue that is longer.
DARC_BITS = 82


@dataclass(frozen=True)
class Crc:
    """The first message bit is the highest power, and the remainder follows, highest power first."""

    polynomial: int
    """Bit d is the coefficient of x^d, and the top term is included."""
    initial: int = 0
    final_xor: int | None = 0
    """None if it is unknown. Its bits then follow the message, and are decoded with it."""
    padding: int = 0
    """Zeros that follow the message into the division, and are not sent."""

    @property
    def bits(self) -> int:
        return self.polynomial.bit_length() - 1

    def affine_map(self, count: int) -> tuple[Bits, Bits]:
        """The CRC of `count` message bits is message @ matrix + offset."""
        length = count + self.padding
        # Row i is x^(length + bits - 1 - i). The start value adds to the first `bits` of the dividend.
        powers = np.vstack([gf2.remainders(self.polynomial, length), np.eye(self.bits, dtype=np.uint8)])
        offset = gf2.multiply(self._as_bits(self.initial), powers[: self.bits])
        return powers[:count], offset ^ self._as_bits(self.final_xor or 0)

    def _as_bits(self, number: int) -> Bits:
        return np.array([number >> power & 1 for power in reversed(range(self.bits))], np.uint8)

    def numbers(self) -> dict[str, int]:
        """The polynomial in each of the notations that tables use."""
        normal = self.polynomial ^ 1 << self.bits
        return {
            "full": self.polynomial,
            "normal": normal,
            "reversed": int(f"{normal:0{self.bits}b}"[::-1], 2),
            "Koopman": self.polynomial >> 1,
        }

    def as_hex(self, number: int) -> str:
        return f"0x{number:0{-(-self.bits // 4)}X}"

    def as_text(self) -> str:
        """
        >>> NAMED["nr-crc6"].as_text()
        'x^6 + x^5 + 1'
        """
        powers = [power for power in range(self.bits, -1, -1) if self.polynomial >> power & 1]
        return " + ".join({0: "1", 1: "x"}.get(power, f"x^{power}") for power in powers)

    def notations(self) -> dict[str, str]:
        written = {notation: self.as_hex(number) for notation, number in self.numbers().items()}
        return {"text": self.as_text(), **written, "full, in octal": f"{self.polynomial:o}"}

    def summary(self) -> str:
        parts = [f"{self.bits} bits after the message", f"start {self.as_hex(self.initial)}"]
        parts += [f"{self.padding} zeros of padding"] * bool(self.padding)
        unknown = f"unknown, as the last {self.bits} message bits"
        parts += [f"final XOR {unknown if self.final_xor is None else self.as_hex(self.final_xor)}"]
        names = ", ".join(name for name, crc in NAMED.items() if crc == self)
        return ", ".join(parts) + f" ({names})" * bool(names)


NAMED = {
    # 3GPP TS 38.212, section 5.1
    "nr-crc6": Crc(0x61),
    "nr-crc11": Crc(0xE21),
    "nr-crc16": Crc(0x11021),
    "nr-crc24a": Crc(0x1864CFB),
    "nr-crc24b": Crc(0x1800063),
    "nr-crc24c": Crc(0x1B2B117),
    # 3GPP TS 36.212, section 5.1.1
    "lte-crc8": Crc(0x19B),
    "lte-crc16": Crc(0x11021),
    "lte-crc24a": Crc(0x1864CFB),
    "lte-crc24b": Crc(0x1800063),
    # Three checks go by the name CCITT. The first is the plain remainder, as in papers on coding.
    "ccitt-16": Crc(0x11021),
    "ccsds-16": Crc(0x11021, initial=0xFFFF),
    "hdlc-16": Crc(0x11021, initial=0xFFFF, final_xor=0xFFFF),
    "ft8-crc14": Crc(0x6757, padding=5),
    "galileo-crc24": Crc(0x1864CFB),
    "gsm-fire40": Crc(0x10004820009, final_xor=2**40 - 1),
    "m17-crc16": Crc(0x15935, initial=0xFFFF),
}
