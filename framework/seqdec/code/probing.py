"""Learning about a code from a few of its words, where its generator matrix would be too large."""

import numpy as np

from seqdec.arrays import Bits
from seqdec.code.base import Code

MAX_MATRIX_ENTRIES = 2**28
_QUICK_MATRIX_ENTRIES, _PROBES = 2**24, 128


def is_long(code: Code) -> bool:
    """Whether work on the whole generator matrix would take more than seconds."""
    return code.message_bits * code.codeword_bits > _QUICK_MATRIX_ENTRIES


def probes(code: Code) -> Bits:
    """Fixed random messages. A linear function that is not zero is zero on all with a chance of 2^-128."""
    return np.random.default_rng(1).integers(0, 2, (_PROBES, code.message_bits), np.uint8)
