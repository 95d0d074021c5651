"""The engine carries out any kind of work, and a new kind needs no change to it."""

from dataclasses import dataclass
from importlib import import_module

import pytest
from hypothesis import given
from hypothesis import strategies as st

import seqdec
from seqdec.runner.engine.job import InOrder, Outcome
from seqdec.runner.work import Work


@given(st.permutations([range(3, 4), range(4, 9), range(9, 11), range(11, 12)]))
def test_outcomes_are_released_in_the_order_of_their_places(arrivals):
    queue = InOrder(3)
    released = [ready.found for places in arrivals for ready in queue.release(places, Outcome(places.start))]
    assert (released, len(queue)) == ([3, 4, 9, 11], 0)


@pytest.mark.parametrize("workers", [1, 2])
def test_a_new_kind_of_work_is_one_class_and_one_entry(workers, monkeypatch):
    @dataclass
    class Measure:
        plugin: object

        def __call__(self):
            return Outcome(self.plugin.build().codeword_bits)

    class Length(Work):
        planned, seconds, done = 0, 0.0, False

        def __init__(self, experiment, recipes, stored):
            self.jobs, self.task = [self], Measure(recipes.code)

        def next_task(self, seconds):
            self.planned += 1
            return self.task if self.planned == 1 else None

        def accept(self, task, outcome):
            self.found, self.done = outcome.found, True

        def add_records(self, results):
            results.skipped = [f"{self.found} bits"]

        def add_other_records(self, results):
            pass

    running = import_module("seqdec.runner.run")
    monkeypatch.setattr(running, "KINDS", [*running.KINDS, Length])
    assert seqdec.run({"code": "golay24", "ebn0_db": 0}, workers=workers).skipped == ["24 bits"]
