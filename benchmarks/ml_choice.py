"""`ml` beside every single exact decoder, on a sweep of codes and SNRs.

It should take at most twice the time of the best of them, plus 2 us, and certify every frame that one of them
certifies within a tenth of the budget. Arguments pick the codes whose name has them.
"""

import signal
import sys
import time
import warnings
from collections.abc import Iterator
from importlib.resources import files
from typing import Any

import numpy as np

import seqdec
from measure import draw_frames, line
from seqdec.registry.discovery import registry

BUDGET = 10**9
ALLOWED_FACTOR, ALLOWED_SECONDS = 2, 2e-6
# Each pair gets as many frames as ml decodes in about this time, within these limits.
SECONDS, LEAST_FRAMES, MOST_VALUES = 0.1, 24, 2**21


def sized(family: str, length: int, size: int, **keys: Any) -> tuple[str, dict[str, Any]]:
    name = ", ".join(
        [f"{family} ({length},{size})", *(f"{key} {value!s:.12}" for key, value in keys.items())]
    )
    return name, {"family": family, "codeword_bits": length, "message_bits": size, **keys}


def other(name: str, family: str, **keys: Any) -> tuple[str, dict[str, Any]]:
    return name, {"family": family, **keys}


def trellis(name: str, generators: list[Any], size: int, **keys: Any) -> tuple[str, dict[str, Any]]:
    return other(name, "convolutional", generators=generators, message_bits=size, **keys)


def named(name: str) -> tuple[str, str]:
    return name, name


def matrix(file: str) -> tuple[str, dict[str, Any]]:
    return other(file, "linear", parity_check=str(files("seqdec_experiments") / "published" / f"{file}.qc"))


