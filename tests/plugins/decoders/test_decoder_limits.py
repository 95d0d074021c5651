"""Past each limit in the manual, a decoder refuses, and names the key."""

import numpy as np
import pytest

import seqdec

LONG = {"family": "convolutional", "generators": [133, 171], "message_bits": 2000}


@pytest.mark.parametrize(
    ("name", "code", "key", "most"),
    [
        ("gcd", "golay24", "max_effort", 2**60),
        ("sgrand", "golay24", "max_memory_mb", 32_000),
        ("scl", "pac128", "list_size", 2**20),
        ("soft-list", "golay24", "list_size", 2**16),
        ("chase", "ebch128", "positions", 16),
    ],
)
def test_options(name, code, key, most):
    code = seqdec.load_code(code)
    seqdec.load_decoder(name, code, **{key: most})
    with pytest.raises(seqdec.SeqdecError, match=key):
        seqdec.load_decoder(name, code, **{key: most + 1})


@pytest.mark.parametrize("name", ["sgrand", "gcd"])
def test_memory_ends_a_guessing_search_of_any_effort(name):
    decoder = seqdec.load_decoder(name, seqdec.load_code("ebch128"), max_effort=2**60, max_memory_mb=1)
    found = decoder.decode(np.random.default_rng(0).normal(size=128))
    assert found.exhausted and found.effort < 10**6


def test_a_soft_list_that_is_too_long_for_the_code_names_its_option():
    code = seqdec.load_code(LONG)
    with pytest.raises(seqdec.SeqdecError, match=r"^list_size: "):
        seqdec.load_decoder("soft-list", code, list_size=2**16).soft(np.full(code.codeword_bits, 2.0))
