"""The family `random`."""

import hashlib

import numpy as np
import pytest

import seqdec


def load(**keys):
    return seqdec.load_code({"family": "random", "codeword_bits": 128, "message_bits": 116, **keys})


def test_a_seed_gives_the_documented_bits():
    bits = "".join(f"{byte:08b}" for byte in hashlib.shake_256(b"128,116,7").digest(174))
    generator = load(seed=7).generator
    assert np.array_equal(generator[:, :116], np.eye(116))
    assert "".join(map(str, generator[:, 116:].ravel())) == bits


def test_the_default_seed_keeps_its_code():
    assert hashlib.sha256(load().generator.tobytes()).hexdigest()[:16] == "9fa6a6aba6740364"


def test_a_crc_takes_its_bits_from_the_checks():
    code = load(crc="nr-crc6")
    assert (code.codeword_bits, code.message_bits) == (128, 116)


@pytest.mark.parametrize(
    "keys",
    [
        {"message_bits": 129},
        {"message_bits": 0},
        {"codeword_bits": 10**9},
        {"seed": -1},
        {"seed": 2**64},
    ],
)
def test_a_bad_size_or_seed_is_named(keys):
    with pytest.raises(seqdec.SeqdecError, match=next(iter(keys))):
        load(**keys)
