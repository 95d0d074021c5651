"""This module keeps the meaning that `codeword_bits` had for `lte-turbo` in 0.3.0: a statement of length."""

from collections.abc import Mapping
from typing import Any


def may_state_length(family: str, keys: Mapping[str, Any]) -> bool:
    """Return whether these keys have a length, and nothing else that came with rate matching."""
    return (
        family == "lte-turbo"
        and keys.get("codeword_bits") is not None
        and keys.get("redundancy_version") is None
        and not any(isinstance(keys.get(key), Mapping) for key in ("shorten", "send"))
    )
