"""A real Dask scheduler and workers, on loopback, each in a folder of its own."""

import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import distributed
import pytest
from support import SEQDEC, as_ml, environment, gated_plugin, install, run_command, saved_frames, wait_until

import seqdec

PLUGIN = """
import seqdec

class Lazy(seqdec.Decoder):
    name = "lazy"
    def search(self, llr):
        return seqdec.Decision(message=llr[:, :12] < 0)

@seqdec.hookimpl
def register_plugins(register):
    register(Lazy)
"""


@pytest.fixture
def cluster(tmp_path):
    """A client, and a function that starts workers with the given folders of plugins."""
    processes = []

    def launch(program, *arguments, path=None):
        folder = tmp_path / f"node{len(processes)}"
        folder.mkdir()
        command = [
            sys.executable,
            "-m",
            f"distributed.cli.dask_{program}",
            "--host",
            "127.0.0.1",
            "--no-dashboard",
        ]
        command += [
            "--dashboard-address",
            "127.0.0.1:0",
            "--scheduler-file",
            str(tmp_path / "scheduler.json"),
            *arguments,
        ]
        processes.append(
            subprocess.Popen(command, cwd=folder, env=environment(path), stderr=subprocess.DEVNULL)
        )
        return processes[-1]

    def add_workers(*paths):
        workers = [launch("worker", "--nthreads", "1", "--no-nanny", path=path) for path in paths]
        client.wait_for_workers(len(processes) - 1, timeout=120)
        return workers

    try:
        launch("scheduler", "--port", "0")
        wait_until((tmp_path / "scheduler.json").exists)
        with distributed.Client(
            scheduler_file=str(tmp_path / "scheduler.json"), set_as_default=False
        ) as client:
            yield client, add_workers, processes[0]
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.slow
def test_the_counts_are_those_of_a_local_run_though_a_worker_dies(cluster):
    client, add_workers, _ = cluster
    workers = add_workers(None, None)
    Path("h.txt").write_text("1101100\n1011010\n0111001\n")
    experiment = {
        "code": {"family": "linear", "parity_check": "h.txt"},
        "ebn0_db": [2, 3],
        "bounds": ["union"],
        "stop": {"max_frames": 1e5},
    }
    exec(gated_plugin() + "seqdec.register(Gated)", {"__name__": "__main__"})
    with ThreadPoolExecutor() as background:
        try:
            halting = {**experiment, "decoders": ["gated"]}
            remote = background.submit(seqdec.run, halting, out="out", scheduler=client)
            wait_until(lambda: saved_frames("out") or remote.done())
            workers[0].kill()
            assert not remote.done()
        finally:
            Path("gate").touch()
        local = seqdec.run(experiment, workers=1)
        assert as_ml(remote.result(300)) == as_ml(local)
    assert remote.result().bounds == local.bounds


@pytest.mark.slow
def test_workers_are_judged_by_behaviour(cluster):
    client, add_workers, _ = cluster
    current = install("new", "idle", PLUGIN, "2.0")
    # It differs only on the few frames whose first value is nearly zero.
    altered = PLUGIN.replace("llr[:, :12] < 0", "(llr[:, :12] < 0) ^ (abs(llr[:, :1]) < 0.2)")
    add_workers(install("altered", "idle", altered, "2.0"), None)
    Path("lazy.yaml").write_text(json.dumps({"code": "golay24", "ebn0_db": 1, "decoders": ["lazy"]}))
    command = ("run", "lazy.yaml", "--scheduler", client.scheduler.address, "--no-plots")
    refused = run_command(*command, path=current)
    assert (refused.returncode, "no worker can run" in refused.stderr) == (2, True), refused.stderr

    add_workers(install("old", "idle", PLUGIN.replace("        return", "        # Old.\n        return")))
    accepted = run_command(*command, path=current)
    assert accepted.returncode == 0, accepted.stderr
    assert accepted.stderr.count("the worker tcp://127.0.0.1") == 2
    assert "lazy from idle 2.0 is not installed" in accepted.stderr
    assert "its lazy answers or counts differently" in accepted.stderr
    exec(PLUGIN + "seqdec.register(Lazy)", {"__name__": "__main__"})
    assert as_ml(seqdec.load_results("results/lazy")) == as_ml(seqdec.run("lazy.yaml", workers=1))


@pytest.mark.slow
def test_a_late_worker_of_another_version_and_a_dead_scheduler(cluster):
    client, add_workers, scheduler = cluster
    site = install("site", "halting", gated_plugin())
    add_workers(site)
    experiment = {"code": "hamming7", "ebn0_db": 2, "decoders": ["gated"], "stop": {"max_frames": 20_000}}
    Path("run.yaml").write_text(json.dumps(experiment))
    command = ["run", "run.yaml", "--out", "out", "--no-plots"]
    with Path("said").open("w") as said:
        process = subprocess.Popen(
            [*SEQDEC, *command, "--scheduler", client.scheduler.address], stderr=said, env=environment(site)
        )
    try:
        wait_until(lambda: saved_frames("out"))
        info = Path("other/seqdec-0.0.1.dist-info")
        info.mkdir(parents=True)
        (info / "METADATA").write_text("Metadata-Version: 2.1\nName: seqdec\nVersion: 0.0.1\n")
        add_workers(info.parent.resolve())
        wait_until(lambda: "left out" in Path("said").read_text())
        client.close()
        scheduler.kill()
        assert process.wait(120) == 2
    finally:
        process.kill()
    warning, error = Path("said").read_text().splitlines()
    assert "the worker tcp://127.0.0.1" in warning
    assert "it has seqdec 0.0.1" in warning
    assert "the same command resumes" in error
    assert seqdec.load_results("out").failures == []
    Path("gate").touch()
    assert run_command(*command, "--workers", 1, path=site).returncode == 0
    unbroken = seqdec.run({**experiment, "decoders": ["ml"]}, workers=1)
    assert as_ml(seqdec.load_results("out")) == as_ml(unbroken)
