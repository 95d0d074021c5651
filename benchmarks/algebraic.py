"""`berlekamp-massey` beside the package bchlib, in CPU time. The table's docstring names its columns."""

import statistics
import time
from collections.abc import Iterator

import numpy as np

import seqdec

_FRAMES, _ROUNDS = 10_000, 15


def _beside_bchlib(length: int, dimension: int, errors: int, field: int) -> list[str]:
    """bchlib takes whole bytes, so the first few message bits are zero, and its frames omit them."""
    import bchlib

    code = seqdec.load_code({"family": "bch", "codeword_bits": length, "message_bits": dimension})
    decoder, peer = seqdec.load_decoder("berlekamp-massey", code), bchlib.BCH(errors, field)
    rng, spare = np.random.default_rng(1), dimension % 8
    messages = rng.integers(0, 2, (_FRAMES, dimension), np.uint8)
    messages[:, :spare] = 0
    received = code.encode(messages)
    received[:, spare:] ^= rng.permuted(np.tile(np.arange(length - spare) < errors, (_FRAMES, 1)), axis=1)
    llr = 1.0 - 2.0 * received
    packed = np.packbits(received[:, spare:dimension], axis=1), np.packbits(received[:, dimension:], axis=1)
    ours, theirs = [], []
    for _ in range(_ROUNDS):
        frames = [(bytearray(data), bytearray(checks)) for data, checks in zip(*packed, strict=True)]
        began = time.thread_time()
        found = decoder.decode(llr)
        between = time.thread_time()
        for data, checks in frames:
            peer.decode(data, checks)
            peer.correct(data, checks)
        theirs.append(time.thread_time() - between)
        ours.append(between - began)
    assert np.array_equal(found.message, messages)
    assert b"".join(data for data, _ in frames) == np.packbits(messages[:, spare:], axis=1).tobytes()
    our_time, their_time = (1e6 * statistics.median(times) / _FRAMES for times in (ours, theirs))
    cells = f"{our_time:.2f}", f"{their_time:.2f}", f"{their_time / our_time:.2f}"
    return [f"BCH({length},{dimension}), {errors} errors", *cells]


def algebraic_decoding() -> Iterator[list[str]]:
    """frames | berlekamp-massey, µs | bchlib, µs | times as fast"""
    yield _beside_bchlib(255, 239, 2, 0o435)
    yield _beside_bchlib(1023, 943, 8, 0o2011)


TABLES = [algebraic_decoding]
