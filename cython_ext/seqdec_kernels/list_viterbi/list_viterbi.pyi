import numpy as np
from numpy.typing import NDArray

from seqdec_kernels.common.registers import Registers
from seqdec_kernels.common.trellis_search import TrellisSearch

MAX_MEMORY: int

def bytes_needed(registers: Registers) -> int: ...

class ListViterbi(TrellisSearch):
    def __init__(
        self,
        registers: Registers,
        max_effort: int,
        max_bytes: int,
        columns: NDArray[np.uint64],
        due: NDArray[np.uint64],
        repairs: NDArray[np.uint8],
    ) -> None: ...
