"""The functions behind the bounds. Those of real numbers broadcast over their arguments.

Received values have unit variance and mean sqrt(2 gamma), where gamma is the SNR per code bit, as a ratio.
Y is the sum of d such values X and of f values min(X, 0). A search extends a node only if some such Y <= 0.
"""

from seqdec_plugins.theory.exact_tail import extension_probability
from seqdec_plugins.theory.lemmas import (
    SHEVTSOVA,
    SHIGANOV,
    berry_esseen_factor,
    extension_bound,
    sum_tail_bound,
)
from seqdec_plugins.theory.theorems import trellis_weights
from seqdec_plugins.weights.counting import weight_spectrum
from seqdec_plugins.weights.message_weights import message_weights

__all__ = [
    "SHEVTSOVA",
    "SHIGANOV",
    "berry_esseen_factor",
    "extension_bound",
    "extension_probability",
    "message_weights",
    "sum_tail_bound",
    "trellis_weights",
    "weight_spectrum",
]
