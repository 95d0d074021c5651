"""Greg Cook's catalogue of CRCs, from the package crccheck.

seqdec knows bits, not octets. What the catalogue calls reflected is the same division on the bits in the
order in which they are sent: each octet, and the CRC too, lowest bit first.
"""

import re
from functools import cache
from typing import NamedTuple

from seqdec.code.crc import Crc

# Other names of the catalogue, and of CyberChef's list of checksums, that crccheck lacks.
_ALIASES = {
    "CRC-8/8H2F": "CRC-8/AUTOSAR",
    "X-CRC-12": "CRC-12/DECT",
    "CRC-16": "CRC-16/ARC",
    "CRC-16/IBM": "CRC-16/ARC",
    "CRC-16/A": "CRC-16/ISO-IEC-14443-3-A",
    "CRC-16/B": "CRC-16/IBM-SDLC",
    "CRC-16/BLUETOOTH": "CRC-16/KERMIT",
    "CRC-16/CCITT-ZERO": "CRC-16/XMODEM",
    "CRC-16/ZMODEM": "CRC-16/XMODEM",
    "CRC-32/NVME": "CRC-32/ISCSI",
    "CRC-32/PKZIP": "CRC-32/ISO-HDLC",
}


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
    return found | {alias: found[name] for alias, name in _ALIASES.items()}


def names_of(crc: Crc) -> dict[str, str]:
    """Its names in the catalogue, each with the order of bits that it stands for."""
    return {entry.name: entry.order for entry in catalogue().values() if entry.crc == crc}
