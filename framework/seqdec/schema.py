"""JSON Schemas of code and experiment files, for editors. They cover whatever plugins are installed."""

from typing import Any

from seqdec.channel import axes_of
from seqdec.code.base import Code
from seqdec.code.deriving_keys import DerivingKeys
from seqdec.code.families import with_deriving_keys
from seqdec.experiment.keys import ExperimentKeys, RareEvents, Stop, SuiteKeys
from seqdec.files.docstrings import attribute_docstrings
from seqdec.files.references import ReferenceKeys
from seqdec.files.sweep import Range
from seqdec.registry.discovery import Entry, registry

Schema = dict[str, Any]
_DRAFT = {"$schema": "https://json-schema.org/draft/2020-12/schema"}
# YAML 1.1 readers leave 1e6 as text.
_WHOLE_NUMBER = {"type": "string", "pattern": r"^[0-9.]+[eE]\+?[0-9]+$"}
_LABEL = {"type": ["string", "number"]}


def code_schema() -> Schema:
    return {**_DRAFT, "title": "seqdec code", **_code()}


def experiment_schema() -> Schema:
    experiment = _keys(ExperimentKeys)
    sweep = _one_or_many({"anyOf": [{"type": ["number", "string"]}, _keys(Range)]})
    axes = sorted({axis for entry in registry().entries["channel"].values() for axis in axes_of(entry.value)})
    for key, schema in {
        "code": {"anyOf": [_name("code"), _code()]},
        "codes": _one_or_many({"anyOf": [_name("code"), _code(label=_LABEL, stop=_keys(Stop))]}),
        "channel": _plugin("channel"),
        "decoders": _one_or_many(_plugin("decoder", label=_LABEL)),
        "bounds": _one_or_many(_plugin("bound", label=_LABEL)),
        "stop": _keys(Stop),
        "rare_events": {"anyOf": [{"type": "boolean"}, _keys(RareEvents)]},
        "reference": _one_or_many({"anyOf": [{"type": "string"}, _keys(ReferenceKeys)]}),
        **{axis: {**sweep, "description": "A number, a list, or start:step:stop."} for axis in axes},
    }.items():
        experiment["properties"].setdefault(key, {}).update(schema)
    experiment["oneOf"] = [{"required": [axis]} for axis in axes]
    experiment["allOf"] = [{"oneOf": [{"required": ["code"]}, {"required": ["codes"]}]}]
    return {
        **_DRAFT,
        "title": "seqdec experiment",
        "if": {"required": ["experiments"]},
        "then": _keys(SuiteKeys),
        "else": experiment,
    }


def _keys(model: Any, **extra: Schema) -> Schema:
    schema = model.model_json_schema()
    schema = _inlined(schema, schema.pop("$defs", {}))
    for key, text in attribute_docstrings(DerivingKeys).items() if issubclass(model, Code.Options) else ():
        schema["properties"].get(key, {}).setdefault("description", text)
    schema["properties"] |= extra
    return schema


def _inlined(schema: Any, definitions: Schema, depth: int = 0) -> Any:
    """With references resolved, so that it can stand anywhere, and with 1e6 and 1e-3 allowed as numbers."""
    if isinstance(schema, list):
        return [_inlined(item, definitions, depth) for item in schema]
    if not isinstance(schema, dict):
        return schema
    if "$ref" in schema:
        target = definitions[schema["$ref"].rpartition("/")[2]]
        return _inlined(target, definitions, depth + 1) if depth < 8 else {}
    if schema.get("type") == "integer":
        return {**schema, **_WHOLE_NUMBER, "type": ["integer", "string"]}
    if schema.get("type") == "number":
        return {**schema, "pattern": r"^[0-9.]+[eE][+-]?[0-9]+$", "type": ["number", "string"]}
    return {key: _inlined(value, definitions, depth) for key, value in schema.items()}


def _one_or_many(schema: Schema) -> Schema:
    return {"anyOf": [schema, {"type": "array", "items": schema}]}


def _name(kind: str) -> Schema:
    return {"type": "string", "examples": sorted(registry().entries[kind])}


def _options(entry: Entry) -> Any:
    return (with_deriving_keys(entry.value) if entry.kind == "family" else entry.value).Options


def _beside(entry: Entry, extra: dict[str, Schema]) -> dict[str, Schema]:
    """Return the extra keys that the plugin does not have as options of its own."""
    return {key: schema for key, schema in extra.items() if key not in _options(entry).model_fields}


def _by_key(key: str, kind: str, **extra: Schema) -> Schema:
    """A mapping whose other keys depend on the plugin that `key` names."""
    entries = registry().entries[kind]
    cases = [
        {
            "if": {"properties": {key: {"const": name}}},
            "then": _keys(_options(entry), **{key: {}}, **_beside(entry, extra)),
        }
        for name, entry in entries.items()
    ]
    return {
        "type": "object",
        "required": [key],
        "properties": {key: {"enum": sorted(entries)}},
        "allOf": cases,
    }


def _plugin(kind: str, **extra: Schema) -> Schema:
    return {"anyOf": [{"enum": sorted(registry().entries[kind])}, _by_key("name", kind, **extra)]}


def _code(**extra: Schema) -> Schema:
    any_family: Schema = {}
    for entry in registry().entries["family"].values():
        for key, schema in _keys(_options(entry))["properties"].items():
            any_family.setdefault(key, {"anyOf": []})["anyOf"].append(schema)
    named = {
        "required": ["name"],
        "properties": {"name": _name("code"), **any_family, **extra},
        "additionalProperties": False,
    }
    defined = _by_key("family", "family", name={"type": "string"}, **extra)
    return {"type": "object", "if": {"required": ["family"]}, "then": defined, "else": named}
