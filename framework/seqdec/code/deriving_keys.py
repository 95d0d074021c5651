"""The keys that every family gains, unless it has its own by that name."""

from pathlib import Path
from typing import Annotated, Any

import pydantic

from seqdec.code.crc import NAMED, Crc
from seqdec.code.crc_keys import CrcKeys, read_crc, write_crc
from seqdec.errors import SeqdecError
from seqdec.files.matrices import to_matrix
from seqdec.files.options import Options, Positions, reading


def _read_mask(value: Any, folder: Path) -> str:
    advice = "It is a mask, with 1 for each bit that is sent. For a list of positions there is the key 'send'"
    try:
        mask = to_matrix(value, folder)
    except SeqdecError as error:
        raise SeqdecError(f"{error}. {advice}") from None
    if 1 not in mask.shape:
        raise SeqdecError(f"expected one row, got {len(mask)}. {advice}")
    return "".join(map(str, mask.ravel()))


def _crc_schema(*_: Any) -> dict[str, Any]:
    return {"anyOf": [{"type": "string", "examples": sorted(NAMED)}, CrcKeys.model_json_schema()]}


CrcOption = Annotated[
    Crc,
    pydantic.GetPydanticSchema(lambda _, handler: handler(Any)),
    reading(lambda value, _: read_crc(value)),
    pydantic.PlainSerializer(write_crc),
    pydantic.GetPydanticSchema(get_pydantic_json_schema=_crc_schema),
]
Mask = Annotated[str, reading(_read_mask), pydantic.WithJsonSchema({"type": ["array", "string", "integer"]})]


class DerivingKeys(Options):
    extended: bool | None = None
    """Append an overall parity bit."""
    crc: CrcOption | None = None
    """A name, a polynomial such as x^6 + x + 1, or {bits, polynomial, initial, final_xor}."""
    shorten: int | None = pydantic.Field(None, ge=0)
    """This many leading message bits of a block code are zero, and not sent."""
    puncture: Mask | None = None
    """Which bits of the codeword are sent (1) or dropped (0)."""
    send: Positions | None = None
    """The positions of the codeword, from 0, in the order they are sent: a list, or a file."""
