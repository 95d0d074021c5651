import numpy as np
from numpy.typing import NDArray

from seqdec_kernels.common.search import Search

class Tree:
    def __init__(
        self,
        rows: NDArray[np.uint8],
        syndromes: NDArray[np.uint8],
        known_zero: NDArray[np.bool_],
        messages: NDArray[np.uint8] | None = None,
    ) -> None: ...

class SuccessiveList(Search):
    def __init__(
        self, tree: Tree, list_size: int, max_effort: int, max_bytes: int, adaptive: bool = False
    ) -> None: ...
