"""What the conformance checks allow, and what they only note."""

import numpy as np
import pytest
from scipy.sparse import csr_array

import seqdec
from seqdec import testing

HAMMING = np.array([[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]], np.uint8)
REDUNDANT = np.vstack([HAMMING, HAMMING[0] ^ HAMMING[1]])


def family(**members):
    members |= {"name": "mine", "build_generator": lambda self: seqdec.gf2.null_space(HAMMING)}
    return type("Mine", (seqdec.Code,), members)()


def test_redundant_checks_pass():
    testing.check_code(family(parity_check=REDUNDANT))
    testing.check_code(family(sparse_checks=csr_array(REDUNDANT)))


@pytest.mark.parametrize(
    ("rows", "complaint"),
    [
        (REDUNDANT[[0, 1, 3]], "has rank 2"),
        (np.roll(HAMMING, 1, axis=1), "fails a parity check"),
        (HAMMING[:, :6], "has shape"),
        (3 * HAMMING, "only ones"),
    ],
)
def test_wrong_sparse_checks_fail(rows, complaint):
    with pytest.raises(AssertionError, match=f"sparse checks hold.*{complaint}"):
        testing.check_code(family(sparse_checks=csr_array(rows), parity_check=HAMMING))


def qpsk(energy=1.0, **members):
    def send(self, codewords, value, rng):
        snr = energy * 10 ** (value / 10)
        pairs = codewords.reshape(len(codewords), -1, 4)
        return rng.normal(4 * snr * (1.0 - 2.0 * pairs), np.sqrt(8 * snr)).reshape(codewords.shape)

    return type("Mine", (seqdec.Channel,), {"name": "mine", "send": send, **members})


@pytest.mark.parametrize(("energy", "side"), [(0.5, "less"), (0.25, "less"), (2, "more")])
def test_a_wrong_energy_is_noted(energy, side, cli):
    seqdec.register(qpsk(energy))
    [note] = [row["note"] for row in cli("check", "mine", "--format", "json").json if row["note"]]
    assert f"dB {side} information" in note
    assert "note" in cli("check", "mine").out


@pytest.mark.parametrize("channel", ["awgn", "bsc", "bec", "rayleigh", qpsk()])
def test_a_true_energy_is_not(channel, capsys):
    testing.check_channel(channel)
    assert not capsys.readouterr().err


def test_a_channel_is_checked_on_a_code_that_it_takes():
    picky = qpsk(objection=lambda self, code: None if code.codeword_bits == 24 else "it needs 24 bits")
    with pytest.raises(seqdec.SeqdecError, match="name a code"):
        testing.check_channel(picky)
    testing.check_channel(picky, codes=["golay24"])


def test_an_objection_that_is_ignored_is_reported():
    with pytest.warns(seqdec.SeqdecWarning, match="`objection` of the channel mine is ignored"):
        testing.check_channel(qpsk(objection=lambda self, other: None))


class Plain(seqdec.Decoder):
    name = "plain"

    def search(self, llr):
        return seqdec.Decision(message=self.code.solve((llr < 0).astype(np.uint8)))


def test_soft_output_needs_no_confidence(cli):
    @seqdec.register
    class Soft(Plain):
        def search_soft(self, llr, prior):
            return seqdec.SoftResult(message_llr=1.0 - 2.0 * self.search(llr).message, codeword_llr=llr)

    rows = cli("check", "plain", "--code", "hamming7", "--format", "json").json
    assert [row["passed"] for row in rows if row["check"].startswith("soft")] == [True]
    assert any("ignores `prior`" in str(row["note"]) for row in rows)


def test_soft_output_that_uses_the_prior_gets_no_note(capsys):
    testing.check_decoder("bcjr", codes=["hamming7"])
    assert not capsys.readouterr().err


@pytest.mark.parametrize("hook", ["search_list", "search_soft"])
def test_an_optional_search_may_refuse_but_not_answer_wrongly(hook, capsys):
    def refuse(self, llr, other):
        raise seqdec.SeqdecError("plain gives none")

    testing.check_decoder(type("Older", (Plain,), {hook: refuse}), codes=["hamming7"])
    assert "not offered for this code: plain gives none" in capsys.readouterr().err
    with pytest.raises(AssertionError, match="must return a seqdec"):
        testing.check_decoder(type("Wrong", (Plain,), {hook: lambda *_: None}), codes=["hamming7"])


def test_a_search_within_that_is_never_called_is_noted(capsys):
    class Limited(Plain):
        def search_within(self, llr, limits):
            return Plain.search(self, llr)

    class Below(Limited):
        def search(self, llr):
            return super().search(llr)

    testing.check_decoder(Below, codes=["hamming7"])
    assert "search_within" in capsys.readouterr().err


def test_the_sparse_code_fails_only_a_decoder_that_takes_no_other(capsys):
    class Older(Plain):
        def search(self, llr):
            assert not self.code.title.startswith("sparse")
            return super().search(llr)

    class Iterative(Older):
        def objection(self, code):
            return "it needs checks" if code.sparse_checks is None else None

    testing.check_decoder(Older)
    assert "AssertionError" in capsys.readouterr().err
    with pytest.raises(AssertionError, match="one redundant"):
        testing.check_decoder(Iterative)
