"""Turns a decoder's lists into a-posteriori LLRs. The decoder `soft-list` describes the method."""

import numpy as np
from numpy.typing import NDArray

from seqdec import Decoder
from seqdec_kernels.counting.subset_tails import log_tails

Floats = NDArray[np.float64]

# Sums of such values stay finite, also with a multiple of their sum in the place of each infinity.
_LARGEST = 1e280
# A mass of exp(-x) is lost in rounding beside 1 long before this, and underflows soon after.
_FAR = 700.0
# Any list has tried the hard decision. A limit at this share of the cheapest flip leaves out only that.
_JUST_BELOW = 0.95


def with_finite_sums(llr: Floats, prior: Floats) -> tuple[Floats, Floats, Floats]:
    """Returns both with each infinity as a value that outweighs all finite ones of its frame together.

    The third array has the size, for each frame, past which an output can only come from such a value.
    """
    values = np.hstack([llr, prior])
    if np.abs(values).max() <= _LARGEST:
        return llr, prior, np.array(np.inf)
    known, values = np.isinf(values), values.clip(-_LARGEST, _LARGEST)
    # Each bit can add ln 2 to the log of a sum over codewords.
    finite = np.abs(values).sum(axis=1, keepdims=True, where=~known) + values.shape[1] + _FAR
    values = np.where(known, np.sign(values) * 4 * finite, values)
    return values[:, : llr.shape[1]], values[:, llr.shape[1] :], 2 * finite


class ListVotes:
    """Lets the listed codewords of one code, and the estimated rest, vote on each bit."""

    def __init__(self, lister: Decoder) -> None:
        self.lister, code = lister, lister.code
        generator = code.generator
        ones = generator.sum(axis=0)
        copies = np.flatnonzero(ones == 1)
        self.places = np.full(code.message_bits, -1)
        """Where each message bit lies in the codeword, or -1."""
        self.places[generator[:, copies].argmax(axis=0)] = copies
        self.is_fixed = ones == 0
        self.is_even = not (generator.sum(axis=1) % 2).any()
        self.log_density = (code.message_bits - np.count_nonzero(ones) + self.is_even) * np.log(2)

    def posteriors(self, llr: Floats, prior: Floats, size: int) -> tuple[Floats, Floats, Floats]:
        """Returns the message's LLRs, the codeword's, and the confidence. Bits past `llr` were not sent."""
        code, is_sent = self.lister.code, self.places >= 0
        values = np.zeros((len(llr), code.codeword_bits))
        values[:, : llr.shape[1]] = llr
        if prior.any():
            values[:, self.places[is_sent]] += prior[:, is_sent]
        values[:, self.is_fixed] = 0
        if code.inversion is None:
            found = self.lister.decode_list(values, size)
            words = found.codeword
        else:
            found = self.lister.decode_list(values * (1.0 - 2.0 * code.inversion), size)
            words = found.codeword ^ code.inversion

        best = found.discrepancy[:, :1]
        gaps = found.discrepancy - best
        log_rest, rest_llr = self._rest(values, found.discrepancy, found.certified)
        log_rest = log_rest[:, np.newaxis] + best
        codeword = _vote(words, gaps, log_rest, rest_llr)
        codeword[:, self.is_fixed] = np.finfo(float).max
        message = codeword.take(self.places, axis=1)
        if not is_sent.all():
            message[:, ~is_sent] = _vote(found.message[:, :, ~is_sent], gaps, log_rest, np.zeros(1))
        confidence = np.exp(-np.logaddexp(np.log(np.exp(-gaps).sum(axis=1)), log_rest[:, 0]))
        return message, codeword[:, : llr.shape[1]], confidence

    def _rest(self, llr: Floats, costs: Floats, certified: NDArray[np.bool_]) -> tuple[Floats, Floats]:
        """Returns the log of the unlisted codewords' mass, and their LLR of each bit."""
        size, last = costs.shape[1], costs[:, -1]
        if size == 2**self.lister.code.message_bits:
            return np.full(len(llr), -np.inf), llr
        odd = np.logical_xor.reduce(llr < 0, axis=1).view(np.uint8) if self.is_even else None
        weights = np.abs(llr)
        weights[:, self.is_fixed] = _LARGEST
        limits = np.maximum(np.where(certified, last, 0), _JUST_BELOW * weights.min(axis=1))
        log_mass, log_odds = log_tails(weights, limits, odd)
        return log_mass + self.log_density, log_odds * (2.0 * (llr < 0) - 1)


def _vote(words: NDArray[np.uint8], gaps: Floats, log_rest: Floats, rest_llr: Floats) -> Floats:
    """Returns each bit's LLR. A word has the mass exp(-gap), and the rest is split as its LLRs say."""
    differs, signs, masses = words != words[:, :1], 1.0 - 2.0 * words[:, 0], np.exp(-gaps)
    against = np.einsum("fw,fwb->fb", masses, differs)
    with np.errstate(divide="ignore"):
        log_for, log_against = np.log(masses.sum(axis=1, keepdims=True) - against), np.log(against)
    if (far := gaps[:, -1] > _FAR).any():
        nearest = np.where(differs[far], gaps[far, :, np.newaxis], np.inf).min(axis=1)
        log_against[far] = np.where(nearest > _FAR, -nearest, log_against[far])
    rest_llr = rest_llr * signs
    likelier = log_rest - np.log1p(np.exp(-np.abs(rest_llr)))
    log_for = _log_sum(log_for, likelier + np.minimum(rest_llr, 0))
    log_against = _log_sum(log_against, likelier - np.maximum(rest_llr, 0))
    return signs * np.minimum(log_for - log_against, np.finfo(float).max)


def _log_sum(left: Floats, right: Floats) -> Floats:
    """Returns np.logaddexp, which is several times slower for lack of vector instructions."""
    larger = np.maximum(left, right)
    with np.errstate(invalid="ignore"):
        return larger + np.log(1 + np.exp(np.fmax(np.minimum(left, right) - larger, -_FAR)))
