from typing import Any

from numpy.typing import ArrayLike, NDArray

LAYOUTS: tuple[str, ...]

class BeliefPropagation:
    def __init__(
        self,
        graph: Any,
        message_positions: ArrayLike,
        sum_product: bool,
        flooding: bool,
        iterations: int,
        scale: float,
        layout: str = ...,
    ) -> None: ...
    def decode(self, frames: NDArray, soft: bool = ...) -> tuple[NDArray, ...]: ...
