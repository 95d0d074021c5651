"""Turbo codes: the parallel concatenation of two recursive convolutional encoders."""

from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator, WithJsonSchema

from seqdec import Code, Positions, SeqdecError
from seqdec_kernels.turbo.encoders import MAX_MEMORY
from seqdec_plugins.codes.as_typed import split_words
from seqdec_plugins.codes.convolutional import MAX_MATRIX_ENTRIES
from seqdec_plugins.codes.notation import Notation, read_feedback, read_generators
from seqdec_plugins.structure.concatenation import Concatenation
from seqdec_plugins.structure.parents import BuiltOnTwoTrellises
from seqdec_plugins.structure.polynomials import degree, from_coefficients, gcd, to_text

if TYPE_CHECKING:
    from scipy.sparse import csr_array

MAX_MESSAGE_BITS = 2**18

Polynomials = Annotated[
    list[str], BeforeValidator(split_words), WithJsonSchema({"type": ["array", "string", "integer"]})
]


class TurboCode(Code, BuiltOnTwoTrellises):
    """What the families of turbo codes share. Each sets `concatenation`."""

    concatenation: Concatenation
    outputs_per_step: int | None = 3

    @property
    def message_bits(self) -> int:
        return len(self.concatenation.interleaver)

    @property
    def codeword_bits(self) -> int:
        return 3 * self.message_bits + 4 * self.concatenation.memory

    def build_generator(self) -> NDArray[np.uint8]:
        if self.message_bits * self.codeword_bits > MAX_MATRIX_ENTRIES:
            raise SeqdecError(
                f"the generator matrix would be past the limit of {MAX_MATRIX_ENTRIES:,} entries"
            )
        return self.multiply(np.eye(self.message_bits, dtype=np.uint8))

    def multiply(self, messages: NDArray[np.uint8]) -> NDArray[np.uint8]:
        return self.concatenation.encoders.encode(np.ascontiguousarray(messages, np.uint8))

    def solve(self, words: NDArray[np.uint8]) -> NDArray[np.uint8]:
        return words[:, : 3 * self.message_bits : 3].copy()

    @cached_property
    def sparse_checks(self) -> "csr_array":
        """A check for each coefficient of x(D) forward(D) + z(D) feedback(D) = 0, in each encoder."""
        from scipy.sparse import csr_array

        parts = self.concatenation
        each = parts.steps + parts.memory
        undelayed = np.arange(parts.steps) + np.array([[0], [each]])
        terms = [
            (undelayed + delay, positions)
            for positions, taps in ((parts.systematic, parts.forward), (parts.parity, parts.feedback))
            for delay in range(parts.memory + 1)
            if taps >> delay & 1
        ]
        rows, columns = (np.ravel(indices) for indices in zip(*terms, strict=True))
        return csr_array((np.ones(len(rows), np.uint8), (rows, columns)), (2 * each, self.codeword_bits))

    def describe(self) -> dict[str, str]:
        parts = self.concatenation
        ratio = f"({to_text(parts.forward, 'D')}) / ({to_text(parts.feedback, 'D')})"
        return {
            "encoders": f"two of {2**parts.memory} states, both terminated, with parity {ratio}",
            "bit order": "x, z, z' at each step, then each encoder's tail pairs (x, z)",
        }


class Turbo(TurboCode):
    """Turbo codes of rate 1/3: two equal recursive encoders, both terminated, and any interleaver.

    The memory may be up to 8. A codeword has x, z and z' at each step, and then each encoder's tail pairs (x,
    z).
    """

    name = "turbo"

    class Options(Code.Options):
        generators: Polynomials
        """The numerator of the parity output, as for `convolutional`: 15, or with the feedback [13, 15]."""
        feedback: Polynomials
        """The denominator, in the same notation."""
        notation: Notation | None = None
        """How to read the polynomials; matlab by default."""
        interleaver: Positions
        """The message bits, from 0, in the order that the second encoder takes them: a list, or a file."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        keys = self.options
        feedback, forward = _read_polynomials(keys.generators, keys.feedback, keys.notation)
        _check_polynomials(feedback, forward)
        self.concatenation = Concatenation(feedback, forward, _permutation(keys.interleaver))


def _read_polynomials(
    generators: list[str], feedback: list[str], notation: Notation | None
) -> tuple[int, int]:
    """The feedback and the forward polynomial. Textbooks write the encoder as [1, g1/g0] or as [g0, g1]."""
    if len(feedback) != 1:
        raise SeqdecError("give one polynomial, which both encoders use", key="feedback")
    if len(generators) == 1 or (len(generators) == 2 and generators[0] == "1"):
        generators = [feedback[0], generators[-1]]
    (taps,) = read_generators([generators], notation, None) if len(generators) == 2 else [[]]
    if taps and (denominator := read_feedback(feedback, notation, [len(taps[0]) - 1])[0]) in taps:
        taps.remove(denominator)
        return from_coefficients(map(int, denominator)), from_coefficients(map(int, taps[0]))
    raise SeqdecError(
        "each encoder has one parity output. Give its numerator, alone or beside the feedback, as in "
        "'generators: [13, 15]' with 'feedback: 13'",
        key="generators",
    )


def _check_polynomials(feedback: int, forward: int) -> None:
    if not 1 <= (memory := degree(feedback | forward)) <= MAX_MEMORY:
        raise SeqdecError(f"the memory must be from 1 to {MAX_MEMORY}, and is {memory}", key="generators")
    if (common := gcd(feedback, forward)) != 1:
        raise SeqdecError(
            f"the numerator and the feedback share the factor {to_text(common, 'D')}. Divide both by it",
            key="generators",
        )


def _permutation(positions: list[int]) -> NDArray[np.intp]:
    if not 1 <= len(positions) <= MAX_MESSAGE_BITS:
        raise SeqdecError(
            f"expected 1 to {MAX_MESSAGE_BITS:,} positions, got {len(positions):,}", key="interleaver"
        )
    if missing := set(range(len(positions))).difference(positions):
        from_one = missing == {0} and max(positions) == len(positions)
        raise SeqdecError(
            f"it must have each position from 0 to {len(positions) - 1} once, and {min(missing)} is missing"
            + (". These count from 1, so subtract 1 from each" if from_one else ""),
            key="interleaver",
        )
    return np.array(positions, np.intp)
