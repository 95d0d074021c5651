import numpy as np
from numpy.typing import NDArray

class LowWeightSums:
    def __init__(
        self,
        rows: NDArray[np.uint64],
        table: NDArray[np.uint64],
        ends: NDArray[np.int64],
        masks: NDArray[np.uint64],
        depths: NDArray[np.int64],
    ) -> None: ...
    def count(self, more_rows: int, flips: int, counts: NDArray[np.int64]) -> None: ...
