import numpy as np
from numpy.typing import NDArray

from seqdec_kernels.common.block_search import BlockSearch

class Gda(BlockSearch):
    def __init__(
        self, columns: NDArray[np.uint64], checks: int, max_effort: int, max_bytes: int, by_reliability: bool
    ) -> None: ...
    by_reliability: bool
    def information_set(self) -> list[int]: ...
    def history(self, most: int) -> tuple[list[int], list[tuple[int, int, int]] | None]: ...
