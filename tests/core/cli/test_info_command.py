import numpy as np
import pytest

import seqdec


@pytest.mark.parametrize("name", ["golay24", "lte-pbch"])
def test_the_stages_of_ml(cli, name):
    stages = seqdec.load_decoder("ml", seqdec.load_code(name)).stages
    facts = cli("info", name, "--format", "json").json
    assert facts["stages"] == [stage.name for stage in stages]
    table = cli("info", name).out
    for stage in stages:
        assert f"{stage.name}, with an effort of at most {stage.options.max_effort:,}" in table


def test_there_are_no_stages_if_ml_refuses(cli, monkeypatch):
    ml = type(seqdec.load_decoder(seqdec.load_code("hamming7")))
    monkeypatch.setattr(ml, "objection", lambda self, code: "it is too large")
    facts = cli("info", "hamming7", "--format", "json").json
    assert (facts["stages"], facts["not_applicable"]["ml"]) == ([], "it is too large")


def test_a_plugins_family_gets_its_distance_and_spectrum(cli, tmp_path):
    @seqdec.register
    class Triple(seqdec.Code):
        name = "triple"

        def build_generator(self):
            return np.repeat(np.eye(3), 3, axis=1)

    (tmp_path / "triple.yaml").write_text("family: triple")
    facts = cli("info", "triple.yaml", "--format", "json").json
    assert (facts["minimum_distance"], facts["weight_spectrum"]) == (3, {"3": 3, "6": 3, "9": 1})
    assert cli("spectrum", "triple.yaml", "--format", "csv").out.split() == [
        "weight,count",
        "3,3",
        "6,3",
        "9,1",
    ]
