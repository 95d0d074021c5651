import hashlib
import itertools

import numpy as np
import pytest

import seqdec
from seqdec import SeqdecError, SeqdecWarning
from seqdec.code.labels import distinct_labels

WIFI = {"family": "wifi-ldpc", "codeword_bits": 648}


@pytest.mark.parametrize("crc", [None, "hdlc-16"])
def test_the_zeros_follow_the_message_and_its_crc(crc):
    code = seqdec.load_code(WIFI, message_bits=250 - 16 * bool(crc), crc=crc, shorten={"last": 74})
    messages = np.random.default_rng(1).integers(0, 2, (3, code.message_bits))
    block = seqdec.load_code({"family": "uncoded", "message_bits": code.message_bits, "crc": crc})
    whole = seqdec.load_code(WIFI, message_bits=324).encode(np.pad(block.encode(messages), [(0, 0), (0, 74)]))
    words = code.encode(messages)
    assert np.array_equal(words, np.delete(whole, np.s_[250:324], axis=1))
    assert np.array_equal(seqdec.load_decoder("bp", code).decode(4.0 - 8.0 * words).message, messages)


def test_wifi_warns_of_leading_zeros():
    with pytest.warns(SeqdecWarning, match=r"shorten: \{last: 74\}"):
        seqdec.load_code(WIFI, message_bits=250, shorten=74)


@pytest.mark.parametrize("crc", [None, "x^3 + x + 1", {"polynomial": "x^3 + x + 1", "final_xor": "unknown"}])
@pytest.mark.parametrize(
    "base",
    [
        {"name": "golay24"},
        {"family": "reed-muller", "order": 2, "variables": 4},
        {"family": "nr-ldpc", "message_bits": 6, "codeword_bits": 150},
    ],
    ids=["golay", "reed-muller", "nr-ldpc"],
)
def test_ml_equals_brute_force(base, crc):
    code = seqdec.load_code(base, crc=crc, shorten={"last": 3}, send={"shuffle": 1})
    messages = np.array(list(itertools.product([0, 1], repeat=code.message_bits)))
    words = code.encode(messages)
    assert code.codeword_bits <= code.base.codeword_bits - 3
    llr = np.random.default_rng(2).normal(size=(10, code.codeword_bits))
    assert np.array_equal(
        seqdec.load_decoder("ml", code).decode(llr).message, messages[(llr @ words.T).argmin(axis=1)]
    )


def test_a_shuffle_is_the_documented_order():
    order = seqdec.load_code(
        {"family": "uncoded", "message_bits": 100, "send": {"shuffle": 7}}
    ).parent.positions
    stream = hashlib.shake_256(b"shuffle,100,7").digest(800)
    assert list(order) == sorted(range(100), key=lambda place: stream[8 * place : 8 * place + 8])
    assert hashlib.sha256(bytes(order.tolist())).hexdigest()[:16] == "1f9374ca51cbfec5"


def test_labels_tell_the_forms_apart():
    keys = [{"shorten": 2}, {"shorten": {"last": 2}}, {"shorten": 2, "send": {"shuffle": 0}}]
    labels = distinct_labels([seqdec.load_code("golay24", **one) for one in keys])
    assert labels == ["golay24 shorten=2", "golay24 shorten=last:2", "golay24 shorten=2 send=shuffle:0"]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"shorten": {"lats": 2}}, "Did you mean 'last'"),
        ({"shorten": {"last": -1}}, "greater than or equal to 0"),
        ({"shorten": {"last": 12}}, "leave no message"),
        ({"shorten": True}, "^shorten: expected a number"),
        ({"send": {"shuffle": True}}, "expected a number"),
        ({"send": {}}, "shuffle: this key is required"),
    ],
)
def test_bad_mappings_are_refused(keys, cause):
    with pytest.raises(SeqdecError, match=cause):
        seqdec.load_code("golay24", **keys)
