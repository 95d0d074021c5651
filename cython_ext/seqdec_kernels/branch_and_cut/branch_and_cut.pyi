import numpy as np
from numpy.typing import NDArray

from seqdec_kernels.common.search import Search

MAX_BITS: int
MAX_CHECKS: int

def bytes_needed(bits: int, checks: int) -> int: ...

class BranchAndCut(Search):
    def __init__(
        self, rows: NDArray, columns: NDArray, checks: int, bits: int, max_effort: int, max_bytes: int
    ) -> None: ...
    def decode_from(
        self, llr: NDArray[np.float64], limits: NDArray[np.float64] | None, starts: NDArray[np.uint8]
    ) -> tuple[NDArray, ...]: ...
