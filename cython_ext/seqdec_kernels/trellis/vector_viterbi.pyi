from seqdec_kernels.trellis.registers import Registers
from seqdec_kernels.trellis.viterbi import Viterbi

def vectorises(registers: Registers) -> bool: ...
def rounds_well(registers: Registers) -> bool: ...

class VectorViterbi(Viterbi): ...

class RoundedViterbi(VectorViterbi):
    proved: int
    unproved: int
