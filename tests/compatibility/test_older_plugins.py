"""Plugins as they were written for 0.1 and 0.2."""

import numpy as np
import pytest
from scipy import sparse
from support import noisy

import seqdec
from seqdec.compat.names import effort_unit_of
from seqdec.testing import check_code, check_decoder

GOLAY = seqdec.load_code("golay24")
LLR = noisy(GOLAY, 1, 20)[1]
FIELDS = ("message", "codeword", "discrepancy", "effort", "certified", "exhausted")


class Plain(seqdec.Decoder):
    name = "plain"

    class Options(seqdec.Options):
        steps: int = 1

    def best(self, llr, effort):
        signs = 1 if self.code.inversion is None else 1.0 - 2.0 * self.code.inversion
        result = seqdec.load_decoder(self.code).decode(llr * signs)
        codeword = self.code.multiply(np.atleast_2d(result.message)).reshape(result.codeword.shape)
        fields = vars(result) | {"codeword": codeword, "effort": result.effort * 0 + effort}
        return [fields[name] for name in FIELDS]

    def search(self, llr):
        return seqdec.Decision(message=self.best(llr, 0)[0], effort=1)


class WithShortcuts(Plain):
    def search_unchecked(self, llr):
        return super().search_unchecked(llr) or (self.best(llr, 2) if len(llr) < 10 else None)

    def search_frame(self, llr):
        return self.best(llr, 3)


def test_the_shortcuts_still_answer():
    decoder, best = WithShortcuts(GOLAY), seqdec.load_decoder(GOLAY).decode(LLR)
    for rows, effort in [(slice(None), 1), (slice(5), 2), (0, 3)]:
        result = decoder.decode(LLR[rows])
        assert np.all(result.effort == effort) and np.array_equal(result.codeword, best.codeword[rows])
    assert WithShortcuts(GOLAY, max_false_alarm=0.5).decode(LLR[0]).effort == 1


def test_a_shortcut_does_not_bypass_a_later_search():
    class Later(WithShortcuts):
        def search(self, llr):
            return seqdec.Decision(message=self.best(llr, 0)[0], effort=4)

    assert Later(GOLAY).decode(LLR[0]).effort == 4 and Later(GOLAY).decode(LLR[:5]).effort[0] == 4


@pytest.mark.parametrize(
    "members",
    [
        {"search_frame": lambda self, llr: (llr < 0).astype(np.uint8)},
        {"search_frame": lambda self, llr, depth: 0},
        {"search_unchecked": True},
        {"search_within": lambda self, radius: 0},
        {"effort_unit": 3},
    ],
    ids=lambda members: next(iter(members)),
)
def test_a_later_name_may_mean_something_else(members):
    kind = type("Older", (Plain,), members)
    assert kind(GOLAY).decode(LLR[0]).effort == kind(GOLAY, max_false_alarm=0.5).decode(LLR[0]).effort == 1
    assert effort_unit_of(kind(GOLAY)) == "branch metrics"


def test_options_of_any_base_gain_the_cores():
    assert Plain(GOLAY, steps=2, max_false_alarm=1e-9).decode(LLR).failed.all()
    check_decoder(Plain, codes=["hamming7"])


@pytest.mark.parametrize(
    "own",
    [True, lambda self: 1, property(lambda self: sparse.csr_array(self.parity_check)), [[0, 1], [1, 2]]],
    ids=["flag", "method", "from parity_check", "lists"],
)
def test_a_family_may_have_sparse_checks_of_its_own(own):
    members = {"name": "older", "build_generator": lambda self: [[1, 1, 1]], "sparse_checks": own}
    code = type("Older", (seqdec.Code,), members)()
    assert code.parity_check.tolist() == [[1, 0, 1], [0, 1, 1]]
    check_code(code)
