"""What `seqdec decode` advises, and how many threads it takes."""

import subprocess
import sys
from pathlib import Path

import loky
import numpy as np
import pytest

import seqdec
from seqdec.receiver import workers

MASKED = {"family": "convolutional", "generators": [133, 171], "message_bits": 40}


@pytest.mark.parametrize(("flags", "works"), [([], True), (["--soft"], False)])
def test_an_unknown_mask_is_advised_only_where_it_works(cli, flags, works):
    def crc(mask):
        return {"polynomial": "x^8 + x^2 + x + 1", "final_xor": mask}

    messages = np.random.default_rng(1).integers(0, 2, (4, 40))
    np.save("a.npy", 4.0 - 8.0 * seqdec.load_code(MASKED, crc=crc("0x5A")).encode(messages))
    Path("code.yaml").write_text(str(MASKED | {"crc": crc(0)}))
    printed = cli("decode", "code.yaml", "a.npy", *flags)
    assert "final_xor 0x5A" in printed.err and ("unknown" in printed.err) == works
    assert (
        cli("decode", "code.yaml", "a.npy", "--set", f"crc={crc('unknown')}", *flags).status == 0
    ) == works


@pytest.mark.parametrize(("cores", "threads"), [(1, 0), (3, 3)])
def test_the_cores_are_counted_as_a_run_counts_them(monkeypatch, cores, threads):
    monkeypatch.setattr(loky, "cpu_count", lambda: cores)
    monkeypatch.setattr(workers, "_SECONDS_ALONE", 0)
    pool = workers.OrderedWork(lambda: lambda first, part: first, None, 1)
    assert list(pool.results([np.zeros((50, 1))], False)) == list(range(50))
    assert pool.workers == cores and min(threads, 1) <= pool.threads <= threads


def test_a_command_starts_without_what_it_may_not_need():
    script = "import sys, seqdec.cli; seqdec.cli.build_app(); assert 'numpy' not in sys.modules; "
    script += "import seqdec.receiver.decoding; assert 'loky' not in sys.modules"
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize(
    ("text", "flags", "advised"),
    [
        ("1 -1 2 -2 3\n" * 3, [], True),
        ("ff\n", ["--input-format", "hex"], True),
        ("1\n" * 40 + "1 -1\n", [], False),
        ("1\n" * 40 + '" of 21"\n', [], False),
    ],
)
def test_depuncturing_is_advised_by_the_kind_of_error_and_not_its_words(cli, text, flags, advised):
    Path("a.txt").write_text(text)
    assert seqdec.load_code("wifi-2-3", message_bits=8).codeword_bits == 21
    printed = cli("decode", "wifi-2-3", "a.txt", "--set", "message_bits=8", *flags)
    assert printed.status == 2 and ("add --depunctured" in printed.err) == advised
