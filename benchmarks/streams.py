"""The stream decoder beside IT++, in CPU time. Each measure returns its times and their ratio."""

import json
import resource
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import peers
import seqdec
from measure import ROUNDS, draw_frames

_BITS = 4_000_000


def _cpu_seconds(call: Callable[[], Any]) -> float:
    def used() -> float:
        return sum(
            sum(resource.getrusage(who)[:2]) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)
        )

    began = used()
    call()
    return used() - began


def _beside_itpp(code: seqdec.Code, seconds_a_bit: Callable[[], float]) -> list[str]:
    llr = draw_frames(code, 3, 1500)[1]
    try:
        peer = peers.itpp(code, llr)
    except peers.MissingPeer as how:
        return [f"missing: {how}", ""]
    times = [(_cpu_seconds(peer) / (len(llr) * code.message_bits), seconds_a_bit()) for _ in range(ROUNDS)]
    theirs, ours = map(statistics.median, zip(*times, strict=True))
    return [f"{theirs * 1e9:.0f} ns, {ours * 1e9:.1f} ns", f"{theirs / ours:.1f}"]


def _signal(k7: Any) -> np.ndarray:
    """Frames with a zero tail, end to end, are a stream."""
    return draw_frames(seqdec.load_code(k7, message_bits=9994), 3, _BITS // 10_000)[1].ravel()


def stream_in_python(k7: Any) -> list[str]:
    """IT++ on a k7 bit, over `feed` on chunks of 65,536 doubles"""
    code, llr = seqdec.load_code(k7), _signal(k7)

    def decode() -> None:
        stream = seqdec.load_decoder("viterbi", code).stream()
        for start in range(0, len(llr), 2**16):
            stream.feed(llr[start : start + 2**16])
        stream.finish()

    return _beside_itpp(code, lambda: _cpu_seconds(decode) / _BITS)


def stream_command(k7: Any) -> list[str]:
    """IT++ on a k7 bit, over `seqdec stream --packed` on 80 MB of int8, without its start-up"""
    values, copies = np.clip(np.round(_signal(k7) * 8), -127, 127).astype(np.int8), 10
    with tempfile.TemporaryDirectory() as folder:
        short, long = Path(folder, "short.s8"), Path(folder, "long.s8")
        definition = Path(folder, "k7.yaml")
        definition.write_text(json.dumps(k7))
        values[:10_000].tofile(short)
        np.tile(values, copies).tofile(long)

        def seconds(file: Path) -> float:
            command = [sys.executable, "-m", "seqdec", "stream", str(definition), str(file), "--packed"]
            return _cpu_seconds(lambda: subprocess.run(command, check=True, capture_output=True))

        return _beside_itpp(seqdec.load_code(k7), lambda: (seconds(long) - seconds(short)) / (copies * _BITS))


MEASURES = [stream_in_python, stream_command]
