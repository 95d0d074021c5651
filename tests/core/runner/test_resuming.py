"""Nothing is lost, and nothing is mixed."""

import errno
import fcntl
import json
import os
import signal
import socket
import subprocess
from pathlib import Path

import psutil
import pytest
from support import (
    SEQDEC,
    as_ml,
    counts,
    environment,
    gated_plugin,
    install,
    run_command,
    saved_frames,
    wait_until,
)

import seqdec
from seqdec.results.lock import hold_folder
from seqdec.runner.bounds import Evaluation
from seqdec.runner.simulation import tasks

SHORT = {"code": "golay24", "ebn0_db": [1, 3], "bounds": ["chernoff"], "stop": {"frame_errors": 50}}
LONG = {"code": "golay24", "ebn0_db": [3, 4], "stop": {"max_frames": 100_000}}
HALTING = {**LONG, "decoders": ["gated"]}


@pytest.fixture(scope="module")
def unbroken():
    return as_ml(seqdec.run(LONG, workers=1))


def start(experiment, path=None):
    Path("run.yaml").write_text(json.dumps(experiment))
    command = [*SEQDEC, "run", "run.yaml", "--out", "out", "--workers", "2", "--no-plots"]
    return subprocess.Popen(
        command,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        env=environment(path),
        # A shell makes its background jobs ignore Ctrl-C, and that is inherited.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )


def workers_of(process):
    return [
        child for child in psutil.Process(process.pid).children() if "popen_loky" in " ".join(child.cmdline())
    ]


@pytest.mark.parametrize("how", ["Ctrl-C", "kill -9"])
@pytest.mark.slow
def test_a_stopped_run_carries_on_to_the_same_counts(how, unbroken):
    site = install("site", "halting", gated_plugin())
    process = start(HALTING, site)
    wait_until(lambda: saved_frames("out"))
    workers = workers_of(process)
    if how == "Ctrl-C":
        os.killpg(process.pid, signal.SIGINT)
        said = process.communicate(timeout=120)[1]
        assert (process.returncode, said.count("\n"), "resumes" in said) == (130, 1, True), said
    else:
        process.kill()
        process.communicate()
    assert len(workers) == 2
    wait_until(lambda: all(not worker.is_running() or worker.status() == "zombie" for worker in workers))
    assert 0 < saved_frames("out") <= 2 * 4096
    Path("gate").touch()
    assert start(HALTING, site).wait() == 0
    assert as_ml(seqdec.load_results("out")) == unbroken


@pytest.mark.slow
def test_a_dead_worker_changes_nothing(unbroken):
    process = start(HALTING, install("site", "halting", gated_plugin()))
    wait_until(lambda: saved_frames("out"))
    workers_of(process)[0].kill()
    Path("gate").touch()
    assert process.wait() == 0, process.communicate()[1]
    assert as_ml(seqdec.load_results("out")) == unbroken


def test_a_full_disk_keeps_what_was_saved(monkeypatch):
    seqdec.run({**SHORT, "stop": {"max_frames": 100}}, out="out", workers=1)
    before = Path("out/results.json").read_bytes()

    def full(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        with pytest.raises(seqdec.SeqdecError, match="No space left"):
            seqdec.run(SHORT, out="out", workers=1)
    assert Path("out/results.json").read_bytes() == before
    assert counts(seqdec.run(SHORT, out="out", workers=1)) == counts(seqdec.run(SHORT, workers=1))


def test_only_what_is_new_is_computed(monkeypatch):
    first = seqdec.run(SHORT, out="out", workers=1)
    wider = {**SHORT, "ebn0_db": [1, 2, 3], "decoders": ["ml", "gda"], "stop": {"frame_errors": 120}}
    expected, simulate, done = counts(seqdec.run(wider, workers=1)), tasks.decode_batches, []

    def spy(source, decoder, frames, listed):
        done.append((decoder.name, source.point, frames.start))
        return simulate(source, decoder, frames, listed)

    monkeypatch.setattr(tasks, "decode_batches", spy)
    assert counts(seqdec.run(wider, out="out", workers=1)) == expected
    for point in first.simulations:
        assert min(frame for *key, frame in done if key == ["ml", point.point]) == point.frames
    done.clear()
    monkeypatch.setattr(Evaluation, "__call__", None)
    assert len(seqdec.run(SHORT, out="out", workers=1).simulations) == 2
    assert not done
    assert len(seqdec.load_results("out").simulations) == 6


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"seed": 1}, r"another seed \(0, now 1\)"),
        ({"code": "golay23"}, "another code extended"),
        ({"channel": "bsc", "bounds": []}, "another channel"),
    ],
)
def test_other_frames_are_refused(change, message):
    seqdec.run(SHORT, out="out", workers=1)
    before = Path("out/results.json").read_bytes()
    with pytest.raises(seqdec.SeqdecError, match=message):
        seqdec.run({**SHORT, **change}, out="out", workers=1)
    assert Path("out/results.json").read_bytes() == before


def test_an_edited_matrix_is_another_code():
    experiment = {**SHORT, "code": {"family": "linear", "parity_check": "h.txt"}}
    Path("h.txt").write_text("1110\n0111\n")
    seqdec.run(experiment, out="out", workers=1)
    Path("h.txt").write_text("1110\n1011\n")
    with pytest.raises(seqdec.SeqdecError, match="another code parity_check"):
        seqdec.run(experiment, out="out", workers=1)


