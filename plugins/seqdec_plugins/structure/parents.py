"""The plainer code inside a code, if it has one."""

import numpy as np
from numpy.typing import NDArray

from seqdec import Code, Parent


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
