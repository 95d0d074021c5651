import csv
import json
from math import comb

import numpy as np
import pytest
from random_codes import random_crc, random_wrapped_code
from support import ROOT, all_codewords, convolutional, random_block_code, random_convolutional_code

import seqdec
from seqdec_plugins.decoders.bidirectional import Bidirectional
from seqdec_plugins.decoders.guided_osd import GuidedOsd
from seqdec_plugins.decoders.list_viterbi import ListViterbi
from seqdec_plugins.decoders.polar_search import PolarSearch
from seqdec_plugins.theory import weight_spectrum
from seqdec_plugins.weights import counting, information_sets, spectrum
from seqdec_plugins.weights.counting import count_weights
from seqdec_plugins.weights.enumeration import Enumeration
from seqdec_plugins.weights.information_sets import InformationSets
from seqdec_plugins.weights.listing import list_words
from seqdec_plugins.weights.trellis_pass import TrellisPass

PAC = {16: 3120, 18: 2696, 20: 95828}


def random_code(seed):
    rng = np.random.default_rng(seed)
    match seed % 6:
        case 0:
            return random_block_code(rng, 12, [4, 14, 150][seed // 6 % 3])
        case 1:
            return random_convolutional_code(rng)
        case 2 | 3:
            return random_wrapped_code(rng, ["block", "convolutional"][seed % 2])
        case 4:
            keys = {"family": "nr-polar", "message_bits": 12, "codeword_bits": int(rng.integers(26, 150))}
        case _:
            keys = {"family": "bch", "codeword_bits": 31, "message_bits": 11, "crc": random_crc(rng, 3)}
            keys |= {"message_bits": 8, "send": [*rng.permutation(31)[3:], *rng.integers(0, 31, 5)]}
    return seqdec.load_code(keys)


def brute_force(code):
    words = all_codewords(code)
    return np.bincount((words ^ words[0]).sum(axis=1, dtype=int), minlength=code.codeword_bits + 1).tolist()


def occurring(counts):
    return {weight: count for weight, count in enumerate(counts) if weight and count}


@pytest.mark.parametrize("seed", range(36))
def test_every_method_matches_brute_force(seed, monkeypatch):
    monkeypatch.setattr(information_sets, "_MAX_TABLE", [1, 20, 100, 2**16][seed // 6 % 4])
    code = random_code(seed)
    expected = brute_force(code)
    distance = min(occurring(expected))
    decoders = [kind(code) for kind in (GuidedOsd, PolarSearch)]
    decoders += [decoder for kind in (ListViterbi, Bidirectional) if (decoder := if_it_applies(kind, code))]
    methods = [Enumeration(code), InformationSets(code), TrellisPass(code, 10**10)]
    for up_to in {distance - 1, distance, min(distance + 3, code.codeword_bits), code.codeword_bits}:
        for method in methods:
            if method.price(up_to) < 10**8:
                assert method.count(up_to) == expected[: up_to + 1], method
        for decoder in decoders:
            assert list_words(decoder, up_to, 10**10)[0] == expected[: up_to + 1], decoder.name
        assert weight_spectrum(code, up_to=up_to) == occurring(expected[: up_to + 1])


def if_it_applies(kind, code):
    try:
        return kind(code)
    except seqdec.SeqdecError:
        return None


@pytest.mark.parametrize("seed", range(12))
def test_any_budget_gives_true_counts(seed, monkeypatch):
    monkeypatch.setattr(counting, "_SMALL_EFFORT", 100)
    code = random_code(seed)
    expected = brute_force(code)
    for budget in (1, 1000, 10**5):
        for found in count_weights(code, None, budget):
            assert found.counts == occurring(expected[: found.complete_to + 1])


def reed_muller(order):
    return {"family": "reed-muller", "order": order, "variables": 7}


def extended_bch(message_bits):
    return {"family": "bch", "codeword_bits": 127, "message_bits": message_bits, "extended": True}


@pytest.mark.parametrize(
    ("code", "counts"),
    [
        ("pac128", PAC),  # As an independent random search found.
        (reed_muller(3), {16: 94488}),  # OEIS A110845
        (reed_muller(2), {32: 10668}),  # OEIS A006006
        (extended_bch(36), {32: 10668, 36: 16256}),  # OEIS A151411
        (extended_bch(106), {8: 774192, 10: 105598976, 12: 11361676032}),  # OEIS A151562
        ({"family": "quadratic-residue", "prime": 71, "extended": True}, {12: 2982, 16: 214065}),  # A120373
        ({"family": "quadratic-residue", "prime": 79, "extended": True}, {16: 97565}),  # OEIS A145659
    ],
)
def test_known_spectra(code, counts):
    assert weight_spectrum(seqdec.load_code(code), up_to=max(counts)) == counts


def crc_rows():
    lines = (ROOT / "tests/data/crc-convolutional-spectra.csv").read_text().splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


@pytest.mark.parametrize("row", crc_rows(), ids=lambda row: "-".join(list(row.values())[:4]))
def test_convolutional_codes_with_a_crc(row):
    bits = int(row["crc"], 8).bit_length() - 1
    keys = {"crc": {"bits": bits, "polynomial": row["crc"]}} if bits else {}
    generators = [row["first"], row["second"]]
    code = convolutional(generators, int(row["message_bits"]), termination=row["termination"], **keys)
    counts = dict(map(int, pair.split(":")) for pair in row["counts"].split())
    assert weight_spectrum(code, up_to=max(counts)) == counts


def test_huge_counts_are_exact():
    """Each message bit is sent twice, so the counts are binomial."""
    code = convolutional([1, 1], 150)
    assert weight_spectrum(code) == {2 * ones: comb(150, ones) for ones in range(1, 151)}


def test_a_short_budget_is_an_error():
    with pytest.raises(seqdec.SeqdecError, match=r"complete only up to weight \d+, not 30"):
        weight_spectrum(seqdec.load_code("pac128"), up_to=30, max_effort=1e7)


@pytest.mark.parametrize(
    "keys", [{"up_to": -1}, {"up_to": 2.5}, {"up_to": "8"}, {"max_effort": 0}, {"max_effort": float("nan")}]
)
def test_bad_arguments_are_named(keys):
    with pytest.raises(seqdec.SeqdecError, match=next(iter(keys))):
        weight_spectrum(seqdec.load_code("golay24"), **keys)


def test_the_command(cli):
    assert "whole spectrum" in cli("spectrum", "golay24").out
    assert (
        cli("spectrum", "golay24", "--up-to", 12, "--format", "csv").out == "weight,count\n8,759\n12,2576\n"
    )
    assert cli("spectrum", "golay24", "--up-to", 7, "--format", "csv").out == "weight,count\n"
    shortened = json.loads(
        cli("spectrum", "golay24", "--up-to", 9, "--set", "shorten=1", "--format", "json").out
    )
    assert shortened["spectrum"] == [{"weight": 8, "count": 506}]
    assert (shortened["complete_to"], shortened["whole"]) == (9, False)


def test_the_command_says_where_the_budget_ended(cli):
    status, out, err = cli("spectrum", "pac128", "--up-to", 30, "--max-effort", "3e7", "--format", "json")
    found = json.loads(out)
    assert status == 1
    assert 16 <= found["complete_to"] < 22
    assert {row["weight"]: row["count"] for row in found["spectrum"]} == {
        weight: count for weight, count in PAC.items() if weight <= found["complete_to"]
    }
    assert f"complete up to weight {found['complete_to']}" in err


def test_bounds_from_the_low_weights_are_estimates():
    code, union = seqdec.load_code("pac128"), seqdec.load_bound("union")
    assert code.analyse()["weight_spectrum"].items() >= PAC.items()
    assert not union.proved(code)
    given = seqdec.load_code("pac128", spectrum=PAC)
    assert union.evaluate(code, 7) == pytest.approx(union.evaluate(given, 7), rel=1e-3)
    assert seqdec.load_bound("tangential-sphere").evaluate(code, 3) < union.evaluate(code, 3)


def test_a_family_that_has_only_a_generator(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(spectrum, "QUICK_EFFORT", 10**7)

    @seqdec.register
    class Thrice(seqdec.Code):
        name = "thrice-forty"

        def build_generator(self):
            return np.tile(np.eye(40, dtype=np.uint8), 3)

    path = tmp_path / "thrice.yaml"
    path.write_text("family: thrice-forty\n")
    assert cli("spectrum", path, "--up-to", 7, "--format", "csv").out == "weight,count\n3,40\n6,780\n"
    assert json.loads(cli("info", path, "--format", "json").out)["minimum_distance"] == 3
