"""How near a forecast comes to the truth, when the costly frames are hidden from its pilot.

`hidden` decodes every frame once, which gives the true mean. The pilot then sees the same frames under
budgets of some shares of that mean, and no clock decides anything. `plugins` goes the way of a user: a plugin
that takes no budget above a limit is given to `seqdec.forecast`, and the truth is a plain simulation.

A decoder that ends in a pass of constant cost is not among the cases, since a forecast finds that ceiling
first, and then hides no frame.
"""

import math

import numpy as np
from pydantic import Field

import seqdec
from seqdec.forecasting.estimate import from_pilot
from seqdec.forecasting.frames import Frames, draw_frames
from seqdec.forecasting.pilot import Pilot


def conv(message_bits, name="conv-2-1-16"):
    return {"name": name, "message_bits": message_bits}


def sized(family, codeword_bits, message_bits):
    return {"family": family, "codeword_bits": codeword_bits, "message_bits": message_bits}


# The code, the decoder, Eb/N0, and the frames to decode.
TUNED_ON = [
    ("qr48", "simplified-gda", 3, 3678),
    ("qr48", "gda", 1, 3761),
    ("ebch128", "gda", 4.5, 3348),
    ("ebch128", "guided-osd", 2.5, 650),
    ("pac128", "polar-search", 0, 3449),
    ("pac128", "polar-search", 1, 3405),
    (sized("nr-polar", 128, 64), "polar-search", 1, 3405),
    (conv(30), "mlsda", 2.5, 550),
    (conv(30), "stack", 1, 900),
    (conv(20), "stack", 1, 3733),
    ("wspr", "bidirectional", 1.5, 100),
    ("qr48", "simplified-gda", 4.5, 3715),
    (sized("bch", 63, 30), "gda", 1, 3603),
    ("ebch128", "polar-search", 3.5, 3316),
    ("pac128", "guided-osd", 2.5, 400),
    (sized("nr-polar", 256, 128), "polar-search", 1.5, 900),
    (sized("nr-polar", 256, 128), "polar-search", 2, 3096),
    (conv(40, "conv-2-1-16-d20"), "mlsda", 3, 450),
    (conv(100), "bidirectional", 1.5, 300),
    ("qr48", "simplified-gda", 0, 1000),
    ("ebch128", "polar-search", 1.5, 1900),
    (sized("nr-polar", 192, 96), "polar-search", 1, 250),
    (sized("bch", 127, 99), "gda", 3, 3423),
]
HELD_OUT = [
    (sized("bch", 127, 36), "gda", 5, 500),
    (sized("bch", 127, 85), "polar-search", 2, 700),
    (sized("nr-polar", 256, 64), "polar-search", 0.5, 700),
    (sized("nr-polar", 200, 140), "polar-search", 2, 700),
    (conv(24, "conv-2-1-16-d20"), "mlsda", 2, 400),
    (conv(40), "stack", 1.5, 500),
]
SHARES = (3, 1, 0.3, 0.1, 0.03, 0.01, 0.003)

# The same, and the limits on the plugin's budget, which are among those that the pilot tries.
PLUGINS = [
    ("qr48", "simplified-gda", 0, 800, [2**10, 2**14]),
    (sized("bch", 63, 36), "gda", 0, 1500, [2**10]),
    ("ebch128", "guided-osd", 2, 1000, [2**18, 2**22]),
    ("pac128", "polar-search", -1, 2000, [2**14]),
    (sized("nr-polar", 128, 64), "polar-search", 0, 1500, [2**14]),
    (sized("nr-polar", 256, 128), "polar-search", 1.25, 1000, [2**14, 2**18]),
    (conv(30), "mlsda", 1, 400, [2**10, 2**14]),
    (conv(100), "bidirectional", 1, 400, [2**14]),
    ("wspr", "bidirectional", 1, 400, [2**14]),
]


