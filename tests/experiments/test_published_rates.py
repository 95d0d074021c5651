"""Whole simulations against the TU Kaiserslautern database."""

import numpy as np
import pytest
from scipy import stats
from support import published

import seqdec

ARRAY_CHECKS = np.block(
    [[np.roll(np.eye(7, dtype=int), row * column, 0) for column in range(7)] for row in range(4)]
)
CODES = {
    "golay24": "golay24",
    "qr48": "qr48",
    "bch-63-36": {"family": "bch", "codeword_bits": 63, "message_bits": 36},
    "bch-127-99": {"family": "bch", "codeword_bits": 127, "message_bits": 99},
    "array-49-24": {"family": "linear", "parity_check": ARRAY_CHECKS},
}


@pytest.mark.parametrize("name", CODES)
def test_ml_frame_error_rates(name):
    rows = [row for row in published("ml-error-rates.csv", code=name) if int(row["frames"]) < 110_000]
    experiment = {
        "code": CODES[name],
        "ebn0_db": [row["ebn0_db"] for row in rows],
        "stop": {"frame_errors": 200},
    }
    scores = []
    for row, point in zip(rows, seqdec.run(experiment, workers=1).simulations, strict=True):
        errors, rate = int(row["frame_errors"]), int(row["frame_errors"]) / int(row["frames"])
        assert (point.uncertified, point.ml_errors) == (0, point.frame_errors)
        scores.append(
            np.log(point.frame_error_rate / rate)
            / np.sqrt((1 - rate) * (1 / errors + 1 / point.frame_errors))
        )
    assert stats.chi2.sf(np.sum(np.square(scores)), len(scores)) > 1e-3, scores
    assert abs(np.sum(scores)) < 3.3 * np.sqrt(len(scores)), scores