K7, K12, BITING = [133, 171], [2335, 3661], {"termination": "tail-biting"}
PAC = {"profile": "reed-muller", "convolution": 133}
# Each code, with the Eb/N0 of its pairs.
SWEEP = [
    (named("golay24"), [0, 5]),
    (named("qr48"), [1, 5]),
    (named("ebch128"), [2.5, 4, 9]),
    (sized("bch", 63, 30), [1, 4]),
    (sized("bch", 127, 8), [1, 5]),
    (sized("bch", 127, 36), [2, 5]),
    (sized("bch", 127, 85), [3, 5]),
    (sized("bch", 127, 106), [3, 6]),
    (sized("bch", 255, 239), [4, 7]),
    (sized("bch", 511, 484), [5.5, 7]),
    (sized("bch", 1023, 1003), [6, 7, 8]),
    (other("cyclic (63,57)", "cyclic", codeword_bits=63, polynomial="x^6 + x + 1"), [3, 7]),
    (other("RM(1,8)", "reed-muller", order=1, variables=8), [0, 4]),
    (other("RM(2,7)", "reed-muller", order=2, variables=7), [1, 4]),
    (other("RM(4,7)", "reed-muller", order=4, variables=7), [2.5, 5]),
    (other("RM(5,8)", "reed-muller", order=5, variables=8), [4, 6]),
    (named("pac128"), [1, 3, 7]),
    (sized("polar", 256, 163, **PAC), [3, 5]),
    (sized("polar", 128, 104, crc="nr-crc24c"), [3, 5, 8]),
    (sized("polar", 128, 80, crc="nr-crc24c"), [3, 5]),
    (sized("polar", 64, 16, crc="nr-crc24c"), [2, 6]),
    (sized("polar", 256, 224, crc="nr-crc16"), [4, 6]),
    (sized("polar", 512, 486), [5, 7]),
    (sized("polar", 1024, 32), [0, 4]),
    (sized("polar", 128, 50, puncture="0" * 24 + "1" * 104), [2, 5]),
    (sized("nr-polar", 128, 99, link="downlink"), [3, 5, 8]),
    (sized("nr-polar", 128, 105), [3, 6]),
    (sized("nr-polar", 128, 64), [2, 5]),
    (sized("nr-polar", 108, 40, link="downlink"), [2, 5]),
    (sized("nr-polar", 216, 140, link="downlink"), [3.5, 6]),
    (sized("nr-polar", 140, 90), [3, 5]),
    (sized("nr-polar", 400, 12), [0, 5]),
    (sized("nr-polar", 512, 256), [2.5, 5]),
    (named("nr-pbch"), [2, 6]),
    (named("ccsds-ldpc128"), [2.5, 4, 7]),
    (named("ft8"), [3.5, 6]),
    (matrix("tanner-155-64"), [2.5, 5]),
    (matrix("array-121-100"), [3, 6]),
    (matrix("array-361-324"), [4.5, 7]),
    (sized("wifi-ldpc", 648, 540), [4.5, 8]),
    (sized("nr-ldpc", 128, 64), [2.5, 6]),
    (sized("nr-ldpc", 400, 20), [2, 6]),
    (sized("nr-ldpc", 240, 40, crc="nr-crc16"), [3.5, 7]),
    (sized("nr-ldpc", 200, 160, crc="nr-crc16"), [5, 7]),
    *((sized("nr-ldpc", 160, 40, redundancy_version=version), [4, 8]) for version in range(4)),
    (other("lte-turbo 16, crc lte-crc24a", "lte-turbo", message_bits=16, crc="lte-crc24a"), [1, 6]),
    (other("lte-turbo 40", "lte-turbo", message_bits=40), [1, 5]),
    (other("lte-turbo 104", "lte-turbo", message_bits=104), [2, 5]),
    (
        other("lte-turbo 64, punctured", "lte-turbo", message_bits=64, puncture="110101" * 32 + "1" * 12),
        [4, 7],
    ),
    (
        other("turbo 24", "turbo", generators=5, feedback=7, interleaver=[i * 7 % 24 for i in range(24)]),
        [1, 5],
    ),
    (other("uncoded 112, crc nr-crc24a", "uncoded", message_bits=112, crc="nr-crc24a"), [4, 7]),
    (trellis("k7", K7, 100), [1, 7]),
    (trellis("k7, rate 7/8", K7, 140, puncture="11010101100110"), [3, 7]),
    (trellis("k7, 8 bits, crc nr-crc24a", K7, 8, crc="nr-crc24a"), [1, 8]),
    (trellis("k7, 20 bits, crc nr-crc24a", K7, 20, crc="nr-crc24a"), [3, 7]),
    (trellis("k7, crc nr-crc16", K7, 64, crc="nr-crc16"), [1, 5]),
    (trellis("k7, rate 7/8, crc nr-crc24a", K7, 60, crc="nr-crc24a", puncture="11010101100110"), [4, 7]),
    (trellis("two inputs", [[23, 35, 0], [0, 5, 13]], 200), [2, 7]),
    (trellis("memory 10, rate 1/8", [2335, 3661, 2517, 3235, 2753, 3471, 2133, 3067], 40), [0, 6]),
    (trellis("memory 10, tail-biting 24", K12, 24, **BITING), [0, 5]),
    (trellis("memory 10, tail-biting 120", K12, 120, **BITING), [1, 4, 9]),
    (trellis("memory 14, rate 3/4", [56721, 61713], 90, puncture="110110"), [2, 6]),
    (trellis("memory 20, 16 bits", [6567413, 5322305], 16), [1, 6]),
    (named("conv-2-1-16"), [1, 3, 6]),
    (named("wspr"), [2.5, 6]),
    (named("lte-tbcc"), [0, 6]),
    (named("lte-pbch"), [3, 8]),
    (named("tbcc128-m14"), [2, 4, 8]),
    (named("gsm-xcch"), [3, 6]),
]


def exact_decoders(code: seqdec.Code, budget: int) -> Iterator[tuple[str, seqdec.Decoder]]:
    """Yields each that takes the code, also with its `shortcut`. Those that run stages are no single ones."""
    for name, entry in registry().entries["decoder"].items():
        kind = entry.value
        if not kind.exact or kind.stages != ():
            continue
        for options in [{}, {"shortcut": True}][: 1 + ("shortcut" in kind.Options.model_fields)]:
            try:
                yield name, kind(code, max_effort=budget, **options)
            except seqdec.NotApplicable:
                break


