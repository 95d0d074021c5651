"""Codewords of low weight, for importance sampling. A partial list is no fault there, only less useful."""

from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from seqdec import Code, SeqdecError, load_decoder

_MOST_WORDS, _MOST_BITS = 4096, 2**24
_EFFORT, _EFFORT_OF_OSD = 10**8, 3 * 10**6
_ROUNDS, _SETS_A_ROUND, _WORDS_A_SET, _EFFORT_A_SET = 30, 100, 64, 3 * 10**5
_MOST_LENGTH_FOR_SETS = 2048


def low_weight_words(code: Code) -> tuple[NDArray[np.uint8], bool]:
    """Words of the code's linear part, and whether the search was thorough at the least weight."""
    zero = code.encode(np.zeros(code.message_bits, np.uint8))
    most = max(2, min(_MOST_WORDS, 2 ** min(code.message_bits, 30), _MOST_BITS // code.codeword_bits))
    words = np.zeros((0, code.codeword_bits), np.uint8)
    with suppress(SeqdecError):  # The code is too long for a list.
        stage = load_decoder("ml", code).list_stages[-1]  # type: ignore[attr-defined]
        decoder = load_decoder(
            "ml", code, max_effort=_EFFORT_OF_OSD if stage.name == "guided-osd" else _EFFORT
        )
        if stage.name != "guided-osd" or code.codeword_bits <= _MOST_LENGTH_FOR_SETS:
            nearest = decoder.decode_list(1.0 - 2.0 * zero, most)
            words = nearest.codeword ^ zero
            if nearest.certified:
                return words[1:], True
    thorough = False
    if code.codeword_bits <= _MOST_LENGTH_FOR_SETS:
        sampled, thorough = _from_information_sets(code, zero, most)
        words = np.vstack([words, sampled])
    packed = _by_weight(np.packbits(words, axis=1))[0][:most]
    return np.unpackbits(packed, axis=1, count=code.codeword_bits), thorough


def _from_information_sets(code: Code, zero: NDArray[np.uint8], most: int) -> tuple[NDArray[np.uint8], bool]:
    """Short searches from random information sets. They are thorough once they find words again."""
    decoder, rng = load_decoder("guided-osd", code, max_effort=_EFFORT_A_SET), np.random.default_rng(0)
    size, found = min(_WORDS_A_SET, most), np.zeros((0, -(-code.codeword_bits // 8)), np.uint8)
    for round in range(max(1, min(_ROUNDS, _ROUNDS * 2**19 // code.codeword_bits**2))):
        llr = (1.0 - 2.0 * zero) * (1 + 1e-3 * rng.random((_SETS_A_ROUND, code.codeword_bits)))
        listed = decoder.decode_list(llr, size).codeword.reshape(-1, code.codeword_bits) ^ zero
        found = np.vstack([found, np.packbits(listed, axis=1)])
        words, weights, times = _by_weight(found)
        least = times[weights == weights[0]]
        if thorough := bool(round >= 4 and (least.mean() >= 2 or len(least) >= _SETS_A_ROUND)):
            break
    return np.unpackbits(words[:most], axis=1, count=code.codeword_bits), thorough


def _by_weight(packed: NDArray[np.uint8]) -> tuple[NDArray[np.uint8], NDArray, NDArray]:
    """The different words but zero, by rising weight; their weights; and how often each came."""
    words, times = np.unique(packed[packed.any(axis=1)], axis=0, return_counts=True)
    weights = np.bitwise_count(words).sum(axis=1)
    order = np.argsort(weights, kind="stable")
    return words[order], weights[order], times[order]
