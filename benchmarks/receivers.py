"""What a receiver asks for beyond one answer, and how far exact ML reaches."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

import seqdec
from measure import draw_frames, timed

LIST_SIZE = 8
LISTS = [
    ("golay24", 3, 20_000),
    ("qr48", 1, 3000),
    ("conv-2-1-6", 2, 5000),
    ("lte-tbcc", 0, 2000),
    ("conv-2-1-16", 1, 100),
    ("pac128", 0, 300),
    ("pac128", 2, 500),
    ("tbcc-crc148", 1.63, 200),
]
REACH_EFFORT, REACH_FRAMES = 10**8, 200
_NR = {"family": "nr-polar"}
_PAC = {"family": "polar", "profile": "reed-muller", "convolution": 133, "codeword_bits": 256}
REACH = {
    "pac128": "pac128",
    "PAC(256,93)": {**_PAC, "message_bits": 93},
    **{f"5G ({n},{n // 2})": {**_NR, "codeword_bits": n, "message_bits": n // 2} for n in (256, 512, 1024)},
    **{name: name for name in ("nr-pbch", "ccsds-ldpc128", "ft8", "tbcc-crc148", "gsm-xcch")},
}


def noise_rejection(_: Any) -> list[str]:
    """`wspr` on noise: decoding it, over rejecting it at a false alarm of 1e-6"""
    code = seqdec.load_code("wspr")
    noise = np.random.default_rng(1).normal(size=(1000, code.codeword_bits))
    strict = seqdec.load_decoder("ml", code, max_false_alarm=1e-6)
    free = timed(partial(seqdec.load_decoder(code).decode, noise[:8]))[0] / 8
    limited = timed(partial(strict.decode, noise))[0] / len(noise)
    lost = strict.decode(draw_frames(code, 4, 20_000)[1]).failed.mean()
    return [
        f"{free * 1e3:,.0f} ms, {limited * 1e3:.2f} ms; {lost:.2%} lost at 4 dB",
        f"{free / limited:,.0f}",
    ]


def list_rows() -> Iterator[list[str]]:
    """workload | one answer, us | a list of 8, us | ratio"""
    for name, ebn0_db, frames in LISTS:
        decoder = seqdec.load_decoder(seqdec.load_code(name))
        llr = draw_frames(decoder.code, ebn0_db, frames)[1]
        decoder.decode_list(llr[0], LIST_SIZE)
        one = timed(partial(decoder.decode, llr))[0] / frames
        several = timed(partial(decoder.decode_list, llr, LIST_SIZE))[0] / frames
        yield [f"{name}, {ebn0_db} dB", f"{one * 1e6:,.1f}", f"{several * 1e6:,.1f}", f"{several / one:.1f}"]


def reach_rows() -> Iterator[list[str]]:
    """code | lowest Eb/N0 | ms a frame | errors"""
    for name, keys in REACH.items():
        decoder = seqdec.load_decoder("ml", seqdec.load_code(keys), max_effort=REACH_EFFORT)
        reached = [name, "above 6 dB", "", ""]
        for ebn0_db in np.arange(6, -0.1, -0.5):
            messages, llr = draw_frames(decoder.code, ebn0_db, REACH_FRAMES)
            seconds = errors = 0.0
            for message, frame in zip(messages, llr, strict=True):
                took, result = timed(partial(decoder.decode, frame))
                seconds, errors = seconds + took, errors + (result.message != message).any()
                if result.exhausted:
                    break
            if result.exhausted:
                break
            reached = [name, f"{ebn0_db:g} dB", f"{seconds / REACH_FRAMES * 1e3:.1f}", f"{errors:.0f}"]
        yield reached


MEASURES = [noise_rejection]
TABLES = [list_rows, reach_rows]
