"""The contract of a decoder."""

from abc import abstractmethod
from collections.abc import Sequence
from functools import partial
from typing import Any, ClassVar, TypeAlias

from numpy.typing import ArrayLike

from seqdec.applicable import Applicable, require_code
from seqdec.arrays import Floats
from seqdec.code.base import Code, parent_of
from seqdec.compat.names import add_core_options
from seqdec.compat.shortcuts import OlderDecoders
from seqdec.decoder import pipeline, symbols
from seqdec.decoder.advice import Need, advice
from seqdec.decoder.options import DecoderOptions
from seqdec.decoder.result import Decision, DecodeResult, SoftResult
from seqdec.decoder.stream import Stream
from seqdec.errors import NotOffered, Refusal


class Decoder(OlderDecoders, Applicable):
    """A decoder for one code. Its author writes `search`, and its users call `decode`.

    The core validates the input, derives the message and the discrepancy, and checks that the answers are
    codewords. Override `objection` to refuse a code, and subclass `Decoder.Options` to take options.

    Attributes
    ----------
    code, options
        What the decoder was built for.
    exact : bool
        Whether every frame that stays within the budget is certified.
    channels : tuple of str, or None
        The names of the channels that it is for; by default, all.
    effort_unit : str
        What `effort` counts, for tables and plots.
    on_parent : bool
        Search `code.parent.code`, where there is one. The answer must pass `code.parent.checks`.
    on_trellis : bool
        Search `code.trellis`: there is an LLR for every trellis bit, zero where none was sent, and the
        message is the bits that enter the registers.
    search_finds_nan : bool
        For a search so quick that the core's pass over the LLRs would slow it. It may then get the user's own
        array, of float32 too, and must raise FloatingPointError at a NaN.
    stages : sequence of Decoder
        The decoders that this one runs in turn, if any. `seqdec info` lists those of the default decoder.

    Examples
    --------
    >>> import seqdec
    >>> class Uncorrected(seqdec.Decoder):
    ...     name = "uncorrected"
    ...
    ...     def search(self, llr):
    ...         return seqdec.Decision(message=llr[:, : self.code.message_bits] < 0)
    >>> Uncorrected(seqdec.load_code("hamming7")).decode([-2, 1, 3, 1, -1, 2, -2]).codeword
    array([1, 0, 0, 0, 1, 0, 1], dtype=uint8)
    """

    exact: ClassVar[bool] = False
    effort_unit: str = "branch metrics"
    on_parent: bool = False
    on_trellis: bool = False
    search_finds_nan: bool = False
    stages: Sequence["Decoder"] = ()

    Options: TypeAlias = DecoderOptions

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        add_core_options(cls, DecoderOptions)

    def __init__(self, code: Code, **options: Any) -> None:
        super().__init__(**options)
        self.code = code
        try:
            require_code(self, code)
        except Refusal as refusal:
            raise _advised(refusal, code, "decoding") from None

    @abstractmethod
    def search(self, llr: Floats) -> Decision:
        """Find a codeword for each frame. Each answer must depend on its own frame alone.

        Parameters
        ----------
        llr : ndarray of float64, shape (frames, bits)
            ln P(r|0)/P(r|1), read-only and with any inversion undone. There may be zeros (erasures) and
            infinities (known bits), but no NaN.
        """

    # An author may add these.

    def search_within(self, llr: Floats, limits: Floats) -> Decision:
        """As `search`, but any codeword will do once none can lie within the frame's radius in `limits`."""
        return self.search(llr)

    def search_list(self, llr: Floats, size: int) -> Decision:
        """As `search`, with `size` rows in turn for each frame. `effort` and the flags have one for each."""
        raise NotOffered(f"{self.name} gives no lists")

    def search_soft(self, llr: Floats, prior: Floats) -> SoftResult:
        """A-posteriori LLRs. `llr` is always of the code's own bits, and `prior` of its message bits."""
        raise NotOffered(f"{self.name} gives no soft output")

    def stream(self) -> Stream:
        """Return a new decoder of the code without frames: `feed` it LLRs, and then `finish`."""
        raise _advised(NotOffered(f"{self.name} decodes no streams"), self.code, "streams")

    # Users call these.

    def decode(self, llr: ArrayLike) -> DecodeResult:
        """Decode one frame of LLRs, ln P(r|0)/P(r|1), or each row of (frames, codeword_bits)."""
        return pipeline.decode(self, llr)

    def decode_list(self, llr: ArrayLike, size: int) -> DecodeResult:
        """The `size` likeliest codewords, best first. `certified` says that no other beats the last."""
        try:
            return pipeline.decode_list(self, llr, size)
        except Refusal as refusal:
            raise _advised(refusal, self.code, "lists") from None

    def decode_symbols(self, costs: ArrayLike) -> DecodeResult:
        """The codeword of least total cost, which is ML on the symbols. It needs certified lists.

        Parameters
        ----------
        costs : array of float, shape (frames, symbols, 2^m) or (symbols, 2^m)
            -ln p(r|s) for each point s, or infinity. A symbol carries m consecutive code bits, and the first
            is highest in its index. The result's `discrepancy` is the total cost, less each symbol's least.
        """
        try:
            return symbols.decode_symbols(self, costs)
        except Refusal as refusal:
            raise _advised(refusal, self.code, "certified lists") from None

    def soft(self, llr: ArrayLike, prior: ArrayLike | None = None) -> SoftResult:
        """A-posteriori LLRs. `prior` has LLRs of the message bits, for all frames or for each."""
        if (parent := parent_of(self.code)) and parent.remainders is not None:
            raise NotOffered("there is no soft output for a code with an unknown mask. Give the mask")
        try:
            return pipeline.soft(self, llr, prior)
        except Refusal as refusal:
            raise _advised(refusal, self.code, "soft output") from None


def _advised(refusal: Refusal, code: Code, need: Need) -> Refusal:
    refusal.advise = partial(advice, code, need)
    return refusal
