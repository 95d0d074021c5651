"""A trace is the decoder's own search, and each of its steps is one that the plain algorithm would take."""

import json

import numpy as np
import pytest
from support import (
    awkward_frames,
    convolutional,
    cost,
    install,
    noisy,
    random_block_code,
    random_convolutional_code,
    run_command,
)

import seqdec
from seqdec.tracing.layout import places_of


def assert_is_the_search(code, name, llr, message=None, **options):
    decoded = seqdec.load_decoder(name, code, **options).decode(llr)
    found = seqdec.trace(code, llr, decoder={"name": name, **options}, message=message, max_steps=10_000)
    assert np.array_equal(found.message, decoded.message)
    assert (found.effort, found.certified, found.exhausted) == (
        decoded.effort,
        decoded.certified,
        decoded.exhausted,
    )
    search = found._search
    if not search.steps:
        return found
    assert found.steps[-1]["effort"] == decoded.effort

    # The stack is kept here by the plain rules, and its best path must be the one that is taken.
    stack = {number for number, path in enumerate(search.paths) if path.parent is None}
    sign, extended = -1 if name == "stack" else 1, []
    for step, row in zip(search.steps, found.steps, strict=True):
        best = min(sign * search.paths[path].metric for path in stack)
        assert sign * row["metric"] == pytest.approx(best, rel=1e-9, abs=1e-9)
        stack.remove(step.top)
        stack = (stack | set(step.successors)) - set(step.dropped)
        assert len(stack) == row["stack_size"]
        extended += [row["level"]] * bool(step.successors)
    levels = len(found.nodes_by_level)
    assert np.bincount(extended, minlength=levels)[:levels].tolist() == found.nodes_by_level
    if name != "stack" and not found.exhausted:
        assert found.steps[-1]["metric"] == pytest.approx(cost(llr, decoded.codeword), rel=1e-9, abs=1e-9)
    if message is not None:
        assert (search.sent == search.answer) == np.array_equal(message, found.message)
    if not search.on_trellis:
        assert len(set(places_of(search))) == len(search.paths)
    return found


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("name", ["simplified-gda", "gda", "mlsda", "stack"])
def test_it_is_the_decoders_search(name, seed):
    rng = np.random.default_rng(seed)
    ends = ["zero", "truncated"] + ["tail-biting"] * (name == "mlsda")
    on_trellis = name in ("mlsda", "stack") or seed % 4 == 0
    code = random_convolutional_code(rng, ends, 6) if on_trellis else random_block_code(rng, 7, 8)
    for message, llr in zip(*noisy(code, 0, 3, seed), strict=True):
        assert assert_is_the_search(code, name, llr, message).steps
    for llr in awkward_frames(code, rng)[[5, 10, 17, 40]]:
        assert_is_the_search(code, name, llr)


@pytest.mark.parametrize("name", ["simplified-gda", "gda", "mlsda", "stack"])
def test_budgets_known_bits_and_extreme_scales(name):
    code = convolutional([15, 17], 10, invert="01")
    llr = awkward_frames(code, np.random.default_rng(1))
    for budget in 1, 20:
        assert assert_is_the_search(code, name, noisy(code, -9, 1, seed=3)[1][0], max_effort=budget).exhausted
    for frame in llr[20:35]:
        found, decoded = (
            seqdec.trace(code, frame, decoder=name),
            seqdec.load_decoder(name, code).decode(frame),
        )
        assert np.array_equal(found.message, decoded.message) and found.effort == decoded.effort
        assert "NaN" not in found._repr_html_().partition("&lt;/script")[0] and repr(found)


def test_a_replayed_frame_is_traced_with_the_runs_effort(cli):
    experiment = {"code": "conv-2-1-6", "ebn0_db": 3, "decoders": ["mlsda"], "stop": {"max_frames": 50}}
    seqdec.run(experiment | {"seed": 4}, out="out", workers=1)
    row = cli("replay", "out", "--frame", 0, "--export", "frame.npy", "--format", "json").json
    exported = cli("trace", "conv-2-1-6", "frame.npy", "--sent", row["sent_message"], "--format", "json").json
    drawn = cli("trace", "conv-2-1-6", "--ebn0", 3, "--seed", 4, "--format", "json").json
    assert (exported["message"], exported["effort"]) == (row["message"], row["effort"])
    assert exported["steps"] == drawn["steps"] != []


