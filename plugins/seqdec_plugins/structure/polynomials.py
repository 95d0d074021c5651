"""Polynomials over GF(2), held in integers: bit d is the coefficient of x^d."""

from collections.abc import Iterable


def degree(polynomial: int) -> int:
    return polynomial.bit_length() - 1


def multiply(left: int, right: int) -> int:
    product = 0
    for shift in range(right.bit_length()):
        if right >> shift & 1:
            product ^= left << shift
    return product


def divide(dividend: int, divisor: int) -> tuple[int, int]:
    """The quotient and the remainder."""
    quotient = 0
    while (shift := degree(dividend) - degree(divisor)) >= 0:
        quotient |= 1 << shift
        dividend ^= divisor << shift
    return quotient, dividend


def gcd(left: int, right: int) -> int:
    while right:
        left, right = right, divide(left, right)[1]
    return left


def period(polynomial: int, limit: int) -> int | None:
    """The least n for which it divides x^n + 1, or None if there is none up to `limit`.

    >>> period(0b1011, 10), period(0b1011, 6)
    (7, None)
    """
    power = 1
    for exponent in range(1, limit + 1):
        power = divide(power << 1, polynomial)[1]
        if power == 1:
            return exponent
    return None


def gcd_of_minors(rows: list[list[int]]) -> int:
    """The common factor of a wide matrix's largest minors; zero if its rows are dependent.

    Column operations keep it, and Euclid's algorithm on the columns makes the matrix triangular.
    """
    columns = [list(column) for column in zip(*rows, strict=True)]
    product = 1
    for row in range(len(rows)):
        pivot = [0] * len(rows)
        for index, column in enumerate(columns):
            while column[row]:
                quotient = divide(pivot[row], column[row])[0]
                pivot, column = (
                    column,
                    [a ^ multiply(b, quotient) for a, b in zip(pivot, column, strict=True)],
                )
            columns[index] = column
        product = multiply(product, pivot[row])
    return product


def from_coefficients(coefficients: Iterable[int]) -> int:
    """Lowest power first."""
    return sum(int(bit) << power for power, bit in enumerate(coefficients))


def to_text(polynomial: int, variable: str = "x") -> str:
    """
    >>> to_text(0b1011)
    'x^3 + x + 1'
    """
    powers = [power for power in range(degree(polynomial), -1, -1) if polynomial >> power & 1]
    return " + ".join({0: "1", 1: variable}.get(power, f"{variable}^{power}") for power in powers) or "0"
