import numpy as np
from numpy.typing import NDArray

from seqdec_kernels.common.search import Search

class Guesser(Search):
    def __init__(
        self, columns: NDArray[np.uint64], max_effort: int, max_bytes: int, skips_parity: bool
    ) -> None: ...
