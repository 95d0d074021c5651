"""This module holds what the rate matching of LTE and of 5G share: transmissions from a circular buffer."""

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator, TypeAdapter, ValidationError, WithJsonSchema

from seqdec import Code, Parent, SeqdecError
from seqdec_plugins.codes.sparse_encoder import Bits, SparseEncoder

MAX_TRANSMISSIONS = 32  # That is eight rounds of the four redundancy versions.
MAX_SENT_BITS = 2**17  # That is five times the largest circular buffer.


def _one_or_several(least: int, most: int) -> tuple[BeforeValidator, WithJsonSchema]:
    """Return the reader and the schema of a key that has a whole number for each transmission."""

    def read_one(value: Any) -> int:
        try:
            number = None if isinstance(value, bool | np.bool_) else TypeAdapter(int).validate_python(value)
        except ValidationError:
            number = None
        if number is None or not least <= number <= most:
            raise ValueError(
                f"expected a whole number from {least} to {most:,}, or a list of them in brackets, "
                f"got {str(value)[:40]}"
            )
        return number

    def read(value: Any) -> int | list[int]:
        value = value.tolist() if isinstance(value, np.ndarray) else value
        if not isinstance(value, list | tuple | range):
            return read_one(value)
        if not 1 <= len(value) <= MAX_TRANSMISSIONS:
            raise ValueError(f"expected 1 to {MAX_TRANSMISSIONS} transmissions, got {len(value):,}")
        # A list of one is stored as its number, so that a code has one definition.
        return [read_one(item) for item in value] if len(value) > 1 else read_one(value[0])

    one = {"type": "integer", "minimum": least, "maximum": most}
    several = {"type": "array", "items": one, "minItems": 1, "maxItems": MAX_TRANSMISSIONS}
    return BeforeValidator(read), WithJsonSchema({"anyOf": [one, several]})


Lengths = Annotated[int | list[int], *_one_or_several(1, MAX_SENT_BITS)]
Versions = Annotated[int | list[int], *_one_or_several(0, 3)]


class Transmission(NamedTuple):
    bits: int
    version: int


def read_transmissions(lengths: int | list[int], versions: int | list[int]) -> list[Transmission]:
    """Return the transmissions in turn. One length for several is refused, since it might be their total."""
    lengths, versions = ([given] if isinstance(given, int) else given for given in (lengths, versions))
    if len(lengths) != len(versions):
        raise SeqdecError(
            "HARQ combining needs one of each for every transmission, but 'codeword_bits' has "
            f"{len(lengths)} and 'redundancy_version' has {len(versions)}. Give lists of equal length",
            key="codeword_bits" if len(lengths) < len(versions) else "redundancy_version",
        )
    if sum(lengths) > MAX_SENT_BITS:
        raise SeqdecError(
            f"the transmissions have {sum(lengths):,} bits in all, and the limit is {MAX_SENT_BITS:,}",
            key="codeword_bits",
        )
    return list(map(Transmission, lengths, versions))


def read_buffer(buffer: NDArray[np.intp], start: int, count: int) -> NDArray[np.intp]:
    """Return so many entries of a circular buffer from `start` on. An entry of -1 is a null, and skipped."""
    turned = np.roll(buffer, -start)
    return np.resize(turned[turned >= 0], count)


class RateMatching:
    """This class sends the bits of a mother code at `positions`, and finds the message from them again.

    The mother code needs sparse checks, which give the message bits that are never sent.
    """

    def __init__(self, mother: Code, positions: NDArray[np.intp], transmissions: list[Transmission]) -> None:
        size, sent, self._transmissions = mother.message_bits, len(positions), transmissions
        advice = (
            "add a transmission for HARQ combining, with lists as 'codeword_bits' and 'redundancy_version'"
        )
        if sent < size:
            raise SeqdecError(f"{sent} bits cannot carry {size}. Send more, or {advice}", key="codeword_bits")
        self.parent = Parent(mother, np.zeros((0, size), np.uint8), np.arange(size), positions)
        copy_of = np.full(mother.codeword_bits, -1)
        copy_of[positions] = np.arange(sent)
        self._from_sent = SparseEncoder(mother.sparse_checks, copy_of < 0)
        self._sources = copy_of[self._from_sent.given_bits]
        if lost := len(self._from_sent.undetermined):
            lacks_first = all(version for _, version in transmissions)
            raise SeqdecError(
                f"the {sent} bits that are sent tell only {size - lost} of the {size} message bits, so "
                "different messages would share a codeword. Send more bits"
                f"{', or redundancy version 0' * lacks_first}, or {advice}",
                key="redundancy_version" if lacks_first else "codeword_bits",
            )

    def multiply(self, messages: Bits) -> Bits:
        return self.parent.code.multiply(messages).take(self.parent.positions, axis=1)

    def solve(self, words: Bits) -> Bits:
        return self.parent.code.solve(self._from_sent.complete(words.take(self._sources, axis=1)))

    def summary(self) -> str:
        lengths, versions = (", ".join(map(str, part)) for part in zip(*self._transmissions, strict=True))
        several = f"s {versions} in turn, of {lengths} bits"
        sent = several if len(self._transmissions) > 1 else f" {versions}"
        return f"redundancy version{sent}" + ", with repetition" * self.parent.repeats
