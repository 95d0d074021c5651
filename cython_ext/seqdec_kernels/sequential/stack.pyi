import numpy as np
from numpy.typing import NDArray

from seqdec_kernels.common.registers import Registers
from seqdec_kernels.common.trellis_search import TrellisSearch

class Stack(TrellisSearch):
    def __init__(
        self, registers: Registers, max_effort: int, max_bytes: int, bias: NDArray[np.float64]
    ) -> None: ...
    def history(self, most: int) -> tuple[list[int], list[tuple[int, int, int]] | None]: ...
