"""This module reads a capture without frames, and gives out what a pipe has sent without waiting for more."""

import codecs
import io
import sys
from collections.abc import Iterator
from typing import IO, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from seqdec.errors import SeqdecError
from seqdec.files.text.lines import PIECE
from seqdec.receiver.captures import text_frames
from seqdec.receiver.captures.frames import FrameReader

_BLOCK_VALUES = 2**18
# So many values, and characters, must show what kind of capture a pipe carries.
_FIRST_VALUES, _FIRST_CHARACTERS = 256, 1024


class _ArrivingText:
    """A text file whose `read` gives what has come."""

    def __init__(self, stream: io.BufferedIOBase, encoding: str) -> None:
        self.stream = stream
        self.decoder = io.IncrementalNewlineDecoder(codecs.getincrementaldecoder(encoding)("replace"), True)

    def read(self, size: int) -> str:
        while data := self.stream.read1(size):
            if text := self.decoder.decode(data):
                return text
        return self.decoder.decode(b"", final=True)


class StreamReader(FrameReader):
    """A reader whose frames are single values: call `llrs(1)`."""

    def _place(self, frame: int, position: int) -> str:
        return f"value {frame}"

    def _widened(self, block: NDArray) -> NDArray:
        """Return the block only as wide as negating needs, since long captures are copied a few times."""
        return block.astype(
            np.int16 if block.dtype == np.int8 else np.result_type(block, np.float32), copy=False
        )

    def _blocks(self, width: int) -> Iterator[NDArray]:
        held: list[NDArray] = []
        count, total, wanted = 0, 0, _FIRST_VALUES if self.size is None else _BLOCK_VALUES
        try:
            for values in self._values(width):
                held.append(np.asarray(values))
                count, total = count + len(held[-1]), total + len(held[-1])
                if count >= wanted:
                    yield (np.concatenate(held) if len(held) > 1 else held[0]).reshape(-1, 1)
                    held, count, wanted = [], 0, 1 if self.size is None else wanted
            if not total:
                raise SeqdecError("it holds no values")
        except (SeqdecError, OSError) as error:
            if count and total > _FIRST_VALUES:
                yield np.concatenate(held).reshape(-1, 1)
            raise self._titled(error) from None
        if count:
            yield np.concatenate(held).reshape(-1, 1)

    def _raw(self, dtype: np.dtype, count: int | None = None) -> Iterator[NDArray]:
        left, rest = sys.maxsize if count is None else count * dtype.itemsize, b""
        while data := self.stream.read1(min(_BLOCK_VALUES * dtype.itemsize, left)):
            left, data = left - len(data), rest + data
            whole = len(data) // dtype.itemsize
            rest = data[whole * dtype.itemsize :]
            yield np.frombuffer(data, dtype, whole)
        if count is not None and left:
            raise SeqdecError(f"the file is cut short: its header claims {count:,} values")
        if rest:
            self._warn(f"ends within a value. Is it cut short, or not {self.format}?")

    def _text(self, encoding: str, width: int) -> Iterator[ArrayLike]:
        arriving = cast(IO[str], _ArrivingText(self.stream, encoding))
        if self.format == "hex":
            return text_frames.read_hex_stream(arriving)
        sampled = _FIRST_CHARACTERS if self.size is None else PIECE
        return text_frames.read_numbers(arriving, width, self.layout, sampled)

    def _in_columns(self, shape: tuple[int, ...], width: int) -> bool:
        if not self.layout.reflow:
            raise SeqdecError(
                f"a stream is a vector, and this has shape {shape}. To read it row by row, add --reflow"
            )
        return False
