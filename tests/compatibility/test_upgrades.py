"""Stored runs are judged by what today's plugins do. The samples in format 1 are seqdec 0.1.0's own."""

import hashlib
import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support import ROOT, counts

import seqdec
from seqdec.registry.discovery import registry
from seqdec.runner import frames
from seqdec.runner.resuming import format1_check
from seqdec_plugins.channels import gaussian
from seqdec_plugins.decoders.base.compiled import CompiledDecoder
from seqdec_plugins.decoders.gda import Gda

DATA = ROOT / "tests/data"
BLOCK, TRELLIS = "results-v1-unfinished-block", "results-v1-unfinished-trellis"


def copied(sample, **changes):
    shutil.copytree(DATA / sample, "out")
    return {**seqdec.load_results("out").experiment, **changes}


@pytest.fixture(params=[1, 2])
def experiment(request):
    """Of gda, whose rows are in the folder `out`, in either format."""
    experiment = copied(BLOCK, decoders=["gda"], bounds=[])
    if request.param == 2:
        run(experiment)
    return {**experiment, "stop": {"max_frames": 5000}}


def run(experiment, out="out"):
    return seqdec.run(experiment, out=out, workers=1)


def stored(label):
    return [point for point in seqdec.load_results("out").simulations if point.decoder == label]


def alter(monkeypatch, change):
    """Changes the search that gda inherits, and none of its own source."""
    search = CompiledDecoder.search
    monkeypatch.setattr(CompiledDecoder, "search", lambda self, llr: change(search(self, llr), llr))


@pytest.mark.parametrize(
    ("code", "channel", "axis", "point", "digest"),
    [
        ("golay24", "awgn", "ebn0_db", 2.5, "0f3500cc08bb4c21"),
        ("conv-2-1-6", "awgn", "esn0_db", -1.0, "042451c90956bad4"),
        ("wifi-3-4", "rayleigh", "ebn0_db", 6.0, "6a16c8fcf901a6ce"),
        ("lte-tbcc", "bsc", "crossover", 0.1, "fee690315ac95a31"),
        ("ebch128", "bec", "erasure", 0.3, "84a1c9fff708a428"),
        ("ccsds-k7", "bsc", "ebn0_db", 1.0, "a6bdf7860d016d48"),
    ],
)
def test_a_seed_gives_the_frames_that_it_always_gave(code, channel, axis, point, digest):
    """If this fails, stored runs are refused. Restore the frames; do not change the digests."""
    source = frames.FrameSource(seqdec.load_code(code), seqdec.load_channel(channel), axis, point, 2**63 + 5)
    found = hashlib.sha256()
    for frame in (0, 17, 4999, 10**9):
        message, codeword, llr = source.draw(range(frame, frame + 1))
        found.update(message.tobytes() + codeword.tobytes() + llr.astype("<f4").tobytes())
    assert found.hexdigest()[:16] == digest
    assert format1_check.draws_as_released(channel)


@pytest.mark.parametrize("sample", sorted(path.name for path in DATA.glob("results-*")))
def test_every_sample_opens_whole(sample):
    def holds(new, old):
        if isinstance(old, dict):
            return all(key in new and holds(new[key], old[key]) for key in old)
        return len(new) == len(old) and all(map(holds, new, old)) if isinstance(old, list) else new == old

    seqdec.load_results(DATA / sample).save("out")
    old, new = (json.loads((folder / "results.json").read_text()) for folder in (DATA / sample, Path("out")))
    assert holds(new, {**old, "format_version": 4})


@pytest.mark.parametrize(
    ("sample", "decoders"),
    [
        (BLOCK, ["gda", {"name": "osd", "order": 0}]),
        (TRELLIS, ["mlsda"]),
        ("results-v2", ["gda"]),
        ("results-v3", ["gda"]),
    ],
)
def test_a_sample_carries_on_to_the_counts_of_an_unbroken_run(sample, decoders):
    experiment = copied(sample, decoders=decoders)
    before = seqdec.load_results("out").simulations
    assert "unfinished" in {point.status for point in before}
    resumed = run(experiment)
    assert counts(resumed) == counts(run(experiment, None))
    after = seqdec.load_results("out")
    assert (len(after.simulations), len(after.bounds)) == (len(before), len(resumed.bounds))


def test_a_sample_with_estimates_opens_whole_and_resumes_to_those_of_an_unbroken_run():
    experiment = copied("results-v3-estimates")
    stored = seqdec.load_results("out")
    assert stored.estimates and stored.effort_tails and all(one.repetitions for one in stored.series)
    experiment["rare_events"] = {**experiment["rare_events"], "precision": 0.002, "overflow": None}
    resumed, unbroken = run(experiment), run(experiment, None)
    assert resumed.estimates[0].frames > stored.estimates[0].frames
    assert resumed.estimates[0].frame_error_rate == pytest.approx(
        unbroken.estimates[0].frame_error_rate, 0.01
    )


