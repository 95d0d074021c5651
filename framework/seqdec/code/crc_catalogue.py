"""Greg Cook's catalogue of CRCs, from the package crccheck.

seqdec knows bits, not octets. What the catalogue calls reflected is the same division on the bits in the
order in which they are sent: each octet, and the CRC too, lowest bit first.
"""

import re
from functools import cache
from typing import NamedTuple

from seqdec.code.crc import Crc


class Catalogued(NamedTuple):
    name: str
    crc: Crc
    order: str


def plain_name(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


@cache
def catalogue() -> dict[str, Catalogued]:
    """By each of its names."""
    from crccheck.crc import ALLCRCCLASSES

    found: dict[str, Catalogued] = {}
    for entry in ALLCRCCLASSES:
        bits, final_xor = entry.width(), entry.xor_output()
        if entry.reflect_output():
            final_xor = int(f"{final_xor:0{bits}b}"[::-1], 2)
        crc = Crc(entry.poly() | 1 << bits, entry.initvalue(), final_xor)
        ends = [
            "lowest" if reflected else "highest"
            for reflected in (entry.reflect_input(), entry.reflect_output())
        ]
        order = f"each octet {ends[0]} bit first, and the CRC {ends[1]} bit first"
        found |= dict.fromkeys(entry._names, Catalogued(entry._names[0], crc, order))
    return found


def names_of(crc: Crc) -> dict[str, str]:
    """Its names in the catalogue, each with the order of bits that it stands for."""
    return {entry.name: entry.order for entry in catalogue().values() if entry.crc == crc}
