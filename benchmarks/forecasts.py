"""How near a forecast comes to the truth, when the costly frames are hidden from its pilot.

Every frame is decoded once, which gives the true mean. The pilot then sees the same frames under a budget so
small that the true mean is 30, 100 or 300 times that of the frames that finish. No clock decides anything.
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
    ("ebch128", "ml", 2),
    ("pac128", "polar-search", 1),
    ({"family": "nr-polar", "message_bits": 64, "codeword_bits": 128}, "polar-search", 1),
    ({"family": "nr-polar", "message_bits": 96, "codeword_bits": 192}, "polar-search", 1.5),
    ("conv-2-1-16", "mlsda", 3.5),
    ("conv-2-1-16", "stack", 1.5),
    ("conv-2-1-16", "ml", 1),
    ("tbcc128-m14", "ml", 1.5),
]
TIMES = (30, 100, 300)


def decoded(code, decoder, ebn0_db, count=4000):
    """Returns frames and their efforts, without the costly frames of no weight, which would take hours."""
    code = seqdec.load_code(code)
    frames = draw_frames(code, seqdec.load_channel("awgn"), ebn0_db, 1, math.inf, count)
    kept = (frames.weights > 1e-2 / count) | (frames.log_counts < np.median(frames.log_counts))
    frames = Frames(frames.llr[kept], frames.weights[kept] / frames.weights[kept].sum(), frames.log_counts[kept])
    return frames, seqdec.load_decoder(decoder, code).decode(frames.llr).effort.astype(float)


def ratio(frames, effort, times):
    """Returns the forecast over the truth as text, with the share of the mean that was hidden."""
    truth, order = effort @ frames.weights, np.argsort(effort)
    means = np.cumsum((frames.weights * effort)[order]) / np.cumsum(frames.weights[order])
    if not (cheap := effort[order][means * times <= truth]).size:
        return "no such budget"
    budget = cheap[-1]
    hopeless = np.bincount(frames.bands, effort > budget) > 0.8 * np.bincount(frames.bands)
    tried = (np.cumsum(hopeless) - hopeless == 0)[frames.bands]
    pilot = Pilot(tried, tried & (effort > budget), tried * np.minimum(effort, budget), 0 * effort)
    mean = from_pilot(frames, pilot).mean
    hidden = 1 - np.minimum(effort, budget) @ frames.weights / truth
    return f"{mean / truth:.2f} ({hidden:.0%})" if mean else "declined"


if __name__ == "__main__":
    print(f"code, decoder, Eb/N0, true mean, and forecast / truth (hidden share of the mean) at {TIMES}")
    for code, decoder, ebn0_db in CASES:
        frames, effort = decoded(code, decoder, ebn0_db)
        name = code if isinstance(code, str) else f"nr-polar {code['codeword_bits']}"
        cells = (f"{ratio(frames, effort, times):14}" for times in TIMES)
        print(f"{name:13}{decoder:15}{ebn0_db:4}{effort @ frames.weights:9.3g}", *cells, flush=True)
