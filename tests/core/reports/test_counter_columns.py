"""A decoder's own counters in rows, CSV and tables."""

import csv
import html
import io
import json
from dataclasses import replace
from pathlib import Path

import pytest
from support import ROOT

import seqdec


def with_counters(*counters):
    """Results in the folder `out`, whose points have 1,000 frames each and these sums."""
    results = seqdec.load_results(ROOT / "tests/data/results-v3")
    first = results.simulations[0]
    results.simulations = [
        replace(first, point=point, ebn0_db=point, frames=1000, frame_errors=5, counters=sums)
        for point, sums in enumerate(counters)
    ]
    results.save("out")
    return results


def csv_texts(cli):
    return Path("out/simulations.csv").read_text(), cli("report", "out", "--no-plots", "--format", "csv").out


def counter_tables(results):
    parts = repr(results).split("\n\n")
    return [part.splitlines()[1:] for part in parts if "counters, mean per frame" in part]


def test_rows_have_sums_and_the_table_has_means(cli):
    sums = [{"restarts": 2500, "swaps": 0}, {"restarts": 2**70, "swaps": 12340}, {}]
    results = with_counters(*sums)
    printed = json.loads(cli("report", "out", "--no-plots", "--format", "json").out)
    assert [row["counters"] for row in printed["simulations"]] == sums
    for text in csv_texts(cli):
        last = [line[-2:] for line in csv.reader(io.StringIO(text))]
        assert last[:4] == [["restarts", "swaps"], ["2500", "0"], [str(2**70), "12340"], ["", ""]]
    [[heading, _, *lines]] = counter_tables(results)
    assert heading.split() == ["Eb/N0", "restarts", "swaps"]
    assert [line.split() for line in lines] == [["0", "2.5", "0"], ["1", "1.18e18", "12.34"], ["2", "-", "-"]]


def test_without_counters_only_json_has_a_trace_of_them(cli):
    results = with_counters({})
    assert results.rows()["simulations"][0]["counters"] == {}
    assert "counters" not in "".join([repr(results), *csv_texts(cli)])


def test_a_counter_never_takes_the_place_of_another_column(cli):
    results = with_counters({"frames": 7, "counters.frames": 8, "counters": 9, "decoder": 10})
    assert results.rows()["simulations"][0]["frames"] == 1000
    for text in csv_texts(cli):
        heading, first, *_ = csv.reader(io.StringIO(text))
        assert len(set(heading)) == len(heading)
        assert (first[heading.index("frames")], first[-4:]) == ("1000", ["7", "8", "9", "10"])
        assert heading[-4:] == ["counters.frames", "counters.counters.frames", "counters", "counters.decoder"]


@pytest.mark.parametrize("name", ["[/bold]", "<b>&", '=a,"b"', ":smile:", "a_interval", "重启"])
def test_a_name_stays_text(name, cli):
    results = with_counters({name: 3000})
    assert name in cli("report", "out", "--no-plots").out
    assert counter_tables(results)[0][2].split() == ["0", "3"]
    for text in csv_texts(cli):
        assert next(csv.reader(io.StringIO(text)))[-1] == "'" * name.startswith("=") + name
    if "<" in name:
        page = results._repr_html_()
        assert html.escape(name) in page and name not in page


def test_many_counters_stay_whole_within_80_columns():
    names = [f"counter_number_{number}" for number in range(12)]
    tables = counter_tables(with_counters(dict.fromkeys(names, 1)))
    assert [name for heading, *_ in tables for name in heading.split()[1:]] == names
    assert max(len(line) for lines in tables for line in lines) <= 80
