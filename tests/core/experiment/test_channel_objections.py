"""A channel may refuse a code, and an older attribute of that name is left alone."""

import pytest
from support import counts

import seqdec
from seqdec_plugins.channels.gaussian import Awgn


def register(objection):
    seqdec.register(type("Pairs", (Awgn,), {"name": "pairs", "objection": objection}))


def run(**keys):
    return seqdec.run({"channel": "pairs", "ebn0_db": 2, "stop": {"max_frames": 64}, **keys}, workers=1)


def odd(self, code):
    return "it needs pairs" if code.codeword_bits % 2 else None


@pytest.mark.parametrize("keys", [{"code": "hamming7"}, {"codes": ["hamming7", "golay23"]}])
def test_an_experiment_is_refused(keys):
    register(odd)
    with pytest.raises(seqdec.SeqdecError, match="channel pairs does not apply to hamming7: it needs pairs"):
        run(**keys)


def test_a_comparison_skips_the_code(cli):
    register(odd)
    refused, carried = run(codes=["hamming7", "golay24"], decoders=["ml", "osd"])
    assert (len(refused.simulations), len(carried.simulations)) == (0, 2)
    assert refused.skipped == ["the channel pairs does not apply to hamming7: it needs pairs"]
    assert refused.plot(carried).axes[0].get_legend()


@pytest.mark.parametrize("older", ["none", None, property(lambda self: 1 / 0), lambda self: "no"])
def test_an_older_attribute_changes_nothing(older):
    register(older)
    assert counts(run(code="hamming7")) == counts(run(code="hamming7", channel="awgn"))


@pytest.mark.parametrize(
    ("near", "advice"),
    [
        (lambda self, value: f"{value:.1f} dB", "must be named `code`"),
        (lambda self, code: True, "returned True"),
    ],
)
def test_a_near_miss_changes_nothing_but_warns(near, advice):
    register(near)
    with pytest.warns(seqdec.SeqdecWarning, match=f"channel pairs is ignored.*{advice}"):
        assert counts(run(code="hamming7")) == counts(run(code="hamming7", channel="awgn"))
