"""Reed-Muller codes."""

from itertools import combinations

import numpy as np
from pydantic import Field

from seqdec import SeqdecError
from seqdec_plugins.codes.block import Bits, BlockCode


class ReedMuller(BlockCode):
    """Reed-Muller codes: the truth tables of the Boolean polynomials up to some degree."""

    name = "reed-muller"
    bit_order = "bit i is the value at the point whose binary digits are i"

    class Options(BlockCode.Options):
        order: int = Field(ge=0)
        """The highest degree."""
        variables: int = Field(ge=1, le=12)
        """The length is 2 to this power."""

    def build_unextended(self) -> Bits:
        order, variables = self.options.order, self.options.variables
        if order > variables:
            raise SeqdecError(f"{order} is more than the {variables} variables", key="order")
        points = np.arange(2**variables)
        bits = [1 << variable for variable in range(variables)]
        monomials = [sum(chosen) for degree in range(order + 1) for chosen in combinations(bits, degree)]
        return np.array([points & monomial == monomial for monomial in monomials], np.uint8)

    def unextended_distance(self) -> int:
        return 2 ** (self.options.variables - self.options.order)

    def describe(self) -> dict[str, str]:
        return {"Reed-Muller": f"RM({self.options.order},{self.options.variables})", **super().describe()}
