"""This module finds the usual changes under which a missing marker would appear."""

from collections.abc import Iterator

import numpy as np

from seqdec.arrays import Bits
from seqdec.receiver.streams.alignment import Piece
from seqdec.receiver.streams.framing import Framer
from seqdec.receiver.streams.line_codes import Differential
from seqdec.receiver.streams.markers import in_hexadecimal


def fitting_change(pieces: list[Piece], marker: Bits, frame_bits: int, differential: bool) -> str | None:
    """Return the flags under which these decoded bits have frames. `differential` is what the user gave."""
    undoing = Differential()
    forms = {False: pieces, True: [undoing.undo(piece) for piece in pieces]}
    switch = "without --differential" if differential else "with --differential"
    for other, how in _other_markers(marker):
        for switched in (False, True) if how else (True,):
            framer, stream = Framer(other, frame_bits), forms[differential != switched]
            if any(True for piece in stream for _ in framer.feed(piece, piece is stream[-1])):
                changes = [switch] * switched + [f"as --sync {in_hexadecimal(other)} ({how})"] * bool(how)
                return " and ".join(changes)
    return None


def _other_markers(marker: Bits) -> Iterator[tuple[Bits, str]]:
    yield marker, ""
    yield 1 - marker, "inverted, as by NRZ-S"
    yield marker[::-1], "last bit first"
    if len(marker) % 8 == 0:
        yield marker.reshape(-1, 8)[:, ::-1].ravel(), "each byte lowest bit first"
        yield np.ravel(marker.reshape(-1, 8)[::-1]), "last byte first"
