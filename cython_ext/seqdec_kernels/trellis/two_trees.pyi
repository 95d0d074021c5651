from seqdec_kernels.structures.search import Search
from seqdec_kernels.trellis.registers import Registers

def takes(registers: Registers) -> bool: ...

class TwoTrees(Search):
    def __init__(self, registers: Registers, max_effort: int, max_bytes: int) -> None: ...
