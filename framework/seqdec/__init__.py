"""Exact maximum-likelihood decoding of short binary codes, and bounds on what it costs.

>>> import seqdec
>>> code = seqdec.load_code("hamming7")
>>> seqdec.load_decoder("ml", code).decode([-2.0, 1.5, 3.0, -0.2, -1.0, 2.5, -1.8]).message
array([1, 0, 0, 0], dtype=uint8)
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

# Names load on first use, so that the command line starts without NumPy.
_HOMES = {
    "errors": ["NotApplicable", "NotOffered", "SeqdecError", "SeqdecWarning"],
    "bound": ["BitErrorBound", "ComplexityBound", "ErrorBound"],
    "channel": ["Channel"],
    "code.base": ["Code"],
    "decoder.result": ["Decision", "DecodeResult", "SoftResult"],
    "decoder.base": ["Decoder"],
    "decoder.false_alarm": ["false_alarm"],
    "files.options": ["BitMatrix", "CheckMatrix", "Options", "Positions"],
    "forecasting.point": ["forecast"],
    "code.parent": ["Parent"],
    "code.trellis": ["Trellis"],
    "registry.discovery": ["register"],
    "registry.hooks": ["hookimpl"],
    "registry.loading": ["load_bound", "load_channel", "load_code", "load_decoder"],
    "runner.replay": ["replay"],
    "runner.run": ["run"],
    "tracing.api": ["trace"],
    "user_results": ["Results", "load_results"],
}

__all__ = [
    "BitErrorBound",
    "BitMatrix",
    "Channel",
    "CheckMatrix",
    "Code",
    "ComplexityBound",
    "Decision",
    "DecodeResult",
    "Decoder",
    "ErrorBound",
    "NotApplicable",
    "NotOffered",
    "Options",
    "Parent",
    "Positions",
    "Results",
    "SeqdecError",
    "SeqdecWarning",
    "SoftResult",
    "Trellis",
    "false_alarm",
    "forecast",
    "gf2",
    "hookimpl",
    "load_bound",
    "load_channel",
    "load_code",
    "load_decoder",
    "load_results",
    "register",
    "replay",
    "run",
    "trace",
]

if _TYPE_CHECKING:
    from seqdec import gf2
    from seqdec.bound import BitErrorBound, ComplexityBound, ErrorBound
    from seqdec.channel import Channel
    from seqdec.code.base import Code
    from seqdec.code.parent import Parent
    from seqdec.code.trellis import Trellis
    from seqdec.decoder.base import Decoder
    from seqdec.decoder.false_alarm import false_alarm
    from seqdec.decoder.result import Decision, DecodeResult, SoftResult
    from seqdec.errors import NotApplicable, NotOffered, SeqdecError, SeqdecWarning
    from seqdec.files.options import BitMatrix, CheckMatrix, Options, Positions
    from seqdec.forecasting.point import forecast
    from seqdec.registry.discovery import register
    from seqdec.registry.hooks import hookimpl
    from seqdec.registry.loading import load_bound, load_channel, load_code, load_decoder
    from seqdec.runner.replay import replay
    from seqdec.runner.run import run
    from seqdec.tracing.api import trace
    from seqdec.user_results import Results, load_results
else:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                globals()[name] = getattr(_import_module(f"seqdec.{home}"), name)
                return globals()[name]
        if name == "gf2":
            return _import_module("seqdec.gf2")
        if name == "__version__":
            return _import_module("importlib.metadata").version("seqdec")
        raise AttributeError(f"module 'seqdec' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
