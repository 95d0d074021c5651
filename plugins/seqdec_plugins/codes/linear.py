"""Codes given by a matrix."""

import warnings

from seqdec import BitMatrix, SeqdecError, SeqdecWarning, gf2
from seqdec_plugins.codes.block import Bits, BlockCode


class Linear(BlockCode):
    """Any linear code, from its generator or its parity-check matrix."""

    name = "linear"

    class Options(BlockCode.Options):
        generator: BitMatrix | None = None
        """Rows of bits, or a matrix file. The rows must be independent."""
        parity_check: BitMatrix | None = None
        """Rows of bits, or a matrix file. Redundant rows are fine."""

    def build_unextended(self) -> Bits:
        generator, checks = self.options.generator, self.options.parity_check
        if (generator is None) == (checks is None):
            raise SeqdecError("a linear code takes one of the keys 'generator' and 'parity_check'")
        if generator is None:
            generator = gf2.null_space(checks)
            if not len(generator):
                raise SeqdecError(
                    f"the {len(checks)} x {checks.shape[1]} matrix has full column rank, so only zero is a "
                    "codeword. Is it transposed? Each row should be one check",
                    key="parity_check",
                )
            if len(checks) > checks.shape[1]:
                warnings.warn(
                    f"parity_check has more checks ({len(checks)}) than bits "
                    f"({checks.shape[1]}); is it transposed?",
                    SeqdecWarning,
                    stacklevel=2,
                )
        return generator

    def describe(self) -> dict[str, str]:
        checks = self.options.parity_check
        if checks is None:
            return {"given by": "a generator matrix", **super().describe()}
        rank = checks.shape[1] - self.message_bits
        return {"given by": f"{len(checks)} parity checks of rank {rank}", **super().describe()}
