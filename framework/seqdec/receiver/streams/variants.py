"""This module tries the ways in which transmitters of one code differ."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import product

from seqdec.arrays import Floats
from seqdec.errors import SeqdecError
from seqdec.receiver.streams.alignment import Search
from seqdec.receiver.streams.lane import Period

_MOST_OUTPUTS = 4


def fitting_variant(period: Callable[[list[str]], Period], values: Floats) -> list[str] | None:
    """Return the fewest KEY=VALUE that make the code fit these values. `period` loads it with changes."""
    options = period([]).decoder.code.options
    if not {"generators", "invert"} <= type(options).model_fields.keys():
        return None
    for changes in sorted(_variants(options.generators, options.invert), key=len):
        with suppress(SeqdecError):  # It is no code.
            if changes and Search(period(changes), 0, values, turns=False).is_signal:
                return changes
    return None


def _variants(generators: list[list[str]], invert: str | None) -> Iterator[list[str]]:
    """Yield the changes to try. The first output's inversion stays, since the search tries both signs."""
    outputs = len(generators[0])
    if outputs > _MOST_OUTPUTS:
        return
    invert = invert or "0" * outputs
    swapped = [f"generators={[row[::-1] for row in generators]}".replace("'", "").replace(" ", "")]
    for order, rest in product([[], swapped], product("01", repeat=outputs - 1)):
        inversion = invert[0] + "".join(rest)
        yield order + [f"invert={inversion}"] * (inversion != invert)
