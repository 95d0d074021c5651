"""Theorems 1 and 2 of the paper: sums of a node's probability over a tree and over a trellis."""

from collections import deque
from collections.abc import Callable
from itertools import islice
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray
from scipy.special import gammaln

from seqdec import Code, SeqdecError, Trellis
from seqdec_kernels.counting.weights import UNREACHED
from seqdec_plugins.theory.terms import Floats
from seqdec_plugins.weights.stream import MAX_WEIGHTS_MEMORY, lightest_paths

# From (d, f, ln of the number of such nodes) to ln of the chance that one of them is extended.
LogChance = Callable[[NDArray, NDArray, Floats], Floats]

_LEVELS_AT_ONCE = 4096
_histograms: WeakKeyDictionary[Trellis, NDArray[np.int64]] = WeakKeyDictionary()


def tree_effort(code: Code, log_chance: LogChance) -> float:
    """Theorem 1: 2 times the sum over levels l < k and weights d of C(l, d) chance(d, n - l)."""
    level, d = np.tril_indices(code.message_bits)
    log_nodes = gammaln(level + 1) - gammaln(d + 1) - gammaln(level - d + 1)
    return 2 * float(np.exp(log_nodes + log_chance(d, code.codeword_bits - level, log_nodes)).sum())


def guessing_effort(guessed: int, others: int, log_chance: LogChance) -> float:
    """Theorem 1 for one level alone: the sum over weights d of C(guessed, d) chance(d, others)."""
    d = np.arange(guessed + 1)
    log_patterns = gammaln(guessed + 1) - gammaln(d + 1) - gammaln(guessed - d + 1)
    return float(np.exp(log_patterns + log_chance(d, np.full_like(d, others), log_patterns)).sum())


def trellis_effort(trellis: Trellis, log_chance: LogChance) -> float:
    """Theorem 2: 2^k times the sum over levels l < L and states j of chance(d*_j(l), N - l n)."""
    if trellis not in _histograms:
        levels = islice(lightest_paths(trellis), trellis.message_steps)
        rows = [np.bincount(weights[weights != UNREACHED]) for weights in levels]
        width = max(map(len, rows))
        _histograms[trellis] = np.array([np.pad(row, (0, width - len(row))) for row in rows])
    histogram, total = _histograms[trellis], 0.0
    for first in range(0, trellis.message_steps, _LEVELS_AT_ONCE):
        level = np.arange(first, min(first + _LEVELS_AT_ONCE, trellis.message_steps))
        nodes = histogram[np.minimum(level, len(histogram) - 1)]
        row, d = np.nonzero(nodes)
        log_nodes = np.log(nodes[row, d])
        future = (trellis.steps - level[row]) * trellis.outputs
        total += np.exp(log_nodes + log_chance(d, future, log_nodes)).sum()
    return float(total * 2**trellis.inputs)


def trellis_objection(trellis: Trellis) -> str | None:
    if trellis.termination != "zero" or not trellis.sends_all:
        return "Theorem 2 is for codes with a zero tail and no puncturing"
    if sum(trellis.memories) > MAX_WEIGHTS_MEMORY:
        return f"it visits every state, so it takes a total memory of up to {MAX_WEIGHTS_MEMORY}"
    return None


def trellis_weights(code: Code, level: int) -> Floats:
    """d*_j(level) for each state j: the least weight of a path into it, or inf if there is none.

    With one input, j is the register read as a binary number with the newest bit highest.

    Examples
    --------
    >>> import seqdec
    >>> code = seqdec.load_code({"family": "convolutional", "generators": [6, 5, 7], "message_bits": 5})
    >>> trellis_weights(code, 3).tolist()
    [0.0, 5.0, 3.0, 4.0]
    """
    if code.trellis is None or (reason := trellis_objection(code.trellis)):
        raise SeqdecError(reason if code.trellis and reason else "trellis weights need a convolutional code")
    if not 0 <= level <= code.trellis.message_steps:
        raise SeqdecError(f"expected 0 to {code.trellis.message_steps}, got {level}", key="level")
    [weights] = deque(islice(lightest_paths(code.trellis), level + 1), maxlen=1)
    return np.where(weights == UNREACHED, np.inf, weights)
