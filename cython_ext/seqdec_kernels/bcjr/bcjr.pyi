import numpy as np
from numpy.typing import NDArray

MAX_LABEL_BITS: int

class TooWide(Exception): ...

def bytes_needed(states: int, widest: int, length: int, cells: int = 3) -> int: ...

class Bcjr:
    def __init__(
        self,
        sections: NDArray[np.int64],
        steps: NDArray[np.int64],
        columns: NDArray[np.int64],
        max_bytes: int,
    ) -> None: ...
    def posteriors(self, llr: NDArray[np.float64], out: NDArray[np.float64]) -> NDArray[np.float64]: ...
