from numpy.typing import NDArray

from seqdec_kernels.common.registers import Registers
from seqdec_kernels.common.search import Search

def rounds_well(registers: Registers, max_bytes: int | None = None) -> bool: ...

class RoundedViterbi(Search):
    def __init__(self, registers: Registers) -> None: ...
    def attempt(self, llr: NDArray) -> tuple[NDArray, NDArray, NDArray, NDArray]: ...
