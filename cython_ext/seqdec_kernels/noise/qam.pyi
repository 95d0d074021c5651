import numpy as np
from numpy.typing import NDArray

def add_symbols(
    axis_bits: int, axes: NDArray[np.float64], amplitudes: NDArray[np.float64], bits: NDArray[np.uint8]
) -> None: ...
def demap(
    axis_bits: int, axes: NDArray[np.float64], amplitudes: NDArray[np.float64], exact: bool
) -> NDArray[np.float64]: ...
def distances(
    axis_bits: int, axes: NDArray[np.float64], amplitudes: NDArray[np.float64]
) -> NDArray[np.float64]: ...
