"""Bounds on the mean effort of the simplified GDA (block codes) and the MLSDA (convolutional codes).

The theory is imported late, since it brings SciPy.
"""

from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator, Field, WithJsonSchema

from seqdec import Code, ComplexityBound, Parent

_MAX_TREE_LEVELS = 1000  # A larger tree overflows a float.


def symbol_snr(code: Code, ebn0_db: float) -> float:
    return code.rate * 10 ** (ebn0_db / 10)


class SequentialBound(ComplexityBound):
    def decoder(self, code: Code) -> str:
        return "mlsda" if code.trellis else "simplified-gda"

    def objection(self, code: Code) -> str | None:
        if isinstance(code.parent, Parent) and code.parent.code.trellis:
            lacks = "the CRC" if len(code.parent.checks) else "the order in which bits are sent"
            return (
                f"on a convolutional code it describes mlsda, which knows only the trellis, and not {lacks}"
            )
        if code.trellis is None and code.message_bits > _MAX_TREE_LEVELS:
            return f"it takes block codes of up to {_MAX_TREE_LEVELS} message bits"
        return None


class Chernoff(SequentialBound):
    """The paper's Theorems 1 and 2, without the Berry-Esseen factor."""

    name = "chernoff"

    def proved(self, code: Code) -> bool:
        """Theorem 2 charges only the lightest path into a node, and can fall below the truth."""
        return code.trellis is None

    def objection(self, code: Code) -> str | None:
        from seqdec_plugins.theory.theorems import trellis_objection

        return trellis_objection(code.trellis) if code.trellis else super().objection(code)

    @property
    def constant(self) -> float | None:
        return None

    def compute(self, code: Code, ebn0_db: float) -> float:
        from seqdec_plugins.theory import extension_bound, theorems

        def log_chance(d: NDArray, f: NDArray, _: NDArray) -> NDArray:
            return extension_bound(d, f, symbol_snr(code, ebn0_db), constant=self.constant, log=True)

        if code.trellis:
            return theorems.trellis_effort(code.trellis, log_chance)
        return theorems.tree_effort(code, log_chance)


def _named_constant(value: Any) -> Any:
    if isinstance(value, str):
        from seqdec_plugins.theory import SHEVTSOVA, SHIGANOV

        if value.lower() not in (constants := {"shiganov": SHIGANOV, "shevtsova": SHEVTSOVA}):
            raise ValueError(f"expected a number, shiganov or shevtsova, got {value!r}")
        return constants[value.lower()]
    return value


class BerryEsseen(Chernoff):
    """The paper's Theorem 1 (proved) and Theorem 2 (an estimate)."""

    name = "berry-esseen"

    class Options(Chernoff.Options):
        constant: Annotated[
            float,
            Field(gt=0),
            BeforeValidator(_named_constant),
            WithJsonSchema({"anyOf": [{"type": "number"}, {"enum": ["shiganov", "shevtsova"]}]}),
        ] = 0.7655
        """The Berry-Esseen constant: a number, shiganov (0.7655, as in the paper) or shevtsova (0.4690)."""

    @property
    def constant(self) -> float:
        return self.options.constant

    def proved(self, code: Code) -> bool:
        from seqdec_plugins.theory import SHEVTSOVA

        return super().proved(code) and self.constant >= SHEVTSOVA


class ExactTail(SequentialBound):
    """Proved for both decoders, from the exact probability that a node is extended."""

    name = "exact-tail"

    def proved(self, code: Code) -> bool:
        return True

    def objection(self, code: Code) -> str | None:
        from seqdec_plugins.theory.segments import MAX_LEVELS, MAX_MEMORY

        if code.trellis is None:
            return super().objection(code)
        if code.trellis.termination == "tail-biting":
            return "its proof needs a known start state, which a tail-biting code lacks"
        if sum(code.trellis.memories) > MAX_MEMORY or code.trellis.message_steps > MAX_LEVELS:
            return (
                f"it visits every node, so it takes a total memory of up to {MAX_MEMORY}, and "
                f"{MAX_LEVELS:,} levels"
            )
        return None

    def compute(self, code: Code, ebn0_db: float) -> float:
        from seqdec_plugins.theory import extension_bound, extension_probability, segments, theorems

        gamma = symbol_snr(code, ebn0_db)
        if code.trellis:
            return segments.segment_effort(code.trellis, gamma)

        def log_chance(d: NDArray, f: NDArray, log_nodes: NDArray) -> NDArray:
            # B is cheaper than P and never below it, so it stands for the terms that are too small to matter.
            chance = extension_bound(d, f, gamma, log=True)
            matters = log_nodes + chance > np.max(log_nodes + chance) - 30
            chance[matters] = extension_probability(d[matters], f[matters], gamma, log=True)
            return chance

        return theorems.tree_effort(code, log_chance)
