import numpy as np
from numpy.typing import NDArray

from seqdec_kernels.turbo.encoders import Encoders

def suits(encoders: Encoders, scale: float) -> bool: ...

class FixedPoint:
    held_bytes: int
    blocks: int
    def __init__(
        self, encoders: Encoders, checks: NDArray[np.uint8], scale: float, iterations: int, unsent: int
    ) -> None: ...
    def decode(self, llr: NDArray[np.float64]) -> tuple[NDArray, ...]: ...
