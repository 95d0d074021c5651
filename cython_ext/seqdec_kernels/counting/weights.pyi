import numpy as np
from numpy.typing import NDArray

from seqdec_kernels.common.registers import Registers

UNREACHED: int

def step_lightest(registers: Registers, before: NDArray[np.uint16], after: NDArray[np.uint16]) -> None: ...
def step_counts(
    registers: Registers,
    before: NDArray[np.float64],
    after: NDArray[np.float64],
    sent: int,
    tail: bool = False,
    discount: float = 1,
) -> None: ...
def sum_capped_unions(
    counts: NDArray[np.float64],
    union_at: NDArray[np.float64],
    union_below: NDArray[np.float64],
    chance_above: NDArray[np.float64],
    cuts: NDArray[np.uint16],
) -> float: ...
