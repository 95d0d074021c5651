"""Measures other than one decoder against one peer. Each returns its times and their ratio."""

from functools import partial
from typing import Any

import numpy as np

import peers
import seqdec
from measure import draw_frames, median_seconds, peak_megabytes


def _simulation(code: Any, frames: int, workers: int) -> Any:
    return lambda: seqdec.run(
        {"code": code, "ebn0_db": [2, 4, 6], "stop": {"max_frames": frames // 3}}, workers=workers
    )


def whole_simulation(k7: Any) -> list[str]:
    """NumPy's noise for a k7 frame, over a whole `seqdec.run` of it"""
    frames, rng, noise = 3_000_000, np.random.default_rng(1), np.empty((500, 212))

    def draw_noise() -> None:
        for _ in range(frames // len(noise)):
            rng.standard_normal(out=noise)

    theirs, ours = median_seconds(draw_noise, _simulation(k7, frames, 1), rounds=3)
    return [f"{theirs / frames * 1e6:.2f} us, {ours / frames * 1e6:.2f} us", f"{theirs / ours:.2f}"]


def two_workers(k7: Any) -> list[str]:
    """one worker over two, start-up included"""
    one, two = median_seconds(*(_simulation(k7, 18_000_000, workers) for workers in (1, 2)), rounds=1)
    return [f"{one:.1f} s, {two:.1f} s", f"{one / two:.2f}"]


def _viterbi(k7: Any, message_bits: int, frames: int) -> tuple[seqdec.Decoder, np.ndarray]:
    code = seqdec.load_code(k7, message_bits=message_bits)
    return seqdec.load_decoder("viterbi", code), draw_frames(code, 3, frames)[1]


def message_length(k7: Any) -> list[str]:
    """`viterbi` on 100, 1,000 and 10,000 bits"""
    cases = [_viterbi(k7, 10**power, 4 * 10 ** (6 - power)) for power in (2, 3, 4)]
    seconds = median_seconds(*(lambda case=case: case[0].decode(case[1]) for case in cases))
    each = [total / len(llr) * 1e6 for total, (_, llr) in zip(seconds, cases, strict=True)]
    return [
        ", ".join(f"{us:.2f} us" for us in each),
        f"{each[1] / each[0]:.1f}, {each[2] / each[1]:.1f}",
    ]


def single_precision(k7: Any) -> list[str]:
    """k7 at 2 dB from float64, over the same frames as float32"""
    decoder = seqdec.load_decoder(seqdec.load_code(k7))
    llr = draw_frames(decoder.code, 2, 40_000)[1]
    calls = [partial(decoder.decode, llr.astype(dtype)) for dtype in (np.float64, np.float32)]
    wide, slim = (seconds / len(llr) * 1e6 for seconds in median_seconds(*calls, rounds=25))
    return [f"{wide:.2f} us, {slim:.2f} us", f"{wide / slim:.2f}"]


def single_frame(k7: Any) -> list[str]:
    """IT++ on a k7 frame, over one `decode` call for each frame"""
    decoder = seqdec.load_decoder(seqdec.load_code(k7))
    llr = draw_frames(decoder.code, 3, 5000)[1]
    try:
        theirs, ours = median_seconds(
            peers.itpp(decoder.code, llr), lambda: [decoder.decode(frame) for frame in llr]
        )
    except peers.MissingPeer as how:
        return [f"missing: {how}", ""]
    return [f"{theirs / len(llr) * 1e6:.0f} us, {ours / len(llr) * 1e6:.1f} us", f"{theirs / ours:.2f}"]


def bound_curve(_: Any) -> list[str]:
    """komm on four frames of conv-2-1-16, over its 19-point `berry-esseen` curve"""

    def curve() -> None:
        code, bound = seqdec.load_code("conv-2-1-16"), seqdec.load_bound("berry-esseen")
        for ebn0_db in np.linspace(2, 11, 19):
            bound.evaluate(code, ebn0_db)

    code = seqdec.load_code("conv-2-1-16")
    try:
        theirs, ours = median_seconds(peers.komm_viterbi(code, draw_frames(code, 4, 4)[1]), curve, rounds=3)
    except peers.MissingPeer as how:
        return [f"missing: {how}", ""]
    return [f"{theirs:.2f} s, {ours:.2f} s", f"{theirs / ours:.2f}"]


def exact_tail_curve(_: Any) -> list[str]:
    """a 10-point `exact-tail` curve of conv-2-1-16"""
    code, bound = seqdec.load_code("conv-2-1-16"), seqdec.load_bound("exact-tail")
    [seconds] = median_seconds(lambda: [bound.evaluate(code, ebn0_db) for ebn0_db in range(1, 11)], rounds=1)
    return [f"{seconds:.0f} s, {peak_megabytes():.0f} MB", ""]


MEASURES = [
    whole_simulation,
    two_workers,
    message_length,
    single_precision,
    single_frame,
    bound_curve,
    exact_tail_curve,
]
