"""Slow and plain references, and random inputs."""

import csv
import json
import os
import signal
import subprocess
import sys
import time
import warnings
from dataclasses import replace
from importlib.resources import files
from pathlib import Path

import numpy as np
import pytest

import seqdec
from seqdec import gf2

ROOT = Path(__file__).parent.parent
SEQDEC = [sys.executable, "-m", "seqdec"]


def bits(text):
    return np.array([int(bit) for bit in text], np.uint8)


def convolutional(generators, message_bits, **keys):
    return seqdec.load_code(
        {"family": "convolutional", "generators": generators, "message_bits": message_bits}, **keys
    )


def all_codewords(code):
    return code.encode(np.arange(2**code.message_bits)[:, None] >> np.arange(code.message_bits) & 1)


def cost(llr, codewords):
    with np.errstate(over="ignore"):
        return np.where((llr < 0) != codewords, np.abs(llr), 0).sum(axis=-1)


def best_costs(code, llr):
    words = all_codewords(code)
    return np.array([cost(frame, words).min() for frame in llr])


def noisy(code, ebn0_db, frames, seed=1):
    rng = np.random.default_rng(seed)
    messages = rng.integers(0, 2, (frames, code.message_bits), np.uint8)
    return messages, seqdec.load_channel("awgn").transmit(
        code.encode(messages), ebn0_db=ebn0_db, rate=code.rate, rng=rng
    )


def awkward_frames(code, rng):
    """Noise, ties, erasures, known bits (some contradictory), and every scale, also within one frame."""
    llr = noisy(code, rng.uniform(-3, 4), 45, rng.integers(2**32))[1]
    shape = (5, code.codeword_bits)
    llr[5:10] = np.sign(llr[5:10])
    llr[10:15] = np.round(llr[10:15])
    llr[15:20] *= rng.random(shape) < np.linspace(0, 0.8, 5)[:, None]
    llr[20:25] *= np.where(rng.random(shape) < np.linspace(0.1, 1, 5)[:, None], np.inf, 1)
    llr[25:30] *= np.array([1e-320, 1e-300, 1e-42, 1e38, 1e300])[:, None]
    llr[30:35] *= 10.0 ** rng.integers(-200, 200, shape)
    llr[35:40] *= np.where(rng.random(shape) < 0.5, 1e9, 1)
    llr[40:] = np.sign(llr[40:]) * (1 + 1e-4 * rng.random(shape))
    return llr


def random_block_code(rng, max_bits=10, max_checks=14):
    while True:
        size = rng.integers(1, max_bits + 1)
        rows = rng.random((size, size + rng.integers(0, max_checks + 1))) < rng.uniform(0.2, 0.6)
        if len(gf2.row_reduce(rows)[1]) == size:
            return seqdec.load_code({"family": "linear", "generator": rows})


def random_convolutional_code(rng, terminations=("zero", "tail-biting", "truncated"), max_bits=10):
    while True:
        inputs = int(rng.choice([1, 1, 1, 2, 3]))
        outputs = inputs + int(rng.choice([1, 1, 2, 9]))
        memories = rng.integers(0, 8 // inputs + 1, inputs).tolist()

        def word(length):
            return "".join(rng.choice(["0", "1"], length))

        keys = {"notation": "taps", "memory": memories, "termination": str(rng.choice(terminations))}
        if rng.random() < 0.3:
            keys["feedback"] = ["1" + word(memory) for memory in memories]
        if rng.random() < 0.3:
            keys["puncture"] = "11" + word(rng.integers(1, 6))
        if rng.random() < 0.3:
            keys["invert"] = word(outputs)
        generators = [[word(memory + 1) for _ in range(outputs)] for memory in memories]
        try:
            with warnings.catch_warnings(action="ignore", category=seqdec.SeqdecWarning):
                return convolutional(
                    generators, inputs * int(rng.integers(1, max_bits // inputs + 1)), **keys
                )
        except seqdec.SeqdecError:
            continue


def published(name, **where):
    lines = files("seqdec_experiments").joinpath(name).read_text().splitlines()
    rows = csv.DictReader(line for line in lines if not line.startswith("#"))
    return [row for row in rows if all(row[key] == str(value) for key, value in where.items())]


def counts(results):
    """All that must not depend on how a run was carried out."""
    return [replace(point, seconds=0.0) for point in results.simulations]


def run_command(*arguments, path=None, **keywords):
    return subprocess.run(
        [*SEQDEC, *map(str, arguments)], capture_output=True, text=True, env=environment(path), **keywords
    )


def environment(path):
    paths = filter(None, [str(path), os.environ.get("PYTHONPATH")])
    return {**os.environ, "PYTHONPATH": os.pathsep.join(paths)} if path else None


def install(folder, name, source, version="1.0"):
    """A distribution with one module and one entry point, as pip would leave it."""
    info = Path(folder, f"{name}-{version}.dist-info")
    info.mkdir(parents=True)
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n")
    (info / "entry_points.txt").write_text(f"[seqdec]\n{name} = {name}\n")
    Path(folder, f"{name}.py").write_text(source)
    return Path(folder).resolve()


GATED = """
import os, time, seqdec
from seqdec_plugins.decoders.ml import Ml

class Gated(Ml):
    name = "gated"
    def search(self, llr):
        while len(llr) >= 256 and not os.path.exists({gate!r}):
            time.sleep(0.01)
        return super().search(llr)

@seqdec.hookimpl
def register_plugins(register):
    register(Gated)
"""


def gated_plugin():
    """The source of a decoder that is ml, but halts a run at 4,096 frames until the file `gate` exists.

    So a test can strike in mid-run on a machine of any speed.
    """
    return GATED.format(gate=str(Path("gate").resolve()))


def as_ml(results):
    return [replace(point, decoder="ml", definition={}, revision="") for point in counts(results)]


def assert_interrupted(decoder, llr, seconds, timer=signal.ITIMER_REAL):
    """Ctrl-C, after so many seconds of that timer, must end the decoding."""
    number = signal.SIGALRM if timer == signal.ITIMER_REAL else signal.SIGVTALRM
    previous = signal.signal(number, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(timer, seconds)
            decoder.decode(llr)
    finally:
        signal.setitimer(timer, 0)
        signal.signal(number, previous)


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.05)


def saved_frames(folder):
    return (
        sum(point.frames for point in seqdec.load_results(folder).simulations)
        if Path(folder, "results.json").exists()
        else 0
    )


def published_code(file, **keys):
    path = files("seqdec_experiments") / "published" / file
    return seqdec.load_code({"family": "linear", "parity_check": str(path), **keys})


def gnuradio_vectors():
    return json.loads((ROOT / "tests/data/gnuradio-vectors.json").read_text())
