import numpy as np
from numpy.typing import NDArray

MIN_LENGTH: int
MAX_LENGTH: int

def transform(rows: NDArray[np.uint8], size: int | None = None) -> NDArray[np.uint8]: ...

class Tree:
    length: int
    message_length: int
    def __init__(
        self, rows: NDArray[np.uint8], messages: NDArray[np.uint8], profile: NDArray[np.float64]
    ) -> None: ...
