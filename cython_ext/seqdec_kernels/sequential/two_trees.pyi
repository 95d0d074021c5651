from seqdec_kernels.common.registers import Registers
from seqdec_kernels.common.search import Search

def takes(registers: Registers) -> bool: ...

class TwoTrees(Search):
    def __init__(self, registers: Registers, max_effort: int, max_bytes: int) -> None: ...
