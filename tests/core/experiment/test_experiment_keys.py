"""What an experiment's keys take, and the advice for common mistakes."""

import pytest
from support import counts

import seqdec

CODE = seqdec.load_code("golay24")


def test_an_experiment_takes_a_loaded_code():
    keys = {"ebn0_db": 2, "stop": {"max_frames": 200}}
    by_object, by_name = (seqdec.run({"code": code, **keys}, workers=1) for code in (CODE, "golay24"))
    assert counts(by_object) == counts(by_name)


@pytest.mark.parametrize(
    ("keys", "advice"),
    [
        ({"ebn0_db": "1:5:1"}, "start:step:stop"),
        ({"code": "bch"}, "is a family"),
        ({"decoders": ["osd(order=1)"]}, "go in a mapping"),
        ({"channel": {"name": "bsc", "crossover": 0.1}}, "sweep it"),
    ],
)
def test_the_message_says_what_to_write(keys, advice):
    with pytest.raises(seqdec.SeqdecError, match=advice):
        seqdec.run({"code": "golay24", "ebn0_db": 1, **keys})


def test_a_bad_override_is_not_blamed_on_the_file(cli):
    assert "--set, which changes the code: seed" in cli("run", "paper-fig3", "--set", "seed=3").err
