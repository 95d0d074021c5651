"""This module picks one frame out of a capture."""

from pathlib import Path

from seqdec.arrays import Floats
from seqdec.code.base import Code
from seqdec.errors import SeqdecError
from seqdec.receiver.advice.length_hints import hinting
from seqdec.receiver.captures.frames import open_frames
from seqdec.receiver.captures.layout import Layout
from seqdec.receiver.captures.punctured_places import keep_mask


def read_one_frame(file: Path, layout: Layout, code: Code, number: int) -> Floats:
    """Return the LLRs of the frame with this number. All are read, lest a fault in the file go unseen."""
    found, count = None, 0
    with open_frames(file, layout) as reader, hinting(code):
        for llr in reader.llrs(code.codeword_bits, keep_mask(code)):
            if count <= number < count + len(llr):
                found = llr[number - count].copy()
            count += len(llr)
    if found is None:
        raise SeqdecError(f"there is no frame {number:,}, counted from 0: {file} has {count:,}")
    return found
