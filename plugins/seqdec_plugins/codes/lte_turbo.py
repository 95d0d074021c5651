"""The turbo code of LTE: 3GPP TS 36.212, sections 5.1.3.2 and 5.1.4.1."""

from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from seqdec import Code, SeqdecError
from seqdec_plugins.codes.rate_matching import (
    Lengths,
    RateMatching,
    Transmission,
    Versions,
    read_buffer,
    read_transmissions,
)
from seqdec_plugins.codes.sparse_encoder import Bits
from seqdec_plugins.codes.turbo import TurboCode
from seqdec_plugins.structure.concatenation import Concatenation

_FEEDBACK, _FORWARD = 0b1101, 0b1011  # 1 + D^2 + D^3 and 1 + D + D^3.
# Table 5.1.4-1: the sub-block interleaver reads its 32 columns in bit-reversed order.
_COLUMNS = [int(f"{column:05b}"[::-1], 2) for column in range(32)]

# For each size, f1 and f2 of the quadratic permutation polynomial. The figures are those of Sionna's table.
# fmt: off
INTERLEAVERS = {
    40: (3, 10), 48: (7, 12), 56: (19, 42), 64: (7, 16), 72: (7, 18), 80: (11, 20),
    88: (5, 22), 96: (11, 24), 104: (7, 26), 112: (41, 84), 120: (103, 90), 128: (15, 32),
    136: (9, 34), 144: (17, 108), 152: (9, 38), 160: (21, 120), 168: (101, 84), 176: (21, 44),
    184: (57, 46), 192: (23, 48), 200: (13, 50), 208: (27, 52), 216: (11, 36), 224: (27, 56),
    232: (85, 58), 240: (29, 60), 248: (33, 62), 256: (15, 32), 264: (17, 198), 272: (33, 68),
    280: (103, 210), 288: (19, 36), 296: (19, 74), 304: (37, 76), 312: (19, 78), 320: (21, 120),
    328: (21, 82), 336: (115, 84), 344: (193, 86), 352: (21, 44), 360: (133, 90), 368: (81, 46),
    376: (45, 94), 384: (23, 48), 392: (243, 98), 400: (151, 40), 408: (155, 102), 416: (25, 52),
    424: (51, 106), 432: (47, 72), 440: (91, 110), 448: (29, 168), 456: (29, 114), 464: (247, 58),
    472: (29, 118), 480: (89, 180), 488: (91, 122), 496: (157, 62), 504: (55, 84), 512: (31, 64),
    528: (17, 66), 544: (35, 68), 560: (227, 420), 576: (65, 96), 592: (19, 74), 608: (37, 76),
    624: (41, 234), 640: (39, 80), 656: (185, 82), 672: (43, 252), 688: (21, 86), 704: (155, 44),
    720: (79, 120), 736: (139, 92), 752: (23, 94), 768: (217, 48), 784: (25, 98), 800: (17, 80),
    816: (127, 102), 832: (25, 52), 848: (239, 106), 864: (17, 48), 880: (137, 110), 896: (215, 112),
    912: (29, 114), 928: (15, 58), 944: (147, 118), 960: (29, 60), 976: (59, 122), 992: (65, 124),
    1008: (55, 84), 1024: (31, 64), 1056: (17, 66), 1088: (171, 204), 1120: (67, 140), 1152: (35, 72),
    1184: (19, 74), 1216: (39, 76), 1248: (19, 78), 1280: (199, 240), 1312: (21, 82), 1344: (211, 252),
    1376: (21, 86), 1408: (43, 88), 1440: (149, 60), 1472: (45, 92), 1504: (49, 846), 1536: (71, 48),
    1568: (13, 28), 1600: (17, 80), 1632: (25, 102), 1664: (183, 104), 1696: (55, 954), 1728: (127, 96),
    1760: (27, 110), 1792: (29, 112), 1824: (29, 114), 1856: (57, 116), 1888: (45, 354), 1920: (31, 120),
    1952: (59, 610), 1984: (185, 124), 2016: (113, 420), 2048: (31, 64), 2112: (17, 66), 2176: (171, 136),
    2240: (209, 420), 2304: (253, 216), 2368: (367, 444), 2432: (265, 456), 2496: (181, 468), 2560: (39, 80),
    2624: (27, 164), 2688: (127, 504), 2752: (143, 172), 2816: (43, 88), 2880: (29, 300), 2944: (45, 92),
    3008: (157, 188), 3072: (47, 96), 3136: (13, 28), 3200: (111, 240), 3264: (443, 204), 3328: (51, 104),
    3392: (51, 212), 3456: (451, 192), 3520: (257, 220), 3584: (57, 336), 3648: (313, 228), 3712: (271, 232),
    3776: (179, 236), 3840: (331, 120), 3904: (363, 244), 3968: (375, 248), 4032: (127, 168), 4096: (31, 64),
    4160: (33, 130), 4224: (43, 264), 4288: (33, 134), 4352: (477, 408), 4416: (35, 138), 4480: (233, 280),
    4544: (357, 142), 4608: (337, 480), 4672: (37, 146), 4736: (71, 444), 4800: (71, 120), 4864: (37, 152),
    4928: (39, 462), 4992: (127, 234), 5056: (39, 158), 5120: (39, 80), 5184: (31, 96), 5248: (113, 902),
    5312: (41, 166), 5376: (251, 336), 5440: (43, 170), 5504: (21, 86), 5568: (43, 174), 5632: (45, 176),
    5696: (45, 178), 5760: (161, 120), 5824: (89, 182), 5888: (323, 184), 5952: (47, 186), 6016: (23, 94),
    6080: (47, 190), 6144: (263, 480),
}
# fmt: on


