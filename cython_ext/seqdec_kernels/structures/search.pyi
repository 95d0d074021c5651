import numpy as np
from numpy.typing import NDArray

class Search:
    def decode(self, llr: NDArray[np.float64]) -> tuple[NDArray, ...]: ...
