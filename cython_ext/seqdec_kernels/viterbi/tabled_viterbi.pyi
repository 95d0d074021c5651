from numpy.typing import NDArray

from seqdec_kernels.common.registers import Registers
from seqdec_kernels.viterbi.bounded_viterbi import BoundedViterbi

def takes(registers: Registers, max_bytes: int) -> bool: ...

class TabledViterbi(BoundedViterbi):
    def attempt(self, llr: NDArray) -> tuple[NDArray, NDArray, NDArray, NDArray]: ...
