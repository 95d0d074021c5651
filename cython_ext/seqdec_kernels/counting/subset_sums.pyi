import numpy as np
from numpy.typing import NDArray

class SubsetSums:
    def __init__(
        self, weights: NDArray[np.float64], own: NDArray[np.uint8], cells: int, skipped: int = 0
    ) -> None: ...
    def log_counts(self, limits: NDArray[np.float64]) -> NDArray[np.float64]: ...
    def sums_at(
        self, log_counts: NDArray[np.float64], limits: NDArray[np.float64]
    ) -> NDArray[np.float64]: ...

def first_independent(
    columns: NDArray[np.uint64], orders: NDArray[np.int64], rank: int
) -> NDArray[np.int64]: ...
