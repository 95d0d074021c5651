"""The quick way to read a table of numbers.

With brackets around its rows, such a table is JSON, for which orjson is several times faster than NumPy's
readers. JSON's numbers are a subset of those that `float` takes, and both round them correctly.
"""

import numpy as np
from numpy.typing import NDArray

from seqdec.files.text.cells import Dialect


def plain_rows(text: str, dialect: Dialect) -> NDArray[np.float64] | None:
    """None unless every line has equally many numbers, and nothing else."""
    import orjson

    data, delimiter = text.encode(errors="replace"), (dialect.delimiter or " ").encode()
    decimal_comma = dialect.decimal_comma and delimiter != b","
    if data.translate(None, b"0123456789+-.eE \n" + delimiter + b"," * decimal_comma):
        return None
    if delimiter != b",":
        data = data.replace(b",", b".").replace(delimiter, b",")
    try:
        rows = np.array(orjson.loads(b"[[%b]]" % data.replace(b"\n", b"],[")), np.float64)
    except ValueError:
        return None
    return rows if rows.size else None
