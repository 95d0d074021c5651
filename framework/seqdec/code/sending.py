"""Which bits of a family's codeword are sent, and in what order."""

import hashlib

import numpy as np
from numpy.typing import NDArray

from seqdec import gf2
from seqdec.arrays import Bits
from seqdec.code.base import Code, sparse_parent, trellis_within
from seqdec.code.probing import probes
from seqdec.errors import SeqdecError

Indices = NDArray[np.intp]


class Systematic(Code):
    """Another code's words, with the message on the leftmost positions that can carry it."""

    name = "systematic"

    def __init__(self, code: Code) -> None:
        super().__init__()
        self._code, self.inversion = code, code.inversion
        self._reduced, self.pivots = gf2.row_reduce(code.generator)

    def build_generator(self) -> Bits:
        return self._reduced

    @property
    def designed_distance(self) -> int:
        return self._code.designed_distance

    def solve(self, words: Bits) -> Bits:
        return words.take(self.pivots, axis=1)


def shortened(code: Code, bits: Indices) -> tuple[Code, Indices]:
    """Return an encoder of the code that sends these message bits as they are, and their positions."""
    if not len(bits):
        return code, np.arange(0)
    if trellis_within(code):
        raise SeqdecError(
            "it is for block codes; give a convolutional code fewer message_bits", key="shorten"
        )
    columns = _message_columns(code, bits)
    # An LDPC code such as 5G's leaves some message bits out by itself, and its systematic form is not sparse.
    # It may also repeat its last message bits, and then every copy is dropped.
    if (columns is None or bits[0]) and (parent := sparse_parent(code)):
        within = _message_columns(parent.code, parent.message_positions[bits])
        columns = columns if within is None else np.flatnonzero(np.isin(parent.positions, within))
    if columns is not None:
        return code, columns
    systematic = Systematic(code)
    return systematic, np.asarray(systematic.pivots)[bits]


def _message_columns(code: Code, bits: Indices) -> Indices | None:
    """The positions of the codeword that copy these message bits, if there are such for all."""
    messages = probes(code)
    given, sent = (np.packbits(rows, axis=0).T for rows in (messages, code.multiply(messages)))
    # A check bit may copy a message bit, so look first where a systematic code has its message.
    for start in (0, code.codeword_bits - code.message_bits):
        if np.array_equal(given, sent[start : start + code.message_bits]):
            return start + bits
    first = {sent[column].tobytes(): column for column in reversed(range(len(sent)))}
    columns = [first.get(given[bit].tobytes()) for bit in bits]
    return None if None in columns else np.array(columns)


def _shuffled(count: int, seed: int) -> Indices:
    """Return a random order of so many positions. It comes from a hash, so it is the same on every NumPy."""
    stream = hashlib.shake_256(f"shuffle,{count},{seed}".encode()).digest(8 * count)
    return np.argsort(np.frombuffer(stream, ">u8"), kind="stable")


def sent_positions(
    code: Code, zeros: Indices, puncture: str | dict[str, str] | None, send: list[int] | dict[str, int] | None
) -> Indices:
    """Each step counts the bits that the one before has left, but blocks are those of the whole codeword."""
    positions = np.delete(np.arange(code.codeword_bits), zeros)
    if isinstance(puncture, dict):
        blocks = np.array([bit == "1" for bit in puncture["blocks"]])
        size, rest = divmod(code.codeword_bits, len(blocks))
        if rest:
            raise SeqdecError(
                f"the codeword's {code.codeword_bits} bits do not make {len(blocks)} equal blocks",
                key="puncture",
            )
        positions = positions[blocks[positions // size]]
    elif puncture is not None:
        if len(positions) % len(puncture) and not trellis_within(code):
            raise SeqdecError(
                f"the mask has {len(puncture)} bits. It needs one for each of the codeword's "
                f"{len(positions)}, or a pattern that repeats a whole number of times",
                key="puncture",
            )
        positions = positions[np.resize([bit == "1" for bit in puncture], len(positions))]
    if isinstance(send, dict):
        return positions[_shuffled(len(positions), send["shuffle"])]
    if send is not None:
        if max(send) >= len(positions):
            from_one = ". If these count from 1, subtract 1" * (max(send) == len(positions) and min(send) > 0)
            raise SeqdecError(
                f"the codeword has the positions 0 to {len(positions) - 1}, and no {max(send)}{from_one}",
                key="send",
            )
        positions = positions[send]
    return positions
