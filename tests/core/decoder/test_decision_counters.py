"""What a plugin counts reaches its user whole, or is refused by name."""

import pickle

import numpy as np
import pytest
from support import noisy

import seqdec
from seqdec.decoder import pipeline

GOLAY = seqdec.load_code("golay24")
LLR = noisy(GOLAY, 1, 100)[1]


def counting(count, **options):
    class Counting(seqdec.Decoder):
        name = "counting"

        def search(self, llr):
            return seqdec.Decision(
                message=seqdec.load_decoder(GOLAY).decode(llr).message, counters=count(llr)
            )

        def search_list(self, llr, size):
            messages = seqdec.load_decoder(GOLAY).decode_list(llr, size).message
            return seqdec.Decision(message=messages.reshape(-1, 12), counters=count(llr))

    return Counting(GOLAY, **options)


def weak(llr):
    return {"weak": (abs(llr) < 1).sum(axis=1), "frames": 1, "effort": llr[:, 0] < 0}


def test_counters_follow_their_frames_through_slices(monkeypatch):
    monkeypatch.setattr(pipeline, "_SLICE_VALUES", 24 * 32)
    result = counting(weak).decode(LLR)
    assert result.counters["weak"].tolist() == (abs(LLR) < 1).sum(axis=1).tolist()
    assert result.counters["frames"].tolist() == [1] * 100 and not result.effort.any()
    assert pickle.loads(pickle.dumps(result)).counters["effort"].tolist() == (LLR[:, 0] < 0).tolist()
    assert counting(weak).decode(LLR[3]).counters["weak"] == result.counters["weak"][3]
    assert counting(weak).decode(LLR[:0]).counters["weak"].shape == (0,)


def test_a_decoder_without_counters_has_none():
    assert pickle.loads(pickle.dumps(seqdec.load_decoder(GOLAY).decode(LLR))).counters == {}


def test_a_list_behind_a_test_for_noise_counts_both_searches():
    result = counting(weak, max_false_alarm=0.3).decode_list(LLR, 2)
    assert 0 < result.failed.sum() < 100
    assert result.counters["frames"].tolist() == (2 - result.failed).tolist()


@pytest.mark.parametrize(
    ("counters", "complaint"),
    [
        ({"a": -1}, "'a' with the value -1"),
        ({"a": np.r_[np.zeros(99), 0.5]}, "'a' with the value 0.5"),
        ({"a": np.nan}, "value nan"),
        ({"a": np.inf}, "value inf"),
        ({"a": 2**63}, "'a'"),
        ({"a": 2**70}, "'a'"),
        ({"a": "3"}, "'a' as '3'"),
        ({"a": [[1], [2, 3]]}, "'a' as"),
        ({"a": [1, 2]}, r"shape \(2,\) for 100 frames"),
        ({"a": np.ones((100, 1))}, r"shape \(100, 1\)"),
        ({3: 1}, "named 3"),
        ({"a\nb": 1}, "named"),
        ([1, 2], "no mapping"),
    ],
)
def test_bad_counters_are_refused(counters, complaint):
    with pytest.raises(seqdec.SeqdecError, match=f"counting returned .*{complaint}"):
        counting(lambda llr: counters).decode(LLR)


@pytest.mark.parametrize("later", [{"b": 1}, {"a": 1, "b": 1}, {}, None])
def test_names_may_not_change(later):
    decoder = counting(lambda llr: {"a": 1} if len(llr) == 1 else later)
    decoder.decode(LLR[0])
    with pytest.raises(
        seqdec.SeqdecError, match=r"counting returned the counters .* and \['a'\] for another"
    ):
        decoder.decode(LLR)
