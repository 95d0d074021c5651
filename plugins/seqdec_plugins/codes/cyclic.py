"""Cyclic codes, encoded systematically: the message comes first, and the highest power of x leads."""

import math
import re
import warnings
from abc import abstractmethod
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, WithJsonSchema

from seqdec import SeqdecError, SeqdecWarning
from seqdec_kernels.common.block_search import MAX_LENGTH
from seqdec_plugins.codes.block import Bits, BlockCode
from seqdec_plugins.codes.misreadings import warn_of_missing_top_term
from seqdec_plugins.codes.notation import read_polynomial
from seqdec_plugins.structure import polynomials
from seqdec_plugins.structure.polar_tree import IndexedByField

Length = Annotated[int, Field(ge=2, le=MAX_LENGTH)]
Polynomial = Annotated[str, WithJsonSchema({"type": ["string", "integer"]})]

# The primitive polynomials of the usual BCH tables, by degree.
_PRIMITIVE = dict(enumerate([0o7, 0o13, 0o23, 0o45, 0o103, 0o211, 0o435, 0o1021, 0o2011, 0o4005, 0o10123], 2))


def _is_cyclic(length: int, polynomial: int) -> bool:
    return not polynomials.divide(1 << length | 1, polynomial)[1]


def _coset(exponent: int, length: int) -> frozenset[int]:
    """The exponents of the roots that one irreducible factor of x^length + 1 has."""
    members = set()
    while exponent not in members:
        members.add(exponent)
        exponent = 2 * exponent % length
    return frozenset(members)


def _has_cyclic_code(length: int, checks: int) -> bool:
    """Whether x^length + 1 has a factor of that degree, for an odd length."""
    degrees, left = 1, set(range(length))
    while left:
        left -= (coset := _coset(min(left), length))
        degrees |= degrees << len(coset)
    return bool(degrees >> checks & 1)


class BchRoots(NamedTuple):
    """The roots of a narrow-sense BCH code: beta to beta^(2 errors) and their conjugates."""

    powers: NDArray[np.intp]
    """The powers of alpha, a primitive element of the field."""
    step: int
    """The logarithm of beta to the base alpha."""
    errors: int
    even: bool = False
    """Whether 1 is a root as well, which leaves only the words of even weight."""


