"""A block is some rows of results, held a column at a time. The commands import it without NumPy."""

from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from numpy.typing import NDArray


class Words(NamedTuple):
    """A column of rows of bits, some of which may be missing."""

    bits: "NDArray"
    hexadecimal: bool = False
    missing: "NDArray | None" = None


# Besides Words, a column is an array: of numbers or truth values, or with a row of numbers in each cell.
Block = dict[str, Any]
