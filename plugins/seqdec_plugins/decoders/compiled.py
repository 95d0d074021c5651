"""What the compiled decoders share: a budget, and the way from a kernel's arrays to a Decision."""

from abc import abstractmethod
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from seqdec import Decision, Decoder
from seqdec_kernels.structures.search import Search


class Found(NamedTuple):
    """A kernel's arrays. For lists, the first three have several rows for each frame."""

    message: NDArray[np.uint8]
    codeword: NDArray[np.uint8]
    discrepancy: NDArray[np.float64]
    effort: NDArray[np.int64]
    certified: NDArray[np.bool_]
    exhausted: NDArray[np.bool_]


class CompiledDecoder(Decoder):
    lists: ClassVar[bool] = False
    """Whether its kernel can fill a list, and count words."""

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

    def find(
        self, llr: NDArray[np.float64], limits: NDArray[np.float64] | None = None, size: int = 0
    ) -> Found:
        found = Found(*self.kernel(self.options.max_effort, self.max_bytes).decode(llr, limits, size))
        return found if found.message.shape[1] else found._replace(message=self.code.solve(found.codeword))

    def search(self, llr: NDArray[np.float64]) -> Decision:
        return Decision(**self.find(llr)._asdict())

    def search_within(self, llr: NDArray[np.float64], limits: NDArray[np.float64]) -> Decision:
        return Decision(**self.find(llr, limits)._asdict()) if self.exact else self.search(llr)

    def search_list(self, llr: NDArray[np.float64], size: int) -> Decision:
        return (
            Decision(**self.find(llr, None, size)._asdict()) if self.lists else super().search_list(llr, size)
        )
