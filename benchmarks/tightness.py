"""Bounds divided by simulation: the tables in docs/bounds.md. They take some minutes."""

import math
import time

import numpy as np
import yaml

import seqdec
from measure import line
from seqdec.reports.curves import curves_of


def table(
    quantity: str, cases: dict[str, str], bounds: list[str], points: list[float], **stop: float
) -> None:
    line("code", "bound", *(f"{point} dB" for point in points))
    line(*["---"] * (2 + len(points)))
    for code, decoder in cases.items():
        results = seqdec.run(
            {
                "code": code,
                "ebn0_db": points,
                "decoders": [decoder],
                "bounds": bounds,
                "stop": stop,
                "seed": 1,
            }
        )
        assert not any(point.uncertified for point in results.simulations)
        simulated, *curves = curves_of(results, quantity)
        for curve in curves:
            ratios = (curve.values[point] / simulated.values[point] for point in points)
            line(f"`{code}`", f"`{curve.label}`", *(f"{ratio:.2f}" for ratio in ratios))
        errors = (
            point.effort_stderr / point.effort_mean
            if quantity == "effort"
            else math.sqrt(1 / point.frame_errors - 1 / point.frames)
            for point in results.simulations
        )
        line("", "standard error", *(f"{error:.1%}" for error in errors))
    print()


def forecasts(cases: list[tuple[str, str]], points: list[float], budget: float) -> None:
    """Print the forecast over simulation, whose standard error follows in brackets, and its longest time."""
    line("code", "decoder", *(f"{point} dB" for point in points), "seconds")
    line(*["---"] * (3 + len(points)))
    rng = np.random.default_rng(1)
    for spec, name in cases:
        family, _, settings = spec.removesuffix(")").partition("(")
        keys = yaml.safe_load("{" + settings.replace("=", ": ") + "}")
        code = seqdec.load_code({"family": family, **keys} if keys else spec)
        bound, decoder = seqdec.load_bound("forecast", decoder=name), seqdec.load_decoder(name, code)
        cells, seconds = [], []
        for point in points:
            start = time.process_time()
            value = bound.evaluate(code, point)
            seconds.append(time.process_time() - start)
            if (frames := int(min(budget / value, 1e5))) < 100:
                cells.append(f"{value:.2g}, not simulated")
                continue
            sent = code.encode(rng.integers(0, 2, (frames, code.message_bits), np.uint8))
            llr = seqdec.load_channel("awgn").transmit(sent, ebn0_db=point, rate=code.rate, rng=rng)
            effort = decoder.decode(llr).effort
            cells.append(f"{value / effort.mean():.2f} ({effort.std() / effort.mean() / frames**0.5:.0%})")
        line(f"`{spec}`", f"`{name}`", *cells, f"{max(seconds):.1f}")
    print()


BLOCK = [
    "golay24",
    "qr48",
    "bch(codeword_bits=63, message_bits=10)",
    "bch(codeword_bits=63, message_bits=57)",
    "reed-muller(order=1, variables=5)",
    "reed-muller(order=3, variables=5)",
    "convolutional(generators=[7, 5], message_bits=10, crc=CRC-8)",
]
CONVOLUTIONAL = [
    "conv-2-1-6",
    "conv-2-1-16",
    "ccsds-k7-3-4",
    "ccsds-k7-7-8",
    "convolutional(generators=[117, 127, 155, 171], message_bits=100)",
    "convolutional(generators=[[23, 35, 0], [0, 5, 13]], message_bits=100)",
    "convolutional(generators=[171, 133], message_bits=12)",
    "convolutional(generators=[171, 133], message_bits=40, termination=truncated)",
    "convolutional(generators=[13, 15], feedback=13, message_bits=100)",
    "wspr",
]
HIGH_RATE = [
    "golay24",
    "bch(codeword_bits=63, message_bits=57)",
    "bch(codeword_bits=127, message_bits=113)",
    "random(codeword_bits=32, message_bits=26)",
]
FORECASTS = [
    *((code, decoder) for code in BLOCK for decoder in ("simplified-gda", "gda")),
    ("bch(codeword_bits=127, message_bits=106)", "gda"),
    ("ebch128", "gda"),
    *((code, decoder) for code in HIGH_RATE for decoder in ("sgrand", "orbgrand", "gcd")),
    *((code, "mlsda") for code in CONVOLUTIONAL),
]

forecasts(FORECASTS, [0, 2, 4, 6], budget=6e6)
table(
    "effort",
    {"golay24": "simplified-gda", "qr48": "simplified-gda", "conv-2-1-6": "mlsda", "conv-2-1-16": "mlsda"},
    ["forecast", "exact-tail", "berry-esseen"],
    [1, 2, 2.2, 3, 4, 5, 6],
    effort_precision=0.005,
    min_frames=2e4,
    max_total_effort=5e8,
)
table(
    "frame_error_rate",
    dict.fromkeys(["golay24", "qr48", "conv-2-1-6"], "ml"),
    ["tangential-sphere", "union"],
    [0, 1, 2, 3, 4, 5],
    frame_errors=2000,
    max_frames=3e7,
)
