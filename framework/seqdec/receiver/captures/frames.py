"""This module reads captured frames, or messages, from a file or a pipe, in constant memory."""

import io
import math
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seqdec.errors import NotWholeFrames, SeqdecError, SeqdecWarning, reworded
from seqdec.files.arrays import binary, octave
from seqdec.files.text.encoding import (
    decode_text,
    detect_encoding,
    looks_like_text,
    split_array_name,
    warn_of_unused_name,
)
from seqdec.receiver.captures import format_hints, text_frames
from seqdec.receiver.captures.layout import Layout

_BLOCK_VALUES = 2**16
_NPY_HEADER = 128
_RAW_TYPES = {"float32": "<f4", "float64": "<f8", "int16": "<i2", "int8": "i1", "uint8": "u1", "bits": "u1"}
_BIT_FORMATS = ("bits", "hex", "packed")
SUFFIX_FORMATS = {
    **dict.fromkeys([".f32", ".float32"], "float32"),
    **dict.fromkeys([".f64", ".float64"], "float64"),
    **dict.fromkeys([".i16", ".s16", ".int16"], "int16"),
    **dict.fromkeys([".i8", ".s8", ".int8"], "int8"),
    **dict.fromkeys([".u8", ".uint8"], "uint8"),
    ".bits": "bits",
    ".hex": "hex",
}


class _Source(io.RawIOBase):
    """A stream whose start can be looked at first, and that reports its progress."""

    def __init__(self, file: IO[bytes]) -> None:
        self.file, self.position = file, 0
        self.head = file.read(512)
        self.on_read: Callable[[int], None] = lambda count: None

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        read = getattr(self.file, "read1", self.file.read)  # What a pipe has now.
        data = self.head[self.position : self.position + len(buffer)] or read(len(buffer))
        buffer[: len(data)] = data
        self.position += len(data)
        self.on_read(len(data))
        return len(data)


