"""Conformance checks for plugins, to call from their tests. `seqdec check NAME` runs the same ones.

Each function raises AssertionError, listing every check that failed. Notes, which are no failures,
go to standard error.

Examples
--------
>>> check_decoder("gda", codes=["hamming7"])
"""

import sys as _sys
from collections.abc import Iterable as _Iterable
from typing import Any as _Any

from seqdec.testing import findings as _findings

__all__ = ["check_bound", "check_channel", "check_code", "check_decoder"]


def check_code(code: _Any) -> None:
    """`code` is a Code, or anything that `load_code` takes."""
    _require(_findings.of_code(code))


def check_channel(channel: _Any, **options: _Any) -> None:
    """`channel` is a name or a class. It is sent frames of a length that it takes, or those of `codes`."""
    own = "codes" in _findings.plugin_class("channel", channel).Options.model_fields
    codes = None if own else options.pop("codes", None)
    _require(_findings.of_channel(channel, options, codes))


def check_decoder(decoder: _Any, *, codes: _Iterable[_Any] | None = None, **options: _Any) -> None:
    """`decoder` is a name or a class. By default it meets a small code of each kind that it takes."""
    _require(_findings.of_decoder(decoder, options, codes))


def check_bound(bound: _Any, *, codes: _Iterable[_Any] | None = None, **options: _Any) -> None:
    """`bound` is a name or a class. If proved, it must lie above simulation, or below it if a converse."""
    _require(_findings.of_bound(bound, options, codes))


def _require(findings: list[_findings.Finding]) -> None:
    for note in dict.fromkeys(f"note: {found.check}: {found.note}" for found in findings if found.note):
        print(note, file=_sys.stderr)
    if problems := [
        f"{found.check}, on {found.subject}: {found.problem}" for found in findings if found.problem
    ]:
        raise AssertionError("\n".join(problems))
