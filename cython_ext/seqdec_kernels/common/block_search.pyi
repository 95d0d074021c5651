import numpy as np
from numpy.typing import NDArray

from seqdec_kernels.common.search import Search

MAX_LENGTH: int

class BlockSearch(Search):
    def __init__(self, columns: NDArray[np.uint64], checks: int, max_effort: int, max_bytes: int) -> None: ...
