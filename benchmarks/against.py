"""This checkout's speed over an earlier commit's. Both builds decode the same frames in turn, in CPU time.

    python benchmarks/against.py 0f8f2d1 turbo scl
    python benchmarks/against.py --python /elsewhere/.venv/bin/python long

The words pick the rows whose name has one of them. The ml rows are those of bench.py.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import bench
import seqdec
from measure import ROUNDS, draw_frames, line

ROOT = Path(__file__).resolve().parents[1]


class Workload(NamedTuple):
    name: str
    code: Any
    ebn0_db: float
    frames: int
    """In each round."""
    decoder: str
    options: dict[str, Any]
    newer_options: dict[str, Any]
    """A build that lacks one of these runs without it."""
    singly: bool = False
    dtype: type = np.float64
    rounds: int = ROUNDS


def turbo(length: str, bits: int, ebn0_db: float, frames: int, singly: bool = False) -> Workload:
    name = f"turbo, {length}: LTE, {bits:,} bits, {ebn0_db} dB" + ", a frame a call" * singly
    code = {"family": "lte-turbo", "message_bits": bits}
    return Workload(name, code, ebn0_db, frames, "turbo", {"iterations": 6}, {}, singly)


def scl(length: str, bits: int, ebn0_db: float, frames: int) -> Workload:
    name = f"adaptive scl, {length}: polar ({bits},{bits // 2}) + CRC-16, {ebn0_db} dB"
    code = {"family": "polar", "codeword_bits": bits, "message_bits": bits // 2, "crc": "nr-crc16"}
    return Workload(name, code, ebn0_db, frames, "scl", {"list_size": 32}, {"adaptive": True})


def bp(length: str, code: Any, label: str, frames: int) -> Workload:
    """The batches are as large as a simulation's, and so brief that it takes many to time them."""
    name = f"min-sum bp, {length}: {label}, 4 dB"
    return Workload(name, code, 4, frames, "bp", {"rule": "min-sum"}, {}, rounds=50)


def workloads() -> Iterator[Workload]:
    for length, bits, times in ("long", 6144, 1), ("short", 1024, 6):
        yield from (turbo(length, bits, ebn0_db, 128 * times) for ebn0_db in (0.7, 1))
        yield turbo(length, bits, 1, 16 * times, singly=True)
    for length, bits, frames in ("long", 1024, 512), ("short", 256, 2048):
        yield from (scl(length, bits, ebn0_db, frames) for ebn0_db in (1.5, 2.5))
    yield bp(
        "long", {"family": "wifi-ldpc", "codeword_bits": 648, "message_bits": 540}, "Wi-Fi (648,540)", 1400
    )
    yield bp("short", "ccsds-ldpc128", "CCSDS (128,64)", 7000)
    # bench.py repeats a row for each of its peers.
    for row in {row.name: row for row in bench.ROWS if row.decoder == "ml"}.values():
        code, frames = bench.CODES.get(row.code, row.code), row.frames // ROUNDS
        yield Workload(f"ml: {row.name}", code, row.ebn0_db, frames, "ml", {}, {}, dtype=row.dtype)


def build(commit: str) -> Path:
    """Returns the Python of a build of this commit, which is kept in build/against."""
    git = ["git", "-C", str(ROOT)]
    found = subprocess.run(
        [*git, "rev-parse", "--verify", "--quiet", f"{commit}^{{commit}}"], capture_output=True
    )
    if found.returncode:
        sys.exit(f"git knows no commit {commit}")
    name = found.stdout.decode().strip()
    folder = ROOT / "build/against" / name
    if not (folder / ".venv/.built").exists():
        print(f"Building {commit} in {folder}, which takes some minutes.", file=sys.stderr)
        folder.mkdir(parents=True, exist_ok=True)
        archive = subprocess.run([*git, "archive", name], check=True, stdout=subprocess.PIPE).stdout
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        subprocess.run(
            ["make", "-C", folder, "build", f"PYTHON={sys.executable}"], check=True, stdout=sys.stderr
        )
    return folder / ".venv/bin/python"


def start_worker(python: Path | str) -> subprocess.Popen[str]:
    # PYTHONPATH could give both sides the same seqdec.
    environment = {**os.environ, "PYTHONPATH": "", "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    # By chance glibc may hand one side's memory back after each round, and page faults would then decide.
    environment |= dict.fromkeys(["MALLOC_TRIM_THRESHOLD_", "MALLOC_MMAP_THRESHOLD_"], str(2**30))
    command = [python, Path(__file__).with_name("against_worker.py")]
    return subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True, env=environment
    )


def ask(worker: Any, workload: Workload, file: Path) -> list[float] | str:
    """Returns the seconds and the errors, or why the build refuses."""
    decoder = workload.code, workload.decoder, workload.options, workload.newer_options
    print(json.dumps([decoder, workload.singly, str(file)]), file=worker.stdin, flush=True)
    return json.loads(worker.stdout.readline() or sys.exit(f"{worker.args[0]} stopped on {workload.name}"))


def compare(workload: Workload, workers: list[subprocess.Popen[str]], file: Path) -> list[str]:
    code, sums = seqdec.load_code(workload.code), np.zeros((2, 2))
    for turn in range(workload.rounds + 1):  # The first only warms up.
        messages, llr = draw_frames(code, workload.ebn0_db, workload.frames, turn)
        np.savez(file, messages=messages, llr=llr.astype(workload.dtype))
        for side in turn % 2, 1 - turn % 2:
            if isinstance(answer := ask(workers[side], workload, file), str):
                return [f"refused {('then', 'now')[side]}: {answer}", *[""] * 4]
            if turn:
                sums[side] += answer
    (then, errors_then), (now, errors_now), frames = *sums, workload.rounds * workload.frames
    times = (f"{seconds / frames * 1e6:,.2f}" for seconds in (then, now))
    return [f"{frames:,}", *times, f"{then / now:.2f}", f"{errors_then:,.0f} : {errors_now:,.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(
        usage="%(prog)s (COMMIT | --python PYTHON) [WORD ...]",
        description=__doc__,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--python", type=Path, help="the Python of an existing build, in place of a commit")
    parser.add_argument("words", nargs="*", help=argparse.SUPPRESS)
    arguments = parser.parse_intermixed_args()
    python, words = arguments.python, arguments.words
    if not (python.is_file() if python else words):
        parser.error(f"there is no file {python}" if python else "give a commit, or --python")
    commit = None if python else words.pop(0)
    chosen = [one for one in workloads() if not words or any(word in one.name for word in words)]
    if not chosen:
        parser.error("no row's name has one of these words")
    with ExitStack() as stack:
        file = Path(stack.enter_context(tempfile.TemporaryDirectory()), "frames.npz")
        workers = [
            stack.enter_context(start_worker(one)) for one in (python or build(commit), sys.executable)
        ]
        line("workload", "frames", "us then", "us now", "speed-up", "errors, then : now")
        line(*["---"] * 6)
        for workload in chosen:
            line(workload.name, *compare(workload, workers, file))


if __name__ == "__main__":
    main()
