"""Names that tell the codes of a comparison apart."""

from collections.abc import Sequence
from typing import Any

from seqdec.code.base import NOTE_KEYS, Code
from seqdec.errors import SeqdecError
from seqdec.plugin import definition_of, label_of

_LONGEST_VALUE = 24


def distinct_labels(codes: Sequence[Code]) -> list[str]:
    """Each code's own label. Where that is shared, the keys that differ follow, or failing that a number."""
    labels = [label_of(code) for code in codes]
    for label in dict.fromkeys(labels):
        places = [place for place, code in enumerate(codes) if label_of(code) == label]
        if len(places) > 1:
            definitions = [definition_of(codes[place]) for place in places]
            for place, difference in zip(places, _differences(label, definitions), strict=True):
                labels[place] = " ".join([label.removesuffix(" (modified)"), *difference])
    return [
        f"{label} #{labels[: place + 1].count(label)}" if labels.count(label) > 1 else label
        for place, label in enumerate(labels)
    ]


def _differences(label: str, definitions: list[dict[str, Any]]) -> list[list[str]]:
    keys = [key for key in dict.fromkeys(key for one in definitions for key in one) if key not in NOTE_KEYS]
    keys = [key for key in keys if any(one.get(key) != definitions[0].get(key) for one in definitions)]
    values = [[one.get(key) for key in keys] for one in definitions]
    if any(values.count(own) > 1 for own in values):
        raise SeqdecError(f"{label} is listed twice")
    return [
        [_setting(key, value) for key, value in zip(keys, own, strict=True) if value is not None]
        for own in values
    ]


def _setting(key: str, value: Any) -> str:
    is_named = key in ("shorten", "send") and isinstance(value, dict)
    text = ",".join(f"{name}:{part}" for name, part in value.items()) if is_named else _text(value)
    return f"{key}={text}" if len(text) <= _LONGEST_VALUE else f"{key}=..."


def _text(value: Any) -> str:
    if isinstance(value, dict):
        value = [part for part in value.values() if part]
    return ",".join(map(_text, value)) if isinstance(value, list) else str(value)
