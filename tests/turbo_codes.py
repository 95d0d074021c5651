"""Small turbo codes of many shapes, and the tables that their tests read."""

import csv

import numpy as np
from support import ROOT

import seqdec

# Feedback and forward, in octal. They cover each specialised kernel, and numerators that lack an end tap.
POLYNOMIALS = [(3, 2), (3, 1), (7, 5), (13, 15), (15, 17), (13, 6), (14, 13), (23, 33), (45, 67), (561, 753)]


def turbo(feedback, forward, size, seed=0, **keys):
    order = np.random.default_rng(seed).permutation(size).tolist()
    return seqdec.load_code(
        {"family": "turbo", "generators": forward, "feedback": feedback, "interleaver": order, **keys}
    )


def lte(message_bits, **keys):
    return seqdec.load_code({"family": "lte-turbo", "message_bits": message_bits, **keys})


def table(name):
    lines = (ROOT / "tests" / "data" / name).read_text().splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))
