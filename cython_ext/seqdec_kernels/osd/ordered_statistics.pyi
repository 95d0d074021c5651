import numpy as np
from numpy.typing import NDArray

from seqdec_kernels.common.block_search import BlockSearch

class Osd(BlockSearch):
    def __init__(
        self,
        columns: NDArray[np.uint64],
        checks: int,
        max_effort: int,
        max_bytes: int,
        distance: int,
        order: int,
    ) -> None: ...

class GuidedOsd(Osd):
    def __init__(
        self, columns: NDArray[np.uint64], checks: int, max_effort: int, max_bytes: int, distance: int
    ) -> None: ...
