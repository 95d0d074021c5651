"""Reads the members that the contracts gained after 0.1, which an older plugin may use in its own sense."""

import inspect
import warnings
from collections.abc import Mapping
from functools import cache
from typing import Any, TypeVar

from seqdec.errors import SeqdecWarning, quote

Member = TypeVar("Member")

BOUND_KINDS = ("upper", "floor", "achievable", "estimate")
_MEANT_AS_A_KIND = ("low", "converse", "floor", "achiev", "estimat", "approx")


def member(plugin: object, name: str, kind: type[Member]) -> Member | None:
    """Returns the plugin's attribute if it has the type that the contract gives it, and otherwise None."""
    value = getattr(plugin, name, None)
    return value if isinstance(value, kind) else None


def sparse_checks_of(code: Any) -> Any:
    """Returns `Code.sparse_checks` if it is a sparse matrix. The test spares importing SciPy."""
    checks = code.sparse_checks
    return checks if hasattr(checks, "toarray") else None


def effort_unit_of(decoder: object) -> str:
    """Returns what the decoder's effort counts."""
    unit = member(decoder, "effort_unit", str)
    return unit if unit and unit.strip() else "branch metrics"


@cache
def is_redeclared(kind: type, name: str, contract: type) -> bool:
    """Returns whether a class gives a meaning of its own to a member of its `contract`."""
    later = (base for base in kind.__mro__ if base not in contract.__mro__)
    return any(name in vars(base) or name in inspect.get_annotations(base) for base in later)


def counters_of(decision: object, contract: type) -> Mapping[str, Any] | None:
    """Returns `Decision.counters`, unless a subclass has a member of this name."""
    kind: type = type(decision)
    return None if is_redeclared(kind, "counters", contract) else vars(decision).get("counters")


def core_option(plugin: object, name: str, contract: type) -> Any:
    """Returns an option that the core honours, or None if the plugin declares one of this name itself."""
    options = getattr(plugin, "options", None)
    value = getattr(options, "__dict__", {}).get(name)
    return value if value is not None and isinstance(options, contract) else None


def add_core_options(plugin: type, contract: type) -> None:
    """Gives a decoder the core's options, if its own were built on `seqdec.Options` as in 0.1."""
    own: Any = plugin.Options  # type: ignore[attr-defined]
    if "max_false_alarm" not in getattr(own, "model_fields", ["max_false_alarm"]):
        bases = (contract,) if issubclass(contract, own) else (own, contract)
        place = {"__module__": plugin.__module__, "__qualname__": f"{plugin.__qualname__}.Options"}
        plugin.Options = type("Options", bases, place)  # type: ignore[attr-defined]


def bound_kind(bound: Any) -> str:
    """Returns `ErrorBound.kind`. Any other value means an upper bound, with a warning if it comes close."""
    kind = member(type(bound), "kind", str) or "upper"
    if kind in BOUND_KINDS:
        return kind
    if kind.lower().startswith(_MEANT_AS_A_KIND):
        warnings.warn(f"the bound {bound.name}: {unknown_kind(kind)}", SeqdecWarning, 3)
    return "upper"


def unknown_kind(kind: object) -> str:
    return f"its `kind` {kind!r} is none of {', '.join(BOUND_KINDS)}, so it is taken as an upper bound"


def channel_objection(channel: Any, code: object) -> str | None:
    """Returns `Channel.objection(code)`. A method that only comes close to the contract gets a warning."""
    method = inspect.getattr_static(channel, "objection")
    if not inspect.isfunction(getattr(method, "__func__", method)):
        return None
    names = [name.lstrip("_") for name in inspect.signature(channel.objection).parameters]
    ignored = f"`objection` of the channel {channel.name} is ignored"
    if names not in (["code"], [""]):
        if names:
            warnings.warn(f"{ignored}: its one argument must be named `code`", SeqdecWarning, 3)
    elif isinstance(reason := channel.objection(code), str) and reason:
        return reason
    elif reason:
        warnings.warn(f"{ignored}: {no_clause(reason)}", SeqdecWarning, 3)
    return None


def no_clause(reason: object) -> str:
    return f'it returned {quote(reason)}, where a clause such as "it needs ..." or None is expected'
