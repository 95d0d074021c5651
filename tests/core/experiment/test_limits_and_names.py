"""Experiments that are too large, and names that a file system, a spreadsheet or a font cannot take."""

import csv
import io
from pathlib import Path

import pytest

import seqdec
from seqdec import SeqdecError
from seqdec.reports.rows import to_csv

SMALL = {"code": "hamming7", "ebn0_db": 3, "stop": {"max_frames": 100}}


@pytest.mark.parametrize(
    "experiment",
    [
        {"codes": ["hamming7"] * 20_000, "ebn0_db": 3},
        SMALL | {"decoders": [{"name": "ml", "max_effort": n} for n in range(1, 5001)]},
        SMALL | {"decoders": [{"name": "ml", "max_effort": n} for n in range(1, 501)], "ebn0_db": "0:0.01:9"},
        {"experiments": [SMALL] * 1001},
    ],
    ids=["codes", "decoders", "points", "suite"],
)
def test_too_much_is_refused_with_the_limit(experiment):
    with pytest.raises(SeqdecError, match=r"(1|100),000"):
        seqdec.run(experiment)


@pytest.mark.parametrize("label", ["a\r=1+1", "a\n=1+1", "a\r\n=1+1", 'a",=1+1'])
def test_a_label_stays_one_cell_of_text(label):
    text = to_csv([{"code": label, "rate": 0.5}])
    assert list(csv.reader(io.StringIO(text, newline=""))) == [["code", "rate"], [label, "0.5"]]


def test_a_long_chinese_name_gets_a_folder_and_one_warning(cli):
    name = "\u7801" * 90
    entry = f"{{name: {name}, code: {{name: {name}, family: uncoded, message_bits: 2}}, ebn0_db: 3}}"
    Path("suite.yaml").write_text(f"experiments: [{entry}]", encoding="utf-8")
    printed = cli("run", "suite.yaml", "--workers", 1)
    assert printed.status == 0 and printed.err.count("font lacks") == 1
    [folder] = Path("results/suite").iterdir()
    assert folder.name == name[:83]
