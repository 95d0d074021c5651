import numpy as np
from numpy.typing import NDArray

MAX_MEMORY: int

class Encoders:
    def __init__(
        self, feedback: int, forward: int, interleaver: NDArray, systematic: NDArray, parity: NDArray
    ) -> None: ...
    def encode(self, messages: NDArray[np.uint8]) -> NDArray[np.uint8]: ...
