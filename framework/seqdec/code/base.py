"""The contract of a code family."""

from abc import abstractmethod
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

from numpy.typing import ArrayLike
from pydantic import NonNegativeInt

from seqdec import gf2
from seqdec.arrays import Bits, as_bits
from seqdec.code.checks import checks_of, require_room_for_checks
from seqdec.code.parent import Parent
from seqdec.code.trellis import Trellis
from seqdec.compat.names import member, sparse_checks_of
from seqdec.errors import SeqdecError
from seqdec.plugin import Plugin, definition_of, label_of

if TYPE_CHECKING:
    from scipy.sparse import csr_array

# Keys that say something about a code without changing it.
NOTE_KEYS = ("description", "source", "spectrum")


class Code(Plugin):
    """A binary linear code: the codewords are message @ generator + inversion, over GF(2).

    A family's author writes `name`, `Options` and `build_generator`. All else has a default that works from
    the generator matrix. The core adds the keys `extended`, `crc`, `shorten`, `puncture` and `send`.

    Attributes
    ----------
    title : str
        The catalogue name or file name, if the code has one.
    inversion : ndarray of bits, or None
        Ones where the codeword's bits are inverted.
    trellis : Trellis or None
        The shift registers of a convolutional code.
    parent : Parent or None
        For a code with a CRC, or whose bits are left out, repeated or reordered: the plainer code within.
        Its `trellis` and `sparse_checks` are on `parent.code`, since they do not tell this code's words.

    Examples
    --------
    >>> import numpy as np, seqdec
    >>> class Repetition(seqdec.Code):
    ...     name = "repetition"
    ...
    ...     class Options(seqdec.Code.Options):
    ...         length: int = 3
    ...
    ...     def build_generator(self):
    ...         return np.ones((1, self.options.length))
    >>> Repetition(length=4).encode([1])
    array([1, 1, 1, 1], dtype=uint8)
    """

    class Options(Plugin.Options):
        description: str = ""
        """One line for lists and reports."""
        source: str = ""
        """Where the definition comes from."""
        spectrum: dict[NonNegativeInt, NonNegativeInt] | None = None
        """The number of codewords of each weight, whole or in part, for the error bounds."""

    title: str = ""
    inversion: Bits | None = None
    trellis: Trellis | None = None
    parent: "Parent[Code] | None" = None

    @abstractmethod
    def build_generator(self) -> ArrayLike:
        """The generator matrix, of shape (message_bits, codeword_bits), with independent rows."""

    # An author may override these.

    unsupported_keys: ClassVar[dict[str, str]] = {}
    """Keys that users may expect and the family lacks, each with the feature for the refusal to name."""

    shortens_last: ClassVar[bool] = False
    """Whether the family's standard puts the zeros of shortening last, so that `shorten: N` is warned of."""

    outputs_per_step: int | None = None
    """How many streams take turns in a codeword without a trellis. `puncture` may have a row for each."""

    @classmethod
    def carrying_crc(cls, crc_bits: int, /, **options: Any) -> "Code":
        """Builds the code to which the core adds the key `crc`. A `message_bits` in `options` counts the CRC.

        Override it if the family's design goes by the size without the CRC.
        """
        return cls(**options)

    @cached_property
    def sparse_checks(self) -> "csr_array | None":
        """The parity checks as the code was defined, redundant rows included; None if it has none."""
        return None

    @property
    def designed_distance(self) -> int:
        """A proved lower bound on the minimum distance. Decoders base certificates on it."""
        return 1

    def multiply(self, messages: Bits) -> Bits:
        """messages @ generator, for rows that are already validated."""
        return gf2.multiply(messages, self.generator)

    def solve(self, words: Bits) -> Bits:
        """The inverse of `multiply`."""
        return gf2.multiply(words, self._right_inverse)

    def describe(self) -> dict[str, str]:
        """A few labelled lines that identify the code in a report's header."""
        return {}

    def analyse(self) -> dict[str, Any]:
        """Facts for `seqdec info`, as JSON values. It adds the distance and the spectrum by itself."""
        return {}

    def analyse_derived(self, derived: "Code") -> dict[str, Any]:
        """As `analyse`, for a code that the core's keys have made from this one."""
        return {}

    # Users call these.

    def encode(self, messages: ArrayLike) -> Bits:
        """The codeword of one message, or of each row of (frames, message_bits)."""
        frames, single = as_bits(messages, "messages", self.message_bits)
        codewords = self.multiply(frames)
        if self.inversion is not None:
            codewords = codewords ^ self.inversion
        return codewords[0] if single else codewords

    @cached_property
    def generator(self) -> Bits:
        matrix = as_bits(self.build_generator(), "the generator matrix", None)[0].copy()
        rank = len(gf2.row_reduce(matrix)[1])
        if not 0 < rank == len(matrix):
            raise SeqdecError(
                f"the generator's {len(matrix)} rows are linearly dependent (rank {rank}), "
                "so different messages would share a codeword"
            )
        matrix.flags.writeable = False
        return matrix

    @cached_property
    def parity_check(self) -> Bits:
        """Independent checks: the rows of `sparse_checks` in order, less any that depend on earlier ones."""
        require_room_for_checks(self.message_bits, self.codeword_bits)
        self.parity_check = checks_of(self.generator, None)  # A family's sparse_checks may read this.
        given = sparse_checks_of(self)
        return self.parity_check if given is None else checks_of(self.generator, given)

    @property
    def message_bits(self) -> int:
        return self.generator.shape[0]

    @property
    def codeword_bits(self) -> int:
        return self.generator.shape[1]

    @property
    def rate(self) -> float:
        """The true rate: tail and puncturing are counted."""
        return self.message_bits / self.codeword_bits

    @cached_property
    def _right_inverse(self) -> Bits:
        return gf2.right_inverse(self.generator)


def parent_of(code: Code) -> Parent[Code] | None:
    return member(code, "parent", Parent)


def sparse_parent(code: Code) -> Parent[Code] | None:
    """The parent of a code that only leaves out, repeats or reorders the bits of one with sparse checks."""
    parent = parent_of(code)
    is_sparse = parent and not len(parent.checks) and sparse_checks_of(parent.code) is not None
    return parent if is_sparse else None


def trellis_within(code: Code) -> Trellis | None:
    """The code's own trellis, or else its parent's, which has other paths too."""
    parent = parent_of(code)
    return code.trellis or (parent.code.trellis if parent else None)


@definition_of.register
def _code_definition(code: Code) -> dict[str, Any]:
    return {"family": code.name, **code.options.model_dump(mode="json", exclude_none=True)}


@label_of.register
def _code_label(code: Code) -> str:
    return code.title or f"{code.name} ({code.codeword_bits}, {code.message_bits})"
