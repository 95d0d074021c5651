"""An estimate of a search's mean effort, from a count of the paths in frames of drawn noise.

The theory is imported late, since it brings SciPy.
"""

from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import NDArray

from seqdec import Code, ComplexityBound
from seqdec_plugins.structure.parents import count_checks, inner_code

Modelled = Literal["simplified-gda", "gda", "mlsda", "sgrand", "orbgrand", "gcd"]
DECODERS = get_args(Modelled)
MODELLED_OPTIONS: dict[str, dict[str, Any]] = {
    "sgrand": {"skip_parity": False},
    "orbgrand": {"skip_parity": False, "order": "basic"},
}
"""The values that the model assumes, of the options that change a decoder's count."""

_MAX_TREE_LEVELS = 1000  # A larger tree overflows a float.
_MAX_LENGTH, _MAX_STEPS, _MAX_INPUTS = 2048, 2500, 6  # Beyond these, the fewest draws take over 2 s.
_CERTAIN = 1e100  # An infinite LLR is cut to this, so that sums stay finite.


def _objection(decoder: str, code: Code) -> str | None:
    if decoder != "mlsda":
        if code.message_bits > _MAX_TREE_LEVELS or code.codeword_bits > _MAX_LENGTH:
            return f"for {decoder} it takes up to {_MAX_TREE_LEVELS:,} message bits in {_MAX_LENGTH:,}"
        return None
    trellis = inner_code(code).trellis
    if trellis is None:
        return "mlsda takes only convolutional codes"
    if count_checks(code):
        return "mlsda would ignore the CRC; the option decoder=gda takes such a code"
    if trellis.termination == "tail-biting":
        return "its model of mlsda needs a known start state, which a tail-biting code lacks"
    if trellis.steps > _MAX_STEPS or trellis.inputs > _MAX_INPUTS:
        return f"for mlsda it takes up to {_MAX_STEPS:,} steps and {_MAX_INPUTS} inputs"
    return None


def model_effort(decoder: str, code: Code, ebn0_db: float, seed: int) -> tuple[NDArray, NDArray] | None:
    """Returns draws of the named decoder's effort and their weights, or None if the model does not hold."""
    from seqdec_plugins.theory.effort_draws import Model, draw_efforts
    from seqdec_plugins.theory.guessing_model import GuessingModel
    from seqdec_plugins.theory.tree_model import GcdModel, TreeModel
    from seqdec_plugins.theory.trellis_model import TrellisModel

    if _objection(decoder, code):
        return None
    model: Model
    if decoder == "mlsda":
        model = TrellisModel(code)
    elif decoder in ("sgrand", "orbgrand"):
        model = GuessingModel(code, by_rank=decoder == "orbgrand")
    else:
        model = GcdModel(code) if decoder == "gcd" else TreeModel(code, by_reliability=decoder == "gda")
    return draw_efforts(model, ebn0_db, seed)


def count_paths(code: Code, llr: NDArray) -> NDArray | None:
    """Returns the log of each frame's trellis nodes or error patterns that come before the best codeword."""
    from seqdec_plugins.theory.tree_model import log_patterns
    from seqdec_plugins.theory.trellis_model import TrellisModel

    llr = np.clip(np.asarray(llr, float), -_CERTAIN, _CERTAIN)
    if trellis := inner_code(code).trellis:
        return TrellisModel(code).log_nodes(llr) if trellis.inputs <= _MAX_INPUTS else None
    return log_patterns(code, llr) if code.codeword_bits <= _MAX_LENGTH else None


class Forecast(ComplexityBound):
    """An estimate of the mean effort of a sequential or a guessing decoder, which runs no decoder.

    It draws the noise, and counts for each draw the paths that cost less than the best codeword. The best
    wrong codeword is drawn as in a random code. The draws favour the rare frames that carry the mean, and are
    weighted to make up for it. Their seed is fixed, so the value is repeatable.
    """

    name = "forecast"

    class Options(ComplexityBound.Options):
        decoder: Modelled | None = None
        """The decoder that it describes. By default, mlsda if the code has a trellis, else simplified-gda."""

    def decoder(self, code: Code) -> str | dict[str, Any]:
        name = self._name(code)
        return {"name": name, **MODELLED_OPTIONS[name]} if name in MODELLED_OPTIONS else name

    def _name(self, code: Code) -> str:
        return self.options.decoder or ("mlsda" if inner_code(code).trellis else "simplified-gda")

    def proved(self, code: Code) -> bool:
        return False

    def objection(self, code: Code) -> str | None:
        return _objection(self._name(code), code)

    def compute(self, code: Code, ebn0_db: float) -> float:
        draws = model_effort(self._name(code), code, ebn0_db, seed=0)
        assert draws
        efforts, weights = draws
        return float(np.sum(efforts * (weights / len(weights))))
