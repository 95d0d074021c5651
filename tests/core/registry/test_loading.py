"""From names and overrides to plugins."""

import pytest

import seqdec

CODE = seqdec.load_code("golay24")


def test_a_decoders_name_after_the_code_is_not_ignored():
    with pytest.raises(seqdec.SeqdecError, match="name comes before the code"):
        seqdec.load_decoder(CODE, "osd")


def test_a_modified_code_does_not_pass_for_the_original(cli):
    modified = cli("info", "conv-2-1-6", "--set", "generators=[15,17]", "--format", "json").json
    assert (modified["code"], modified["free_distance"]) == ("conv-2-1-6 (modified)", 6)
    assert not {"description", "source"} & modified.keys()
    assert seqdec.load_code("conv-2-1-6", message_bits=60).title == "conv-2-1-6"
