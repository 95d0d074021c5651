"""The keys that every family gains, unless it has its own by that name."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

import pydantic

from seqdec.code.crc import NAMED, Crc
from seqdec.code.crc_keys import CrcKeys, read_crc, write_crc
from seqdec.code.masks import read_puncture
from seqdec.errors import SeqdecError
from seqdec.files.options import Options, parse_options, reading
from seqdec.files.positions import to_positions


class _Last(Options):
    last: int = pydantic.Field(ge=0)


class _Shuffle(Options):
    shuffle: int = pydantic.Field(ge=0, lt=2**64)


def _read_shortening(value: Any, _: Path) -> int | dict[str, int]:
    if isinstance(value, Mapping):
        return parse_options(_Last, value).model_dump()
    try:
        return parse_options(_Last, {"last": value}).last
    except SeqdecError as error:
        raise SeqdecError(error.args[0]) from None


def _read_order(value: Any, folder: Path) -> list[int] | dict[str, int]:
    if isinstance(value, Mapping):
        return parse_options(_Shuffle, value).model_dump()
    return to_positions(value, folder)


def _or_mapping(
    plain: dict[str, Any], key: str, inner: dict[str, Any] | None = None
) -> pydantic.WithJsonSchema:
    """Return the schema of a plain value, or of a mapping from this one key to `inner` or a count."""
    entry = {key: inner or {"type": "integer", "minimum": 0}}
    mapping = {"type": "object", "properties": entry, "required": [key], "additionalProperties": False}
    return pydantic.WithJsonSchema({"anyOf": [plain, mapping]})


def _crc_schema(*_: Any) -> dict[str, Any]:
    return {"anyOf": [{"type": "string", "examples": sorted(NAMED)}, CrcKeys.model_json_schema()]}


CrcOption = Annotated[
    Crc,
    pydantic.GetPydanticSchema(lambda _, handler: handler(Any)),
    reading(lambda value, _: read_crc(value)),
    pydantic.PlainSerializer(write_crc),
    pydantic.GetPydanticSchema(get_pydantic_json_schema=_crc_schema),
]
_BITS = {"type": ["array", "string", "integer"]}
Mask = Annotated[str | dict[str, str], reading(read_puncture), _or_mapping(_BITS, "blocks", _BITS)]
Shortening = Annotated[
    int | dict[str, int], reading(_read_shortening), _or_mapping({"type": "integer", "minimum": 0}, "last")
]
Order = Annotated[
    list[int] | dict[str, int], reading(_read_order), _or_mapping({"type": ["array", "string"]}, "shuffle")
]


class DerivingKeys(Options):
    extended: bool | None = None
    """Append an overall parity bit."""
    crc: CrcOption | None = None
    """A name, a polynomial such as x^6 + x + 1, or {bits, polynomial, initial, final_xor}."""
    shorten: Shortening | None = None
    """This many leading message bits of a block code are zero, and not sent. {last: N} takes the last."""
    puncture: Mask | None = None
    """Which bits of the codeword are sent (1) or dropped (0). {blocks: MASK} drops whole blocks."""
    send: Order | None = None
    """The codeword's positions, from 0, in the order they are sent: a list, a file, or {shuffle: SEED}."""

    @property
    def zeros(self) -> tuple[int, int]:
        """This is how many zeros the shortening puts before the message, and how many after its CRC."""
        return (0, self.shorten["last"]) if isinstance(self.shorten, dict) else (self.shorten or 0, 0)
