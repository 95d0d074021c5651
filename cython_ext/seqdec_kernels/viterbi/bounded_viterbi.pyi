from seqdec_kernels.common.registers import Registers
from seqdec_kernels.common.search import Search

class BoundedViterbi(Search):
    def __init__(self, registers: Registers, max_effort: int, max_bytes: int, pass_effort: int) -> None: ...