def within(seconds: float, decoder: seqdec.Decoder, llr: np.ndarray) -> tuple[float, Any]:
    """Returns the processor time and the result, or infinity and None if the time runs out."""
    signal.signal(signal.SIGPROF, signal.default_int_handler)
    try:
        signal.setitimer(signal.ITIMER_PROF, seconds)
        began = time.thread_time()
        result = decoder.decode(llr)
        signal.setitimer(signal.ITIMER_PROF, 0)
        return time.thread_time() - began, result
    except KeyboardInterrupt:
        return np.inf, None


def warm_time(seconds: float, decoder: seqdec.Decoder, llr: np.ndarray) -> tuple[float, Any]:
    """As `within`, after a clean frame has built the decoder's tables, and the better of two tries."""
    within(1, decoder, draw_frames(decoder.code, 30, 1)[1])
    first = within(seconds, decoder, llr)
    return first if first[0] > 5 * SECONDS else min(first, within(seconds, decoder, llr), key=lambda t: t[0])


def compare(ml: seqdec.Decoder, ebn0_db: float) -> tuple[float, int, list[str]]:
    """Returns the share of the allowed time that ml takes, the certificates that it misses, and a row."""
    code = ml.code
    pace = warm_time(600, ml, draw_frames(code, ebn0_db, LEAST_FRAMES, seed=0)[1])[0] / LEAST_FRAMES
    count = int(np.clip(SECONDS / pace, LEAST_FRAMES, MOST_VALUES // code.codeword_bits))
    llr = draw_frames(code, ebn0_db, count)[1]
    ours, found = warm_time(600, ml, llr)

    best, rival = np.inf, "none is as quick"
    for name, decoder in exact_decoders(code, BUDGET):
        seconds, theirs = warm_time(min(best, 1.2 * ours) + 0.01, decoder, llr)
        if seconds < best and theirs.certified[found.certified].all():
            best, rival = seconds, name
    missed = np.zeros(count, bool)
    if not found.certified.all():
        for _, decoder in exact_decoders(code, BUDGET // 10):
            missed[~found.certified] |= decoder.decode(llr[~found.certified]).certified
    share = ours / (ALLOWED_FACTOR * min(best, ours) + ALLOWED_SECONDS * count)
    times = [f"{ours / count * 1e6:,.2f}", rival, f"{best / count * 1e6:,.2f}" if best < np.inf else ""]
    counts = [f"{(~found.certified).sum()}", f"{missed.sum()}"]
    return share, int(missed.sum()), [f"{count:,}", *times, f"{share:.2f}", *counts]


def ml_beside_single_decoders(wanted: list[str] | None = None) -> Iterator[list[str]]:
    """code | stages | frames | us | best single | its us | share of its allowance | uncertified | missed"""
    shares, missed = [], 0
    for (name, spec), points in SWEEP:
        if wanted and not any(word in name for word in wanted):
            continue
        with warnings.catch_warnings(action="ignore", category=seqdec.SeqdecWarning):
            ml = seqdec.load_decoder("ml", seqdec.load_code(spec), max_effort=BUDGET)
        for ebn0_db in points:
            share, misses, cells = compare(ml, ebn0_db)
            shares.append(share)
            missed += misses
            yield [f"{name}, {ebn0_db} dB", " ".join(stage.name for stage in ml.stages), *cells]
    yield [f"the worst of {len(shares)}", *[""] * 5, f"{max(shares):.2f}", "", str(missed)]


TABLES = [ml_beside_single_decoders]

if __name__ == "__main__":
    line(*str(ml_beside_single_decoders.__doc__).split(" | "))
    for row in ml_beside_single_decoders(sys.argv[1:]):
        line(*row)
