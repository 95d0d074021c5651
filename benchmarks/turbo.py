"""The decoders of turbo codes, in CPU time: `turbo` beside IT++, and how far `turbo-search` reaches.

Each table's docstring names its columns.
"""

import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np

import peers
import seqdec
from measure import ROUNDS, draw_frames
from yardstick import Yardstick

_ITERATIONS, _SCALE = 6, 0.75
_MAX_EFFORT = 10**9


def _lte(message_bits: int) -> seqdec.Code:
    return seqdec.load_code({"family": "lte-turbo", "message_bits": message_bits})


def _timed(call: Callable[[], Any]) -> tuple[float, Any]:
    began = time.thread_time()
    result = call()
    return time.thread_time() - began, result


def _errors(decoded: np.ndarray, messages: np.ndarray) -> int:
    return int((decoded != messages[: len(decoded)]).any(axis=1).sum())


def _beside_itpp(message_bits: int, ebn0_db: float, frames: int, shared: int) -> list[str]:
    """In each round we decode `frames`, and IT++ the first `shared` of them."""
    code, yardstick = _lte(message_bits), Yardstick(time.thread_time)
    decoder = seqdec.load_decoder("turbo", code, iterations=_ITERATIONS, scale=_SCALE)
    decoder.decode(draw_frames(code, ebn0_db, 16)[1])
    seconds, errors = np.zeros(2), np.zeros(2, int)
    for seed in range(ROUNDS):
        messages, llr = draw_frames(code, ebn0_db, frames, seed)
        ours, found = _timed(partial(decoder.decode, llr))
        theirs, decoded = _timed(peers.itpp_turbo(code, llr[:shared], _ITERATIONS, _SCALE))
        seconds += ours / frames, theirs / shared
        yardstick.sample()
        errors += _errors(found.message[:shared], messages), _errors(decoded, messages)
    ours, theirs = seconds / ROUNDS
    compared = f"{errors[0]} : {errors[1]} of {ROUNDS * shared:,}"
    return [f"{ours * 1e6:.1f}", yardstick.express(ours), yardstick.express(theirs), compared]


def turbo_beside_itpp() -> Iterator[list[str]]:
    """LTE, max-log, 6 iterations | us | in Y | IT++, in Y | errors, ours : IT++'s"""
    for row in (6144, 1, 256, 16), (6144, 0.5, 256, 16), (512, 1, 2048, 200), (40, 2, 20_000, 2000):
        name = f"{row[0]:,} bits, {row[1]} dB"
        try:
            yield [name, *_beside_itpp(*row)]
        except peers.MissingPeer as how:
            yield [name, f"missing: {how}", "", "", ""]


def turbo_search_reach() -> Iterator[list[str]]:
    """LTE, `turbo-search` | frames | ms | uncertified at 1e9 | errors | errors of `turbo`"""
    short = [(40, 2, 10_000), (64, 2, 10_000), (64, 1, 1000), (128, 2, 3000), (128, 1.5, 500)]
    for message_bits, ebn0_db, frames in [*short, (256, 1.5, 200), (1024, 1.5, 100), (6144, 1.5, 20)]:
        code = _lte(message_bits)
        messages, llr = draw_frames(code, ebn0_db, frames)
        iterative = seqdec.load_decoder("turbo", code).decode(llr)
        decoder = seqdec.load_decoder("turbo-search", code, max_effort=_MAX_EFFORT)
        seconds, found = _timed(partial(decoder.decode, llr))
        counts = (
            (~found.certified).sum(),
            _errors(found.message, messages),
            _errors(iterative.message, messages),
        )
        name = f"{message_bits:,} bits, {ebn0_db} dB"
        yield [name, f"{frames:,}", f"{seconds / frames * 1e3:.3g}", *map(str, counts)]


TABLES = [turbo_beside_itpp, turbo_search_reach]
