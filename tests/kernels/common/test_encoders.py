import warnings

import komm
import numpy as np
import pytest
from support import bits, convolutional, random_block_code

import seqdec

WSPR_MESSAGE = "11110111000011000010001110001011000011010001100101"
WSPR_CODEWORD = (
    "111011111000111001001101010101001010101110001101101100011111100111111110111010101"
    "101010100010001011110000001111111011010100011001111011011010101010110001101001111"
)


def test_the_papers_trellis_figure():
    code = convolutional(["110", "101", "111"], 5, notation="taps")
    assert np.array_equal(code.encode(bits("11101")), bits("111010001110100101011"))


def test_wifi_signal_field():
    """IEEE 802.11-2016, Annex I."""
    codeword = seqdec.load_code("wifi-1-2", message_bits=18).encode(bits("101100010011000000"))
    assert np.array_equal(codeword, bits("110100011010000100000010001111100111000000000000"))


def test_wifi_data_at_rate_three_quarters():
    """IEEE 802.11-2016, Annex I."""
    code = seqdec.load_code("wifi-3-4", message_bits=72, termination="truncated")
    message = bits("011011000001100110001001100011110110100000100001111101001010010101100001")
    expected = (
        "001010110000100010100001111100001001110110110101100110100001110101001010111110111110100011000010"
    )
    assert np.array_equal(code.encode(message), bits(expected))
    assert code.rate == 0.75


def test_wimax_frame_control_header():
    """From libosmocore's tests."""
    message = np.unpackbits(np.frombuffer(bytes.fromhex("fca0a0fca0a0"), np.uint8))
    codeword = convolutional([171, 133], 48, termination="tail-biting").encode(message)
    assert np.packbits(codeword).tobytes().hex() == "19428aed21ed19428aed21ed"


def test_wspr():
    """WSJT-X's example message, before interleaving."""
    assert np.array_equal(seqdec.load_code("wspr").encode(bits(WSPR_MESSAGE)), bits(WSPR_CODEWORD))


def test_ccsds_inverts_its_second_output():
    codeword = seqdec.load_code("ccsds-k7", message_bits=1).encode([1])
    assert np.array_equal(codeword[::2], bits("1111001"))
    assert np.array_equal(codeword[1::2], 1 - bits("1011011"))


def test_lte_starts_from_the_last_six_bits():
    codeword = seqdec.load_code("lte-tbcc").encode(np.eye(40)[39]).reshape(40, 3)
    assert ["".join(map(str, np.roll(column, 1)[:7])) for column in codeword.T] == [
        "1011011",
        "1111001",
        "1110101",
    ]


@pytest.mark.parametrize("seed", range(36))
def test_random_encoders_match_komm(seed, instruction_set):
    rng = np.random.default_rng(seed)
    inputs, recursive = 1 + seed % 2, seed % 4 >= 2
    ours, theirs = [
        ("zero", "zero-termination"),
        ("truncated", "direct-truncation"),
        ("tail-biting", "tail-biting"),
    ][seed % 3]
    while True:
        memory, steps = int(rng.integers(1, 7)), int(rng.choice([11, 300]))
        numbers = rng.integers(0, 2 ** (memory + 1), (inputs, inputs + rng.integers(1, 10)))
        numbers[:, 0] |= 1 << memory
        feedback = rng.integers(0, 2 ** (memory + 1), inputs) | 1 if recursive else None
        keys = {"feedback": [f"{n:o}" for n in feedback]} if recursive else {}
        try:
            with warnings.catch_warnings(action="ignore"):
                rows = [[f"{n:o}" for n in row] for row in numbers]
                code = convolutional(rows, steps * inputs, notation="lsb-first", termination=ours, **keys)
            break
        except seqdec.SeqdecError:
            continue
    peer = komm.TerminatedConvolutionalCode(komm.ConvolutionalCode(numbers, feedback), steps, theirs)
    messages = rng.integers(0, 2, (3, code.message_bits))
    assert np.array_equal(code.encode(messages), peer.encode(messages))


@pytest.mark.parametrize("seed", range(10))
def test_block_encoding_is_the_matrix_product(seed, instruction_set):
    rng = np.random.default_rng(seed)
    code = random_block_code(rng, 100, 150)
    messages = rng.integers(0, 2, (9, code.message_bits))
    assert np.array_equal(code.encode(messages), messages @ code.generator % 2)
    assert np.array_equal(code.solve(code.encode(messages)), messages)
