"""A program written against release 0.3.0, with a plugin of each kind. It prints what it finds, as JSON.

`data/program-of-0.3.json` is its output under that release, commit 0f8f2d1. Do not adapt it to later ones.
Its plugins use names that later releases have built in, with meanings of their own.
"""

import json
import math
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import seqdec
from seqdec.testing import check_bound, check_channel, check_code, check_decoder


@dataclass(frozen=True, kw_only=True)
class Annotated(seqdec.Decision):
    counters: tuple = ()


@seqdec.register
class Guesser(seqdec.Decoder):
    """Tries the hard decision, and each single flip."""

    name = "grand"
    effort_unit = "guesses"
    counters = stages = 3

    class Options(seqdec.Decoder.Options):
        joint: bool = False
        label: int = 1

    def decode_symbols(self):
        return "its own"

    def search(self, llr):
        hard, checks = (llr < 0).astype(np.uint8), self.code.parity_check
        matches = (seqdec.gf2.multiply(hard, checks.T)[:, None] == checks.T).all(axis=2)
        words = hard ^ (matches & (matches.cumsum(axis=1) == 1))
        failed = seqdec.gf2.multiply(words, checks.T).any(axis=1)
        effort = self.options.label * (1 + matches.argmax(axis=1)) + self.options.joint
        return Annotated(codeword=words, failed=failed, effort=effort, counters=(-0.5, "any"))


@seqdec.register
class Repeated(seqdec.Code):
    """Each message bit, several times."""

    name = "random"

    class Options(seqdec.Code.Options):
        message_bits: int = 4
        times: int = 3

    def build_generator(self):
        return np.tile(np.eye(self.options.message_bits), self.options.times)


@seqdec.register
class Qpsk(seqdec.Channel):
    """Gray QPSK."""

    name = "qam"

    def objection(self, code):
        return "it needs an even number of bits" if code.codeword_bits % 2 else None

    def symbol_costs(self):
        return "its own"

    def send(self, codewords, value, rng):
        n0 = 1 / (2 * 10 ** (value / 10))
        return np.sqrt(8) * rng.normal((1.0 - 2.0 * codewords) / np.sqrt(2), np.sqrt(n0 / 2)) / n0


@seqdec.register
class WholeTree(seqdec.ComplexityBound):
    """Every branch of the code tree."""

    name = "forecast"

    def decoder(self, code):
        return "gda"

    def proved(self, code):
        return True

    def compute(self, code, ebn0_db):
        return math.ldexp(2, min(code.message_bits, 900))


def frames(code, ebn0_db, count):
    rng = np.random.default_rng(3)
    messages = rng.integers(0, 2, (count, code.message_bits))
    return seqdec.load_channel().transmit(code.encode(messages), ebn0_db=ebn0_db, rate=code.rate, rng=rng)


def counted(results):
    return [[p.decoder, p.frames, p.frame_errors, p.bit_errors, p.effort_max] for p in results.simulations]


def command(*arguments):
    line = [sys.executable, "-m", "seqdec", *arguments]
    return subprocess.run(line, capture_output=True, text=True, check=True).stdout


def main():
    found = {}
    check_decoder(Guesser, codes=["hamming7"])
    check_code(Repeated())
    check_channel(Qpsk)
    check_bound(WholeTree, codes=["hamming7"])

    keys = {"ebn0_db": [2, 4], "stop": {"max_frames": 500}, "seed": 7}
    decoders = ["gda", {"name": "grand", "joint": True, "label": 2}]
    results = seqdec.run({"code": "golay24", "decoders": decoders, "bounds": ["forecast"], **keys}, workers=1)
    found["plugins"] = [*counted(results), [bound.value for bound in results.bounds]]
    repeated = {"code": {"family": "random", "crc": "x^2 + x + 1"}, "channel": "qam", "decoders": ["gda"]}
    found["qam"] = counted(seqdec.run(repeated | keys, workers=1, out="saved"))
    found["saved"] = counted(seqdec.load_results("saved"))
    found["replayed"] = seqdec.replay("saved", decoder="gda", point=2, frame=5).llr.round(6).tolist()

    golay = seqdec.load_code("golay24")
    llr = frames(golay, 1, 4)
    guesser = seqdec.load_decoder("grand", golay)
    found["own names"] = [guesser.decode_symbols(), guesser.counters, guesser.decode(llr).effort.tolist()]
    found["fields"] = {name: np.shape(rows[0]) for name, rows in vars(guesser.decode(llr)).items()}
    found["list"] = seqdec.load_decoder(golay).decode_list(llr, 3).discrepancy.round(6).tolist()
    found["soft"] = seqdec.load_decoder("bcjr", golay).soft(llr).confidence.round(6).tolist()

    for name, code, options in [
        ("bp", {"family": "nr-ldpc", "message_bits": 100, "codeword_bits": 300, "crc": "nr-crc16"}, {}),
        ("turbo", {"family": "lte-turbo", "message_bits": 40}, {"iterations": 4}),
        ("scl", {"family": "nr-polar", "message_bits": 40, "codeword_bits": 100}, {"list_size": 4}),
    ]:
        code = seqdec.load_code(code)
        result = seqdec.load_decoder(name, code, **options).decode(frames(code, 5, 8))
        found[name] = np.packbits(result.message).tobytes().hex()

    k7 = seqdec.load_code("ccsds-k7")
    stream = seqdec.load_decoder(k7).stream()
    values = frames(k7, 6, 3).ravel()
    bits = np.concatenate([stream.feed(values[:301]), stream.feed(values[301:]), stream.finish()])
    found["stream"] = np.packbits(bits).tobytes().hex()

    np.savetxt(Path("frames.txt"), llr)
    found["decode"] = command("decode", "golay24", "frames.txt", "--hex", "--decoder", "gda")
    found["spectrum"] = json.loads(command("spectrum", "golay24", "--format", "json"))["spectrum"]
    return found


if __name__ == "__main__":
    print("{\n" + ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in main().items()) + "\n}")
