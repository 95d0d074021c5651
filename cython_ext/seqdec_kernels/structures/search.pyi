import numpy as np
from numpy.typing import NDArray

class Search:
    def decode(
        self, llr: NDArray[np.float64], limits: NDArray[np.float64] | None = None, size: int = 0
    ) -> tuple[NDArray, ...]: ...
    def count(self, weights: NDArray[np.float64], up_to: int) -> tuple[NDArray[np.int64] | None, int]: ...
