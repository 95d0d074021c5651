"""The public catalogue of CRCs, frames that only a CRC protects, and masks that are unknown."""

import binascii
import warnings
import zlib

import numpy as np
import pytest
from crccheck.crc import ALLCRCCLASSES
from support import awkward_frames, best_costs, bits, noisy

import seqdec
from seqdec import SeqdecError, SeqdecWarning, testing
from seqdec.plugin import definition_of

DCI = {"family": "nr-polar", "link": "downlink", "message_bits": 39, "codeword_bits": 432}


def crc_of(name, data, octets, result):
    code = seqdec.load_code({"family": "uncoded", "message_bits": 8 * len(data), "crc": name})
    code = seqdec.load_code(definition_of(code))
    check = code.encode(np.unpackbits(np.frombuffer(data, np.uint8), bitorder=octets))[8 * len(data) :]
    return int("".join(map(str, check[:: -1 if result == "little" else 1])), 2)


def test_every_name_gives_the_check_value_of_greg_cooks_catalogue():
    assert len(ALLCRCCLASSES) >= 112
    for entry in ALLCRCCLASSES:
        orders = [
            "little" if reflected else "big" for reflected in (entry.reflect_input(), entry.reflect_output())
        ]
        with warnings.catch_warnings(action="ignore", category=SeqdecWarning):
            assert {crc_of(name, b"123456789", *orders) for name in entry._names} == {entry.check_result()}


def test_two_names_agree_with_pythons_own_library():
    data = np.random.default_rng(1).bytes(40)
    assert crc_of("crc32", data, "little", "little") == zlib.crc32(data)
    assert crc_of("xmodem", data, "big", "big") == binascii.crc_hqx(data, 0)


def test_a_name_that_sources_use_for_different_crcs_gets_a_warning():
    with pytest.warns(SeqdecWarning, match="KERMIT"):
        crc_of("CRC-16/CCITT", b"1", "big", "big")


def test_ads_b_has_the_parity_of_a_recorded_squitter_and_repairs_weak_bits():
    """The frame is the example of Junzi Sun's pyModeS, whose own CRC of it is zero."""
    code, frame = (
        seqdec.load_code("ads-b"),
        np.unpackbits(np.frombuffer(bytes.fromhex("8D4840D6202CC371C32CE0576098"), np.uint8)),
    )
    assert np.array_equal(code.encode(frame[:88]), frame)
    llr = np.tile(1.0 - 2.0 * frame, (2, 1))
    llr[0, 17] *= -0.3
    llr[1, [3, 100]] *= -0.4
    assert (seqdec.load_decoder(code).decode(llr).codeword == frame).all()


def test_no_code_at_all_has_the_error_rate_of_bpsk():
    experiment = {
        "code": {"family": "uncoded", "message_bits": 100},
        "ebn0_db": 4,
        "stop": {"max_frames": 2000},
    }
    low, high = seqdec.run(experiment, workers=1).simulations[0].bit_error_interval
    assert low < 0.0125 < high < 0.014


def test_a_crc_without_its_top_term_keeps_its_code_and_is_named():
    with pytest.warns(SeqdecWarning, match="0x1FFF409.*uncoded"):
        assert (
            seqdec.load_code(
                {"family": "cyclic", "codeword_bits": 112, "polynomial": "0xFFF409"}
            ).message_bits
            == 89
        )
    full = seqdec.load_code(
        {"family": "cyclic", "codeword_bits": 112, "polynomial": "0x1FFF409", "message_bits": 88}
    )
    assert np.array_equal(full.generator, seqdec.load_code("ads-b").generator)


