from typing import Any

import numpy as np
from numpy.typing import NDArray

class BchDecoder:
    def __init__(
        self,
        powers: NDArray[np.intp],
        step: int,
        errors: int,
        distance: int,
        extended: bool,
        message_bits: int,
        checks: NDArray[np.uint8],
    ) -> None: ...
    def decode(self, llr: NDArray[np.float64], positions: int | None) -> dict[str, Any]: ...
