"""An experiment decodes a channel's symbols, and its report says which ML it means."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from support import all_codewords, counts

import seqdec
from seqdec_plugins.channels.gaussian import Awgn

LEVELS = np.array([7, 5, 1, 3, -7, -5, -1, -3]) / np.sqrt(21)
BITS = np.arange(8)[:, None] >> np.arange(3)[::-1] & 1
JOINT = {"name": "ml", "joint": True}
EXPERIMENT = {"code": "golay24", "channel": "pam8", "ebn0_db": 5, "stop": {"max_frames": 1500}, "seed": 2}


def register_pam():
    """In a function, so that the class travels to the workers whole."""
    levels, bits = LEVELS, BITS

    class LlrOnly(seqdec.Channel):
        name = "llr-only"

        def costs(self, codewords, value, rng):
            n0 = 1 / (3 * 10 ** (value / 10))
            sent = levels[codewords.reshape(len(codewords), -1, 3) @ [4, 2, 1]]
            return (rng.normal(sent, np.sqrt(n0 / 2))[..., None] - levels) ** 2 / n0

        def send(self, codewords, value, rng):
            likelihoods = np.exp(-self.costs(codewords, value, rng)) + 1e-300
            return np.log(likelihoods @ (1 - bits) / (likelihoods @ bits)).reshape(codewords.shape)

    class Pam8(LlrOnly):
        name = "pam8"
        send_symbols = LlrOnly.costs

    seqdec.register(LlrOnly), seqdec.register(Pam8)


@pytest.fixture(autouse=True)
def _channels(_isolated):
    register_pam()


def test_joint_decoding_is_true_ml_on_the_same_frames(cli):
    results = seqdec.run(EXPERIMENT | {"decoders": ["ml", JOINT]}, workers=1, out="out")
    on_llr, joint = results.simulations
    assert (on_llr.ml_on, joint.ml_on) == ("llr", "symbols") and not joint.uncertified
    assert joint.ml_errors == joint.frame_errors < on_llr.frame_errors
    assert [sent for sent, _ in map(joint.digests.get, range(16))] == [
        on_llr.digests[n][0] for n in range(16)
    ]

    index = all_codewords(seqdec.load_code("golay24")).reshape(-1, 8, 3) @ [4, 2, 1]
    for number in 1, 50, joint.frame_errors:
        again = seqdec.replay("out", decoder="ml(joint=True)", failed=number)
        best = index[again.symbol_costs[np.arange(8), index].sum(axis=1).argmin()]
        assert np.array_equal(BITS[best].ravel(), again.result.codeword)
        assert (again.result.message != again.message).any()
    row = cli("replay", "out", "--decoder", "ml(joint=True)", "--failed", 1, "--format", "json").json
    assert row["discrepancy"] < row["sent_discrepancy"]

    text = " ".join(cli("report", "out", "--no-plots").out.split())
    assert "ml: ML here means ML on the LLRs" in text and "true ML, on the symbols" in text
    rows = cli("report", "out", "--no-plots", "--format", "json").json["simulations"]
    assert [row["ml_lower_bound"] for row in rows] == [None, joint.frame_error_rate]


def test_it_resumes_on_any_number_of_workers():
    experiment = EXPERIMENT | {"decoders": [JOINT]}
    seqdec.run(experiment | {"stop": {"max_frames": 300}}, workers=1, out="out")
    assert counts(seqdec.run(experiment, workers=2, out="out")) == counts(seqdec.run(experiment, workers=1))


def test_where_the_llrs_say_all_it_changes_nothing():
    plain, joint = counts(seqdec.run(EXPERIMENT | {"channel": "awgn", "decoders": ["ml", JOINT]}, workers=1))
    assert replace(joint, decoder="ml", definition=plain.definition) == plain and plain.ml_on == "channel"


@pytest.mark.parametrize(
    ("keys", "complaint"),
    [
        ({"channel": "llr-only", "decoders": [JOINT]}, "llr-only has no send_symbols"),
        ({"decoders": [{"name": "gda", "joint": True}]}, "gda gives no lists"),
        ({"decoders": [JOINT | {"max_false_alarm": 0.1}]}, "test for noise"),
    ],
)
def test_what_cannot_be_joint_is_refused_before_any_work(keys, complaint):
    with pytest.raises(seqdec.SeqdecError, match=complaint):
        seqdec.run(EXPERIMENT | keys, workers=1)


@pytest.mark.parametrize("command", [("decode", "golay24", "-"), ("forecast", "golay24", "--ebn0", 3)])
def test_commands_that_have_only_llrs_refuse_it(cli, command):
    printed = cli(*command, "--decoder", "ml(joint=true)", stdin=b"1.5 " * 24)
    assert printed.status == 2 and "for experiments" in printed.err


def test_a_subclass_that_sends_otherwise_does_not_inherit_the_claim():
    @seqdec.register
    class Clipped(Awgn):
        name = "clipped"

        def send(self, codewords, value, rng):
            return super().send(codewords, value, rng).clip(-1, 1)

    assert seqdec.run(EXPERIMENT | {"channel": "clipped"}, workers=1).simulations[0].ml_on == "llr"


@pytest.mark.parametrize(("channel", "ml_on"), [("awgn", "channel"), ("pam8", "llr")])
def test_older_folders_make_the_claim_only_for_the_built_in_channels(channel, ml_on):
    seqdec.run(EXPERIMENT | {"channel": channel}, workers=1, out="out")
    content = json.loads(Path("out/results.json").read_text()) | {"format_version": 3}
    del content["simulations"][0]["ml_on"]
    Path("out/results.json").write_text(json.dumps(content))
    assert seqdec.load_results("out").simulations[0].ml_on == ml_on
