"""Numeric arrays from .npy, .npz and MATLAB files. Sizes are checked before any data is read."""

import io
import math
import re
import struct
import subprocess
import sys
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from seqdec.errors import SeqdecError, SeqdecWarning, suggest
from seqdec.files.text.encoding import warn_of_unused_name

MAX_BYTES = 256 * 2**20
MAX_VALUES = 2**25
_INT32, _COMPRESSED = 5, 15
_SPARSE_CLASS, _UINT8_CLASS = 5, 9
_MATLAB_NUMBERS = {
    "double",
    "single",
    "logical",
    "sparse",
    *(f"{u}int{8 << b}" for u in ("", "u") for b in range(4)),
}


def array_format(head: bytes) -> str | None:
    """From the first 128 bytes of a file."""
    if head.startswith(b"\x93NUMPY"):
        return "npy"
    if head.startswith(b"PK\x03\x04"):
        return "npz"
    is_level_5 = head.startswith(b"MATLAB") and head[126:128] in (b"IM", b"MI")
    return "mat" if is_level_5 or _is_level_4(head) else None


def _is_level_4(head: bytes) -> bool:
    """MATLAB's -v4 has no signature: a type, two sizes, a flag and the length of the name that follows."""
    if not (name := re.match(rb"[A-Za-z_]\w*\0", head[20:])):
        return False
    headers = (struct.unpack(f"{order}5I", head[:20]) for order in "<>")
    return any(kind < 1053 and flag < 2 and length == len(name[0]) for kind, _, _, flag, length in headers)


def refuse_other_containers(head: bytes) -> None:
    if head.startswith((b"Octave-1-", b"\x89HDF")):
        raise SeqdecError("Octave's -binary files and HDF5 are not supported; save it with the option '-v7'")
    if head.startswith(b"\x1f\x8b\x08"):
        raise SeqdecError("this file is compressed; unpack it with gunzip first")


@contextmanager
def _reading(kind: str) -> Iterator[None]:
    """These libraries report a damaged file by many kinds of exception."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except SeqdecError:
        raise
    except Exception as error:
        raise SeqdecError(f"damaged or unsupported .{kind} file ({str(error)[:100]})") from None


def read_npy_header(file: IO[bytes]) -> tuple[tuple[int, ...], bool, np.dtype]:
    """The shape, whether the data is in Fortran order, and its type."""
    with _reading("npy"):
        major, _ = np.lib.format.read_magic(file)
        read = np.lib.format.read_array_header_1_0 if major == 1 else np.lib.format.read_array_header_2_0
        shape, fortran, dtype = read(file)
    _require_real(dtype)
    if min(shape, default=0) < 0:
        raise SeqdecError(f"the header claims the shape {shape}")
    return shape, fortran, dtype


def read_npy_data(file: IO[bytes], shape: tuple[int, ...], fortran: bool, dtype: np.dtype) -> NDArray:
    require_size(shape)
    data = file.read(size := math.prod(shape) * dtype.itemsize)
    if len(data) < size:
        raise SeqdecError(
            f"the file is cut short: the shape {shape} needs {size:,} bytes, and it has {len(data):,}"
        )
    with _reading("npy"):
        return np.frombuffer(data, dtype).reshape(shape, order="F" if fortran else "C")


def read_array(data: bytes, name: str | None, keep_sparse: bool = False) -> Any:
    """The array in a file's bytes. `name` chooses among several."""
    kind, file = array_format(data[:128]), io.BytesIO(data)
    if kind == "npy":
        return _read_npy(file, name)
    with _reading(str(kind)):
        array = _read_npz(zipfile.ZipFile(file), name) if kind == "npz" else _read_mat_apart(data, name)
        return array if keep_sparse else densify(array)


def _read_npy(file: io.BytesIO, name: str | None) -> NDArray:
    """Several np.save calls into one file give the arrays 1, 2, ..."""
    arrays: dict[str, NDArray] = {}
    while not arrays or file.getvalue().startswith(b"\x93NUMPY", file.tell()):
        arrays[str(len(arrays) + 1)] = read_npy_data(file, *read_npy_header(file))
    if name and not name.isdecimal():
        warn_of_unused_name("a .npy file", name)
        name = None
    if len(arrays) > 1 and not name:
        doubt = f"only the first of {len(arrays)} arrays is read; add :1, :2, ... to the file name to choose"
        warnings.warn(doubt, SeqdecWarning, 2)
    return arrays[choose_array(list(arrays), name or "1")]


def _read_npz(archive: zipfile.ZipFile, name: str | None) -> Any:
    names = [member.removesuffix(".npy") for member in archive.namelist() if member.endswith(".npy")]
    if not names:
        raise SeqdecError("this is a zip archive with no arrays in it; save a spreadsheet as CSV")

    def member(name: str) -> NDArray:
        with archive.open(f"{name}.npy") as file:
            return read_npy_data(file, *read_npy_header(file))

    if {"format", "shape", "data"} <= set(names):  # From scipy.sparse.save_npz.
        from scipy import sparse

        require_size((max(member("shape").tolist()),))
        for part in set(names) - {"format"}:  # SciPy would take any size on trust.
            member(part)
        assert archive.fp
        archive.fp.seek(0)
        return _checked(sparse.load_npz(archive.fp))
    return member(choose_array(names, name))


