from typing import Any

import numpy as np
from numpy.typing import NDArray

def complete(
    given: NDArray[np.uint8],
    given_bits: NDArray[np.int32],
    triangle: Any,
    solved_bits: NDArray[np.int32],
    gap_checks: Any,
    gap_bits: NDArray[np.int32],
    gap_inverse: NDArray[np.uint8],
) -> NDArray[np.uint8]: ...
