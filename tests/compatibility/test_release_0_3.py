"""Release 0.3.0 wrote these folders, in runs that were killed, and ran this program."""

import json
import shutil
import subprocess
import sys

import pytest
from support import ROOT, counts

import seqdec

DATA = ROOT / "tests/data"


def test_a_program_prints_what_it_printed():
    program = ROOT / "tests/compatibility/program_of_0_3.py"
    ran = subprocess.run([sys.executable, program], capture_output=True, text=True)
    assert ran.returncode == 0, ran.stderr
    assert json.loads(ran.stdout) == json.loads((DATA / "program-of-0.3.json").read_text())


def resumed_and_unbroken(sample, **changes):
    shutil.copytree(DATA / sample, "out")
    experiment = seqdec.load_results("out").experiment | changes
    return seqdec.run(experiment, out="out", workers=1), seqdec.run(experiment, workers=1)


def test_a_half_finished_folder_resumes_in_its_own_rows():
    stored = seqdec.load_results(DATA / "results-v3-unfinished").simulations
    most = 2 * max(point.frames for point in stored)
    assert most and {point.status for point in stored} == {"unfinished"}
    resumed, unbroken = resumed_and_unbroken("results-v3-unfinished", stop={"max_frames": most})
    assert counts(resumed) == counts(unbroken)
    assert len(seqdec.load_results("out").simulations) == len(stored)


def test_a_half_finished_folder_of_rare_events_resumes():
    stored = seqdec.load_results(DATA / "results-v3-unfinished-estimates").series
    assert any(one.status == "unfinished" and one.repetitions for one in stored)
    resumed, unbroken = resumed_and_unbroken("results-v3-unfinished-estimates")
    assert [len(one.repetitions) for one in resumed.series] == [len(o.repetitions) for o in unbroken.series]
    rates = [[point.frame_error_rate for point in results.estimates] for results in (resumed, unbroken)]
    assert rates[0] == pytest.approx(rates[1], rel=1e-6)
