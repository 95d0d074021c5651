"""What a decoder's search gives, and what its user gets."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import TYPE_CHECKING, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seqdec.arrays import Bits, Floats


@dataclass(frozen=True, kw_only=True)
class Decision:
    """What `Decoder.search` found: one row or value for each frame, or one value for all.

    Parameters
    ----------
    codeword, message : array of bits
        Give either, and the core derives the other. It refuses a word that is not a codeword, or that is
        not the encoding of the message. For a list there are several rows in turn for each frame.
    discrepancy : array of float, optional
        Giving this with both of the above says that the Decision is to be trusted: the core then skips
        those checks, which would take longer than a compiled search. `seqdec check` still makes them.
    effort : int or array of int
        The work done, in the decoder's `effort_unit`.
    certified : bool or array of bool
        True only where the answer is proved to be maximum-likelihood.
    exhausted : bool or array of bool
        True where the search ran out of effort or memory.
    failed : bool or array of bool
        True where the decoder declines to answer. Such a row may hold any bits, and counts as a frame error.
    counters : mapping of str to int or array of int, optional
        Anything else that the decoder counts, as whole numbers from 0 up. Every batch needs the same names.
    """

    codeword: ArrayLike | None = None
    message: ArrayLike | None = None
    discrepancy: ArrayLike | None = None
    effort: ArrayLike = 0
    certified: ArrayLike = False
    exhausted: ArrayLike = False
    failed: ArrayLike = False
    counters: Mapping[str, ArrayLike] | None = None


@dataclass(frozen=True, eq=False)
class DecodeResult:
    """Each field has one entry for each frame; for a single frame, it is that entry.

    In a list, an entry of the first three has an axis for the codewords, best first.
    """

    message: Bits
    codeword: Bits
    discrepancy: Floats
    """The sum of |llr| where the codeword differs from the hard decision. ML decoding minimises it."""
    effort: NDArray[np.int64]
    """The work done, in the decoder's `effort_unit`."""
    certified: NDArray[np.bool_]
    """True where the decoder proved its answer maximum-likelihood."""
    exhausted: NDArray[np.bool_]
    """True where the search ran out of effort or memory."""
    failed: NDArray[np.bool_] = None  # type: ignore[assignment]
    """True where the decoder declined to answer. The message is then only a guess, and never certified."""
    if TYPE_CHECKING:
        counters: Mapping[str, NDArray[np.int64]] = {}
    else:  # It is no field of the dataclass, since programs take every field for an array.
        counters = MappingProxyType({})
        """What else the decoder counted, by name."""

    def __post_init__(self) -> None:
        if self.failed is None:
            object.__setattr__(self, "failed", np.zeros_like(self.certified))


@dataclass(frozen=True, eq=False, kw_only=True)
class SoftResult:
    """A-posteriori values, for each frame; for a single frame, without that axis."""

    message_llr: Floats
    codeword_llr: Floats
    confidence: Floats = math.nan  # type: ignore[assignment]
    """The posterior probability of the likeliest codeword; NaN if the decoder does not know it."""
    approximate: ClassVar[bool | None] = None
    """True if the values are estimates, False if they are exact, and None if the decoder does not say."""

    def marked(self, *, approximate: bool) -> "SoftResult":
        """Returns the same values with `approximate` set, for `search_soft` to return."""
        kind = ApproximateSoftResult if approximate else ExactSoftResult
        return kind(message_llr=self.message_llr, codeword_llr=self.codeword_llr, confidence=self.confidence)


# The mark lies in the class, since programs take every field and every entry of vars() for an array.
class ApproximateSoftResult(SoftResult):
    approximate = True


class ExactSoftResult(SoftResult):
    approximate = False


def kind_of_all(kinds: set[type]) -> type[SoftResult]:
    """Returns the class for results of these classes together. It is exact only if all of them are."""
    if ApproximateSoftResult in kinds:
        return ApproximateSoftResult
    return ExactSoftResult if kinds == {ExactSoftResult} else SoftResult
