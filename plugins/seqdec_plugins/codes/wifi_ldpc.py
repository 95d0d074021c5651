"""The LDPC codes of IEEE 802.11n, which later versions of Wi-Fi keep."""

from fractions import Fraction
from typing import Any

import numpy as np

from seqdec import SeqdecError
from seqdec_plugins.codes.ldpc import LdpcCode, read_table
from seqdec_plugins.codes.sparse_encoder import lifted

_BLOCK_COLUMNS = 24


class WifiLdpc(LdpcCode):
    """Wi-Fi's twelve LDPC codes, of 648, 1,296 and 1,944 bits.

    The message comes first. The tables are from the copy in YairMZ/LDPC.
    """

    name = "wifi-ldpc"
    shortens_last = True

    class Options(LdpcCode.Options):
        codeword_bits: int
        """648, 1296 or 1944."""
        message_bits: int
        """1/2, 2/3, 3/4 or 5/6 of that."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        table, length = read_table("wifi_ldpc_shifts.csv"), self.options.codeword_bits
        for key in ("codeword_bits", "message_bits"):
            sizes, size, table = table[:, 0], getattr(self.options, key), table[:, 1:]
            if size not in sizes:
                *others, last = np.unique(sizes).tolist()
                raise SeqdecError(
                    f"expected {', '.join(map(str, others))} or {last}, got {size}. For Wi-Fi's shortening, "
                    "puncturing and repetition there are 'shorten: {last: N}', 'puncture' and 'send'",
                    key=key,
                )
            table = table[sizes == size]
        rows, columns = np.nonzero(table >= 0)
        self.sparse_checks = lifted(rows, columns, table[rows, columns], length // _BLOCK_COLUMNS)

    def describe(self) -> dict[str, str]:
        rate = Fraction(self.message_bits, self.codeword_bits)
        return {
            "IEEE 802.11": f"rate {rate}, Z = {self.codeword_bits // _BLOCK_COLUMNS}",
            "bit order": "the message, then the parity bits",
        }
