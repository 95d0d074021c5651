"""Every released decoder gives the messages, efforts and flags that it gave in 0.2.0."""

import json

import pytest
from compatibility.released_answers import CODES, answers
from support import ROOT

RELEASED = json.loads((ROOT / "tests/data/released-answers.json").read_text())


@pytest.mark.parametrize("name", CODES)
def test_answers_are_those_of_the_release(name):
    assert answers(name) == RELEASED[name]
