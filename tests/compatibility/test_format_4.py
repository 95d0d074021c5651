"""The sample in format 4 is a run of gda and of the plugin below, which has counters."""

import shutil

from support import ROOT, counts

import seqdec


class Slicer(seqdec.Decoder):
    name = "slicer"

    def search(self, llr):
        weak = (abs(llr) < 1).sum(axis=1)
        return seqdec.Decision(
            message=llr[:, : self.code.message_bits] < 0, counters={"weak": weak, "passes": 2}
        )


def test_the_sample_carries_its_counters_on_to_those_of_an_unbroken_run():
    seqdec.register(Slicer)
    shutil.copytree(ROOT / "tests/data/results-v4", "out")
    stored = seqdec.load_results("out")
    assert [point.counters.get("passes") for point in stored.simulations] == [None, None, 1000, 1000]
    experiment = {**stored.experiment, "stop": {"max_frames": 1500}}
    resumed, unbroken = (seqdec.run(experiment, out=out, workers=1) for out in ("out", None))
    assert counts(resumed) == counts(unbroken)
    assert [one.counters for one in resumed.simulations] == [one.counters for one in unbroken.simulations]
    assert resumed.simulations[-1].counters["passes"] == 3000
    assert len(seqdec.load_results("out").simulations) == len(stored.simulations)
