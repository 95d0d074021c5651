"""What the compiled decoders share: a budget, and the way from a kernel's arrays to a Decision."""

import math
from abc import abstractmethod
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from seqdec import Decision, Decoder
from seqdec_kernels.common.search import Search

_MOST_UNCHECKED = 2**20


class Found(NamedTuple):
    """A kernel's arrays. For lists, the first three have several rows for each frame."""

    message: NDArray[np.uint8]
    codeword: NDArray[np.uint8]
    discrepancy: NDArray[np.float64]
    effort: NDArray[np.int64]
    certified: NDArray[np.bool_]
    exhausted: NDArray[np.bool_]

    def put(self, frames: NDArray, later: "Found") -> None:
        """Replace the answers to these frames."""
        wholes: Sequence[NDArray] = self
        parts: Sequence[NDArray] = later
        for whole, part in zip(wholes, parts, strict=True):
            whole.reshape(len(self.effort), -1)[frames] = part.reshape(len(later.effort), -1)


def as_checked(llr: NDArray[np.floating]) -> NDArray[np.float64] | None:
    """The frames as kernels take them. None if there is NaN, or too much to convert at once."""
    if llr.size > _MOST_UNCHECKED or math.isnan(llr.item(llr.argmin())):
        return None
    return llr.astype(np.float64, copy=False)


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

    @cached_property
    def budget(self) -> int:
        """Reading an option takes a share of an easy frame's time."""
        return self.options.max_effort

    @property
    def max_bytes(self) -> int:
        return int(self.options.max_memory_mb * 1e6)

    @cached_property
    def _idle_kernels(self) -> defaultdict[int, list[Search]]:
        """By their budgets. Making one takes longer than an easy frame. Whoever takes it has it alone."""
        return defaultdict(list)

    def __getstate__(self) -> dict[str, object]:
        return {key: value for key, value in vars(self).items() if not key.startswith("_idle_")}

    def take_kernel(self, max_effort: int) -> Search:
        try:
            return self._idle_kernels[max_effort].pop()
        except IndexError:
            return self.kernel(max_effort, self.max_bytes)

    def keep_kernel(self, max_effort: int, kernel: Search) -> None:
        if kernel.is_light():
            self._idle_kernels[max_effort].append(kernel)

    def run_kernel(
        self, max_effort: int, llr: NDArray[np.float64], limits: NDArray[np.float64] | None, size: int = 0
    ) -> Found:
        kernel = self.kernel(max_effort, self.max_bytes) if size else self.take_kernel(max_effort)
        found = Found(*kernel.decode(llr, limits, size))
        if not size:
            self.keep_kernel(max_effort, kernel)
        return found

    def find(
        self, llr: NDArray[np.float64], limits: NDArray[np.float64] | None = None, size: int = 0
    ) -> Found:
        found = self.run_kernel(self.budget, llr, limits, size)
        return found if found.message.shape[1] else found._replace(message=self.code.solve(found.codeword))

    def search_unchecked(self, llr: NDArray[np.floating]) -> Found | None:
        checked = as_checked(llr)
        return None if checked is None else self.find(checked)

    def search(self, llr: NDArray[np.float64]) -> Decision:
        return Decision(**self.find(llr)._asdict())

    def search_within(self, llr: NDArray[np.float64], limits: NDArray[np.float64]) -> Decision:
        return Decision(**self.find(llr, limits)._asdict()) if self.exact else self.search(llr)

    def search_list(self, llr: NDArray[np.float64], size: int) -> Decision:
        return (
            Decision(**self.find(llr, None, size)._asdict()) if self.lists else super().search_list(llr, size)
        )
