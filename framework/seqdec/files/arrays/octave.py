"""Octave's own text format, which `save` writes by default whatever the file is called."""

import io
import math
import re
import warnings
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from seqdec.errors import SeqdecError, SeqdecWarning
from seqdec.files.arrays.binary import choose_array, densify, require_size
from seqdec.files.text.encoding import decode_text

_START = re.compile(r"^[#%] name: (.+)\n[#%] type: (?:global )?(.+)$", re.MULTILINE)


class _Variable(NamedTuple):
    name: str
    kind: str
    body: str


def is_octave(head: bytes) -> bool:
    text = decode_text(head)
    start = _START.search(text)
    return bool(start) and (text.startswith("# Created by Octave") or bool(re.search("matrix|scalar", text)))


def read_octave(text: str, name: str | None, keep_sparse: bool = False) -> Any:
    """The array of that name. Without a name: the only array, or all of them stacked, with a warning."""
    parts = _START.split(text)
    every = map(_Variable, map(str.strip, parts[1::3]), map(str.strip, parts[2::3]), parts[3::3])
    variables = [variable for variable in every if variable.kind.endswith("matrix")]
    if not name and len(variables) > 1 and all(variable.kind == "matrix" for variable in variables):
        arrays = list(map(_array, variables))
        if len({array.shape[1:] for array in arrays}) == 1:
            names = ", ".join(variable.name for variable in variables)
            doubt = f"the arrays {names} are stacked; add :NAME to the file name to choose one"
            warnings.warn(doubt, SeqdecWarning, 2)
            return np.concatenate(arrays)
    chosen = choose_array([variable.name for variable in variables], name)
    array = _array({variable.name: variable for variable in variables}[chosen])
    return array if keep_sparse else densify(array)


def _array(variable: _Variable) -> Any:
    if re.search("complex|permutation", variable.kind):
        raise SeqdecError(f"{variable.name} is a {variable.kind}; save it as a full matrix of real numbers")
    try:
        with warnings.catch_warnings(action="ignore"):
            return _parse(variable.kind, variable.body)
    except (ValueError, KeyError, IndexError) as error:
        cause = str(error).partition("; use")[0][:100]
        raise SeqdecError(f"the array {variable.name} is damaged or cut short ({cause})") from None


def _parse(kind: str, body: str) -> Any:
    sizes = {key: int(size) for key, size in re.findall(r"^[#%] (\w+): (\d+)", body[:200], re.MULTILINE)}
    if "ndims" in sizes:  # The shape, then the values column by column.
        _, _, sides, rest = body.split("\n", 3)
        require_size(shape := tuple(map(int, sides.split())))
        if min(shape) < 0:
            raise ValueError(f"its shape is {shape}")
        array = _numbers(rest).reshape(shape, order="F")
        return array.astype(np.uint64) if kind.startswith("uint") else array
    shape, numbers = (sizes["rows"], sizes["columns"]), _numbers(body)
    if not re.search("sparse|diagonal", kind):
        if numbers.size != math.prod(shape):
            raise ValueError(f"{numbers.size:,} values for the shape {shape}")
        return numbers.reshape(shape)
    if "diagonal" in kind:
        require_size(shape)
        array = np.zeros(shape)
        np.fill_diagonal(array, numbers.reshape(min(shape)))
        return array
    from scipy.sparse import coo_array

    require_size((max(shape),))
    rows, columns, values = numbers.reshape(sizes["nnz"], 3).T
    if not (np.isin(rows, np.arange(shape[0]) + 1) & np.isin(columns, np.arange(shape[1]) + 1)).all():
        raise ValueError(f"a place lies outside the shape {shape}")
    return coo_array((values, (rows.astype(int) - 1, columns.astype(int) - 1)), shape=shape)


def _numbers(text: str) -> NDArray:
    return np.loadtxt(io.StringIO(text.replace("%", "#")), ndmin=2)
