"""The built-in plugins arrive through the same entry point and hooks as anyone else's."""

from collections.abc import Callable
from importlib import import_module
from importlib.resources import files
from pkgutil import iter_modules

from seqdec import hookimpl
from seqdec_plugins import bounds, channels, codes, decoders


@hookimpl
def register_plugins(register: Callable[[type], object]) -> None:
    """Every class in these folders that has a `name` of its own, but for mere stages of `ml`."""
    for package in (codes, channels, decoders, bounds):
        for found in iter_modules(package.__path__, f"{package.__name__}."):
            for member in vars(import_module(found.name)).values():
                defined_here = isinstance(member, type) and member.__module__.startswith(found.name)
                if defined_here and "name" in vars(member) and not hasattr(member, "is_only_a_stage"):
                    register(member)


@hookimpl
def register_codes(register: Callable[[str], object]) -> None:
    register(str(files("seqdec_codes")))


@hookimpl
def register_experiments(register: Callable[[str], object]) -> None:
    register(str(files("seqdec_experiments")))
