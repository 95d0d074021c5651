"""What is installed, by kind and name."""

import inspect
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from typing import Any, TypeVar

import pluggy

from seqdec.bound import Bound
from seqdec.channel import Channel
from seqdec.code.base import Code
from seqdec.decoder import advice
from seqdec.decoder.base import Decoder
from seqdec.errors import SeqdecError, SeqdecWarning, quote, suggest
from seqdec.files.options import Options
from seqdec.plugin import Plugin
from seqdec.registry import hooks
from seqdec.registry.reserved_names import is_reserved

INTERFACES: dict[str, type[Plugin]] = {"family": Code, "channel": Channel, "decoder": Decoder, "bound": Bound}
KINDS = ("code", "experiment", *INTERFACES)
SCRIPT = "script"

PluginClass = TypeVar("PluginClass", bound=type[Plugin])


@dataclass(frozen=True)
class Entry:
    kind: str
    name: str
    source: Any
    """A plugin class, a partial that imports one, or the path of a YAML file."""
    origin: str
    """The distribution and its version, or SCRIPT."""

    @property
    def value(self) -> Any:
        return self.source() if isinstance(self.source, partial) else self.source

    @property
    def yields(self) -> bool:
        """Whether it is a built-in that gives up its name to a plugin."""
        return is_built_in(self.origin) and not is_reserved(self.kind, self.name)


def is_built_in(origin: str) -> bool:
    return origin.startswith("seqdec ")


class Registry:
    def __init__(self) -> None:
        self.entries: dict[str, dict[str, Entry]] = {kind: {} for kind in KINDS}
        self.built_ins: dict[tuple[str, str], Entry] = {}
        """By kind and name, also those that have yielded."""
        self._packages: list[pluggy.HookRelay] = []
        self.problems: list[str] = []

    def add(self, entry: Entry) -> None:
        holder = self.entries[entry.kind].get(entry.name)
        if holder and not _may_replace(entry, holder):
            raise SeqdecError(
                f"the {entry.kind} {entry.name!r} from {entry.origin} is ignored: "
                f"{holder.origin} has that name"
            )
        self.entries[entry.kind][entry.name] = entry
        if is_built_in(entry.origin):
            self.built_ins[entry.kind, entry.name] = entry

    def has_yielded(self, kind: str, name: str) -> bool:
        """Whether a plugin has taken this name from a built-in."""
        return (kind, name) in self.built_ins and not is_built_in(self.entries[kind][name].origin)

    def has_changed_hands(self, kind: str, name: str, origin: str) -> bool:
        """Whether a name that `origin` held has since passed from a built-in to a plugin, or back."""
        built_in = self.built_ins.get((kind, name))
        return bool(built_in and built_in.yields) and is_built_in(origin) == self.has_yielded(kind, name)

    def kinds_named(self, name: str) -> list[str]:
        """Where no kind is given, a built-in yields to a plugin of any kind."""
        named = [found[name] for found in self.entries.values() if name in found]
        taken = any(not is_built_in(entry.origin) for entry in named)
        return [entry.kind for entry in named if not (taken and entry.yields)]

    def find(self, kind: str, name: object) -> Entry:
        entry = self.entries[kind].get(str(name).strip().lower())
        if entry is None:
            problems = "".join(f"\nNote: {problem}" for problem in self.problems)
            raise SeqdecError(
                f"unknown {kind} {quote(name)}. {suggest(str(name), self.entries[kind])}{problems}"
            )
        return entry

    def ask(self, hook: str, **arguments: Any) -> Any:
        """Returns the first answer to a question in `hooks`. The built-in package is asked last."""
        answers = (getattr(package, hook)(**arguments) for package in reversed(self._packages))
        return next((answer for answer in answers if answer is not None), None)

    def load(self, point: EntryPoint) -> None:
        """Add what one entry point offers. Its failures are noted and harm no other."""
        origin = f"{point.dist.name} {point.dist.version}" if point.dist else point.name
        try:
            implemented = _hooks_of(point, origin)
            offered = list(_offered(implemented, origin))
        except (Exception, SystemExit) as error:
            self.problems.append(f"the plugin {point.name} from {origin} failed to load: {error!r}")
            return
        if not any(hook.get_hookimpls() for hook in vars(implemented).values()):
            self.problems.append(
                f"the plugin {point.name} from {origin} offers nothing: its entry point, {point.value}, must "
                "name a module with a hook such as register_plugins, marked with @seqdec.hookimpl"
            )
        self._packages.append(implemented)
        for entry in offered:
            try:
                self.add(entry)
            except SeqdecError as clash:
                self.problems.append(str(clash))


def _may_replace(entry: Entry, holder: Entry) -> bool:
    # Running a notebook cell again replaces the class that it registered before.
    return holder.origin == entry.origin == SCRIPT or (holder.yields and not is_built_in(entry.origin))


def _hooks_of(point: EntryPoint, origin: str) -> pluggy.HookRelay:
    manager = pluggy.PluginManager("seqdec")
    manager.add_hookspecs(hooks)
    manager.register(point.load())
    manager.check_pending()
    return manager.hook


def _offered(implemented: pluggy.HookRelay, origin: str) -> Iterator[Entry]:
    classes: list[type] = []
    implemented.register_plugins(register=classes.append)
    yield from (_class_entry(plugin, origin) for plugin in classes)
    lazy: list[tuple[str, str, Callable[[], type]]] = []
    implemented.register_lazily(register=lambda kind, name, load: lazy.append((kind, name, load)))
    for kind, name, load in lazy:
        if kind not in INTERFACES:
            raise SeqdecError(f"register_lazily got the kind {quote(kind)}. {suggest(str(kind), INTERFACES)}")
        yield Entry(kind, name, partial(_imported, kind, name, load, origin), origin)
    for kind, hook in (
        ("code", implemented.register_codes),
        ("experiment", implemented.register_experiments),
    ):
        paths: list[str] = []
        hook(register=paths.append)
        for path in map(Path, paths):
            files = sorted([*path.glob("*.yaml"), *path.glob("*.yml")]) if path.is_dir() else [path]
            yield from (Entry(kind, file.stem.lower(), _found(file, origin), origin) for file in files)


@cache
def _imported(kind: str, name: str, load: Callable[[], type], origin: str) -> type:
    entry = _class_entry(load(), origin)
    if (entry.kind, entry.name) != (kind, name):
        raise SeqdecError(
            f"{origin} offers the {kind} {name!r}, but its class is the {entry.kind} {entry.name!r}"
        )
    return entry.source


def _found(file: Path, origin: str) -> Path:
    return file if is_built_in(origin) else file.resolve(strict=True)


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
    # Our own come first, so that installing a package never changes what a reserved name means.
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


def _installed_decoders() -> Iterator[type]:
    """Yields the default decoder, the other built-in ones, and then those of plugins."""
    entries = registry().entries["decoder"].values()
    for entry in sorted(entries, key=lambda e: (e.name != advice.DEFAULT_DECODER, not is_built_in(e.origin))):
        with suppress(Exception):  # A plugin that cannot be imported is reported when it is asked for.
            yield entry.value


advice.installed_decoders = _installed_decoders


def register(plugin: PluginClass) -> PluginClass:
    """Make a plugin class in a script or notebook known by its `name`. Works as a decorator."""
    registry().add(_class_entry(plugin, SCRIPT))
    return plugin
