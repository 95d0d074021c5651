import numpy as np
from numpy.typing import NDArray

def log_tails(
    weights: NDArray[np.float64], limits: NDArray[np.float64], odd: NDArray[np.uint8] | None = None
) -> tuple[NDArray[np.float64], NDArray[np.float64]]: ...