def _find_bch_roots(length: int, polynomial: int) -> BchRoots | None:
    """Returns the description of a generator polynomial as a BCH code's that corrects most, if it has one."""
    period = polynomials.period(polynomial, MAX_LENGTH) or 0
    fields = [field for m, field in _PRIMITIVE.items() if period >= length and (2**m - 1) % period == 0]
    if not fields:
        return None
    powers = np.array(_powers(fields[0]))
    spacing, values = len(powers) // period, np.zeros(period, int)
    for power in range(polynomial.bit_length()):
        if polynomial >> power & 1:
            values ^= powers[np.arange(period) * power % period * spacing]
    zeros = set(np.flatnonzero(values == 0).tolist()) - {0}
    runs: dict[int, int] = {}
    for first in sorted(zero for zero in zeros if math.gcd(zero, period) == 1):
        run = next(count for count in range(period) if first * (count + 1) % period not in zeros)
        runs.setdefault(run, first)
    if not runs:
        return None
    run, first = max(runs.items())
    if zeros != set().union(*(_coset(first * index % period, period) for index in range(1, run + 1))):
        return None
    return BchRoots(powers, first * spacing, run // 2, even=not values[0])


class PolynomialCode(BlockCode):
    bit_order = "the message, then the checks; highest power of x first"

    @abstractmethod
    def build_polynomial(self) -> tuple[int, int]:
        """The length and the generator polynomial. Below the cyclic length, the code is shortened."""

    @cached_property
    def _polynomial(self) -> tuple[int, int]:
        return self.build_polynomial()

    @cached_property
    def bch_roots(self) -> BchRoots | None:
        """The roots that an algebraic decoder needs, or None if this is no narrow-sense BCH code."""
        return _find_bch_roots(*self._polynomial)

    def build_unextended(self) -> Bits:
        length, polynomial = self._polynomial
        checks = polynomials.degree(polynomial)
        rows, remainder = [], polynomial ^ 1 << checks
        for power in range(checks, length):
            rows.append(format(1 << power | remainder, f"0{length}b"))
            remainder = polynomials.divide(remainder << 1, polynomial)[1]
        return np.frombuffer("".join(rows[::-1]).encode(), np.uint8).reshape(-1, length) - np.uint8(ord("0"))

    def describe(self) -> dict[str, str]:
        length, polynomial = self._polynomial
        shortened = {}
        if not _is_cyclic(length, polynomial):
            full = polynomials.period(polynomial, 2**16)
            shortened["shortened length"] = f"{length}, from {full or 'over 65,536'}"
        terms = f" = {polynomials.to_text(polynomial)}" if polynomial.bit_count() <= 12 else ""
        return {
            "polynomial": f"{polynomial:o} (octal){terms}",
            **shortened,
            **super().describe(),
        }


class Cyclic(PolynomialCode):
    """The cyclic code of a generator polynomial."""

    name = "cyclic"

    class Options(BlockCode.Options):
        codeword_bits: Length
        """The length, before any extension. Below the polynomial's period, the code is shortened."""
        polynomial: Polynomial
        """Octal as typed, 0x or 0b, with the highest power first; or a sum such as x^3 + x + 1."""

    def build_polynomial(self) -> tuple[int, int]:
        length = self.options.codeword_bits

        def objection(polynomial: int) -> str:
            if not 0 <= polynomials.degree(polynomial) < length:
                return f"its degree must be below the length, {length}"
            if not _is_cyclic(length, polynomial):
                return (
                    f"{polynomials.to_text(polynomial)[:200]} does not divide x^{length} + 1, so it "
                    "generates no cyclic code of this length. Numbers are octal unless they start with 0x or "
                    "0b"
                )
            return ""

        def shortens(polynomial: int) -> bool:
            fits = polynomial % 2 == 1 and polynomials.degree(polynomial) < length
            return fits and polynomials.period(polynomial, length) is None

        polynomial = _read_fitting(self.options.polynomial, "polynomial", objection, shortens)
        if objection(polynomial) and self.options.polynomial.strip().lower().startswith(("0x", "0b")):
            warn_of_missing_top_term(polynomial, length)
        if length % 2 and objection(polynomial) and _has_cyclic_code(length, polynomials.degree(polynomial)):
            warnings.warn(
                f"the polynomial does not divide x^{length} + 1, though another of its degree does. It is "
                "read as that of a shortened code: check it, or give the full length and 'shorten'",
                SeqdecWarning,
                stacklevel=2,
            )
        return length, polynomial


def _read_fitting(
    text: str, key: str, objection: Callable[[int], str], excused: Callable[[int], bool] = lambda _: False
) -> int:
    """A polynomial that meets no objection, or is excused while no other reading fits.

    A bare number is octal, with a word if another base fits.
    """
    base = other = ""
    if re.fullmatch("[1-9][0-9]{1,4095}", text):
        base, number = ("binary", int(text, 2)) if set(text) <= set("01") else ("decimal", int(text))
        if not objection(number):
            other = f"If {text[:40]} is {base}, write '{key}: {polynomials.to_text(number)[:200]}'"
    try:
        polynomial = read_polynomial(text, key)
    except SeqdecError as error:
        raise SeqdecError(". ".join(filter(None, [error.args[0], other])), key=key) from None
    if (problem := objection(polynomial)) and (other or not excused(polynomial)):
        raise SeqdecError(". ".join(filter(None, [problem, other])), key=key)
    # Tables of cyclic codes are octal, but a field's polynomial is often given in decimal.
    if other and (base == "binary" or key == "primitive_polynomial"):
        warnings.warn(f"{key} is read as octal. {other}; if not, 0o{text[:40]}", SeqdecWarning, stacklevel=2)
    return polynomial


class QuadraticResidue(PolynomialCode):
    """The quadratic-residue code of a prime length."""

    name = "quadratic-residue"

    class Options(BlockCode.Options):
        prime: Length
        """The length: a prime that is 1 or 7 modulo 8."""

    def build_polynomial(self) -> tuple[int, int]:
        prime = self.options.prime
        if prime % 8 not in (1, 7) or any(prime % divisor == 0 for divisor in range(2, prime)):
            raise SeqdecError(
                f"{prime} is not a prime that is 1 or 7 modulo 8, such as 7, 17 or 23", key="prime"
            )
        # The sum of x^r over the residues r is idempotent: it is 0 or 1 at each root of unity, according to
        # whether the root's exponent is a residue.
        idempotent = sum(1 << residue for residue in {number**2 % prime for number in range(1, prime)})
        return prime, polynomials.gcd((1 << prime) - 1, idempotent)

    def unextended_distance(self) -> int:
        """The square-root bound. The minimum weight is odd."""
        return next(d for d in range(1, self.options.prime + 1, 2) if d * d >= self.options.prime)


def _powers(modulus: int) -> list[int]:
    """The first 2^m - 1 powers of x, modulo a polynomial of degree m."""
    powers = [1]
    for _ in range(2 ** polynomials.degree(modulus) - 2):
        powers.append(polynomials.divide(powers[-1] << 1, modulus)[1])
    return powers


def _bch_zeros(length: int) -> Iterator[frozenset[int]]:
    """The exponents of the generator's roots, for each BCH code of a length 2^m - 1."""
    zeros: frozenset[int] = frozenset()
    for exponent in range(1, length):
        if exponent not in zeros:
            yield (zeros := zeros | _coset(exponent, length))


class Bch(PolynomialCode, IndexedByField):
    """Primitive narrow-sense BCH codes, whole or shortened.

    They are systematic, with the message first. (58,40) is BCH(63,45) without its first five message bits.
    """

    name = "bch"

    class Options(BlockCode.Options):
        codeword_bits: Length
        """The length, before any extension. Below 2^m - 1, the code is shortened."""
        message_bits: int = Field(ge=1)
        """The dimension."""
        primitive_polynomial: Polynomial | None = None
        """Of the field, in octal as typed or as in x^4 + x^3 + 1. By default, that of the usual tables."""

    @property
    def _full_length(self) -> int:
        return 2 ** self.options.codeword_bits.bit_length() - 1

    def _field_polynomial(self) -> int:
        length = self._full_length
        degree = length.bit_length()
        if self.options.primitive_polynomial is None:
            return _PRIMITIVE[degree]

        def objection(polynomial: int) -> str:
            if polynomials.degree(polynomial) == degree and len(set(_powers(polynomial)) - {0}) == length:
                return ""
            return f"{polynomials.to_text(polynomial)[:200]} is not a primitive polynomial of degree {degree}"

        return _read_fitting(self.options.primitive_polynomial, "primitive_polynomial", objection)

    @cached_property
    def _zeros(self) -> frozenset[int]:
        """The exponents of the generator's roots."""
        length, wanted = self.options.codeword_bits, self.options.message_bits
        found = {}
        if self._full_length <= MAX_LENGTH:
            found = {length - len(zeros): zeros for zeros in _bch_zeros(self._full_length)}
        # At a power of two, the extended code is more likely meant than a shortened one.
        if length.bit_count() == 1 and (
            wanted not in found or any(length - 1 - len(zeros) == wanted for zeros in _bch_zeros(length - 1))
        ):
            raise SeqdecError(
                f"{length} is not one less than a power of two; for length {length} give {length - 1} and "
                "'extended: true', or a longer code and 'shorten'",
                key="codeword_bits",
            )
        if wanted not in found:
            dimensions = sorted((bits for bits in found if bits > 0), key=lambda bits: abs(bits - wanted))
            shortened = f" shortened from length {self._full_length}" * (length < self._full_length)
            raise SeqdecError(
                f"there is no BCH({length},{wanted}){shortened}; the nearest have "
                + ", ".join(map(str, sorted(dimensions[:3]))),
                key="message_bits",
            )
        return found[wanted]

    def build_polynomial(self) -> tuple[int, int]:
        length, zeros = self._full_length, self._zeros
        powers = _powers(self._field_polynomial())
        exponential, logarithm = np.array(powers), np.argsort([0, *powers]) - 1
        coefficients = np.ones(1, int)
        for zero in zeros:  # Multiply by (x + alpha^zero).
            scaled = np.where(coefficients, exponential[(logarithm[coefficients] + zero) % length], 0)
            coefficients = np.append(scaled, 0) ^ np.append(0, coefficients)
        return self.options.codeword_bits, polynomials.from_coefficients(coefficients)

    def unextended_distance(self) -> int:
        """The BCH bound: one more than the run of consecutive zeros."""
        return min(set(range(1, self._full_length + 1)) - self._zeros)

    @cached_property
    def bch_roots(self) -> BchRoots:
        return BchRoots(np.array(_powers(self._field_polynomial())), 1, self.unextended_distance() // 2)

    def field_elements(self) -> list[int]:
        return _powers(self._field_polynomial())[self.options.codeword_bits - 1 :: -1]