def test_versions_comments_and_new_options_change_nothing(experiment, monkeypatch):
    class Newer(Gda):
        class Options(Gda.Options):
            novelty: int | None = None
            another: int = 3

    def replaced(kind, name, value):
        registry().entries[kind][name] = replace(registry().find(kind, name), source=value, origin="seqdec 9")

    replaced("decoder", "gda", Newer)
    for kind, name in (("family", "cyclic"), ("channel", "awgn")):
        base = registry().find(kind, name).value
        options = type("Options", (base.Options,), {"__annotations__": {"novelty": int}, "novelty": 1})
        replaced(kind, name, type("Newer", (base,), {"Options": options}))
    assert counts(run(experiment)) == counts(run(experiment, None))
    assert not any(point.earlier for point in seqdec.load_results("out").simulations)


CHANGES = {
    "the costliest frame's effort": lambda most: (
        lambda found, llr: replace(found, effort=found.effort + (found.effort == most))
    ),
    "every effort": lambda most: lambda found, llr: replace(found, effort=found.effort * 2),
    "hard frames are declined": lambda most: lambda found, llr: replace(found, failed=found.discrepancy > 9),
    "nothing is certified": lambda most: lambda found, llr: replace(found, certified=False),
    "every answer": lambda most: lambda found, llr: seqdec.Decision(message=llr[:, :12] < 0),
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_changed_decoder_starts_rows_beside_the_old(experiment, change, monkeypatch, cli):
    old = stored("gda")
    with monkeypatch.context() as patch:
        alter(patch, CHANGES[change](old[0].effort_max))
        with pytest.warns(seqdec.SeqdecWarning, match=r"gda now answers or counts differently.*new rows"):
            assert counts(run(experiment)) == counts(run(experiment, None))
        run(experiment)
        assert stored("gda [earlier 1]") == [replace(p, decoder="gda [earlier 1]", earlier=1) for p in old]
        assert "gda [earlier 1]: errors" in cli("report", "out", "--no-plots").out
        assert "gda [earlier 1]," in Path("out/simulations.csv").read_text()
        with pytest.raises(seqdec.SeqdecError, match="only the first 100"):
            seqdec.replay("out", decoder="gda [earlier 1]", point=1, failed=101)
        with pytest.warns(seqdec.SeqdecWarning, match="the run's frame"):
            shown = seqdec.replay("out", decoder="gda [earlier 1]", point=1, frame=4000)
    assert (shown.llr == seqdec.replay(DATA / BLOCK, decoder="gda", point=1, frame=4000).llr).all()
    with pytest.warns(seqdec.SeqdecWarning, match="goes back"):
        assert counts(run(experiment)) == counts(run(experiment, None))
    assert [point.frames for point in stored("gda [earlier 2]")] == [5000, 5000]


@pytest.mark.parametrize("change", ["noise", "generator", "batches", "the seed's use"])
def test_other_frames_are_refused_and_never_replayed(experiment, change, monkeypatch):
    noise, generator, draw = gaussian.add_noise, np.random.PCG64, frames.FrameSource.draw
    if change == "noise":
        monkeypatch.setattr(gaussian, "add_noise", lambda *given: noise(*given[:3], given[3] * 1.001))
    elif change == "generator":
        monkeypatch.setattr(np.random, "PCG64", lambda seed: generator(seed).jumped())
    elif change == "batches":
        monkeypatch.setattr(frames, "_spacing", lambda frame: 32)
    else:  # Only this run's frames change, so that format 1 has nothing but its lists to go by.
        monkeypatch.setattr(
            frames.FrameSource, "draw", lambda self, some: draw(replace(self, seed=self.seed**2), some)
        )
    before = Path("out/results.json").read_bytes()
    for decoders in (["gda"], ["simplified-gda"]):
        with pytest.raises(seqdec.SeqdecError, match="other frames than seed 3 now gives"):
            run({**experiment, "decoders": decoders})
    with pytest.raises(seqdec.SeqdecError, match="cannot replay"):
        seqdec.replay("out", decoder="gda", point=1, failed=1)
    assert Path("out/results.json").read_bytes() == before


def test_another_numpy_is_named(experiment, monkeypatch):
    path = Path("out/results.json")
    content = json.loads(path.read_text())
    content["software"]["numpy"] = "1.0"
    path.write_text(json.dumps(content))
    monkeypatch.setattr(np.random, "PCG64", np.random.PCG64DXSM)
    with pytest.raises(seqdec.SeqdecError, match=r"NumPy was 1\.0"):
        run(experiment)


def test_a_script_may_change_a_global_between_runs():
    script = {"seqdec": seqdec, "__name__": "__main__", "EFFORT": 1}
    exec(
        "@seqdec.register\nclass Mine(seqdec.Decoder):\n name = 'mine'\n"
        " def search(self, llr): return seqdec.Decision(message=llr[:, :4] < 0, effort=EFFORT)",
        script,
    )
    experiment = {"code": "hamming7", "ebn0_db": 1, "decoders": ["mine"]}
    run(experiment)
    script["EFFORT"] = 2
    with pytest.warns(seqdec.SeqdecWarning, match="new rows"):
        assert run(experiment).simulations[0].effort_mean == 2


def test_a_random_decoder_carries_on():
    rng = np.random.default_rng(1)

    @seqdec.register
    class Moody(seqdec.Decoder):
        name = "moody"

        def search(self, llr):
            return seqdec.Decision(message=llr[:, :4] < 0, effort=rng.integers(100, size=len(llr)))

    experiment = {"code": "hamming7", "ebn0_db": 1, "decoders": ["moody"]}
    assert run(experiment).simulations == run(experiment).simulations
