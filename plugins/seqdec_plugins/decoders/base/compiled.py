"""What the compiled decoders share: a budget, and the way from a kernel's arrays to a Decision."""

from abc import abstractmethod
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray
from pydantic import Field

from seqdec import Code, Decision, Decoder
from seqdec_kernels.common.search import Search
from seqdec_plugins.structure.parents import inner_code, parent_of

_ARRAYS = ("message", "codeword", "discrepancy", "effort", "certified", "exhausted")


@dataclass(frozen=True, init=False)
class KernelDecision(Decision):
    """A kernel's arrays, which the core trusts. For lists, the first three have several rows a frame."""

    message: NDArray[np.uint8]
    codeword: NDArray[np.uint8]
    discrepancy: NDArray[np.float64]
    effort: NDArray[np.int64]
    certified: NDArray[np.bool_]
    exhausted: NDArray[np.bool_]

    def __init__(self, arrays: Sequence[NDArray] = (), **fields: ArrayLike) -> None:
        """From the arrays in the order above, or by name as any Decision."""
        own = self.__dict__
        if fields:
            own.update(fields)
        else:
            own["message"], own["codeword"], own["discrepancy"], own["effort"], certified, exhausted = arrays
            own["certified"], own["exhausted"] = certified, exhausted

    def updated(self, **changes: ArrayLike) -> "KernelDecision":
        """In place, since nobody else has it yet."""
        self.__dict__.update(changes)
        return self

    def put(self, frames: NDArray | slice, later: "KernelDecision") -> None:
        """Replace the answers to these frames."""
        for name in _ARRAYS:
            whole, part = getattr(self, name), getattr(later, name)
            whole.reshape(len(self.effort), -1)[frames] = part.reshape(len(later.effort), -1)

    def improve(self, frames: NDArray[np.intp], later: "KernelDecision") -> None:
        """Add a later search of these exhausted frames. Its words count if they are proved, or no worse."""
        ours, theirs = (
            [getattr(one, name).reshape(len(one.effort), -1) for name in _ARRAYS[:3]] for one in (self, later)
        )
        failed = np.asarray(later.failed)
        better = (later.certified | (theirs[2][:, -1] <= ours[2][frames, -1])) & ~failed
        for whole, part in zip(ours, theirs, strict=True):
            whole[frames[better]] = part[better]
        self.effort[frames] += later.effort
        self.certified[frames], self.exhausted[frames] = later.certified, later.exhausted | failed


def discrepancy_of(llr: NDArray[np.float64], words: NDArray[np.uint8]) -> NDArray[np.float64]:
    with np.errstate(over="ignore"):
        return np.where((llr < 0) != words, np.abs(llr), 0).sum(axis=1)


class CompiledDecoder(Decoder):
    lists: ClassVar[bool] = False
    """Whether its kernel can fill a list, and count words."""

    class Options(Decoder.Options):
        max_effort: int = Field(10**10, ge=1, le=2**60)
        """The most effort to spend on one frame."""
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
    def _searched(self) -> Code:
        return inner_code(self.code) if self.on_parent else self.code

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
    ) -> KernelDecision:
        kernel = self.kernel(max_effort, self.max_bytes) if size else self.take_kernel(max_effort)
        found = KernelDecision(kernel.decode(llr, limits, size))
        if not size:
            self.keep_kernel(max_effort, kernel)
        return found

    def find(
        self, llr: NDArray[np.float64], limits: NDArray[np.float64] | None = None, size: int = 0
    ) -> KernelDecision:
        """The best word below each limit, or with a `size` the best so many. Stages of `ml` run by this."""
        return self.with_messages(self.run_kernel(self.budget, llr, limits, size))

    def find_from(
        self, llr: NDArray[np.float64], limits: NDArray[np.float64] | None, start: NDArray[np.uint8]
    ) -> KernelDecision:
        """As `find`, given the best word of the stages before it. Most searches gain nothing from that."""
        return self.find(llr, limits)

    def with_messages(self, found: KernelDecision) -> KernelDecision:
        """A kernel that works from parity checks gives only codewords."""
        if found.message.shape[1]:
            return found
        return found.updated(message=self._searched.solve(found.codeword))

    def search(self, llr: NDArray[np.float64]) -> Decision:
        return self.find(llr)

    def search_within(self, llr: NDArray[np.float64], limits: NDArray[np.float64]) -> Decision:
        return self.find(llr, limits if self.exact else None)

    def search_list(self, llr: NDArray[np.float64], size: int) -> Decision:
        return self.find(llr, None, size) if self.lists else super().search_list(llr, size)

    def count_words(self, up_to: int, max_effort: int) -> tuple[NDArray[np.int64] | None, int]:
        """How many codewords have each weight, or None if the budget ran out; and the effort.

        If each LLR is how often its bit is sent, a word's discrepancy is its weight.
        """
        return self.kernel(max_effort, self.max_bytes).count(self.times_sent(), up_to)

    def times_sent(self) -> NDArray[np.float64]:
        """For each position that the kernel searches."""
        once, parent = np.ones((1, self.code.codeword_bits)), parent_of(self.code)
        return (parent.gather(once) if self.on_parent and parent else once)[0]
