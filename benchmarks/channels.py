"""QAM beside BPSK, and ML on symbols beside ML on LLRs, in CPU time."""

import statistics
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import seqdec

# These are the code bits of a run's largest batch.
_BITS, _FRAMES, _ROUNDS = 2**20, 8192, 9


def _medians(*calls: Callable[[], Any]) -> list[float]:
    def seconds(call: Callable[[], Any]) -> float:
        began = time.process_time()
        call()
        return time.process_time() - began

    rounds = [[seconds(call) for call in calls] for _ in range(_ROUNDS)]
    return [statistics.median(times) for times in zip(*rounds, strict=True)]


def _beside_awgn(bits_per_symbol: int) -> list[str]:
    rng = np.random.default_rng(1)
    bits = rng.integers(0, 2, (_FRAMES, _BITS // _FRAMES), np.uint8)
    channels = map(seqdec.load_channel, [{"name": "qam", "bits_per_symbol": bits_per_symbol}, "awgn"])
    qam, awgn = _medians(*(partial(channel.send, bits, 5.0, rng) for channel in channels))
    return [f"{qam / _BITS * 1e9:.2f} ns, {awgn / _BITS * 1e9:.2f} ns", f"{qam / awgn:.1f}"]


def qam_16(k7: Any) -> list[str]:
    """A bit through 16-QAM with exact LLRs, over one through `awgn`"""
    return _beside_awgn(4)


def qam_256(k7: Any) -> list[str]:
    """A bit through 256-QAM with exact LLRs, over one through `awgn`"""
    return _beside_awgn(8)


def qam_joint(k7: Any) -> list[str]:
    """`ml` on the symbols of a `pac128` frame on 16-QAM at 5 dB, over `ml` on its LLRs"""
    code, channel = seqdec.load_code("pac128"), seqdec.load_channel("qam")
    words = code.encode(np.random.default_rng(0).integers(0, 2, (_FRAMES // 4, code.message_bits)))
    esn0_db, decoder = 5 + 10 * np.log10(code.rate), seqdec.load_decoder("ml", code)
    costs = channel.send_symbols(words, esn0_db, np.random.default_rng(1))
    llr = channel.send(words, esn0_db, np.random.default_rng(1))
    joint, plain = _medians(partial(decoder.decode_symbols, costs), partial(decoder.decode, llr))
    return [f"{joint / len(words) * 1e6:.0f} us, {plain / len(words) * 1e6:.0f} us", f"{joint / plain:.1f}"]


MEASURES = [qam_16, qam_256, qam_joint]
