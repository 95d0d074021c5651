"""The writer of rows, against the standard library's."""

import csv
import io
import json
import random

import numpy as np
import pytest

from seqdec.files.text.rows import Words, as_csv, as_json
from seqdec.reports.rows import to_csv


@pytest.mark.parametrize("seed", range(5))
def test_csv_is_what_the_standard_library_writes(seed):
    rng = random.Random(seed)

    def value():
        text = "".join(rng.choices("a ,\"'\r\n\té\udcff=", k=rng.randrange(5)))
        return rng.choice([f"a{text}", "", None, rng.gauss() * 1e-20, -rng.getrandbits(80)])

    for _ in range(50):
        row, expected = {"a": value(), 'b,"': value(), "c": value()}, ""
        for line in row, row.values():
            csv.writer(text := io.StringIO()).writerow(line)
            expected += text.getvalue().removesuffix("\r\n") + "\n"
        assert to_csv([row]) == expected


def test_lists_and_arrays_give_the_same_text():
    lists = {"n": [1, -2], "ok": [True, False], "bits": ["01", None]}
    words = Words(np.array([[0, 1], [1, 1]], np.uint8), missing=np.array([False, True]))
    arrays = {"n": np.array(lists["n"]), "ok": np.array(lists["ok"]), "bits": words}
    assert as_csv(lists) == as_csv(arrays) == (b"n,ok,bits\n", b"1,true,01\n-2,false,\n")
    assert as_json(lists) == as_json(arrays)
    opening, rows = as_json(lists)
    assert json.loads(opening + rows[1:] + b"]")[1] == {"n": -2, "ok": False, "bits": None}
