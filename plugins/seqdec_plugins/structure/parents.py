"""The plainer code inside a code, if it has one."""

import numpy as np
from numpy.typing import NDArray

from seqdec import Code, Parent, gf2


class BuiltOnTwoTrellises:
    """Marks the families of turbo codes."""


def parent_of(code: Code) -> Parent | None:
    return code.parent if isinstance(code.parent, Parent) else None


def inner_code(code: Code) -> Code:
    """The code that a decoder searches when it is `on_parent`."""
    return parent.code if (parent := parent_of(code)) else code


def count_checks(code: Code) -> int:
    return len(parent.checks) if (parent := parent_of(code)) else 0


def checks_of(code: Code) -> NDArray[np.uint8]:
    """The checks on the inner code's message; there may be none."""
    return parent.checks if (parent := parent_of(code)) else np.zeros((0, code.message_bits), np.uint8)


def passing_checks(code: Code, messages: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """Messages of the inner code, with the bits of the CRC and of shortening set so that they pass."""
    parent = parent_of(code)
    if not (parent and len(parent.checks)):
        return messages
    others = np.setdiff1d(np.arange(messages.shape[1]), parent.message_positions)
    syndromes, passing = gf2.multiply(messages, parent.checks.T), messages.copy()
    if syndromes.any():
        passing[:, others] ^= gf2.multiply(syndromes, gf2.right_inverse(parent.checks[:, others]).T)
    return passing


def checks_on_codewords(code: Code) -> NDArray[np.uint8]:
    """`checks_of`, as checks on the inner code's codeword."""
    inner, checks = inner_code(code), checks_of(code)
    if not len(checks):
        return np.zeros((0, inner.codeword_bits), np.uint8)
    return gf2.multiply(checks, gf2.right_inverse(inner.generator).T)
