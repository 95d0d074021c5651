import numpy as np
from numpy.typing import NDArray

from seqdec_kernels.guessing.guesser import Guesser

class Sgrand(Guesser): ...

class Gcd(Guesser):
    def __init__(
        self, columns: NDArray[np.uint64], max_effort: int, max_bytes: int, parity_positions: list[int]
    ) -> None: ...
