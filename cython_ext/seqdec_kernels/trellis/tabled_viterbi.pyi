from numpy.typing import NDArray

from seqdec_kernels.trellis.bounded_viterbi import BoundedViterbi
from seqdec_kernels.trellis.registers import Registers

def takes(registers: Registers, max_bytes: int) -> bool: ...

class TabledViterbi(BoundedViterbi):
    def attempt(self, llr: NDArray) -> tuple[NDArray, NDArray, NDArray, NDArray]: ...
