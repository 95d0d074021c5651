"""What the compiled decoders share: a budget, and the way from a kernel's arrays to a Decision."""

from abc import abstractmethod

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from seqdec import Decision, Decoder
from seqdec_kernels.structures.search import Search


class CompiledDecoder(Decoder):
    class Options(Decoder.Options):
        max_effort: int = Field(10**10, ge=1, le=2**60)
        """The most branch metrics to compute for one frame."""
        max_memory_mb: float = Field(400, gt=0, le=32_000)
        """The most memory that the search of one frame may fill, in megabytes."""

    @abstractmethod
    def kernel(self, max_effort: int, max_bytes: int) -> Search:
        """A new kernel with its own working memory."""

    @property
    def max_bytes(self) -> int:
        return int(self.options.max_memory_mb * 1e6)

    def search(self, llr: NDArray[np.float64]) -> Decision:
        kernel = self.kernel(self.options.max_effort, self.max_bytes)
        message, codeword, discrepancy, effort, certified, exhausted = kernel.decode(llr)
        return Decision(
            message=message if self.on_trellis else self.code.solve(codeword),
            codeword=codeword,
            discrepancy=discrepancy,
            effort=effort,
            certified=certified,
            exhausted=exhausted,
        )
