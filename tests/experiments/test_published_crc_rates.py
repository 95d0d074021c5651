"""Whole simulations of convolutional codes with a CRC, against published ML error rates."""

import csv

import numpy as np
import pytest
from scipy import stats
from support import ROOT

import seqdec


@pytest.mark.slow
@pytest.mark.parametrize("first_generator", ["13", "133", "561"])
def test_ml_frame_error_rates(first_generator):
    lines = (ROOT / "tests/data/crc-convolutional-rates.csv").read_text().splitlines()
    table = csv.DictReader(line for line in lines if not line.startswith("#"))
    rows = [row for row in table if row["first"] == first_generator]
    code = {
        "family": "convolutional",
        "generators": [rows[0]["first"], rows[0]["second"]],
        "termination": rows[0]["termination"],
        "message_bits": 64,
        "crc": {"bits": int(rows[0]["crc_bits"]), "polynomial": rows[0]["crc"]},
    }
    experiment = {"code": code, "ebn0_db": [row["ebn0_db"] for row in rows], "stop": {"frame_errors": 50}}
    scores = []
    for row, point in zip(rows, seqdec.run(experiment, workers=1).simulations, strict=True):
        rate = float(row["frame_error_rate"])
        assert (point.uncertified, point.ml_errors) == (0, point.frame_errors)
        variance = (1 - rate) * (1 / (rate * int(row["frames"])) + 1 / point.frame_errors)
        scores.append(np.log(point.frame_error_rate / rate) / np.sqrt(variance))
    assert stats.chi2.sf(np.sum(np.square(scores)), len(scores)) > 1e-3, scores
    assert abs(np.sum(scores)) < 3.3 * np.sqrt(len(scores)), scores
