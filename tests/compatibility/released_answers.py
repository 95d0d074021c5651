"""Digests of what every decoder of 0.2.0 gives on seeded frames of every catalogue code.

`data/released-answers.json` is the output of this script under that release, commit e9682e6, but for the
entries of ml and bcjr, which are from 0.3.0. Their stages may change, so only their answers are held.
It uses public names only, so it runs under any release.
"""

import hashlib
import json
import warnings

import numpy as np

import seqdec

CATALOGUE = """ccsds-k7 ccsds-ldpc128 conv-2-1-16 conv-2-1-16-d20 conv-2-1-6 ebch128 ft8 galileo-fnav golay23
golay24 gsm-xcch hamming7 lte-pbch lte-tbcc m17-lsf nr-pbch pac128 qr48 tbcc-crc148 tbcc128-m14 wifi-1-2
wifi-2-3 wifi-3-4 wspr"""
DECODERS = """ml bcjr bidirectional fano gda guided-osd list-viterbi mlsda osd polar-search scl simplified-gda
stack viterbi"""


def _convolutional(generators, message_bits, **keys):
    return {"family": "convolutional", "generators": generators, "message_bits": message_bits, **keys}


# The others reach the rules of ml that no catalogue code does.
CODES = {name: name for name in CATALOGUE.split()} | {
    "two inputs": _convolutional([[23, 35, 0], [0, 5, 13]], 40),
    "recursive": _convolutional([13, 15], 30, feedback=13),
    "truncated": _convolutional([133, 171], 30, termination="truncated"),
    "memory 12": _convolutional([10533, 17661], 60),
    "memory 12, rate 1/5": _convolutional([10533, 17661, 12345, 15237, 13571], 30),
    "short with a CRC": _convolutional([15, 17], 6, crc="nr-crc6"),
    "repeated with a CRC": _convolutional([133, 171], 40, crc="nr-crc6", send=[*range(99), 0]),
    "tail-biting, two inputs": _convolutional([[23, 35, 0], [0, 5, 13]], 40, termination="tail-biting"),
    "tail-biting, 24": _convolutional([2335, 3661], 24, termination="tail-biting"),
    "tail-biting, 60": _convolutional([2335, 3661], 60, termination="tail-biting", puncture="111110"),
    "tail-biting, 70": _convolutional([2335, 3661], 70, termination="tail-biting", feedback=[2335]),
    "RM(4,7)": {"family": "reed-muller", "order": 4, "variables": 7},
    "BCH(127,99)": {"family": "bch", "codeword_bits": 127, "message_bits": 99},
    "BCH(63,30)": {"family": "bch", "codeword_bits": 63, "message_bits": 30},
    "5G (100,40)": {"family": "nr-polar", "codeword_bits": 100, "message_bits": 40},
    "golay24 with a CRC": {"name": "golay24", "crc": "x^3 + x + 1", "send": [*range(24), 0, 1]},
}
STAGED = ("ml", "bcjr")
FIELDS = ("message", "codeword", "effort", "certified", "exhausted", "failed")


def _digest(call, fields=FIELDS):
    try:
        result = call()
    except seqdec.SeqdecError:
        return None
    values = [np.asarray(getattr(result, field), np.int64).tobytes() for field in fields]
    return hashlib.sha256(b"".join(values)).hexdigest()[:10]


def answers(name):
    """For each decoder that takes the code: a batch, a frame, a list, a small budget and a test for noise."""
    code, rng = seqdec.load_code(CODES[name]), np.random.default_rng(17)
    codewords = code.encode(rng.integers(0, 2, (12, code.message_bits)))
    awgn = seqdec.load_channel("awgn")
    llr = np.vstack([awgn.transmit(codewords, ebn0_db=db, rate=code.rate, rng=rng) for db in (1.5, 3, 6)])
    llr[-3] = np.sign(llr[-3]) * 2
    llr[-2, ::7] = 0
    llr[-1, ::5] *= np.inf

    def of(decoder):
        def load(**options):
            return seqdec.load_decoder(
                decoder, code, **{"max_effort": 10**8 if decoder in STAGED else 10**5, **options}
            )

        if decoder in STAGED:
            noisy, proved = llr[12:-3], ("message", "codeword", "certified", "failed")
            return [
                _digest(lambda: load().decode(noisy), proved),
                _digest(lambda: load().decode(llr[20].astype(np.float32)), proved),
                _digest(lambda: load(max_false_alarm=1e-3).decode(llr[24:-3]), proved[2:]),
            ]
        return [
            _digest(lambda: load().decode(llr[10:])),
            _digest(lambda: load().decode(llr[20].astype(np.float32))),
            _digest(lambda: load(max_effort=10**6).decode_list(llr[22:26], 3)),
            _digest(lambda: load(max_effort=2000).decode(llr)),
            _digest(lambda: load(max_effort=10**6, max_false_alarm=1e-3).decode(llr[8:28])),
        ]

    return {decoder: digests for decoder in DECODERS.split() if any(digests := of(decoder))}


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    lines = [f"{json.dumps(name)}: {json.dumps(answers(name))}" for name in CODES]
    print("{\n" + ",\n".join(lines) + "\n}")
