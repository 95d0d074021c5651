"""Distances and spectra, for `seqdec info`."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from seqdec import Code, Trellis
from seqdec_plugins.weights.spectrum import least_distance, lowest_terms
from seqdec_plugins.weights.stream import column_distances, error_events, period_masks

_TERMS = 6
_TOO_LARGE = "not computed: the code is too large"


def block_facts(code: Code) -> dict[str, Any]:
    counts = lowest_terms(code, _TERMS)
    if counts is None:
        known = f"; at least {least}" if (least := least_distance(code)) > 1 else ""
        return {"minimum_distance": _TOO_LARGE + known, "weight_spectrum": _TOO_LARGE}
    return {
        "minimum_distance": min(counts),
        "weight_spectrum": counts,
        "spectrum_origin": "the code's file" if code.options.spectrum else "computed",
    }


def stream_facts(trellis: Trellis, puncture: NDArray[np.bool_], catastrophic: bool) -> dict[str, Any]:
    masks = period_masks(trellis, puncture)
    events = None if catastrophic else error_events(trellis, masks, _TERMS)
    reason = "not computed: the encoder is catastrophic" if catastrophic else _TOO_LARGE
    return {
        "free_distance": min(events) if events else reason,
        "error_events": events or reason,
        "column_distances": column_distances(trellis, masks),
    }
