"""Conformance checks for plugins, to call from their tests. `seqdec check NAME` runs the same ones.

Each function raises AssertionError, listing every check that failed.

>>> check_decoder("gda", codes=["hamming7"])
"""

from collections.abc import Iterable as _Iterable
from typing import Any as _Any

from seqdec.testing import findings as _findings

__all__ = ["check_bound", "check_channel", "check_code", "check_decoder"]


def check_code(code: _Any) -> None:
    """`code` is a Code, or anything that `load_code` takes."""
    _require(_findings.of_code(code))


def check_channel(channel: _Any, **options: _Any) -> None:
    """`channel` is a name or a class."""
    _require(_findings.of_channel(channel, options))


def check_decoder(decoder: _Any, *, codes: _Iterable[_Any] | None = None, **options: _Any) -> None:
    """`decoder` is a name or a class. By default it meets a small code of each kind that it takes."""
    _require(_findings.of_decoder(decoder, options, codes))


def check_bound(bound: _Any, *, codes: _Iterable[_Any] | None = None, **options: _Any) -> None:
    """`bound` is a name or a class. If proved, it must lie above simulation, or below it if a floor."""
    _require(_findings.of_bound(bound, options, codes))


def _require(findings: list[_findings.Finding]) -> None:
    if problems := [
        f"{found.check}, on {found.subject}: {found.problem}" for found in findings if found.problem
    ]:
        raise AssertionError("\n".join(problems))
