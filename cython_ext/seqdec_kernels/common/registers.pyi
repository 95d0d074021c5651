from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

class Registers:
    total_memory: int
    def __init__(
        self, taps: NDArray[np.uint8], memories: Sequence[int], message_steps: int, tail_biting: bool
    ) -> None: ...
    def encode(self, messages: NDArray[np.uint8]) -> NDArray[np.uint8]: ...

def feed_back(bits: NDArray[np.uint8], feedback: int, histories: NDArray[np.uint64]) -> None: ...
