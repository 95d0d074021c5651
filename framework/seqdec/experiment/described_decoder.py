"""Which decoder a bound describes, in the form that results keep."""

import warnings
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from seqdec.bound import Bound, ComplexityBound
from seqdec.code.base import Code
from seqdec.compat.names import effort_unit_of
from seqdec.errors import SeqdecError, SeqdecWarning
from seqdec.files.options import parse_options
from seqdec.plugin import parse_label
from seqdec.registry.discovery import registry
from seqdec.registry.loading import load_decoder


def described_decoder(bound: Bound, code: Code) -> dict[str, Any]:
    """The fields `decoder`, `decoder_options` and `effort_unit` of the bound's values."""
    given = bound.decoder(code)
    fields: dict[str, Any] = {"decoder": given}
    try:
        spec = dict(given) if isinstance(given, Mapping) else parse_label(str(given))
        if spec.keys() != {"name"}:
            name, options = _settled(spec)
            settings = ", ".join(f"{key}={value}" for key, value in options.items())
            fields = {"decoder": f"{name}({settings})", "decoder_options": options}
        else:
            given = str(spec["name"]) if isinstance(given, Mapping) else given
            fields = {"decoder": given}
            registry().find("decoder", spec["name"])
    except SeqdecError as error:
        problem = f"the bound {bound.name} describes the decoder {given}: {error}"
        if isinstance(given, Mapping):
            raise SeqdecError(problem) from None
        # Any text was once taken as a name.
        warnings.warn(problem, SeqdecWarning, stacklevel=2)
        return fields
    if isinstance(bound, ComplexityBound):
        # A bound is still of use where its decoder is not installed, or cannot run.
        with suppress(Exception), warnings.catch_warnings(action="ignore", category=SeqdecWarning):
            fields["effort_unit"] = effort_unit_of(load_decoder(spec, code))
    return fields


def _settled(spec: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    """The name, and the given options as a decoder's definition writes them, even those at their defaults."""
    options = dict(spec)
    if "name" not in options:
        raise SeqdecError("a mapping needs the key 'name'")
    decoder = registry().find("decoder", options.pop("name")).value
    parsed = parse_options(decoder.Options, options)
    values = parsed.model_dump(mode="json")
    return decoder.name, {key: values.get(key) for key in sorted(parsed.model_fields_set)}
