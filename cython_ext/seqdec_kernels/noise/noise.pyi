import numpy as np
from numpy.typing import NDArray

SEED_WORDS: int

def add_noise(
    seed: NDArray[np.uint32], bits: NDArray[np.uint8], mean: float, deviation: float
) -> NDArray[np.float64]: ...
