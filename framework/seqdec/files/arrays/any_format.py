"""A file that holds one array, in a binary format or as text."""

from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from numpy.typing import NDArray

from seqdec.errors import SeqdecError
from seqdec.files.arrays.binary import array_format, read_array, refuse_other_containers
from seqdec.files.arrays.octave import is_octave, read_octave
from seqdec.files.text.encoding import decode_text, read_bytes, split_array_name, warn_of_unused_name

Value = TypeVar("Value")


def read_array_or_text(
    path: Path,
    max_bytes: int,
    from_array: Callable[[NDArray], Value],
    from_text: Callable[[str], Value],
    keep_sparse: bool = False,
) -> Value:
    """The format is told from the content, whatever the file is called. Errors name the file."""
    path, name = split_array_name(path)
    data = read_bytes(path, max_bytes)
    try:
        if array_format(data[:128]):
            return from_array(read_array(data, name, keep_sparse))
        if is_octave(data[:512]):
            return from_array(read_octave(decode_text(data), name, keep_sparse))
        refuse_other_containers(data)
        warn_of_unused_name(path, name)
        return from_text(decode_text(data))
    except SeqdecError as error:
        raise SeqdecError(f"{path}: {error}") from None