def test_a_large_search_gets_a_summary(cli):
    printed = cli(
        "trace", "qr48", "--ebn0", 0, "--decoder", "simplified-gda", "--max-steps", 50, "--format", "json"
    )
    assert printed.json["steps"] == [] and 2 * sum(printed.json["nodes_by_level"]) == printed.json["effort"]
    assert "too many to draw" in printed.err
    assert "nodes extended" in cli("trace", "conv-2-1-16", "--ebn0", 1).out


@pytest.mark.parametrize("steps", [2, 2000])
@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("PDF", b"%PDF"), ("svg", b"<?xml")])
def test_pictures_keep_a_name_as_text(cli, tmp_path, suffix, start, steps):
    (tmp_path / "$_{[b].yaml").write_text("{family: convolutional, generators: [7, 5], message_bits: 6}")
    printed = cli("trace", "$_{[b].yaml", "--ebn0", 1, "--out", f"a.{suffix}", "--max-steps", steps)
    assert printed.status == 0 and (tmp_path / f"a.{suffix}").read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ([], "either a FILE"),
        (["frames.txt", "--ebn0", 1], "either a FILE"),
        (["frames.txt", "--frame", 2], "there is no frame 2"),
        (["frames.txt", "--sent", "10x1"], "zeros and ones"),
        (["frames.txt", "--sent", "10"], "message"),
        (["--ebn0", 1, "--out", "a.jpg"], r"must end in .html"),
        (["--ebn0", "nan"], "ebn0_db"),
        (["--ebn0", 1, "--seed", -1], "seed"),
        (["--ebn0", 1, "--max-steps", 10**9], "1 to 10,000"),
        (
            ["--ebn0", 1, "--decoder", "ml"],
            "ml offers no trace. For this code, these do: gda, simplified-gda",
        ),
    ],
)
def test_mistakes_are_named(cli, tmp_path, arguments, complaint):
    (tmp_path / "frames.txt").write_text("1.5 -2 1 1 .5 1 1\n" * 2)
    printed = cli("trace", "hamming7", *arguments)
    assert printed.status == 2 and complaint in printed.err


PLUGIN = """
import seqdec

class Zero(seqdec.Decoder):
    name = "zero"
    def search(self, llr):
        return seqdec.Decision(message=0 * llr[:, :4])

@seqdec.hookimpl
def register_plugins(register):
    register(Zero)

@seqdec.hookimpl
def trace_search(decoder, llr, max_steps):
    if decoder.name == "zero":
        paths = [dict(parent=None, level=0, inputs="", outputs="", metric=0)]
        steps = [dict(top=max_steps - 1, successors=[], effort=0)]
        facts = dict(message=[0] * 4, effort=0, nodes_by_level=[1], algorithm={"start": "Give up."})
        return facts | dict(positions=[], received=[], paths=paths, steps=steps)
"""


def test_a_plugin_may_offer_a_trace_and_is_named_if_it_is_wrong():
    path, arguments = install("site", "zero", PLUGIN), ["trace", "hamming7", "--ebn0", 1, "--decoder", "zero"]
    right, wrong = (run_command(*arguments, "--format", "json", "--max-steps", n, path=path) for n in (1, 2))
    assert json.loads(right.stdout)["steps"][0]["stack_size"] == 0
    assert wrong.returncode == 2 and "the trace of zero is wrong" in wrong.stderr


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("1.5 -2 3\n1 -1 2 4\n", ["--reflow"]),
        ("name,llr\n" + "".join(f"bit,{x}\n" for x in (1.5, -2, 3, 1, -1, 2, 4)), ["--column", "llr"]),
    ],
)
def test_the_flags_that_a_refusal_names_work(cli, tmp_path, text, flags):
    (tmp_path / "plain.txt").write_text("1.5 -2 3 1 -1 2 4\n")
    (tmp_path / "other.txt").write_text(text)
    assert flags[0] in cli("trace", "hamming7", "other.txt").err
    traced = cli("trace", "hamming7", "other.txt", *flags, "--format", "json")
    assert traced.status == 0 and traced.out == cli("trace", "hamming7", "plain.txt", "--format", "json").out
