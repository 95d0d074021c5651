"""Random small codes with a CRC, shortened, punctured, repeated or reordered."""

import warnings

from support import random_block_code, random_convolutional_code

import seqdec
from seqdec.plugin import definition_of


def random_crc(rng, bits):
    def number():
        return hex(int(rng.integers(2**bits)))

    crc = {"bits": bits, "polynomial": hex(int(number(), 16) | 1)}
    if rng.random() < 0.5:
        crc |= {"initial": number(), "final_xor": number(), "padding": int(rng.integers(3))}
    return crc


def random_wrapped_code(rng, kind, max_bits=10):
    """A code with a `parent` of this kind, "block" or "convolutional", and up to `max_bits` message bits."""
    draw = {"block": random_block_code, "convolutional": random_convolutional_code}[kind]
    while True:
        base = draw(rng, max_bits=max_bits + 5)
        keys, message_bits, length = definition_of(base), base.message_bits, base.codeword_bits
        if rng.random() < 0.75:
            keys["crc"] = random_crc(rng, int(rng.integers(1, 9)))
            message_bits -= keys["crc"]["bits"]
        if kind == "block" and rng.random() < 0.4:
            keys["shorten"] = int(rng.integers(1, 4))
            message_bits, length = message_bits - keys["shorten"], length - keys["shorten"]
        if not 0 < message_bits <= max_bits:
            continue
        if kind == "convolutional":
            keys["message_bits"] = message_bits
        elif rng.random() < 0.3:
            keys["puncture"] = (rng.random(length) < 0.85).astype(int).tolist()
            length = sum(keys["puncture"])
        if length and rng.random() < 0.5:
            repeated = rng.integers(0, length, rng.integers(1, 2 * length + 1))
            keys["send"] = repeated if rng.random() < 0.7 else rng.permutation(length)
        try:
            with warnings.catch_warnings(action="ignore", category=seqdec.SeqdecWarning):
                code = seqdec.load_code(keys)
        except seqdec.SeqdecError:
            continue
        if code.parent:
            return code
