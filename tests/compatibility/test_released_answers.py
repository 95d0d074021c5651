"""Every released decoder gives the messages, efforts and flags that it gave in 0.2.0."""

import json

import pytest
from compatibility.released_answers import CODES, answers
from support import ROOT

RELEASED = json.loads((ROOT / "tests/data/released-answers.json").read_text())


@pytest.mark.parametrize("name", CODES)
def test_answers_are_those_of_the_release(name):
    found = answers(name)
    for decoder in found.keys() & {"osd", "scl"}:
        found[decoder][2] = None  # The release refused a list, which they now give.
    assert found == RELEASED[name]
