"""What the checks share. A check is seeded, and returns its complaint, a Note, or None if all is well."""

from collections.abc import Callable

import numpy as np

from seqdec.arrays import Bits
from seqdec.code.base import Code

Suite = list[Callable[..., str | None]]
NOT_APPLICABLE = "not applicable"
BRUTE_FORCE_BITS = 14
STANDARD_ERRORS = 4.5


class Note(str):
    """Something that the plugin's author should know, and that is no failure."""


def some_messages(code: Code, count: int) -> Bits:
    return np.random.default_rng(1).integers(0, 2, (count, code.message_bits), np.uint8)


def all_codewords(code: Code) -> Bits:
    return code.encode(np.arange(2**code.message_bits)[:, np.newaxis] >> np.arange(code.message_bits) & 1)
