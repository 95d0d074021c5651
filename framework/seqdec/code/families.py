"""Gives every family the keys that derive a code from its own."""

import warnings
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from typing import Any, ClassVar

import pydantic

from seqdec.code.base import NOTE_KEYS, Code, parent_of
from seqdec.code.derived import Derived
from seqdec.code.deriving_keys import DerivingKeys
from seqdec.code.extended import Extended
from seqdec.code.masks import read_puncture
from seqdec.compat.names import member
from seqdec.compat.stated_length import may_state_length
from seqdec.errors import SeqdecError, SeqdecWarning, suggest
from seqdec.files.options import Options, given_options, parse_options
from seqdec.files.yaml.entries import Entries, canonical

_WITHOUT_EFFECT = {("shorten", "0"), *(("extended", no) for no in ("false", "no", "off", "0"))}


class _Size(Options):
    message_bits: int = pydantic.Field(ge=1)


class _Sizes(Options):
    """A family that has no such key takes it as a statement, which must be true."""

    message_bits: int | None = None
    codeword_bits: int | None = None


class FamilyMember(Derived):
    """Like a family, it is built from its options, and they tell all about it."""

    family: ClassVar[type[Code]]

    def __init__(self, entries: Mapping[str, Any] | None = None, /, **options: Any) -> None:
        given = Entries(entries or {}, options)
        added = _added_keys(self.family)
        keys = parse_options(DerivingKeys, _part(given, {*added} - {"puncture"}))
        notes = parse_options(Code.Options, _part(given, NOTE_KEYS))
        rest = _part(given, given.keys() - {*added, *NOTE_KEYS})

        size = self._message_size(rest)
        extra = sum(keys.zeros) + (keys.crc.bits if keys.crc else 0)
        rest.update({key: bits + extra for key, bits in size.items()})
        try:
            own = given_options(parse_options(self.family.Options, rest))
            base = self.family.carrying_crc(keys.crc.bits, **own) if keys.crc else self.family(**own)
            _ = base.message_bits  # Builds a block code, which may find that there is none of this size.
        except SeqdecError as error:
            if size and extra and error.key == "message_bits":
                error.args = (f"{error.args[0]}. That counts {extra} for 'crc' and 'shorten'",)
            raise
        whole = Extended(base) if keys.extended else base
        if "puncture" in added and given.get("puncture") is not None:
            keys = keys.model_copy(update={"puncture": _puncture(given, whole)})
        super().__init__(whole, keys)
        if keys.crc and (parent := parent_of(base)) and len(parent.checks):
            warnings.warn(
                f"{base.name} has {len(parent.checks)} check bits of its own, as a CRC, and 'crc' adds "
                f"{keys.crc.bits} more. Leave it out, unless you mean both",
                SeqdecWarning,
                2,
            )
        if (count := keys.zeros[0]) and member(self.family, "shortens_last", bool):
            warnings.warn(
                f"'shorten: {count}' puts the zeros before the message, but the standard of {base.name} puts "
                f"them after it. For its codewords, write 'shorten: {{last: {count}}}'",
                SeqdecWarning,
                2,
            )
        values = given_options(base.options) | given_options(notes) | given_options(keys) | size
        self.options = self.Options.model_construct(set(values), **values)

    def _message_size(self, given: Entries) -> dict[str, int]:
        """What the user sends, if the family is told its size."""
        field = self.family.Options.model_fields.get("message_bits")
        if field and given.get("message_bits") is not None:
            return dict(parse_options(_Size, _part(given, ["message_bits"])))
        return {"message_bits": field.default} if field and isinstance(field.default, int) else {}

    def __reduce__(self) -> tuple[Any, ...]:
        return build_code, (self.family, given_options(self.options)), {"title": self.title}


def _puncture(given: Entries, code: Code) -> str | dict[str, str]:
    """Return the mask. It is read last, since its notation depends on the code."""
    with given.locating():
        try:
            return read_puncture(given["puncture"], given.folder("puncture"), code)
        except SeqdecError as error:
            raise SeqdecError(str(error), key="puncture") from None


def _part(entries: Entries, keys: Any) -> Entries:
    part = Entries(entries)
    for key in entries.keys() - keys:
        del part[key]
    return part


def _added_keys(family: type[Code]) -> list[str]:
    own = set(map(canonical, family.Options.model_fields))
    return [key for key in DerivingKeys.model_fields if key not in own]


@cache
def with_deriving_keys(family: type[Code]) -> type[FamilyMember]:
    fields = DerivingKeys.model_fields
    added: dict[str, Any] = {key: (fields[key].annotation, fields[key]) for key in _added_keys(family)}
    options = pydantic.create_model("Options", __base__=family.Options, **added)
    members = {"name": family.name, "family": family, "Options": options, "__doc__": family.__doc__}
    return type(f"Derived{family.__name__}", (FamilyMember,), members)


def family_of(plugin: type) -> type:
    """The class that was registered."""
    return plugin.family if issubclass(plugin, FamilyMember) else plugin


def _of_stated_length(family: type[Code], entries: Entries) -> Code | None:
    """Return the code without its key `codeword_bits`, if it has that length anyway."""
    with suppress(SeqdecError):
        stated = parse_options(_Sizes, _part(entries, ["codeword_bits"])).codeword_bits
        code = build_code(family, _part(entries, entries.keys() - {"codeword_bits"}))
        if code.codeword_bits != stated:
            return None
        if (
            isinstance(code, Derived)
            and max(code.options.send or [stated]) < stated < code.base.codeword_bits
        ):
            warnings.warn(
                "'codeword_bits' is read as the length of 'send', which picks from the whole codeword. To "
                "reorder the bits of rate matching, give 'redundancy_version' too",
                SeqdecWarning,
                2,
            )
        return code
    return None


def build_code(family: type[Code], options: Mapping[str, Any]) -> Code:
    """The family's own code, unless a key derives another from it."""
    entries, added = Entries(options), _added_keys(family)
    if may_state_length(family.name, entries) and (plain := _of_stated_length(family, entries)):
        return plain
    known = [*added, *map(canonical, family.Options.model_fields)]
    with entries.locating():
        sizes = _part(entries, _Sizes.model_fields.keys() - known)
        claimed = given_options(parse_options(_Sizes, sizes)) if sizes else {}
        for key in sizes:
            del entries[key]
        for key in entries:
            if key not in known:
                if feature := (member(family, "unsupported_keys", dict) or {}).get(key):
                    raise SeqdecError(f"{family.name} does not cover {feature}", key=key)
                raise SeqdecError(f"unknown key. {suggest(key, known)}", key=key)
        for key in entries.keys() & added:
            if entries[key] is None or (key, str(entries[key]).lower()) in _WITHOUT_EFFECT:
                del entries[key]
        if entries.keys() & added:
            code: Code = with_deriving_keys(family)(entries)
        else:
            code = family(**given_options(parse_options(family.Options, entries)))
    with Entries(options).locating():
        for key, size in claimed.items():
            if size != (true := getattr(code, key)):
                raise SeqdecError(
                    f"in {family.name} it follows from the other keys, as {true}, not {size}", key=key
                )
    return code
