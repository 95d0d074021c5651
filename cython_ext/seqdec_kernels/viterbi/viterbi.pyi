from seqdec_kernels.common.registers import Registers
from seqdec_kernels.common.trellis_search import TrellisSearch

class Viterbi(TrellisSearch):
    def __init__(self, registers: Registers, max_effort: int, max_bytes: int, pass_effort: int) -> None: ...
