"""How near a forecast comes to the truth, when the costly frames are hidden from its pilot.

Every frame is decoded once, which gives the true mean. The pilot then sees the same frames under budgets of
some shares of that mean. No clock decides anything. A decoder that ends in a pass of constant cost is not
among the cases, since a forecast finds that ceiling first, and then hides no frame.
"""

import math

import numpy as np

import seqdec
from seqdec.forecasting.estimate import from_pilot
from seqdec.forecasting.frames import Frames, draw_frames
from seqdec.forecasting.pilot import Pilot

CASES = [
    ("qr48", "simplified-gda", 3),
    ("ebch128", "guided-osd", 2.5),
    ("pac128", "polar-search", 1),
    ({"family": "nr-polar", "message_bits": 64, "codeword_bits": 128}, "polar-search", 1),
    ({"name": "conv-2-1-16", "message_bits": 30}, "mlsda", 4),
    ({"name": "conv-2-1-16", "message_bits": 30}, "stack", 1),
    ({"name": "conv-2-1-16", "message_bits": 20}, "stack", 1),
]
SHARES = (3, 1, 0.3, 0.1, 0.03)


def decoded(code, decoder, ebn0_db, count=4000):
    """Returns frames and their efforts, without the costly frames of no weight, which would take hours."""
    code = seqdec.load_code(code)
    frames = draw_frames(code, seqdec.load_channel("awgn"), ebn0_db, 1, math.inf, count)
    kept = (frames.weights > 1e-2 / count) | (frames.log_counts < np.median(frames.log_counts))
    frames = Frames(
        frames.llr[kept], frames.weights[kept] / frames.weights[kept].sum(), frames.log_counts[kept]
    )
    return frames, seqdec.load_decoder(decoder, code).decode(frames.llr).effort.astype(float)


def ratio(frames, effort, share):
    """Returns as text the forecast over the truth, and how much costlier the hidden frames are."""
    truth = effort @ frames.weights
    if not (effort <= (budget := share * truth)).any():
        return "none finish"
    hopeless = np.bincount(frames.bands, effort > budget) > 0.8 * np.bincount(frames.bands)
    tried = (np.cumsum(hopeless) - hopeless == 0)[frames.bands]
    pilot = Pilot(tried, tried & (effort > budget), tried * np.minimum(effort, budget), 0 * effort)
    mean = from_pilot(frames, pilot).mean
    cheap, costly = (
        np.average(effort[rows], weights=frames.weights[rows]) for rows in (effort <= budget, effort > budget)
    )
    return f"{f'{mean / truth:.2f}' if mean else '-'} ({costly / cheap:.0f}x)"


if __name__ == "__main__":
    print(f"code, decoder, Eb/N0, true mean, and forecast / truth (hidden / finished effort) at {SHARES}")
    for code, decoder, ebn0_db in CASES:
        frames, effort = decoded(code, decoder, ebn0_db)
        name = code if isinstance(code, str) else code.get("name") or f"nr-polar {code['codeword_bits']}"
        cells = (f"{ratio(frames, effort, share):12}" for share in SHARES)
        print(f"{name:13}{decoder:15}{ebn0_db:4}{effort @ frames.weights:9.3g}", *cells, flush=True)