@pytest.mark.parametrize("name", ["golay24", "hamming7", "ccsds-ldpc128", "ft8", "wifi-3-4"])
def test_a_size_that_follows_from_other_keys_is_taken_if_it_agrees(name):
    code = seqdec.load_code(name)
    sizes = {key: getattr(code, key) for key in ("message_bits", "codeword_bits")}
    for key in sizes.keys() - type(code.options).model_fields.keys():
        assert np.array_equal(seqdec.load_code(name, **{key: sizes[key]}).generator, code.generator)
        with pytest.raises(SeqdecError, match=f"{key}.*as {sizes[key]}, not 5"):
            seqdec.load_code(name, **{key: 5})


@pytest.mark.parametrize(
    "keys",
    [
        {"name": "lte-tbcc", "message_bits": 6},
        {"name": "lte-tbcc", "message_bits": 6, "send": [*range(29, 3, -1), 7]},
        {"name": "golay24", "shorten": 2},
        {"family": "polar", "codeword_bits": 32, "message_bits": 6, "bit_reversed": True},
        {"family": "nr-ldpc", "codeword_bits": 60, "message_bits": 6},
        {"family": "turbo", "generators": 15, "feedback": 13, "interleaver": [3, 1, 4, 0, 5, 9, 2, 6, 8, 7]},
    ],
    ids=str,
)
def test_an_unknown_mask_follows_the_message_and_is_decoded_exactly(keys):
    def with_mask(mask):
        return seqdec.load_code(
            keys, crc={"bits": 4, "polynomial": "0x13", "initial": "0xF", "final_xor": mask}
        )

    code, payload = with_mask("unknown"), bits("101100")
    assert np.array_equal(code.encode([*payload, 1, 0, 1, 1]), with_mask("0xB").encode(payload))
    llr = awkward_frames(code, np.random.default_rng(1))[:15]
    found = seqdec.load_decoder(seqdec.load_code(definition_of(code))).decode(llr)
    np.testing.assert_allclose(found.discrepancy, best_costs(code, llr), rtol=1e-5)
    assert np.array_equal(code.encode(found.message), found.codeword)
    testing.check_code(code)
    with pytest.raises(SeqdecError, match="unknown mask"):
        seqdec.load_decoder("bcjr", code).soft(llr)


@pytest.mark.parametrize("more", [{}, {"send": [*range(431, 1, -1)]}])
@pytest.mark.parametrize("decoder", ["ml", "scl"])
def test_an_unknown_rnti_is_found_and_counts_in_the_false_alarm(decoder, more):
    known, unknown = seqdec.load_code(DCI, rnti=0x4601, **more), seqdec.load_code(DCI, rnti="unknown", **more)
    messages, llr = noisy(known, 8, 5)
    found = seqdec.load_decoder(decoder, unknown).decode(llr)
    assert np.array_equal(found.message, np.hstack([messages, np.tile(bits(f"{0x4601:016b}"), (5, 1))]))
    logs = [seqdec.false_alarm(code, llr, found.codeword, log10=True) for code in (known, unknown)]
    np.testing.assert_allclose(logs[1] - logs[0], 16 * np.log10(2))
    testing.check_code(unknown)


@pytest.mark.parametrize("decoder", ["ml", "scl"])
def test_decode_names_the_rnti_that_fits(cli, decoder):
    np.save("dci.npy", noisy(seqdec.load_code(DCI, rnti=0x4601), 8, 6)[1])
    code = "nr-polar(link=downlink, message_bits=39, codeword_bits=432)"
    for rnti in ("0x1234", "0x4601"):
        said = cli(
            "decode",
            code,
            "dci.npy",
            "--set",
            f"rnti={rnti}",
            "--decoder",
            decoder,
            "--max-false-alarm",
            1e-9,
        ).err
        assert ("rnti 0x4601" in said) == (rnti == "0x1234") and "sign" not in said


def test_decode_names_the_mask_of_another_count_of_antenna_ports(cli):
    np.save("pbch.npy", noisy(seqdec.load_code("lte-pbch", crc="lte-crc16"), 12, 3)[1])
    assert "final_xor 0x0000" in cli("decode", "lte-pbch", "pbch.npy").err
