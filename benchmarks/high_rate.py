"""The decoders of high-rate codes, in CPU time. Each table's docstring names its columns."""

import time
from collections.abc import Iterator

import seqdec
from measure import ROUNDS, draw_frames
from yardstick import Yardstick


def guessing_decoders() -> Iterator[list[str]]:
    """BCH(127,106), 3 dB | frames | queries a frame | ns a query | queries in 1 Y | target"""
    code = seqdec.load_code({"family": "bch", "codeword_bits": 127, "message_bits": 106})
    for name, frames, target in ("orbgrand", 200, 20_000), ("sgrand", 20, 1000), ("gcd", 20, 1000):
        decoder, queries, ours = seqdec.load_decoder(name, code), 0, 0.0
        yardstick = Yardstick(time.thread_time)
        for seed in range(ROUNDS):
            llr = draw_frames(code, 3, frames, seed)[1]
            began = time.thread_time()
            queries += int(decoder.decode(llr).effort.sum())
            ours += time.thread_time() - began
            yardstick.sample()
        in_one_y = yardstick.missing or f"{queries / ours * yardstick.seconds:,.0f}"
        counts = f"{ROUNDS * frames:,}", f"{queries / ROUNDS / frames:,.0f}"
        yield [name, *counts, f"{ours / queries * 1e9:.3g}", in_one_y, f"{target:,}"]


TABLES = [guessing_decoders]
