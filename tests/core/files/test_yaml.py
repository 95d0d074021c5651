from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import seqdec
from seqdec.experiment.loading import load_experiments
from seqdec.files.yaml.reader import parse_yaml

CODE = "# Café\nfamily: convolutional\ngenerators: [0133, 0171]\npuncture: 0111\nmessage_bits: 1e2\n"


def write(content, name="file.yaml"):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


@pytest.mark.parametrize(
    "content",
    [
        CODE,
        *(CODE.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")),
        CODE.replace("\n", "\r\n"),
        CODE.upper().replace("_", "-"),
        CODE.replace("1e2", "0100"),
        "---\n" + CODE.replace(": ", ":\u00a0") + "...\n",
    ],
)
def test_a_code_means_what_its_author_meant(content):
    code = seqdec.load_code(write(content))
    assert (code.describe()["taps"][:16], code.options.puncture, code.message_bits) == (
        "1011011, 1111001",
        "0111",
        100,
    )


def test_rows_of_bits_keep_their_zeros():
    code = seqdec.load_code(write("family: linear\ngenerator:\n  - 0110\n  - 1001\n  - 0 0 1 1\n"))
    assert code.generator.tolist() == [[0, 1, 1, 0], [1, 0, 0, 1], [0, 0, 1, 1]]


BOMB = "a0: &a0 [x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"a{i}: &a{i} [{', '.join([f'*a{i - 1}'] * 9)}]\n" for i in range(1, 12)
)
START = "code: golay24\nebn0_db: 3\n"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (START + "Ebn0_dB: 4\n", "line 3: the key 'ebn0_db' is given twice, first on line 2"),
        (START + "decodrs: [ml]\n", "line 3: decodrs: unknown key. Did you mean 'decoders'"),
        (
            START + "stop:\n  frame_errors: 5\n  max_frame: 9\n",
            "line 5: max_frame: unknown key. Did you mean 'max_frames'",
        ),
        (START + "stop: {max_frames: 2.5}\n", "line 3: max_frames: expected a valid integer"),
        (START + "stop: {max_frames: 5, min_frames: 9}\n", "line 3: .*above max_frames"),
        (START + "decoders: [mlsda]\n", "line 3: decoders: mlsda does not apply to golay24"),
        (START + "decoders: [ml, ML]\n", "ml is listed twice"),
        (START + "decoders:\n  - name: osd\n    order: -1\n", "line 5: order"),
        (START + "bounds: [chernof]\n", "line 3: bounds: unknown bound 'chernof'. Did you mean 'chernoff'"),
        (START + "channel: bsc\nbounds: [union]\n", "line 4: .*awgn only"),
        (START + "crossover: 0.1\n", "awgn is swept by one of"),
        ("ebn0_db: 3\ncode: golay\n", "line 2: unknown code 'golay'"),
        ("code: golay24\n", "found none"),
        ("ebn0_db: 3\n", "code: this key is required"),
        (START + "seed: !!python/object/apply:os.getpid []\n", "line 3: the tag .* is not allowed"),
        (START + "stop:\n\tmax_frames: 5\n", "line 4: .*not tabs"),
        (START + "---\n" + START, "second YAML document"),
        (START + "seed: &a [*a]\n", "refers to nothing"),
        (START + "seed: " + "[" * 40, "limit of 32 levels"),
        (BOMB, "aliases expanded"),
        ("", "found nothing"),
        (b"\x89PNG\r\n\x1a\n\x00\x00", "not a YAML text"),
    ],
    ids=lambda value: repr(value[-30:]),
)
def test_errors_give_the_file_line_and_cause(content, message):
    with pytest.raises(seqdec.SeqdecError, match=f"file.yaml.*{message}"):
        load_experiments(write(content), {})


def test_files_are_found_beside_the_file_that_names_them():
    Path("sub/codes").mkdir(parents=True)
    write("1 1 1\n", "sub/codes/h.txt")
    write("family: linear\nparity_check: h.txt\n", "sub/codes/even.yaml")
    assert (
        load_experiments(write("code: codes/even.yaml\nebn0_db: 1\n", "sub/run.yaml"), {}).code.message_bits
        == 2
    )


def test_a_code_that_names_itself():
    with pytest.raises(seqdec.SeqdecError, match="refers to itself"):
        seqdec.load_code(write("name: file.yaml\n"))


def test_anchors_and_merges():
    experiment = load_experiments(
        write(START + "decoders:\n  - &a {name: osd, order: 1}\n  - {<<: *a, order: 3}\n"), {}
    )
    assert [decoder.options.order for decoder in experiment.decoders] == [1, 3]


@given(st.text(" \n:-[]{},&*!|>'\"#?ab01.", max_size=40) | st.text(max_size=20))
def test_any_text_parses_or_is_explained(text):
    with suppress(seqdec.SeqdecError):
        assert isinstance(parse_yaml(text), dict | list | str | int | float | None)


VALUES = st.recursive(
    st.none()
    | st.booleans()
    | st.integers(-2, 40)
    | st.floats()
    | st.sampled_from(["", "0110", "x", "1:2", "ml", "a\0/b", "9" * 5000]),
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["name", "start", "file", "1"]), inner, max_size=2)
    ),
    max_leaves=5,
)
DEFINITIONS = [
    (
        {"family": "convolutional", "generators": [7, 5], "message_bits": 6},
        "family generators notation memory message_bits termination feedback puncture invert spectrum name",
    ),
    ({"family": "linear"}, "generator parity_check extended"),
    ({"family": "cyclic", "codeword_bits": 7, "polynomial": 13}, "polynomial codeword_bits"),
]


@pytest.mark.filterwarnings("ignore::seqdec.SeqdecWarning")
@pytest.mark.parametrize(
    ("definition", "key"), [(definition, key) for definition, keys in DEFINITIONS for key in keys.split()]
)
@given(VALUES)
def test_any_value_gives_a_working_code_or_is_explained(definition, key, value):
    with suppress(seqdec.SeqdecError):
        code = seqdec.load_code({**definition, key: value})
        assert code.generator.shape == (code.message_bits, code.codeword_bits)


@pytest.mark.parametrize(
    "key", ["code", "channel", "ebn0_db", "decoders", "bounds", "stop", "seed", "reference", "experiments"]
)
@given(VALUES)
def test_any_value_gives_an_experiment_or_is_explained(key, value):
    with suppress(seqdec.SeqdecError):
        assert load_experiments(
            {key: value} if key == "experiments" else {"code": "hamming7", "ebn0_db": 1, key: value}, {}
        )


def test_an_empty_value_is_the_default():
    experiment = load_experiments(write(START + "description:\nseed:\ndecoders:\n"), {})
    assert (experiment.seed, experiment.decoders[0].name) == (0, "ml")


def test_text_in_a_legacy_code_page_is_noticed():
    with pytest.warns(seqdec.SeqdecWarning, match="not UTF-8"):
        load_experiments(write((START + "description: Café\n").encode("cp1252")), {})
