"""Other people's decoders. Each function does its setup and conversions, and returns the call to time."""

import ctypes
import importlib
import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from scipy import special

import seqdec

Call = Callable[[], np.ndarray]


class MissingPeer(Exception):
    """Its text says how to install it."""


def _python_package(name: str) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError:
        raise MissingPeer(f"pip install {name}") from None


def compiled(source: str, library: str, package: str) -> Any:
    """The shared library made from a file here. It is kept in build/, since every round asks for it."""
    path = Path(__file__).with_name(source)
    built = path.parents[2] / "build/peers" / f"{path.stem}.so"
    if not built.exists() or built.stat().st_mtime < path.stat().st_mtime:
        built.parent.mkdir(parents=True, exist_ok=True)
        compiler = "c++" if source.endswith(".cpp") else "cc"
        command = [compiler, "-O3", "-shared", "-fPIC", path, f"-l{library}", "-o", built]
        try:
            subprocess.run(command, check=True, capture_output=True)
        except (OSError, subprocess.CalledProcessError):
            raise MissingPeer(f"apt-get install g++ {package}") from None
    return ctypes.CDLL(str(built))


def _native(source: str, library: str, code: seqdec.Code, values: np.ndarray) -> Call:
    decode = compiled(source, library, f"lib{library}-dev").decode
    generators = [int("".join(map(str, taps)), 2) for taps in code.trellis.taps[0]]
    messages = np.zeros((len(values), code.message_bits), np.uint8)

    def call() -> np.ndarray:
        decode(
            *generators, code.trellis.memory, code.message_bits, len(values), values.ctypes, messages.ctypes
        )
        return messages

    return call


def itpp(code: seqdec.Code, llr: np.ndarray) -> Call:
    return _native("itpp.cpp", "itpp", code, llr)


def itpp_turbo(code: seqdec.Code, llr: np.ndarray, iterations: int, scale: float) -> Call:
    """Scaled max-log decoding of an LTE turbo code."""
    decode = compiled("itpp_turbo.cpp", "itpp", "libitpp-dev").decode
    messages = np.zeros((len(llr), code.message_bits), np.uint8)

    def call() -> np.ndarray:
        decode(code.message_bits, iterations, ctypes.c_double(scale), len(llr), llr.ctypes, messages.ctypes)
        return messages

    return call


def libosmocore(code: seqdec.Code, llr: np.ndarray) -> Call:
    soft = np.clip(np.round(llr * 40 / np.abs(llr).mean()), -127, 127).astype(np.int8)
    return _native("osmocom.c", "osmocore", code, soft)


def komm_viterbi(code: seqdec.Code, llr: np.ndarray) -> Call:
    komm = _python_package("komm")
    generators = [int("".join(map(str, taps[::-1])), 2) for taps in code.trellis.taps[0]]
    terminated = komm.TerminatedConvolutionalCode(
        komm.ConvolutionalCode([generators]), code.message_bits, "zero-termination"
    )
    decoder = komm.ViterbiDecoder(terminated, input_type="soft")
    decoder.decode(llr[0])  # Builds its tables.
    return lambda: decoder.decode(llr)


def komm_exhaustive(code: seqdec.Code, llr: np.ndarray) -> Call:
    komm = _python_package("komm")
    decoder = komm.ExhaustiveCodewordDecoder(
        komm.BlockCode(generator_matrix=code.generator.astype(int)), input_type="soft"
    )
    decoder.decode(llr[0])
    return lambda: np.vstack(
        [decoder.decode(llr[start : start + 1000]) for start in range(0, len(llr), 1000)]
    )


def ldpc_osd(code: seqdec.Code, llr: np.ndarray) -> Call:
    """OSD-CS of order k. The one min-sum iteration is scaled to nothing, so OSD sees the channel's order."""
    decoder = _python_package("ldpc").BpOsdDecoder(
        code.parity_check.copy(),
        error_rate=0.1,
        max_iter=1,
        bp_method="minimum_sum",
        ms_scaling_factor=1e-9,
        osd_method="OSD_CS",
        osd_order=code.message_bits,
    )
    return by_syndromes(decoder, code, code.parity_check, llr)


def by_syndromes(decoder: Any, code: seqdec.Code, checks: Any, llr: np.ndarray) -> Call:
    """The decoders of the package ldpc take a syndrome and each bit's doubt, and give the bits to flip."""
    hard, doubt = (llr < 0).astype(np.uint8), special.expit(-np.abs(llr))
    syndromes = np.ascontiguousarray((checks @ hard.T).T % 2, np.uint8)

    def call() -> np.ndarray:
        flips = np.empty_like(hard)
        for frame, syndrome in enumerate(syndromes):
            decoder.update_channel_probs(doubt[frame])
            flips[frame] = decoder.decode(syndrome)
        return code.solve(hard ^ flips)

    return call
