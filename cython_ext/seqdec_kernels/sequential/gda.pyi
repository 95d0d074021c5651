import numpy as np
from numpy.typing import NDArray

from seqdec_kernels.common.block_search import BlockSearch

class Gda(BlockSearch):
    def __init__(
        self, columns: NDArray[np.uint64], checks: int, max_effort: int, max_bytes: int, by_reliability: bool
    ) -> None: ...
