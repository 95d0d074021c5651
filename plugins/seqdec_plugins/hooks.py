"""The built-in plugins arrive through the same entry point and hooks as anyone else's."""

from collections.abc import Callable, Iterator
from importlib import import_module
from importlib.resources import files
from pkgutil import iter_modules
from typing import Any

from seqdec import Code, hookimpl
from seqdec_plugins import bounds, channels, codes, decoders
from seqdec_plugins.weights import counting, summary
from seqdec_plugins.weights.low_weight_words import low_weight_words


@hookimpl
def register_plugins(register: Callable[[type], object]) -> None:
    """Every class in these folders that has a `name` of its own."""
    for package in (codes, channels, decoders, bounds):
        for found in iter_modules(package.__path__, f"{package.__name__}."):
            for member in vars(import_module(found.name)).values():
                defined_here = isinstance(member, type) and member.__module__.startswith(found.name)
                if defined_here and "name" in vars(member):
                    register(member)


@hookimpl
def register_codes(register: Callable[[str], object]) -> None:
    register(str(files("seqdec_codes")))


@hookimpl
def register_experiments(register: Callable[[str], object]) -> None:
    register(str(files("seqdec_experiments")))


# The hooks below are internal. They give the core the weights of any code.


@hookimpl
def weight_facts(code: Code) -> dict[str, Any]:
    return summary.block_facts(code)


@hookimpl
def count_weights(code: Code, up_to: int | None, max_effort: float) -> Iterator[counting.Counted]:
    return counting.count_weights(code, up_to, max_effort)


@hookimpl
def list_words(code: Code) -> tuple[Any, bool]:
    return low_weight_words(code)
