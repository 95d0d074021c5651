"""The decoders of high-rate codes, in CPU time. Each table's docstring names its columns."""

import time
from collections.abc import Iterator

import peers
import seqdec
from measure import ROUNDS, draw_frames

_YARDSTICK_FRAMES = 500


def guessing_decoders() -> Iterator[list[str]]:
    """BCH(127,106), 3 dB | frames | queries a frame | ns a query | queries in 1 Y | target"""
    code = seqdec.load_code({"family": "bch", "codeword_bits": 127, "message_bits": 106})
    k7 = seqdec.load_code({"family": "convolutional", "generators": [171, 133], "message_bits": 100})
    try:
        yardstick = peers.itpp(k7, draw_frames(k7, 2, _YARDSTICK_FRAMES)[1])
    except peers.MissingPeer as how:
        yield [f"missing: {how}", *[""] * 5]
        return
    for name, frames, target in ("orbgrand", 200, 20_000), ("sgrand", 20, 1000), ("gcd", 20, 1000):
        decoder, queries, ours, unit = seqdec.load_decoder(name, code), 0, 0.0, 0.0
        for seed in range(ROUNDS):
            llr = draw_frames(code, 3, frames, seed)[1]
            began = time.thread_time()
            queries += int(decoder.decode(llr).effort.sum())
            between = time.thread_time()
            yardstick()
            ours += between - began
            unit += (time.thread_time() - between) / _YARDSTICK_FRAMES / ROUNDS
        counts = f"{ROUNDS * frames:,}", f"{queries / ROUNDS / frames:,.0f}"
        yield [name, *counts, f"{ours / queries * 1e9:.3g}", f"{queries / ours * unit:,.0f}", f"{target:,}"]


TABLES = [guessing_decoders]