def test_a_changed_option_is_another_decoder():
    for order in (0, 1):
        seqdec.run({**SHORT, "decoders": [{"name": "osd", "order": order}]}, out="out", workers=1)
    assert {point.decoder for point in seqdec.load_results("out").simulations} == {
        "osd(order=0)",
        "osd(order=1)",
    }


def test_an_edited_class_is_not_mixed_with_its_old_counts():
    def define(effort):
        source = (
            "class Mine(seqdec.Decoder):\n name = 'mine'\n def search(self, llr): return "
            f"seqdec.Decision(message=llr[:, :12] < 0, effort={effort})\nseqdec.register(Mine)"
        )
        exec(source, {"seqdec": seqdec, "__name__": "__main__"})
        return seqdec.run({**SHORT, "decoders": ["mine"]}, out="out", workers=1)

    assert define(1).simulations == define(1).simulations
    with pytest.warns(seqdec.SeqdecWarning, match="starts new rows"):
        assert {point.effort_mean for point in define(2).simulations} == {2}
    stored = {(point.decoder, point.effort_mean) for point in seqdec.load_results("out").simulations}
    assert stored == {("mine", 2), ("mine [earlier 1]", 1)}


def test_the_default_folder_steps_aside(cli):
    for seed in (1, 2, 1):
        Path("run.yaml").write_text(json.dumps({**SHORT, "seed": seed}))
        assert cli("run", "run.yaml", "--workers", 1, "--no-plots").status == 0
    assert {
        folder.name: seqdec.load_results(folder).experiment["seed"] for folder in Path("results").iterdir()
    } == {"run": 1, "run-2": 2}


def test_one_run_at_a_time():
    Path("run.yaml").write_text(json.dumps(SHORT))
    with hold_folder(Path("out")):
        second = run_command("run", "run.yaml", "--out", "out")
    assert (second.returncode, "another run is writing" in second.stderr) == (2, True)


@pytest.mark.parametrize("number", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_file_system_without_locks(monkeypatch, number):
    def unsupported(*_):
        raise OSError(number, os.strerror(number))

    def run():
        return seqdec.run({"code": "hamming7", "ebn0_db": 0}, out="out", workers=1)

    monkeypatch.setattr(fcntl, "flock", unsupported)
    with hold_folder(Path("out")), pytest.raises(seqdec.SeqdecError, match=f"process {os.getpid()}"):
        run()
    marker, dead = Path("out/.running"), subprocess.Popen(["true"])
    dead.wait()
    marker.write_text(f"process {dead.pid} on another-node")
    with pytest.raises(seqdec.SeqdecError, match=r"remove out/\.running"):
        run()
    marker.write_text(f"process {dead.pid} on {socket.gethostname()}")
    assert run().simulations[0].status == "targets met"
    assert not marker.exists()


def test_results_are_saved_later_and_never_over_others(cli):
    results = seqdec.run(SHORT, workers=1)
    results.save("kept")
    results.save("kept")
    assert (seqdec.load_results("kept"), results.folder) == (results, Path("kept"))
    assert cli("report", "kept", "--no-plots").status == 0
    assert cli("replay", "kept", "--point", 1, "--failed", 1, "--format", "json").json["bit_errors"]
    longer = {**SHORT, "stop": {"frame_errors": 70}}
    assert counts(seqdec.run(longer, out="kept", workers=1)) == counts(seqdec.run(longer, workers=1))
    before = Path("kept/results.json").read_bytes()
    Path("simulations.csv").write_text("mine")
    for folder in ("kept", "."):
        with pytest.raises(seqdec.SeqdecError, match="holds other results"):
            results.save(folder)
    assert (Path("kept/results.json").read_bytes(), Path("simulations.csv").read_text()) == (before, "mine")


@pytest.mark.parametrize(
    "content",
    [
        '{"format": "seqdec-results", "format_version": 99}',
        '{"format": "seqdec-results", "format_version": 1}',
        '{"form',
        "[]",
    ],
)
def test_a_file_that_cannot_be_read_is_not_overwritten(content):
    Path("results.json").write_text(content)
    with pytest.raises(seqdec.SeqdecError, match=r"results\.json"):
        seqdec.run(SHORT, out=".", workers=1)
    assert Path("results.json").read_text() == content


FAULTY = """
import os, seqdec

class Faulty(seqdec.Decoder):
    name = "faulty"
    def search(self, llr):
        {fault}

@seqdec.hookimpl
def register_plugins(register):
    register(Faulty)
"""


@pytest.mark.parametrize(
    ("fault", "message"), [("1 / 0", "raised ZeroDivisionError"), ("os._exit(1)", "crashed its worker")]
)
def test_a_failing_plugin_is_named_and_the_rest_is_kept(fault, message):
    process = start(
        {**SHORT, "ebn0_db": 1, "decoders": ["faulty", "ml"]},
        install("site", "shaky", FAULTY.format(fault=fault)),
    )
    said = process.communicate()[1]
    assert process.returncode == 2
    assert f"the decoder faulty from shaky 1.0 {message}" in said
    assert "Traceback" not in said
    assert [point.status for point in seqdec.load_results("out").simulations] == ["failed", "targets met"]


def test_the_plugin_at_fault_is_the_one_named():
    @seqdec.register
    class Broken(seqdec.Channel):
        name = "broken"

        def send(self, codewords, value, rng):
            raise KeyError(value)

    with pytest.warns(seqdec.SeqdecWarning, match="the channel broken from script raised KeyError"):
        assert seqdec.run({"code": "hamming7", "channel": "broken", "ebn0_db": 1}, workers=1).failures
