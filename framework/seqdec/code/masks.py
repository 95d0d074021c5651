"""The key `puncture` as people write it, and the ways in which it may have been meant otherwise."""

import re
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from seqdec.code.base import Code
from seqdec.compat.names import member, sparse_checks_of
from seqdec.errors import SeqdecError, SeqdecWarning
from seqdec.files.matrices import to_mask
from seqdec.files.options import Options, parse_options

_ADVICE = "It is a mask, with 1 for each bit that is sent. For a list of positions there is the key 'send'"
# A message repeats a mask of up to so many bits.
_SHOWN = 200


class _Blocks(Options):
    blocks: Any
    """A mask with a bit for each of the equal blocks of the whole codeword."""


def read_puncture(value: Any, folder: Path, code: Code | None = None) -> str | dict[str, str]:
    """Return the mask in the order of transmission, or {blocks: MASK}. `code` is the one that it cuts."""
    if isinstance(value, Mapping) and "ones" not in value:
        return {"blocks": _read_mask(parse_options(_Blocks, value).blocks, folder, None)}
    outputs = _outputs(code) if code else None
    mask = _read_mask(value, folder, outputs)
    if outputs and isinstance(value, str):
        _warn_of_rows(value, mask, outputs)
    elif code and not outputs:
        _warn_of_blocks(mask, code)
    return mask


def _outputs(code: Code) -> int | None:
    return code.trellis.outputs if code.trellis else member(code, "outputs_per_step", int)


def _read_mask(value: Any, folder: Path, outputs: int | None) -> str:
    try:
        rows = to_mask(value, folder)
    except SeqdecError as error:
        raise SeqdecError(f"{error}. {_ADVICE}") from None
    if 1 not in rows.shape and len(rows) != outputs:
        matrix = f", or one for each of the {outputs} outputs" if outputs else ""
        raise SeqdecError(f"expected one row{matrix}, got {len(rows)}. {_ADVICE}")
    return (rows.T + np.uint8(ord("0"))).tobytes().decode()


def _warn_of_rows(text: str, mask: str, outputs: int) -> None:
    """Text without semicolons is read straight through, even if it has a group for each output."""
    for separator in (",", r"[\s,]"):
        rows = [bits for part in re.split(separator, text) if (bits := re.sub("[^01]", "", part))]
        by_columns = "".join(map("".join, zip(*rows, strict=False)))
        if len(rows) == outputs and len(by_columns) == len(mask) and "".join(rows) == mask != by_columns:
            _warn(
                "puncture is read in the order of transmission. If it is a matrix with a row for each "
                f'output, write puncture: "{"; ".join(rows)[:_SHOWN]}", which is the mask '
                f"{by_columns[:_SHOWN]}; if not, leave out what stands between the bits"
            )
            return


def _warn_of_blocks(mask: str, code: Code) -> None:
    size, rest = divmod(code.codeword_bits, len(mask))
    if "0" in mask and size > 1 and not rest and _is_quasi_cyclic(code, size):
        _warn(
            f"puncture repeats bit by bit, though it has a bit for each of the code's blocks of {size}. To "
            f'drop whole blocks, write puncture: {{blocks: "{mask[:_SHOWN]}"}}; if not, write it out for '
            f"all {code.codeword_bits} bits"
        )


def _is_quasi_cyclic(code: Code, size: int) -> bool:
    """Return whether turning each block by one place gives the same checks, told by their fingerprints."""
    if (checks := sparse_checks_of(code)) is None:
        return False
    marks = np.random.default_rng(0).integers(2**40, size=(code.codeword_bits // size, size))
    before, after = (np.sort(checks @ np.roll(marks, turn, axis=1).ravel()) for turn in (0, 1))
    return np.array_equal(before, after)


def _warn(message: str) -> None:
    warnings.warn(message, SeqdecWarning, 3)
