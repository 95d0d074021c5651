"""How near a forecast comes to the truth, when the costly frames are hidden from its pilot.

Every frame is decoded once, which gives the true mean. The pilot then sees the same frames under a budget:
the one at which the frames that it hides cost 30, 100 or 300 times the mean of those that it finishes, or
the one at which all frames do ("mean"). No clock decides anything. Usage: forecasts.py [FRAMES] [CASE ...]
"""

import math
import sys

import numpy as np

import seqdec
from seqdec.forecasting.estimate import from_pilot
from seqdec.forecasting.frames import draw_frames
from seqdec.forecasting.pilot import Pilot

POLAR = {"family": "nr-polar", "message_bits": 64, "codeword_bits": 128}
CASES = [
    ("qr48", "gda", 2),
    ("qr48", "simplified-gda", 3),
    ("ebch128", "guided-osd", 3),
    ({"family": "bch", "codeword_bits": 127, "message_bits": 99}, "guided-osd", 3),
    ("pac128", "polar-search", 2),
    ("pac128", "ml", 1.5),
    (POLAR, "polar-search", 2),
    ("conv-2-1-16", "mlsda", 3.5),
    ("conv-2-1-16", "ml", 2),
    ("conv-2-1-16", "stack", 2.5),
    ("tbcc128-m14", "ml", 2.5),
]
TIMES = (30, 100, 300)


def ratios(code, decoder, ebn0_db, count):
    """Returns the true mean, and the forecast over it with the hidden share of the mean, for each budget."""
    code = seqdec.load_code(code)
    frames = draw_frames(code, seqdec.load_channel("awgn"), ebn0_db, 1, math.inf, count)
    # Frames of no weight would take most of the time. They stand as unfinished, at no effort.
    wanted = (frames.weights > 1e-3 / count) | (frames.log_counts < np.median(frames.log_counts))
    frames = type(frames)(frames.llr[wanted], frames.weights[wanted], frames.log_counts[wanted])
    effort = seqdec.load_decoder(decoder, code).decode(frames.llr).effort.astype(float)
    truth = np.average(effort, weights=frames.weights)
    order = np.argsort(effort)
    mass, cost = np.cumsum(frames.weights[order]), np.cumsum((frames.weights * effort)[order])
    with np.errstate(all="ignore"):
        costlier = ((cost[-1] - cost) / (mass[-1] - mass) / (cost / mass))[:-1]
    found = []
    for times in TIMES:
        if not (fits := np.flatnonzero((costlier >= times) & (mass[:-1] > 0.3))).size:
            found.append(None)
            continue
        budget = effort[order][fits[np.argmin(costlier[fits])]]
        pilot = Pilot(np.ones(len(effort), bool), effort > budget, np.minimum(effort, budget), 0 * effort)
        forecast = from_pilot(frames, pilot).mean
        hidden = 1 - np.average(pilot.effort, weights=frames.weights) / truth
        found.append((forecast / mass[-1] / truth if forecast else math.nan, hidden, costlier[fits].min()))
    return truth, found


if __name__ == "__main__":
    count, *chosen = [*map(int, sys.argv[1:])] or [20_000]
    print("code, decoder, Eb/N0, true mean, and forecast / truth (times costlier, hidden share of the mean)")
    for case in [CASES[index] for index in chosen] or CASES:
        truth, found = ratios(*case, count)
        cells = [f"{one[0]:.2f} ({one[2]:.0f}x, {one[1]:.0%})" if one else "-" for one in found]
        name = case[0] if isinstance(case[0], str) else case[0]["family"]
        print(f"{name:12}{case[1]:15}{case[2]:4}{truth:9.3g}", *(f"{cell:18}" for cell in cells), flush=True)
