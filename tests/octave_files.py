"""Arrays in the text format that Octave's `save` writes by default."""

import numpy as np
import scipy.sparse


def octave_text(**arrays):
    variables = "".join(f"# name: {name}\n{_variable(array)}\n\n" for name, array in arrays.items())
    return "# Created by Octave 7.3.0\n" + variables


def _variable(array):
    if np.isscalar(array):
        return f"# type: scalar\n{array}\n"
    sizes = "# rows: {}\n# columns: {}\n".format(*array.shape)
    if scipy.sparse.issparse(array):
        places = array.tocoo()
        rows = zip(places.row + 1, places.col + 1, places.data, strict=True)
        return f"# type: sparse matrix\n# nnz: {array.nnz}\n{sizes}{_lines(rows)}"
    if array.dtype in (bool, np.int8):
        kind = "bool" if array.dtype == bool else "int8"
        return f"# type: {kind} matrix\n# ndims: 2\n" + _lines(
            [array.shape, *array.T.reshape(-1, 1).astype(int)]
        )
    return f"# type: matrix\n{sizes}{_lines(array)}"


def _lines(rows):
    return "".join("".join(f" {value}" for value in row) + "\n" for row in rows)