def decoded(code, decoder, ebn0_db, count, drawn=4000):
    """Returns frames and their efforts, without the costly frames of no weight, which would take hours."""
    frames = draw_frames(code, seqdec.load_channel("awgn"), ebn0_db, 1, math.inf, drawn)
    kept = (frames.weights > 1e-2 / drawn) | (frames.log_counts < np.median(frames.log_counts))
    kept = np.flatnonzero(kept)[:count]
    weights = frames.weights[kept]
    frames = Frames(frames.llr[kept], weights / weights.sum(), frames.log_counts[kept])
    return frames, seqdec.load_decoder(decoder, code).decode(frames.llr).effort.astype(float)


def simulated(code, decoder, ebn0_db, count):
    """Returns the efforts of plain frames."""
    rng = np.random.default_rng(1)
    sent = code.encode(rng.integers(0, 2, (count, code.message_bits)))
    llr = seqdec.load_channel("awgn").transmit(sent, ebn0_db=ebn0_db, rate=code.rate, rng=rng)
    result = seqdec.load_decoder(decoder, code).decode(llr)
    if result.exhausted.any():
        print(f"The next truth is too low, since {result.exhausted.sum()} frames were exhausted.")
    return result.effort.astype(float)


def cell(mean, effort, weights, budget):
    """Returns as text the forecast over the truth, and how much costlier the hidden frames are."""
    if not (finished := effort <= budget).any():
        return "none finish"
    cheap, costly = (np.average(effort[rows], weights=weights[rows]) for rows in (finished, ~finished))
    ratio = f"{mean / np.average(effort, weights=weights):.2f}" if mean else "-"
    return f"{ratio} ({costly / max(cheap, 1):.0f}x)".ljust(12)


def heading(code, decoder, ebn0_db, truth):
    return f"{code.name:16}{code.codeword_bits:4} {decoder:15}{ebn0_db:5}{truth:9.3g}"


def hidden(spec, decoder, ebn0_db, count):
    code, cells = seqdec.load_code(spec), []
    frames, effort = decoded(code, decoder, ebn0_db, count)
    for budget in np.multiply(SHARES, truth := effort @ frames.weights):
        hopeless = np.bincount(frames.bands, effort > budget) > 0.8 * np.bincount(frames.bands)
        tried = (np.cumsum(hopeless) - hopeless == 0)[frames.bands]
        pilot = Pilot(tried, tried & (effort > budget), tried * np.minimum(effort, budget), 0 * effort)
        cells.append(cell(from_pilot(frames, pilot, code).mean, effort, frames.weights, budget))
    print(heading(code, decoder, ebn0_db, truth), *cells, flush=True)


def limited(code, decoder, limit):
    """Returns a plugin that runs a built-in decoder, and takes no budget above `limit`."""

    class Limited(seqdec.Decoder):
        name = "limited"

        class Options(seqdec.Decoder.Options):
            max_effort: int = Field(limit, ge=1, le=limit)

        def __init__(self, code, **options):
            super().__init__(code, **options)
            self.inner = seqdec.load_decoder(decoder, code, max_effort=self.options.max_effort)

        def search(self, llr):
            found = self.inner.decode(llr)
            return seqdec.Decision(codeword=found.codeword, effort=found.effort, exhausted=found.exhausted)

    return Limited(code)


def plugins(spec, decoder, ebn0_db, count, limits, seconds=5):
    code = seqdec.load_code(spec)
    effort = simulated(code, decoder, ebn0_db, count)
    for limit in limits:
        [row] = seqdec.forecast(code, limited(code, decoder, limit), ebn0_db=ebn0_db, seconds=seconds)
        ratio = cell(row.effort_mean, effort, np.ones(count), limit)
        error = effort.std() / effort.mean() / math.sqrt(count)
        print(
            heading(code, decoder, ebn0_db, effort.mean()),
            f"+-{error:.0%}",
            limit,
            ratio,
            row.note,
            flush=True,
        )


if __name__ == "__main__":
    print("code, n, decoder, Eb/N0, true mean, and forecast / truth (hidden / finished effort)")
    for title, measure, cases in [
        (f"Tuned on, with budgets of {SHARES} times the mean", hidden, TUNED_ON),
        ("Held out", hidden, HELD_OUT),
        ("Plugins", plugins, PLUGINS),
    ]:
        print(title)
        for case in cases:
            measure(*case)