def _read_mat_apart(data: bytes, name: str | None) -> Any:
    """SciPy's reader can crash the interpreter on a damaged file, so it gets a process of its own."""
    command = [sys.executable, "-P", "-m", __name__, *([name] if name else [])]
    child = subprocess.run(command, input=data, capture_output=True)
    if child.returncode:
        said = child.stdout.decode(errors="replace") if child.returncode == 2 else "damaged .mat file"
        raise SeqdecError(said)
    return read_array(child.stdout, None, keep_sparse=True)


def _read_mat(file: IO[bytes], name: str | None) -> Any:
    from scipy import io as matlab

    if matlab.matlab.matfile_version(file)[0] == 2:
        raise SeqdecError("MATLAB 7.3 files are not supported; save it with the option '-v7'")
    found = {name: (shape, kind) for name, shape, kind in matlab.whosmat(file) if kind in _MATLAB_NUMBERS}
    arrays = [name for name, (shape, _) in found.items() if math.prod(shape) > 1]
    shape, kind = found[chosen := choose_array(list(found) if name else arrays, name)]
    is_sparse = kind == "sparse"
    if kind == "logical":
        file, is_sparse = _mend_sparse_logical(dict(matlab.matlab.varmats_from_mat(file))[chosen].getvalue())
    require_size((max(shape),) if is_sparse else shape)
    array = matlab.loadmat(file, variable_names=[chosen])[chosen]
    _require_real(array.dtype)
    array = array if isinstance(array, np.ndarray) else _checked(array)
    # MATLAB stores whole numbers in the smallest type that holds them.
    return array.astype(np.float64) if kind in ("double", "single", "sparse") else array


def _mend_sparse_logical(data: bytes) -> tuple[IO[bytes], bool]:
    """The one array in `data`, and whether it is sparse. Octave gives a sparse one the class uint8."""
    order = "<" if data[126:128] == b"IM" else ">"
    element = bytearray(data[128:])

    def word(offset: int) -> int:
        return struct.unpack_from(f"{order}I", element, offset)[0]

    if word(0) == _COMPRESSED:
        element = bytearray(zlib.decompressobj().decompress(element[8:], 16 * MAX_VALUES))
    offset = 8
    for _ in ("flags", "shape", "name"):  # A short part has its length in the first word of its tag.
        offset += 8 if word(offset) >> 16 else 8 + -(-word(offset + 4) // 8) * 8
    if word(16) & 0xFF == _UINT8_CLASS and word(offset) & 0xFFFF == _INT32:  # Row indices, and not bytes.
        struct.pack_into(f"{order}I", element, 16, word(16) & ~0xFF | _SPARSE_CLASS)
    return io.BytesIO(data[:128] + element), word(16) & 0xFF == _SPARSE_CLASS


def _checked(matrix: Any) -> Any:
    if hasattr(matrix, "check_format"):
        matrix.check_format(full_check=True)
    _require_real(matrix.dtype)
    return matrix


def densify(array: Any) -> NDArray:
    require_size(array.shape)
    return array if isinstance(array, np.ndarray) else array.toarray()


def choose_array(names: list[str], name: str | None) -> str:
    if name is None and len(names) != 1:
        if not names:
            raise SeqdecError("the file holds no numeric array")
        raise SeqdecError(f"it holds the arrays {', '.join(names)}; add :NAME to the file name to choose one")
    if name is not None and name not in names:
        raise SeqdecError(f"it holds no array named {name!r}. {suggest(name, names)}")
    return name or names[0]


def _require_real(dtype: np.dtype) -> None:
    if dtype.kind not in "biuf":
        raise SeqdecError(f"the array must hold real numbers, not {dtype}")


def require_size(shape: tuple[int, ...]) -> None:
    if math.prod(shape) > MAX_VALUES:
        raise SeqdecError(f"an array of shape {shape} is past the limit of {MAX_VALUES:,} values")


if __name__ == "__main__":  # From a .mat file on standard input to a .npy or .npz file on standard output.
    try:
        with _reading("mat"):
            found = _read_mat(io.BytesIO(sys.stdin.buffer.read()), next(iter(sys.argv[1:]), None))
    except SeqdecError as refusal:
        sys.stdout.buffer.write(str(refusal).encode(errors="replace"))
        sys.exit(2)
    from scipy.sparse import save_npz

    (np.save if isinstance(found, np.ndarray) else save_npz)(converted := io.BytesIO(), found)
    sys.stdout.buffer.write(converted.getbuffer())
