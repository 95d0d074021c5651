import numpy as np
from numpy.typing import NDArray

from seqdec_kernels.common.search import Search
from seqdec_kernels.turbo.encoders import Encoders

class LagrangianSearch(Search):
    def __init__(
        self, encoders: Encoders, checks: NDArray[np.uint8], max_effort: int, max_bytes: int
    ) -> None: ...