class LteTurbo(TurboCode):
    """The turbo code of LTE, for one code block, with its rate matching if `codeword_bits` is given.

    Up to 32 transmissions send up to 131,072 bits in all. Those that together cannot tell all messages apart
    are refused. Filler bits, segmentation and a limited soft buffer are not covered.

    A `codeword_bits` that the code has without rate matching, such as 3 K + 12, only states that length, and
    the bits keep their order. Give `redundancy_version` as well to have them rate-matched.

    Redundancy version 0 gives DPDK's test vector. The others are tested only against a step-by-step reading
    of the standard's procedure.
    """

    name = "lte-turbo"

    class Options(Code.Options):
        message_bits: int = Field(ge=1)
        """One of the standard's 188 sizes from 40 to 6144, less the bits of any `crc`."""
        codeword_bits: Lengths | None = None
        """E, the bits that rate matching sends: a number, or a list with one for each transmission."""
        redundancy_version: Versions | None = None
        """Where in the circular buffer they start: 0 (default) to 3, or a list like `codeword_bits`."""

    unsupported_keys: ClassVar[dict[str, str]] = dict.fromkeys(
        ["limited_buffer", "buffer_bits", "n_cb", "ncb"], "a limited soft buffer"
    )
    _matching: RateMatching | None = None

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        size = self.options.message_bits
        if size not in INTERLEAVERS:
            raise SeqdecError(_why_not(size), key="message_bits")
        (linear, quadratic), steps = INTERLEAVERS[size], np.arange(size, dtype=np.intp)
        self.concatenation = Concatenation(_FEEDBACK, _FORWARD, (linear + quadratic * steps) * steps % size)
        lengths, versions = self.options.codeword_bits, self.options.redundancy_version
        if lengths is None and versions is not None:
            raise SeqdecError("rate matching also needs 'codeword_bits'", key="redundancy_version")
        if lengths is not None:
            # The definition names the version, so that its length is never read as a statement.
            self.options = self.options.model_copy(update={"redundancy_version": versions or 0})
            transmissions = read_transmissions(lengths, versions or 0)
            positions = np.concatenate([_select_bits(size, one) for one in transmissions])
            self._matching = RateMatching(LteTurbo(message_bits=size), positions, transmissions)
            self.parent, self.outputs_per_step = self._matching.parent, None

    @property
    def codeword_bits(self) -> int:
        return len(self._matching.parent.positions) if self._matching else super().codeword_bits

    @cached_property
    def sparse_checks(self) -> Any:
        return None if self._matching else super().sparse_checks

    def multiply(self, messages: Bits) -> Bits:
        return self._matching.multiply(messages) if self._matching else super().multiply(messages)

    def solve(self, words: Bits) -> Bits:
        return self._matching.solve(words) if self._matching else super().solve(words)

    def describe(self) -> dict[str, str]:
        linear, quadratic = INTERLEAVERS[self.message_bits]
        lines = super().describe() | {
            "interleaver": f"({linear} i + {quadratic} i^2) mod {self.message_bits}"
        }
        if self._matching:
            lines |= {"rate matching": self._matching.summary(), "bit order": "as sent, before scrambling"}
        return lines


def _select_bits(size: int, transmission: Transmission) -> NDArray[np.intp]:
    """Return the positions of the mother codeword that a transmission sends, in their order."""
    # The mother codeword takes a bit from each of the standard's three streams in turn, in its tail too.
    length = size + 4
    rows = -(-length // len(_COLUMNS))
    streams = np.full((rows * len(_COLUMNS), 3), -1, np.intp)
    streams[-length:] = np.arange(3 * length).reshape(length, 3)
    # Section 5.1.4.1.1. The second parity stream is read one place later.
    order = np.arange(len(streams)).reshape(rows, -1)[:, _COLUMNS].T.ravel()
    parity = np.column_stack([streams[order, 1], streams[(order + 1) % len(streams), 2]])
    # Section 5.1.4.1.2. The buffer has 96 columns, and the versions start a quarter of it apart.
    buffer = np.concatenate([streams[order, 0], parity.ravel()])
    return read_buffer(buffer, rows * (24 * transmission.version + 2), transmission.bits)


def _why_not(size: int) -> str:
    """It gives the differences too, since they also hold for a payload to which a CRC was added."""
    below = [f"{other} ({size - other} fewer)" for other in INTERLEAVERS if other < size]
    above = [f"{other} ({other - size} more)" for other in INTERLEAVERS if other > size]
    if not above:
        return f"a block of {size} bits needs segmentation, which is not covered. The largest has {below[-1]}"
    return f"LTE has no block of {size} bits. Take {' or '.join(below[-1:] + above[:1])}"
