import numpy as np
from numpy.typing import NDArray

class StateCosts:
    def __init__(
        self,
        labels: NDArray[np.float64],
        young: NDArray[np.int64],
        branches: NDArray[np.int64],
        sizes: NDArray[np.int64],
        states: NDArray[np.float64],
        inputs: int,
        message_steps: int,
    ) -> None: ...
    def count(
        self, llr: NDArray[np.float64], chances: NDArray[np.float64], cells: NDArray[np.int64]
    ) -> NDArray[np.float64]: ...
