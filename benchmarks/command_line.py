"""`seqdec decode` as a user runs it. Each measure returns its times and their ratio."""

import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import seqdec
from measure import draw_frames, median_seconds
from yardstick import Yardstick


def _python(*arguments: Any) -> Callable[[], Any]:
    command = [sys.executable, *map(str, arguments)]
    return lambda: subprocess.run(command, check=True, stdout=subprocess.DEVNULL)


def _decode(code: str, file: Path, ebn0_db: float, frames: int, *flags: Any) -> Callable[[], Any]:
    llr = draw_frames(seqdec.load_code(code), ebn0_db, frames)[1].astype("<f4")
    if file.suffix == ".csv":
        np.savetxt(file, llr, "%.6g", ",")
    else:
        llr.tofile(file)
    return _python("-m", "seqdec", "decode", code, file, "--format", "csv", *flags)


def _golay_frame(suffix: str, frames: int) -> list[str]:
    if (yardstick := Yardstick()).missing:
        return [yardstick.missing, ""]
    with tempfile.TemporaryDirectory() as folder:
        calls = [_decode("golay24", Path(folder, f"{n}{suffix}"), 3, n, "--workers", 1) for n in (1, frames)]
        start, whole, _ = median_seconds(*calls, yardstick.sample)
    ours, theirs = (whole - start) / frames, yardstick.seconds
    return [f"{ours * 1e6:.2f} us, {theirs * 1e6:.0f} us", f"{ours / theirs:.3f}"]


def command_on_floats(_: Any) -> list[str]:
    """`seqdec decode golay24 --format csv` on a frame of a float32 file, without its start-up, over Y"""
    return _golay_frame(".f32", 1_000_000)


def command_on_csv(_: Any) -> list[str]:
    """the same on a frame of a CSV file with six digits, over Y"""
    return _golay_frame(".csv", 400_000)


def command_start(_: Any) -> list[str]:
    """the same on one frame, over importing NumPy, pydantic, typer, pluggy and PyYAML; and with a model"""
    imports = "import numpy, pydantic, typer, pluggy, yaml"
    # Pydantic loads most of itself only when the first model is defined.
    others = _python("-c", imports), _python("-c", f"{imports}\nclass Keys(pydantic.BaseModel): size: int")
    with tempfile.TemporaryDirectory() as folder:
        times = median_seconds(_decode("golay24", Path(folder, "one.f32"), 3, 1), *others, rounds=21)
    ratios = "; ".join(f"{times[0] / other:.2f}" for other in times[1:])
    return [", ".join(f"{seconds * 1e3:.0f} ms" for seconds in times), ratios]


def command_workers(_: Any) -> list[str]:
    """`seqdec decode ebch128` at 2 dB with one worker, over two, start-up included"""
    with tempfile.TemporaryDirectory() as folder:
        calls = [_decode("ebch128", Path(folder, "frames.f32"), 2, 40_000, "--workers", n) for n in (1, 2)]
        one, two = median_seconds(*calls, rounds=1)
    return [f"{one:.1f} s, {two:.1f} s", f"{one / two:.2f}"]


MEASURES = [command_on_floats, command_on_csv, command_start, command_workers]
