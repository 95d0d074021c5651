import numpy as np
from numpy.typing import NDArray

from seqdec_kernels.turbo.encoders import Encoders

class Iterative:
    held_bytes: int
    def __init__(
        self, encoders: Encoders, checks: NDArray[np.uint8], log_map: bool, scale: float, iterations: int
    ) -> None: ...
    def decode(self, llr: NDArray[np.float64], soft: bool = False) -> tuple[NDArray, ...]: ...
