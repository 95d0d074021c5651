"""The warning of the decoders that need true LLRs, and were given hard bits."""

import warnings

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seqdec import SeqdecWarning


def warn_of_hard_bits(llr: NDArray[np.float64], lost: ArrayLike, method: str, remedy: str) -> None:
    """Warns if the first lost frame has only hard bits and erasures."""
    if np.any(lost) and (sizes := np.abs(llr[np.argmax(lost)])).max() == 1 and np.isin(sizes, (0, 1)).all():
        doubt = f"{method} needs true LLRs, and takes hard bits as LLRs of 1, which are too weak. {remedy}"
        warnings.warn(doubt, SeqdecWarning, stacklevel=2)