class FrameReader:
    def __init__(
        self, file: IO[bytes], path: Path, size: int | None, name: str | None, layout: Layout
    ) -> None:
        self.source, self.size, self.array_name, self.layout = _Source(file), size, name, layout
        self.stream = io.BufferedReader(self.source, _BLOCK_VALUES)
        self.format = (
            SUFFIX_FORMATS.get(path.suffix.lower(), "auto") if layout.format == "auto" else layout.format
        )
        if self.format == "auto" and path.suffix.lower() == ".s" and not looks_like_text(self.source.head):
            self.format = "int8"  # Soft symbols, as satellite demodulators name them.
        self.title = "standard input" if str(path) == "-" else str(path)

    def bits(self, width: int) -> Iterator[NDArray[np.uint8]]:
        """Yield blocks of messages."""
        done = 0
        for block in self._blocks(width):
            self._require(block, _is_bit(block), done, "not a bit")
            yield block.astype(np.uint8)
            done += len(block)

    def llrs(self, width: int, sent: NDArray[np.bool_] | None = None) -> Iterator[NDArray[np.float64]]:
        """Yield blocks of LLRs. A hard bit becomes +1 or -1. `sent` is a punctured code's keep-mask."""
        done, hard, ends = 0, self.format in _BIT_FORMATS, self.layout.soft_range
        if hard and ends:
            raise SeqdecError(
                f"--soft-range is for soft values, and the format {self.format} holds hard bits"
            )
        for block in self._sent_blocks(width, sent):
            if not done and not hard and not ends:
                if self.format == "auto" and _is_bit(block).all():
                    hard = True
                    self._warn("has only 0 and 1, so it is read as hard bits")
                elif doubt := format_hints.doubt(block, self.format):
                    self._warn(doubt)
            if hard:
                self._require(
                    block, _is_bit(block), done, "not a bit. For soft values name the --input-format"
                )
                yield 1.0 - 2.0 * block
            elif ends:
                block, low, high = block.astype(np.float64), min(ends), max(ends)
                self._require(block, (block >= low) & (block <= high), done, f"not from {low:g} to {high:g}")
                yield np.sign(ends[1] - ends[0]) * (low / 2 + high / 2 - block)
            elif self.format == "uint8":
                self._require(block, (block >= 0) & (block <= 255), done, "not from 0 to 255")
                yield 128.0 - block
            elif block.dtype.kind == "u":
                raise SeqdecError(f"{self.title} is unsigned. {format_hints.offset_advice(block)}")
            else:
                if block.dtype.kind == "f":
                    self._require(block, ~np.isnan(block), done, "not a number")
                yield self._widened(block)
            done += len(block)

    def _widened(self, block: NDArray) -> NDArray:
        return block.astype(np.float64)

    def _sent_blocks(self, width: int, sent: NDArray[np.bool_] | None) -> Iterator[NDArray]:
        """Yield frames of the values that were sent, whether or not the file has the others too."""
        if sent is None and self.layout.depunctured:
            raise SeqdecError(
                "--depunctured is for a code that only leaves bits out, and this one reorders or repeats "
                f"them. Give each frame's {width} values as they were sent, before any rate recovery"
            )
        if sent is None or sent.all():
            if self.layout.depunctured:
                raise SeqdecError("--depunctured is for a punctured code, and this one sends every bit")
            yield from self._blocks(width)
        elif self.layout.depunctured:
            for index, block in enumerate(self._blocks(len(sent))):
                if not index and np.ptp(np.nan_to_num(block[:, ~sent].astype(float), posinf=0, neginf=0)) > 1:
                    self._warn("has differing values in the punctured places. Is it really depunctured?")
                yield block[:, sent]
        else:
            advice = "If the punctured places are filled in, add --depunctured"
            try:
                for index, block in enumerate(self._blocks(width)):
                    if not index and format_hints.is_depunctured(block, sent):
                        self._warn(f"has the same value wherever the code is punctured. {advice}")
                    yield block
            except NotWholeFrames as error:
                raise reworded(error, f"{str(error).removesuffix('.')}. {advice}") from None

    def _warn(self, doubt: str) -> None:
        warnings.warn(f"{self.title} {doubt}", SeqdecWarning, 3)

    def _require(self, block: NDArray, valid: NDArray, done: int, problem: str) -> None:
        if not valid.all():
            frame, position = np.argwhere(~valid)[0]
            place = f"{self._place(done + frame, position)} (counted from 0)"
            raise SeqdecError(f"{self.title}: {place} is {block[frame, position]:g}, {problem}")

    def _place(self, frame: int, position: int) -> str:
        return f"frame {frame}, position {position}"

    def _blocks(self, width: int) -> Iterator[NDArray]:
        """Yield whole frames. A short input that ends mid-frame fails before any is given out."""
        size = max(1, _BLOCK_VALUES // width) * width
        held: list[NDArray] = []
        count = total = 0
        try:
            for values in self._values(width):
                held.append(np.asarray(values))
                count, total = count + len(held[-1]), total + len(held[-1])
                if count >= 2 * size:
                    joined = np.concatenate(held)
                    *full, rest = np.split(joined, range(size, count - size + 1, size))
                    yield from (block.reshape(-1, width) for block in full)
                    held, count = [rest], len(rest)
            _require_whole(total, width)
        except (SeqdecError, OSError) as error:
            raise self._titled(error) from None
        yield np.concatenate(held).reshape(-1, width)

    def _titled(self, error: Exception) -> SeqdecError:
        hexadecimal = self.format == "auto" and format_hints.is_hexadecimal(self.source.head)
        hint = ". For hexadecimal add --input-format hex" if hexadecimal else ""
        return reworded(error, f"{self.title}: {error}{hint}")

    def _values(self, width: int) -> Iterator[ArrayLike]:
        head, layout = self.source.head, self.layout
        container = binary.array_format(head)
        if octave.is_octave(head) and (self.array_name or (self.size or 0) <= binary.MAX_BYTES):
            return self._octave(width)
        if self.format in ("npy", "mat") and not container:
            raise SeqdecError(f"this is not a .{self.format} file")
        if container and container != "npy":
            return self._array(binary.read_array(self._whole(), self.array_name), width)
        warn_of_unused_name(self.title, self.array_name)
        if container:
            return self._npy(width)
        if self.format == "packed":
            if format_hints.is_padded(head, width):
                self._warn(
                    "seems to pad each frame to whole bytes, but packed frames run on. "
                    "Give padded frames as hex, one on each line"
                )
            return (np.unpackbits(values) for values in self._raw(np.dtype("u1")))
        is_log = bool(layout.column) and looks_like_text(head, has_notes=True)
        if self.format in _RAW_TYPES and not is_log and format_hints.is_raw(head, self.format):
            dtype = np.dtype(_RAW_TYPES[self.format])
            if self.size is not None and self.size % dtype.itemsize == 0:
                _require_whole(self.size // dtype.itemsize, width)
            return self._raw(dtype)
        binary.refuse_other_containers(head)
        if not is_log and not looks_like_text(head):
            raise SeqdecError("this is not text. Name its format with --input-format")
        return self._text(detect_encoding(head), width)

    def _text(self, encoding: str, width: int) -> Iterator[ArrayLike]:
        text = io.TextIOWrapper(self.stream, encoding, errors="replace")
        if self.format == "hex":
            return text_frames.read_hex(text, width)
        return text_frames.read_numbers(text, width, self.layout)

    def _whole(self) -> bytes:
        data = self.stream.read(binary.MAX_BYTES + 1)
        if len(data) > binary.MAX_BYTES:
            raise SeqdecError(
                f"past the limit of {binary.MAX_BYTES >> 20} MB; only text, .npy and raw files stream"
            )
        return data

    def _octave(self, width: int) -> Iterator[NDArray]:
        """Yield Octave's values. As in other text, a column can be chosen, and a row may hold many frames."""
        array = octave.read_octave(decode_text(self._whole()), self.array_name)
        if column := self.layout.column:
            if not column.isdecimal() or not 0 < int(column) <= array.shape[-1]:
                raise SeqdecError(f"--column must be a number from 1 to {array.shape[-1]}")
            array = array[..., int(column) - 1].ravel()
        elif array.shape[-1] % width == 0:
            if len(array) == width != array.shape[-1] and not self.layout.reflow:
                self._warn(
                    "is read row by row, as --reflow says. If each column is a frame, save it with -v7"
                )
            array = array.ravel()
        return self._array(array, width)

    def _raw(self, dtype: np.dtype, count: int | None = None) -> Iterator[NDArray]:
        done, most = 0, sys.maxsize if count is None else count
        while data := self.stream.read(dtype.itemsize * min(_BLOCK_VALUES, most - done)):
            if len(data) % dtype.itemsize:
                size = done * dtype.itemsize + len(data)
                raise SeqdecError(
                    f"its {size:,} bytes are not a whole number of {dtype.itemsize}-byte values"
                )
            done += len(data) // dtype.itemsize
            yield np.frombuffer(data, dtype)
        if count is not None and done < count:
            raise SeqdecError(
                f"the file is cut short: its header claims {count:,} values, and it has {done:,}"
            )

    def _npy(self, width: int) -> Iterator[NDArray]:
        """Yield the values of every array, since each np.save into an open file adds one."""
        while True:
            shape, fortran, dtype = binary.read_npy_header(self.stream)
            count = math.prod(shape)
            if self.size is not None and count * dtype.itemsize > self.size:
                raise SeqdecError(f"the file is cut short: its header claims {count:,} values")
            if self.size is not None and self.size - count * dtype.itemsize <= _NPY_HEADER:
                _require_whole(count, width)
            if count in (0, max(shape, default=1)) or self._in_columns(shape, width) == fortran:
                yield from self._raw(dtype, count)
            else:
                yield from self._array(binary.read_npy_data(self.stream, shape, fortran, dtype), width)
            if not (following := self.stream.peek(1)[:1]):
                return
            if following != b"\x93":
                self._warn("goes on after its last array, and the rest is ignored")
                return

    def _array(self, array: NDArray, width: int) -> Iterator[NDArray]:
        _require_whole(array.size, width)
        is_vector = array.size == max(array.shape, default=1)
        values = array.ravel("C" if is_vector or not self._in_columns(array.shape, width) else "F")
        return (values[start : start + _BLOCK_VALUES] for start in range(0, len(values), _BLOCK_VALUES))

    def _in_columns(self, shape: tuple[int, ...], width: int) -> bool:
        """Return whether each column is a frame, as is usual in MATLAB."""
        if shape[-1] == width or self.layout.reflow:
            return False
        if len(shape) == 2 and shape[0] == width:
            return True
        raise NotWholeFrames(
            f"the shape {shape} has no side of {width:,} for a frame. To read it row by row, add --reflow"
        )


def _is_bit(block: NDArray) -> NDArray[np.bool_]:
    return (block == 0) | (block == 1)


def _require_whole(count: int, width: int) -> None:
    if not count:
        raise SeqdecError("it holds no values")
    if count % width:
        raise NotWholeFrames(
            f"its {count:,} values are not a whole number of frames of {width:,} "
            f"({count // width:,} frames, and {count % width:,} over)",
            count,
        )


@contextmanager
def open_frames(path: Path, layout: Layout, kind: type[FrameReader] = FrameReader) -> Iterator[FrameReader]:
    """Open a reader of this kind. The path - is standard input."""
    if str(path) == "-":
        yield kind(sys.stdin.buffer, path, None, None, layout)
        return
    path, name = split_array_name(path)
    try:
        file = path.open("rb")
    except OSError as error:
        raise SeqdecError(f"cannot read {path}: {error.strerror}") from None
    with file:
        yield kind(file, path, path.stat().st_size if path.is_file() else None, name, layout)
