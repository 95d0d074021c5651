import pytest

import seqdec
from seqdec.files.sweep import parse_sweep
from seqdec.files.yaml.reader import parse_yaml


@pytest.mark.parametrize(
    ("text", "points"),
    [
        ("1:1:8", [1, 2, 3, 4, 5, 6, 7, 8]),
        ("1:3", [1, 2, 3]),
        ("0:0.1:0.3", [0, 0.1, 0.2, 0.3]),
        ("2:-1:0", [2, 1, 0]),
        ("{start: -1, stop: 0.9, step: 0.5}", [-1, -0.5, 0, 0.5]),
        ("[1, 2:3, 2]", [1, 2, 3]),
        ("1e-3", [0.001]),
        ("1, 2.5", [1, 2.5]),
    ],
)
def test_sweeps(text, points):
    assert parse_sweep(parse_yaml(text)) == points


@pytest.mark.parametrize(
    "text", ["1:8:0.5", "1:0:8", "8:1", "2,5", "[]", "nan", "yes", "0:1e-9:1e9", "[[1, [2]]]", "1:2:3:4"]
)
def test_bad_sweeps(text):
    with pytest.raises(seqdec.SeqdecError):
        parse_sweep(parse_yaml(text))
