"""A stream needs only feed and finish, and one that breaks the contract is named."""

import json
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

import seqdec
from seqdec.receiver.streams.endless_code import EndlessCode
from seqdec.receiver.streams.misfits import MisfitMeter
from seqdec.testing import check_decoder, findings

K4 = {"family": "convolutional", "generators": [15, 17], "message_bits": 10}
KEYS = [
    {},
    {"puncture": "1110", "invert": "01"},
    {"generators": [15, 17, 13], "puncture": "111000110111"},
    {"generators": [[3, 1, 3], [1, 4, 7]]},
    {"feedback": 15},
    {"feedback": 15, "puncture": "1110", "invert": "10"},
]


def plugin(open_stream):
    """A decoder whose stream is made from the built-in one."""

    class Mine(seqdec.Decoder):
        name = "mine"

        def search(self, llr):
            signs = 1 if self.code.inversion is None else 1.0 - 2.0 * self.code.inversion
            return seqdec.Decision(message=seqdec.load_decoder(self.code).decode(llr * signs).message)

        def stream(self):
            return open_stream(seqdec.load_decoder(self.code).stream())

    return Mine


def bare(inner, **members):
    return SimpleNamespace(**{"feed": inner.feed, "finish": inner.finish} | members)


def bit_by_bit(inner):
    """It lags, in lists that end within a step."""
    held = []

    def feed(llr):
        assert llr.dtype == np.float64 and not llr.flags.writeable
        held.extend(inner.feed(llr).tolist())
        bits, held[:] = held[:-7], held[-7:]
        return bits

    return bare(inner, feed=feed, finish=lambda: held + inner.finish().tolist())


def all_at_the_end(inner):
    held = []
    return bare(
        inner,
        feed=lambda llr: held.append(inner.feed(llr)) or [],
        finish=lambda: np.concatenate([*held, inner.finish()]),
    )


def received(keys, sigma, frames=24):
    rng = np.random.default_rng(1)
    rows = rng.integers(0, 256, (frames, 64), np.uint8)
    rows[:, :4] = [0x1A, 0xCF, 0xFC, 0x1D]
    bits = np.concatenate([rng.integers(0, 2, 200), np.unpackbits(rows), rng.integers(0, 2, 100)])
    code = seqdec.load_code(K4 | keys | {"message_bits": len(bits)})
    return [row.tobytes().hex() for row in rows], code, rng.normal(1.0 - 2.0 * code.encode(bits), sigma)


def stream_command(cli, keys, llr, *flags):
    llr.astype("<f4").tofile("in.f32")
    Path("code.json").write_text(json.dumps(K4 | keys))
    return cli("stream", "code.json", "in.f32", "--decoder", "mine", *flags)


SYNC = ["--sync", "1ACFFC1D", "--frame-bits", 512, "--hex", "--format", "json"]


@pytest.mark.parametrize("open_stream", [bit_by_bit, all_at_the_end])
@pytest.mark.parametrize("keys", KEYS, ids=str)
def test_feed_and_finish_are_enough_for_the_command(cli, keys, open_stream):
    seqdec.register(plugin(open_stream))
    frames, _, llr = received(keys, 0.25)
    printed = stream_command(cli, keys, -np.delete(llr, len(llr) * 25 // 48)[5:], *SYNC)
    assert [row["bits"] for row in printed.json] == frames[:12] + frames[13:]


def test_a_plugin_takes_a_depunctured_stream(cli):
    seqdec.register(plugin(bare))
    frames, _, llr = received({}, 0.25, 4)
    llr[3::4] = 0
    printed = stream_command(cli, {"puncture": "1110"}, llr, "--depunctured", *SYNC)
    assert [row["bits"] for row in printed.json] == frames


@pytest.mark.parametrize("keys", KEYS, ids=str)
@pytest.mark.parametrize("scale", [1, 1e-300, 1e305])
def test_misfits_are_those_that_the_kernel_finds_on_its_path(keys, scale):
    _, code, llr = received(keys, 0.6, 4)
    endless, stream = EndlessCode(code), seqdec.load_decoder(code).stream()
    llr, meter, ours, kernels = llr[7 * endless.values :], MisfitMeter(endless), [], []
    for chunk in np.array_split(llr, 37):
        ours.append(meter.measure(chunk * scale / 1e6, stream.feed(chunk)))
        kernels.append(stream.misfits)
    ours, kernels = np.concatenate(ours), np.concatenate(kernels)
    assert kernels.any() and np.allclose(ours, kernels)


@pytest.mark.parametrize(("dtype", "scale"), [(np.int16, 1), (np.int16, 200), (np.float32, 2.0**120)])
def test_misfits_do_not_overflow_in_a_narrow_type(dtype, scale):
    _, code, llr = received({}, 0.6, 2)
    llr, endless = np.round(30 * llr), EndlessCode(code)
    bits = seqdec.load_decoder(code).stream().feed(llr)
    narrow = MisfitMeter(endless).measure((llr * scale).astype(dtype), bits)
    assert narrow.any() and np.allclose(narrow, MisfitMeter(endless).measure(llr, bits))


FAULTS = {
    "has no method `finish`": lambda inner: SimpleNamespace(feed=inner.feed),
    "returned None from `feed`": lambda inner: bare(inner, feed=lambda llr: None),
    "not one row of zeros and ones": lambda inner: bare(inner, feed=lambda llr: 1 - 2.0 * inner.feed(llr)),
    "bits after `feed`": lambda inner: bare(inner, feed=lambda llr: llr < 0),
    "bits after `finish`": lambda inner: bare(inner, finish=lambda: []),
    "raised ZeroDivisionError": lambda inner: bare(inner, finish=lambda: 1 // 0),
    "no count of bits": lambda inner: bare(inner, uncertified=-1),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_broken_stream_is_named_by_the_command_and_noted_by_the_check(cli, capsys, fault):
    check_decoder(broken := plugin(FAULTS[fault]), codes=[K4])
    assert fault in capsys.readouterr().err
    seqdec.register(broken)
    printed = stream_command(cli, {}, received({}, 0.25, 2)[2])
    assert printed.status == 2 and "the stream of the decoder mine" in printed.err and fault in printed.err


def notes(decoder, codes=None):
    return {
        found.check: found.note
        for found in findings.of_decoder(decoder, {}, codes)
        if "stream" in found.check and found.note
    }


@pytest.mark.parametrize(
    ("check", "feed"),
    [
        ("clean streams decode", lambda inner, llr: inner.feed(llr * np.resize([1, -1], len(llr)))),
        ("chunks do not change a stream", lambda inner, llr: inner.feed(llr if len(llr) > 3 else -llr)),
        ("stream certificates are honest", lambda inner, llr: inner.feed(np.sign(llr))),
    ],
)
def test_the_check_finds_wrong_bits(check, feed):
    wrong = plugin(lambda inner: bare(inner, feed=lambda llr: feed(inner, llr), uncertified=0))
    assert check in notes(wrong, [K4])


@pytest.mark.parametrize("decoder", ["viterbi", plugin(bit_by_bit)])
def test_a_sound_stream_gets_no_note(decoder):
    assert notes(decoder, [K4 | keys for keys in KEYS]) == {}


def test_the_period_of_another_family_is_read_from_its_frame():
    ours = seqdec.load_code(K4 | KEYS[1])
    other = SimpleNamespace(trellis=ours.trellis, inversion=ours.inversion, options=seqdec.Options())
    for code in (EndlessCode(ours), EndlessCode(other)):
        assert code.sent.tolist() == [[True, True], [True, False]]
        assert code.inverted.tolist() == [[False, True], [False, False]]
