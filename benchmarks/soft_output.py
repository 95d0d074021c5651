"""Soft output beside IT++'s decoders, in CPU time. Each measure returns its times and their ratio."""

import statistics
import time
from typing import Any

import numpy as np

import peers
import seqdec
from measure import ROUNDS, draw_frames
from yardstick import Yardstick

_FRAMES, _PEER_FRAMES, _LIST_FRAMES = 10_000, 40, 2000


def _itpp(routine: str, code: seqdec.Code, llr: np.ndarray) -> peers.Call:
    decode = getattr(peers.compiled("itpp_soft.cpp", "itpp", "libitpp-dev"), routine)
    generators = [int("".join(map(str, taps)), 2) for taps in code.trellis.taps[0]]
    out = np.zeros((len(llr), code.message_bits))

    def call() -> np.ndarray:
        decode(*generators, code.trellis.memory, code.message_bits, len(llr), llr.ctypes, out.ctypes)
        return out

    return call


def _cpu_seconds(call: Any) -> float:
    began = time.process_time()
    call()
    return time.process_time() - began


def _beside_itpp(routine: str, code: seqdec.Code) -> list[str]:
    decoder, llr = seqdec.load_decoder("bcjr", code), draw_frames(code, 3, _FRAMES)[1]
    try:
        peer = _itpp(routine, code, llr[:_PEER_FRAMES])
    except peers.MissingPeer as how:
        return [f"missing: {how}", ""]
    difference = np.abs(peer() - decoder.soft(llr[:_PEER_FRAMES]).message_llr).max()
    rounds = [(_cpu_seconds(peer), _cpu_seconds(lambda: decoder.soft(llr))) for _ in range(ROUNDS)]
    theirs, ours = map(statistics.median, zip(*rounds, strict=True))
    theirs, ours = theirs / _PEER_FRAMES * 1e6, ours / _FRAMES * 1e6
    return [f"{theirs:.0f} us, {ours:.1f} us; LLRs within {difference:.0e}", f"{theirs / ours:.0f}"]


def feedforward_soft_output(k7: Any) -> list[str]:
    """IT++'s log-MAP `SISO::nsc` on a k7 frame, over `bcjr`"""
    return _beside_itpp("feedforward", seqdec.load_code(k7))


def recursive_soft_output(k7: Any) -> list[str]:
    """IT++'s log-MAP `Rec_Syst_Conv_Code` on a frame of k7's recursive form, over `bcjr`"""
    return _beside_itpp("recursive", seqdec.load_code(k7, feedback=k7["generators"][0]))


def soft_output_from_lists(_: Any) -> list[str]:
    """`soft-list` on a frame of eBCH(256,239) at 5 dB, in Y"""
    code = seqdec.load_code({"family": "bch", "codeword_bits": 255, "message_bits": 239, "extended": True})
    decoder, llr = seqdec.load_decoder("soft-list", code), draw_frames(code, 5, _LIST_FRAMES)[1]
    if (yardstick := Yardstick(time.process_time)).missing:
        return [yardstick.missing, ""]
    decoder.soft(llr[:1])
    seconds = 0.0
    for _ in range(ROUNDS):
        seconds += _cpu_seconds(lambda: decoder.soft(llr))
        yardstick.sample()
    ours, unit = seconds / ROUNDS / _LIST_FRAMES * 1e6, yardstick.seconds * 1e6
    return [f"{ours:.0f} us, {unit:.0f} us", f"{ours / unit:.2f}"]


MEASURES = [feedforward_soft_output, recursive_soft_output, soft_output_from_lists]
