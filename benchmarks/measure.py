"""Frames, and timings that take turns so that a busy machine slows both sides alike."""

import resource
import statistics
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np

import seqdec

ROUNDS = 5


def draw_frames(
    code: seqdec.Code, ebn0_db: float, count: int, seed: int = 1
) -> tuple[np.ndarray, np.ndarray]:
    rng = np.random.default_rng(seed)
    messages = rng.integers(0, 2, (count, code.message_bits), np.uint8)
    return messages, seqdec.load_channel("awgn").transmit(
        code.encode(messages), ebn0_db=ebn0_db, rate=code.rate, rng=rng
    )


def timed(call: Callable[[], Any]) -> tuple[float, Any]:
    began = time.perf_counter()
    result = call()
    return time.perf_counter() - began, result


def median_seconds(*calls: Callable[[], Any], rounds: int = ROUNDS) -> list[float]:
    times = [[timed(call)[0] for call in calls] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*times, strict=True)]


def line(*cells: str) -> None:
    """A row of a Markdown table."""
    print("| " + " | ".join(cells) + " |", flush=True)


def peak_megabytes() -> float:
    return (
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    )
