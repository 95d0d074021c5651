import numpy as np
import pytest

import seqdec
from seqdec import testing
from seqdec.registry.discovery import registry

BUILT_IN = [
    name for kind in ("code", "family", "channel", "decoder", "bound") for name in registry().entries[kind]
]
# These families have no code in the catalogue.
KEYS = {
    "reed-muller": "(order=1, variables=4)",
    "nr-ldpc": "(message_bits=40, codeword_bits=120)",
    "wifi-ldpc": "(codeword_bits=648, message_bits=540)",
    "lte-turbo": "(message_bits=40)",
    "random": "(codeword_bits=16, message_bits=8)",
}


@pytest.mark.parametrize("name", BUILT_IN)
def test_every_built_in_conforms(name, cli):
    rows = cli("check", name + KEYS.get(name, ""), "--format", "json").json
    assert len(rows) >= 3
    assert all(row["passed"] for row in rows)


def test_options_tell_a_decoder_from_a_family_of_the_same_name(cli):
    checks = {row["check"] for row in cli("check", "turbo(iterations=4)", "--format", "json").json}
    assert "clean frames decode" in checks


def test_a_script_is_pointed_to_the_functions(cli):
    assert "check_decoder" in cli("check", "mine.py").err


class Honest(seqdec.Decoder):
    name = "honest"

    def search(self, llr):
        return seqdec.Decision(codeword=self.code.multiply(self.code.solve((llr < 0).astype(np.uint8))))


def decoder(search):
    return type("Broken", (Honest,), {"search": search})


def scribble(self, llr):
    llr[0, 0] = 0


@pytest.mark.parametrize(
    ("search", "complaint"),
    [
        (lambda self, llr: seqdec.Decision(codeword=llr < 0), "not a codeword"),
        (
            lambda self, llr: seqdec.Decision(codeword=Honest.search(self, llr).codeword, certified=True),
            "is certified at",
        ),
        (
            lambda self, llr: seqdec.Decision(codeword=Honest.search(self, llr).codeword, discrepancy=0),
            "discrepancy is not",
        ),
        (
            lambda self, llr: seqdec.Decision(codeword=Honest.search(self, llr).codeword, effort=len(llr)),
            "alone than in a batch",
        ),
        (lambda self, llr: seqdec.Decision(codeword=llr < 0, message=llr[:, :4] < 0), "not the codeword"),
        (lambda self, llr: seqdec.Decision(message=llr[:, :4] > 0), "without noise came out wrong"),
        (lambda self, llr: seqdec.Decision(message=llr[:1, :4] < 0), "1 rows of message for 80 frames"),
        (lambda self, llr: llr < 0, "must return a seqdec.Decision"),
        (scribble, "read-only"),
    ],
)
def test_broken_decoders_are_caught(search, complaint):
    with pytest.raises(AssertionError, match=complaint):
        testing.check_decoder(decoder(search), codes=["hamming7"])


def repeated(self, llr, size):
    return seqdec.Decision(codeword=np.repeat(self.search(llr).codeword, size, axis=0), certified=True)


def any_four(self, llr, size):
    return seqdec.Decision(message=np.tile(np.eye(4, dtype=np.uint8), (len(llr), 1)), certified=True)


def negated(self, llr, prior):
    return seqdec.SoftResult(message_llr=-llr[:, :4], codeword_llr=-llr, confidence=np.ones(len(llr)))


@pytest.mark.parametrize(
    ("method", "search", "complaint"),
    [
        ("search_list", repeated, "twice in its list"),
        ("search_list", any_four, "lacks a better codeword"),
        ("search_soft", negated, "signs of the sent bits"),
        (
            "search_within",
            lambda self, llr, limits: seqdec.Decision(codeword=np.isnan(llr)),
            "loses an answer",
        ),
    ],
)
def test_broken_further_searches_are_caught(method, search, complaint):
    def exact(self, llr):
        return seqdec.Decision(codeword=seqdec.load_decoder(self.code).decode(llr).codeword, certified=True)

    with pytest.raises(AssertionError, match=complaint):
        testing.check_decoder(type("Broken", (decoder(exact),), {method: search}), codes=["hamming7"])


def test_a_decoder_can_hand_its_frames_on():
    def handed_on(self, llr):
        return seqdec.Decision(message=seqdec.load_decoder(self.code).decode(llr).message)

    with pytest.raises(AssertionError, match="undone twice"):
        testing.check_decoder(decoder(handed_on), codes=["ccsds-k7"])
    careful = decoder(lambda self, llr: handed_on(self, llr * (1.0 - 2.0 * self.code.inversion)))
    careful.name = "careful"
    testing.check_decoder(careful, codes=["ccsds-k7"])


def test_a_modest_decoder_passes_and_a_failure_sets_the_exit_status(cli):
    testing.check_decoder(Honest)
    seqdec.register(type("Boastful", (Honest,), {"name": "boastful", "exact": True}))
    printed = cli("check", "boastful")
    assert (printed.status, "FAILED" in printed.out) == (1, True)


@pytest.mark.parametrize(
    ("members", "complaint"),
    [
        ({"designed_distance": 4}, "a codeword has weight 3"),
        ({"multiply": lambda self, messages: np.repeat(1 - messages, 3, 1)}, "encode differs"),
        ({"solve": lambda self, words: words[:, :2]}, "does not undo"),
        ({"parity_check": np.eye(4, 6, dtype=np.uint8)}, "fails a parity check"),
    ],
)
def test_broken_codes_are_caught(members, complaint):
    family = type(
        "Triple",
        (seqdec.Code,),
        {"name": "triple", "build_generator": lambda self: np.repeat(np.eye(2), 3, 1)},
    )
    testing.check_code(family())
    with pytest.raises(AssertionError, match=complaint):
        testing.check_code(type("Broken", (family,), members)())


@pytest.mark.parametrize(
    ("send", "complaint"),
    [
        (lambda self, bits, value, rng: rng.normal(1 - 2.0 * bits), "LLRs promise"),
        (lambda self, bits, value, rng: -2 * rng.normal(1 - 2.0 * bits), "LLRs promise"),
        (lambda self, bits, value, rng: 2 * np.random.default_rng().normal(1 - 2.0 * bits), "same seed"),
    ],
)
def test_broken_channels_are_caught(send, complaint):
    with pytest.raises(AssertionError, match=complaint):
        testing.check_channel(type("Broken", (seqdec.Channel,), {"name": "broken", "send": send}))


@pytest.mark.parametrize(("base", "value"), [(seqdec.ComplexityBound, 24), (seqdec.ErrorBound, 1e-3)])
def test_a_false_proof_is_caught(base, value):
    members = {"name": "wishful", "compute": lambda *_: value, "decoder": lambda *_: "simplified-gda"}
    testing.check_bound(type("Estimate", (base,), {**members, "proved": lambda *_: False}), codes=["golay24"])
    with pytest.raises(AssertionError, match="measures"):
        testing.check_bound(
            type("Wishful", (base,), {**members, "proved": lambda *_: True}), codes=["golay24"]
        )
