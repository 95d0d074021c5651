"""A report says what a figure leaves out, and advises only what applies."""

import time

import pytest

import seqdec


def test_the_decoding_time_leaves_out_the_set_up(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(time, "perf_counter", lambda: clock[0])

    @seqdec.register
    class Lazy(seqdec.Decoder):
        name, is_ready = "lazy", False

        def search(self, llr):
            clock[0] += len(llr) / 1000 + (0 if self.is_ready else 50)
            self.is_ready = True
            return seqdec.Decision(message=llr[:, :4] < 0)

    experiment = {"code": "hamming7", "ebn0_db": 1, "decoders": ["lazy"], "stop": {"max_frames": 64}}
    assert seqdec.run(experiment, workers=1).simulations[0].frames_per_second == pytest.approx(1000)


def test_a_budget_comes_with_the_error_rate_that_it_may_cost(cli):
    experiment = {"code": "qr48", "ebn0_db": 4, "decoders": ["gda"], "stop": {"max_frames": 5000}}
    seqdec.run(experiment, out="out", workers=1)
    [row] = cli("budget", "out", "--overflow", 0.1, "--format", "json").json
    limited = experiment | {"decoders": [{"name": "gda", "max_effort": row["max_effort"]}]}
    rate = seqdec.run(limited, workers=1).simulations[0].frame_error_rate
    assert row["frame_error_rate"] < rate <= row["worst_frame_error_rate"] < 0.12
    assert "FER with that budget" in cli("budget", "out", "--overflow", 0.1).out


def test_only_a_decoders_own_options_are_advised():
    @seqdec.register
    class Tired(seqdec.Decoder):
        name = "tired"

        def search(self, llr):
            return seqdec.Decision(message=llr[:, :4] < 0, exhausted=True)

    def report(decoder):
        experiment = {"code": "hamming7", "ebn0_db": 1, "decoders": [decoder], "stop": {"max_frames": 50}}
        return " ".join(str(seqdec.run(experiment, workers=1)).split())

    assert "exhausted the budget" in report("tired") and "Raise" not in report("tired")
    assert "Raise max_effort or max_memory_mb" in report({"name": "gda", "max_effort": 1})


def test_a_bound_that_is_left_out_says_why(cli):
    printed = cli("bound", "convolutional(generators=[134672135, 167234571], message_bits=6)", "--ebn0", 3)
    assert printed.status == 0 and "exact-tail is left out: it visits every node" in printed.err
