from typing import Any

import numpy as np
from numpy.typing import NDArray

def triangulate(
    checks: Any, transposed: Any, unknown: NDArray[np.bool_]
) -> tuple[NDArray[np.int32], NDArray[np.int32], NDArray[np.int32]]: ...
def syndromes(triangle: Any, solved_bits: NDArray[np.int32], unused: Any) -> NDArray[np.uint64]: ...
def eliminate(rows: NDArray[np.uint64], rank_limit: int) -> tuple[NDArray[np.intp], NDArray[np.intp]]: ...
