"""A recipe is a plugin as a small picklable description, which each worker builds once."""

import hashlib
import inspect
import pickle
import threading
import traceback
import uuid
import warnings
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any
from weakref import WeakValueDictionary

import cloudpickle

from seqdec.code.families import build_code, family_of
from seqdec.errors import SeqdecError, SeqdecWarning
from seqdec.files.options import given_options
from seqdec.plugin import Plugin
from seqdec.registry.discovery import INTERFACES, SCRIPT, registry

_MOST_KEPT = 32  # Built plugins may hold large tables, and a cluster's worker outlives many runs.
_worker = threading.local()  # Dask runs several threads in a process, and a plugin need not be thread-safe.

# Unpickling a class where it was defined would freeze the globals that its methods read.
_defined_here: WeakValueDictionary[str, type[Plugin]] = WeakValueDictionary()

judged_by_behaviour: set[str] = set()
"""The keys of the recipes for which a `WorkerCheck` on this worker stands in for their revision."""


@cache
def revision_of(kind: str, plugin: type[Plugin]) -> str:
    """Return where a plugin comes from, and a digest of its methods, since a script has no version."""
    digest = hashlib.sha256()
    for name, member in sorted(vars(family_of(plugin)).items()):
        function = (
            getattr(member, "func", None)
            or getattr(member, "fget", None)
            or getattr(member, "__func__", member)
        )
        if inspect.isfunction(function) and not name.startswith("__annotate"):
            try:
                digest.update(inspect.getsource(function).encode())
            except OSError:
                code = function.__code__
                constants = [value for value in code.co_consts if not inspect.iscode(value)]
                digest.update(code.co_code + repr((code.co_names, constants)).encode())
        elif isinstance(member, int | float | str) and not name.startswith("__"):
            digest.update(repr((name, member)).encode())
    return f"{registry().find(kind, plugin.name).origin} ({digest.hexdigest()[:8]})"


@dataclass(frozen=True)
class Recipe:
    kind: str
    name: str
    revision: str
    options: bytes
    script_class: bytes | None
    """A class that no package provides travels whole."""
    key: str = field(default_factory=lambda: uuid.uuid4().hex)

    @classmethod
    def of(cls, plugin: Plugin) -> "Recipe":
        kind = next(kind for kind, base in INTERFACES.items() if isinstance(plugin, base))
        options, registered = given_options(plugin.options), family_of(type(plugin))
        scripted = registry().find(kind, plugin.name).origin == SCRIPT
        try:
            pickled = cloudpickle.dumps(options), cloudpickle.dumps(registered) if scripted else None
        except Exception as error:
            raise SeqdecError(f"the {kind} {plugin.name} cannot be sent to workers: {error}") from None
        recipe = cls(kind, plugin.name, revision_of(kind, registered), *pickled)
        if scripted:
            _defined_here[recipe.key] = registered
        return recipe

    def __str__(self) -> str:
        return f"the {self.kind} {self.name} from {self.revision.rpartition(' ')[0]}"

    def stands_for(self, thing: object) -> bool:
        return thing is self or (isinstance(thing, INTERFACES[self.kind]) and thing.name == self.name)

    def find_class(self) -> Any:
        if self.script_class:
            return _defined_here.get(self.key) or pickle.loads(self.script_class)
        if self.name not in registry().entries[self.kind]:
            raise SeqdecError(f"{self} is not installed")
        plugin = registry().find(self.kind, self.name).value
        revision = revision_of(self.kind, plugin)
        if revision != self.revision and self.key not in judged_by_behaviour:
            raise SeqdecError(f"the {self.kind} {self.name} is from {revision}, not {self.revision}")
        return plugin

    def build(self, *arguments: Any) -> Any:
        built = vars(_worker).setdefault("built", {})
        if (plugin := built.pop(self.key, None)) is None:
            with warnings.catch_warnings(action="ignore", category=SeqdecWarning):  # The user has seen them.
                found, options = self.find_class(), pickle.loads(self.options)
                plugin = build_code(found, options) if self.kind == "family" else found(*arguments, **options)
        built[self.key] = plugin
        if len(built) > _MOST_KEPT:
            del built[next(iter(built))]
        return plugin


def blame(error: BaseException, *suspects: Recipe) -> str:
    """Return a message that names the first plugin on the way to the error, which the runner called."""
    callees = [frame.f_locals.get("self") for frame, _ in traceback.walk_tb(error.__traceback__)]
    recipe = next(
        (suspect for callee in callees for suspect in suspects if suspect.stands_for(callee)), suspects[0]
    )
    if isinstance(error, SeqdecError):
        return f"{recipe} failed: {error}"
    where = traceback.extract_tb(error.__traceback__)[-1]
    return f"{recipe} raised {error!r} at {Path(where.filename).name}, line {where.lineno}"
