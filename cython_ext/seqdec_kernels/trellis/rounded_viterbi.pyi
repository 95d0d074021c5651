from numpy.typing import NDArray

from seqdec_kernels.structures.search import Search
from seqdec_kernels.trellis.registers import Registers

def rounds_well(registers: Registers, max_bytes: int | None = None) -> bool: ...

class RoundedViterbi(Search):
    def __init__(self, registers: Registers) -> None: ...
    def attempt(self, llr: NDArray) -> tuple[NDArray, NDArray, NDArray, NDArray]: ...
