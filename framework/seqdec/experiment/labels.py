"""The key `label` of a decoder or a bound, which belongs to the experiment and not to the plugin."""

from collections.abc import Mapping
from typing import Any

from seqdec.errors import SeqdecError, quote
from seqdec.files.yaml.entries import Entries
from seqdec.plugin import label_of
from seqdec.registry.discovery import registry


def take_label(kind: str, spec: Any) -> tuple[Any, str | None]:
    """Return a plugin's keys without the label, and the label. A plugin with such an option keeps it."""
    if not isinstance(spec, Mapping) or "label" not in (entries := Entries(spec)) or "name" not in entries:
        return spec, None
    with entries.locating("name"):
        options = registry().find(kind, entries["name"]).value.Options
    aliases = {field.alias for field in options.model_fields.values()}
    if "label" in {*options.model_fields, *aliases} or options.model_config.get("extra") == "allow":
        return spec, None
    with entries.locating("label"):
        label = entries["label"]
        if label is not None and (type(label) not in (str, int, float) or not str(label).strip()):
            raise SeqdecError(f"expected some text, got {quote(label)}", key="label")
    del entries["label"]
    return entries, None if label is None else " ".join(str(label).split())


def distinct_names(plugins: list[tuple[Any, str | None]]) -> dict[str, str]:
    """Return the given labels by their plugin's own name. No two plugins may share a name or a label."""
    names = [label_of(plugin) for plugin, _ in plugins]
    shown = [label or name for name, (_, label) in zip(names, plugins, strict=True)]
    for name, label in zip(names, shown, strict=True):
        if names.count(name) > 1:
            raise SeqdecError(f"{name} is listed twice")
        if shown.count(label) > 1:
            raise SeqdecError(f"two have the label {quote(label)}")
    return {name: label for name, label in zip(names, shown, strict=True) if label != name}
