"""What is installed, by kind and name."""

import inspect
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any, TypeVar

import pluggy

from seqdec.bound import Bound
from seqdec.channel import Channel
from seqdec.code.base import Code
from seqdec.decoder.base import Decoder
from seqdec.errors import SeqdecError, SeqdecWarning, quote, suggest
from seqdec.files.options import Options
from seqdec.plugin import Plugin
from seqdec.registry import hooks

INTERFACES: dict[str, type[Plugin]] = {"family": Code, "channel": Channel, "decoder": Decoder, "bound": Bound}
KINDS = ("code", "experiment", *INTERFACES)
SCRIPT = "script"

PluginClass = TypeVar("PluginClass", bound=type[Plugin])


@dataclass(frozen=True)
class Entry:
    kind: str
    name: str
    value: Any
    """A plugin class, or the path of a YAML file."""
    origin: str
    """The distribution and its version, or SCRIPT."""


class Registry:
    def __init__(self) -> None:
        self.entries: dict[str, dict[str, Entry]] = {kind: {} for kind in KINDS}
        self.problems: list[str] = []

    def add(self, entry: Entry) -> None:
        holder = self.entries[entry.kind].get(entry.name)
        # Running a notebook cell again replaces the class that it registered before.
        if holder and not holder.origin == entry.origin == SCRIPT:
            raise SeqdecError(
                f"the {entry.kind} {entry.name!r} from {entry.origin} is ignored: "
                f"{holder.origin} has that name"
            )
        self.entries[entry.kind][entry.name] = entry

    def find(self, kind: str, name: object) -> Entry:
        entry = self.entries[kind].get(str(name).strip().lower())
        if entry is None:
            problems = "".join(f"\nNote: {problem}" for problem in self.problems)
            raise SeqdecError(
                f"unknown {kind} {quote(name)}. {suggest(str(name), self.entries[kind])}{problems}"
            )
        return entry

    def load(self, point: EntryPoint) -> None:
        """Add what one entry point offers. Its failures are noted and harm no other."""
        origin = f"{point.dist.name} {point.dist.version}" if point.dist else point.name
        try:
            offered = list(_offered(point, origin))
        except (Exception, SystemExit) as error:
            self.problems.append(f"the plugin {point.name} from {origin} failed to load: {error!r}")
            return
        for entry in offered:
            try:
                self.add(entry)
            except SeqdecError as clash:
                self.problems.append(str(clash))


def _offered(point: EntryPoint, origin: str) -> Iterator[Entry]:
    manager = pluggy.PluginManager("seqdec")
    manager.add_hookspecs(hooks)
    manager.register(point.load())
    manager.check_pending()
    classes: list[type] = []
    manager.hook.register_plugins(register=classes.append)
    yield from (_class_entry(plugin, origin) for plugin in classes)
    for kind, hook in (
        ("code", manager.hook.register_codes),
        ("experiment", manager.hook.register_experiments),
    ):
        paths: list[str] = []
        hook(register=paths.append)
        for path in map(Path, paths):
            files = sorted([*path.glob("*.yaml"), *path.glob("*.yml")]) if path.is_dir() else [path]
            yield from (Entry(kind, file.stem.lower(), file.resolve(strict=True), origin) for file in files)


def _class_entry(plugin: Any, origin: str) -> Entry:
    kinds = [
        kind for kind, base in INTERFACES.items() if isinstance(plugin, type) and issubclass(plugin, base)
    ]
    if not kinds:
        raise SeqdecError(f"{plugin!r} is not a subclass of Code, Channel, Decoder or a bound interface")
    title, base = plugin.__name__, INTERFACES[kinds[0]]
    if not re.fullmatch(r"[a-z0-9][a-z0-9._-]*", str(getattr(plugin, "name", ""))):
        raise SeqdecError(f"{title} needs a `name` of lower-case letters, digits and hyphens")
    if inspect.isabstract(plugin):
        raise SeqdecError(f"{title} does not implement {', '.join(sorted(plugin.__abstractmethods__))}")
    if not (
        isinstance(plugin.Options, type)
        and issubclass(plugin.Options, Code.Options if base is Code else Options)
    ):
        parent = "seqdec.Code.Options" if base is Code else "seqdec.Options"
        raise SeqdecError(f"{title}.Options must be a subclass of {parent}")
    return Entry(kinds[0], plugin.name, plugin, origin)


def _load_order(point: EntryPoint) -> tuple[bool, str, str]:
    # Our own come first, so that installing a package never changes what a known name means.
    distribution = point.dist.name.lower() if point.dist else ""
    return distribution != "seqdec", distribution, point.name


@cache
def registry() -> Registry:
    found = Registry()
    for point in sorted(entry_points(group="seqdec"), key=_load_order):
        found.load(point)
    for problem in found.problems:
        warnings.warn(problem, SeqdecWarning, stacklevel=2)
    return found


def register(plugin: PluginClass) -> PluginClass:
    """Make a plugin class in a script or notebook known by its `name`. Works as a decorator."""
    registry().add(_class_entry(plugin, SCRIPT))
    return plugin
