"""best-128-64 and published-ml, in samples."""

import re
from importlib.resources import files

import pytest
from support import published

import seqdec
from seqdec.experiment.loading import load_experiments
from seqdec.files.yaml.reader import read_mapping
from seqdec.reports.agreement import agreement_rows
from seqdec.results.significance import Count, below_floors, deviation
from seqdec.runner.resuming.records import defines

SAMPLE = ["array-49-30", "array-121-100", "bch-31-16", "bch-255-239", "polar-128-64", "rm-128-64"]


def test_the_suite_has_each_code_at_its_size_and_at_published_points():
    members = load_experiments("published-ml", {})
    assert len(members) >= 51
    assert {member.name for member in members} == {row["code"] for row in published("ml-error-rates.csv")}
    for member in members:
        if size := re.search(r"-(\d+)-(\d+)$", member.name):
            assert (member.code.codeword_bits, member.code.message_bits) == tuple(map(int, size.groups()))
        [reference] = member.references
        rates = dict(zip(reference.points, reference.values, strict=True))
        assert all(reference.counts)
        assert any(5e-3 < rates[point] < 6e-2 for point in member.points)
        assert set(member.points) <= rates.keys()


def test_a_sample_agrees_and_stays_above_the_floors():
    suite = read_mapping(files("seqdec_experiments") / "published-ml.yaml")
    chosen = [
        one for one in suite["experiments"] if isinstance(one["code"], dict) and one["code"]["name"] in SAMPLE
    ]
    for one in chosen:
        one.update(ebn0_db=one["ebn0_db"][:2], bounds=["meta-converse"])
    runs = seqdec.run({"experiments": chosen}, workers=1)
    assert [(row["agrees"], row["points"]) for row in agreement_rows(runs)] == [(True, 2)] * len(SAMPLE)
    assert not any(map(below_floors, runs))


def test_the_long_run_can_carry_on_from_the_short():
    short, long = (load_experiments(name, {}).members for name in ("best-128-64", "best-128-64-long"))
    assert [(one.code.codeword_bits, one.code.message_bits) for one in short] == [(128, 64)] * 6
    for first, second in zip(short, long, strict=True):
        assert defines(first.resolved()["code"], second.code)
        assert (first.name, first.seed) == (second.name, second.seed)
        assert set(first.points) < set(second.points)


@pytest.mark.slow
def test_the_six_codes_lie_above_the_floors_and_on_the_published_curves():
    keys = {"name": "best-128-64", "ebn0_db": 2, "stop": {"frame_errors": 30, "max_frames": 2000}}
    runs = {results.name: results for results in seqdec.run({"experiments": [keys]}, workers=1)}
    assert not any(below_floors(results) or results.simulations[0].uncertified for results in runs.values())
    for name, code in {"Reed-Muller": "rm-128-64", "CCSDS LDPC": "ccsds-ldpc128"}.items():
        [row] = published("ml-error-rates.csv", code=code, ebn0_db=2)
        [point] = runs[name].simulations
        theirs = Count(int(row["frame_errors"]), int(row["frames"]))
        assert abs(deviation(Count(point.frame_errors, point.frames), theirs)) < 3.3


def test_the_ldpc_and_turbo_suite_has_each_code_at_its_size_and_at_published_points():
    for member in load_experiments("published-ldpc-turbo", {}):
        size = tuple(map(int, member.name.split("-")[1:]))
        assert (member.code.codeword_bits, member.code.message_bits) == size
        assert set(member.points) <= set(member.references[0].points)


def test_belief_propagation_lies_above_ml_and_ml_above_the_converse():
    keys = {"name": "bp-and-ml", "ebn0_db": 2, "stop": {"max_frames": 300}}
    [results] = seqdec.run({"experiments": [keys]}, workers=1)
    *iterative, ml = results.simulations
    assert not ml.uncertified and not below_floors(results)
    assert all(point.frame_errors > 5 * ml.frame_errors + 10 for point in iterative)
