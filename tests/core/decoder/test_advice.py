"""A refusal recommends only a decoder that serves the code."""

import pickle
import re

import numpy as np
import pytest

import seqdec

WIFI = {"family": "wifi-ldpc", "codeword_bits": 648, "message_bits": 324}
REQUESTS = {
    "soft": lambda decoder, llr: decoder.soft(llr),
    "list": lambda decoder, llr: decoder.decode_list(llr, 2),
    "stream": lambda decoder, llr: decoder.stream(),
}


@pytest.mark.parametrize(
    ("code", "decoder", "request_", "advised"),
    [
        ("golay24", "gda", "soft", "ml"),
        ("golay24", "gda", "list", "ml"),
        ("golay24", "ml", "stream", None),
        ("ccsds-k7", "fano", "stream", "ml"),
        (WIFI, "branch-and-cut", "soft", "bp"),
        (WIFI, "bp", "list", "osd"),
    ],
)
def test_advice_works(code, decoder, request_, advised):
    code = seqdec.load_code(code)
    llr = 4.0 - 8.0 * code.encode(np.ones(code.message_bits, int))
    with pytest.raises(seqdec.SeqdecError) as refused:
        REQUESTS[request_](seqdec.load_decoder(decoder, code), llr)
    assert re.findall(r"The decoder (\S+)", str(refused.value)) == ([advised] if advised else [])
    assert str(pickle.loads(pickle.dumps(refused.value))) == str(refused.value)
    if advised:
        REQUESTS[request_](seqdec.load_decoder(advised, code), llr)


def test_a_plugin_is_advised_where_no_built_in_serves_and_a_broken_one_is_not():
    class Broken(seqdec.Decoder):
        name = "broken"

        def search(self, llr):
            return seqdec.Decision(failed=True)

        def stream(self):
            raise ZeroDivisionError

    class Streamer(Broken):
        name = "streamer"

        def stream(self):
            return object()

    seqdec.register(Broken), seqdec.register(Streamer)
    with pytest.raises(seqdec.NotOffered, match="The decoder streamer decodes streams of this code"):
        seqdec.load_decoder("osd", seqdec.load_code("golay24")).stream()


def test_an_objection_names_the_default_decoder_and_keeps_its_reason():
    with pytest.raises(seqdec.NotApplicable, match=r"convolutional code\. The decoder ml takes") as refused:
        seqdec.load_decoder("viterbi", seqdec.load_code("golay24"))
    assert refused.value.reason == "it needs a convolutional code"


@pytest.mark.parametrize(
    ("code", "decoder", "unit"),
    [
        ("golay24", "osd", "patterns"),
        ("golay24", "ml", "patterns and trellis entries"),
        ("pac128", "ml", "leaf bits"),
        ("ccsds-k7", "ml", "branch metrics"),
        (WIFI, "ml", "steps of its stages"),
    ],
)
def test_effort_units(code, decoder, unit):
    assert seqdec.load_decoder(decoder, seqdec.load_code(code)).effort_unit == unit


@pytest.mark.parametrize(("code", "decoder", "advised"), [("golay24", "gda", ["ml"]), (WIFI, "bp", [])])
def test_symbols_are_advised_only_certified_lists(code, decoder, advised):
    code = seqdec.load_code(code)
    with pytest.raises(seqdec.NotOffered) as refused:
        seqdec.load_decoder(decoder, code).decode_symbols(np.ones((code.codeword_bits // 2, 4)))
    assert re.findall(r"The decoder (\S+) gives certified lists", str(refused.value)) == advised
    assert advised or "The decoder" not in str(refused.value)
