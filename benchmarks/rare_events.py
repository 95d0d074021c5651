"""What the estimates of rare errors cost, on two cores."""

from typing import Any

import seqdec
from measure import timed

_PRECISION = 0.1


def rare_errors(_: Any) -> list[str]:
    """`pac128` from 3 to 6 dB, to 10%: the frames of plain simulation, over those of `rare_events`"""
    experiment = {
        "code": "pac128",
        "ebn0_db": "3:6",
        "stop": {"max_frames": 100_000},
        "rare_events": {"precision": _PRECISION},
    }
    seconds, results = timed(lambda: seqdec.run(experiment, workers=2))
    plain = sum(1 / (_PRECISION**2 * estimate.frame_error_rate) for estimate in results.estimates)
    frames, reliable = results.estimates[0].frames, sum(one.reliable for one in results.estimates)
    cost = f"{plain:.1e} frames, {frames:,} frames in {seconds:.0f} s"
    return [f"{cost}; {reliable} of {len(results.estimates)} points reliable", f"{plain / frames:.1e}"]


MEASURES = [rare_errors]
