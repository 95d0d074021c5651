"""What a Dask scheduler, and the run that feeds it, spend on each chunk: the figures in docs/cluster.md."""

import pickle
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import distributed

import seqdec
from seqdec.runner.engine.dask_pool import DaskPool

EXPERIMENT = {"code": "golay24", "ebn0_db": "1:4", "decoders": ["gda"], "stop": {"max_frames": 4e6}}


def measure(client: distributed.Client) -> None:
    submit, sizes = DaskPool.submit, []

    def counting(pool: DaskPool, task: object) -> object:
        sizes.append(len(pickle.dumps(task)))
        return submit(pool, task)

    def cpu_seconds() -> tuple[float, float]:
        return client.run_on_scheduler(time.process_time), time.process_time()

    # The smallest chunks there can be, so that there are many, and the idle cost is lost among them.
    DaskPool.chunk_seconds, DaskPool.submit = 0, counting
    before = cpu_seconds()
    seqdec.run(EXPERIMENT, scheduler=client)
    scheduler, run = (
        (end - start) / len(sizes) * 1e3 for start, end in zip(before, cpu_seconds(), strict=True)
    )
    print(f"{len(sizes)} chunks of {sizes[0]} bytes")
    print(f"CPU time for each: the scheduler {scheduler:.1f} ms, the run {run:.1f} ms")


with tempfile.TemporaryDirectory() as folder:
    meeting = str(Path(folder, "scheduler.json"))
    common = [
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        meeting,
    ]
    worker = ["distributed.cli.dask_worker", "--nthreads", "1", "--no-nanny"]
    processes = [
        subprocess.Popen([sys.executable, "-m", *program, *common], stderr=subprocess.DEVNULL)
        for program in (["distributed.cli.dask_scheduler", "--port", "0"], worker, worker)
    ]
    try:
        with distributed.Client(scheduler_file=meeting, timeout=60) as connected:
            connected.wait_for_workers(2)
            measure(connected)
    finally:
        for process in processes:
            process.kill()
