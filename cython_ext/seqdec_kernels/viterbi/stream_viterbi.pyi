import numpy as np
from numpy.typing import NDArray

RUN: int

def bytes_needed(memory: int, inputs: int) -> int: ...

class StreamViterbi:
    uncertified: int
    discrepancy: float
    def __init__(
        self,
        sources: NDArray[np.uint32],
        labels: NDArray[np.uint64],
        messages: NDArray[np.uint8],
        inputs: int,
        outputs: int,
    ) -> None: ...
    def feed(
        self, llr: NDArray[np.float64 | np.float32 | np.int16], last: bool = False
    ) -> tuple[NDArray[np.uint8], NDArray[np.float64]]: ...
