import io
import struct
import zlib
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from octave_files import octave_text

import seqdec
from seqdec.files.matrices import read_matrix

# The last check is the sum of the first two.
H = np.array(
    [[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1], [0, 1, 1, 0, 1, 1, 0]], np.uint8
)


def alist(matrix, padded=True, gap=" "):
    sides = [[(np.flatnonzero(line) + 1).tolist() for line in side] for side in (matrix.T, matrix)]
    most = [max(map(len, side)) for side in sides]
    lines = [matrix.shape[::-1], most, *([len(ones) for ones in side] for side in sides)]
    lines += [
        ones + [0] * (width - len(ones)) * padded
        for side, width in zip(sides, most, strict=True)
        for ones in side
    ]
    return "\n".join(gap.join(map(str, line)) for line in lines)


def dense(matrix, gap, end="\n"):
    return "".join(gap.join(map(str, row)) + end for row in matrix)


def octave_sparse_logical(matrix):
    """With the class uint8 and the flag for logical, as Octave writes it."""
    data = bytearray(saved(scipy.io.savemat, {"checks": scipy.sparse.csc_array(matrix.astype(float))}))
    data[144:146] = 9, 2
    element = zlib.compress(data[128:])
    return bytes(data[:128]) + struct.pack("<2I", 15, len(element)) + element


def saved(save, *arguments, **keywords):
    save(file := io.BytesIO(), *arguments, **keywords)
    return file.getvalue()


FORMS = {
    "alist": alist,
    "unpadded alist": lambda m: alist(m, padded=False),
    "alist with tabs and comments": lambda m: (
        "# A code\n% by someone\n" + alist(m, gap="\t").replace("\n", "\t\r\n")
    ),
    "spaces": lambda m: dense(m, " ", " \n"),
    "commas": lambda m: dense(m, ",").rstrip(),
    "semicolons in UTF-16": lambda m: dense(m, ";", "\r\n").encode("utf-16"),
    "no separator": lambda m: dense(m, ""),
    "titled": lambda m: "# Parity checks\n\n" + dense(m, ", "),
    "Octave": lambda m: octave_text(H=m),
    "Octave logical": lambda m: octave_text(H=m.astype(bool)),
    "Octave sparse": lambda m: octave_text(H=scipy.sparse.csc_array(m)),
    "savetxt": lambda m: saved(np.savetxt, m),
    "MATLAB source": lambda m: "H = [" + dense(m, " ", "; ")[:-2] + "];",
    "printed": lambda m: str(m),
    "npy": lambda m: saved(np.save, np.asfortranarray(m, float)),
    "npz": lambda m: saved(np.savez_compressed, H=m.astype(bool)),
    **{
        f"{kind} npz": lambda m, kind=kind: saved(
            scipy.sparse.save_npz, scipy.sparse.coo_array(m).asformat(kind)
        )
        for kind in ("csc", "csr", "coo", "bsr", "dia")
    },
}
# Each of these starts a process, so they get fixed cases.
MATLAB_FORMS = {
    "v4": lambda m: saved(scipy.io.savemat, {"H": m.astype(float), "note": "text"}, format="4"),
    "sparse v4": lambda m: saved(
        scipy.io.savemat, {"H": scipy.sparse.csc_array(m.astype(float))}, format="4"
    ),
    "logical": lambda m: saved(scipy.io.savemat, {"H": m.astype(bool)}, do_compression=True),
    "Octave's sparse logical": lambda m: octave_sparse_logical(m),
    "mat": lambda m: saved(scipy.io.savemat, {"H": m, "n": 7, "note": "text"}, do_compression=True),
    "sparse mat": lambda m: saved(scipy.io.savemat, {"H": scipy.sparse.csc_array(m.astype(float))}),
}


def write(content, name="matrix.txt"):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return Path(name)


@pytest.mark.parametrize("form", FORMS)
@given(
    arrays(np.uint8, st.tuples(st.integers(1, 12), st.integers(2, 12)), elements=st.integers(0, 1)).filter(
        np.any
    )
)
def test_every_form_round_trips(form, matrix):
    assert np.array_equal(read_matrix(write(FORMS[form](matrix))), matrix)


@pytest.mark.parametrize("form", MATLAB_FORMS)
def test_matlab_files(form):
    assert np.array_equal(read_matrix(write(MATLAB_FORMS[form](H))), H)


def test_a_matlab_file_that_crashes_scipy_is_explained():
    data = bytearray(saved(scipy.io.savemat, {"H": H}))
    data[176] = 0x7F  # The type code of the values.
    with pytest.raises(seqdec.SeqdecError, match="damaged"):
        read_matrix(write(bytes(data)))


def test_redundant_checks_and_the_role_come_from_the_user():
    write(alist(H))
    code = seqdec.load_code({"family": "linear", "parity_check": "matrix.txt"})
    assert code.message_bits == 4
    assert not (code.generator @ H.T % 2).any()
    with pytest.raises(seqdec.SeqdecError, match="dependent"):
        seqdec.load_code({"family": "linear", "generator": "matrix.txt"})
    with pytest.raises(seqdec.SeqdecError, match="parity_check"):
        seqdec.load_code("matrix.txt")


@pytest.mark.parametrize(
    ("name", "save"),
    [("both.mat", scipy.io.savemat), ("both.npz", lambda file, both: np.savez(file, **both))],
)
def test_several_arrays_need_a_name(name, save):
    write(saved(save, {"G": H[:2], "H": H}), name)
    with pytest.raises(seqdec.SeqdecError, match="G, H; add :NAME"):
        read_matrix(Path(name))
    assert np.array_equal(read_matrix(Path(f"{name}:H")), H)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1 0 1\n1 0\n", "line 2 has 2 bits, and line 1 has 3"),
        ("1 0 1\n1 2 0\n", "line 2: '2' is not 0 or 1"),
        ("1 0 1\n1 x 0\n", "line 2: 'x'"),
        ("l 0 1 1\n1 1 0 0\n", "line 1"),
        ("#REF!,0,1\n1,1,0\n", "line 1: '#REF!'"),
        ("", "empty"),
        ("3 2 4\n1 2\n1 1 1\n2 1\n1 3\n1 1\n2 2\n1 3 2 1\n3 2\n", r"GF\(4\). Only binary"),
        ("3 2\n1 2\n1 1 1\n2 1\n1 3\n1 1\n2 2\n1 3 2 1\n3 2\n", "Only binary"),
        ("A matrix, in\n3 lines of places.\n16 45 73\n25 51 62\n1 44 45\n", "list the places of the ones"),
        ("0 1 -1 0\n2 0 0 -1\n", "columns, rows and block size"),
        ("4 2 3\n0 1 -1 0\n", "needs 2 rows of 4 shifts"),
        ("2 1 99999\n0 1\n", "past the limit"),
        (octave_text(H=H)[:-20], "H is damaged or cut short"),
        (octave_text(G=H[:, :5], H=H), "G, H; add :NAME"),
        ("999999999 999999999\n3 6\n", "past the limit"),
        (alist(H)[:-9], "cut short"),
        (alist(H).replace("\n1 2 0\n", "\n1 3 0\n"), "disagree"),
        (saved(np.save, H * 3), "row 1, column 1 is 3"),
        (saved(np.save, H)[:-5], "cut short"),
        (saved(np.save, H).replace(b"(4, 7), }" + b" " * 12, b"(4000000, 7000000), }"), "past the limit"),
        (saved(np.save, np.array([print], object)), "real numbers"),
        (b"MATLAB 7.3".ljust(124) + b"\0\2IM", "-v7"),
    ],
    ids=lambda value: repr(value[:20]),
)
def test_bad_matrices(content, message):
    with pytest.raises(seqdec.SeqdecError, match=f"matrix.txt: .*{message}"):
        read_matrix(write(content))


@pytest.mark.parametrize("form", FORMS)
@given(st.lists(st.tuples(st.floats(0, 1, exclude_max=True), st.binary(max_size=2)), min_size=1, max_size=3))
@pytest.mark.filterwarnings("ignore::seqdec.SeqdecWarning")
def test_a_damaged_file_gives_a_matrix_or_is_explained(form, changes):
    data = bytearray(write(FORMS[form](H)).read_bytes())
    for share, replacement in changes:
        data[int(share * len(data)) : int(share * len(data)) + 1] = replacement
    with suppress(seqdec.SeqdecError):
        assert read_matrix(write(bytes(data))).max() <= 1


@pytest.mark.parametrize("name", ["codes.mat", "codes.txt"])
def test_one_of_octaves_arrays(name):
    write(octave_text(G=H[:2], n=7, H=H), name)
    assert np.array_equal(read_matrix(Path(f"{name}:H")), H)
    with pytest.raises(seqdec.SeqdecError, match="no array named 'K'"):
        read_matrix(Path(f"{name}:K"))
    with pytest.warns(seqdec.SeqdecWarning, match="G, H are stacked; add :NAME"):
        assert np.array_equal(read_matrix(Path(name)), np.vstack([H[:2], H]))


def test_a_name_that_chooses_nothing_is_mentioned():
    write(dense(H, " "), "ascii.mat")
    with pytest.warns(seqdec.SeqdecWarning, match=":H is ignored"):
        assert np.array_equal(read_matrix(Path("ascii.mat:H")), H)


def test_several_saves_into_one_file():
    path = write(saved(np.save, H[:2]) + saved(np.save, H), "both.npy")
    with pytest.warns(seqdec.SeqdecWarning, match="first of 2 arrays"):
        assert np.array_equal(read_matrix(path), H[:2])
    assert np.array_equal(read_matrix(Path("both.npy:2")), H)


def test_a_quasi_cyclic_base_matrix():
    """The places are those in MathWorks' example for ldpcQuasiCyclicMatrix."""
    matrix = read_matrix(write("4 2 3\n0 -1 1 2\n2 1 -1 0\n"))
    assert matrix.shape == (6, 12)
    columns = [[1, 5], [2, 6], [3, 4], [6], [4], [5], [3], [1], [2], [2, 4], [3, 5], [1, 6]]
    assert [(np.flatnonzero(column) + 1).tolist() for column in matrix.T] == columns
    assert np.array_equal(read_matrix(write("2 4 3\n\n3 - 1 2\n2 1 - 0\n")), matrix)
    with pytest.warns(seqdec.SeqdecWarning, match="0111, says which blocks are sent"):
        assert np.array_equal(read_matrix(write("4 2 3\n0 -1 1 2\n2 1 -1 0\n\n0 1 1 1\n")), matrix)


def test_a_parity_part_under_prose():
    write("This is the generator.\nIt has 4 columns and 3 rows.\n\n" + dense(H[:3, :4], ""))
    with pytest.warns(seqdec.SeqdecWarning, match="skipped 2 lines of text .'This is.*3 x 4.*parity_part"):
        code = seqdec.load_code({"family": "linear", "parity_part": "matrix.txt", "transpose": True})
    assert np.array_equal(code.generator, np.hstack([np.eye(4), H[:3, :4].T]))
    assert not (code.generator @ H.T % 2).any()


def test_an_alist_with_its_rows_first():
    keys = {"family": "linear", "parity_check": str(write(alist(H[:3].T)))}
    with pytest.raises(seqdec.SeqdecError, match="transpose: true"):
        seqdec.load_code(keys)
    code = seqdec.load_code(keys, transpose=True)
    assert code.message_bits == 4
    assert not (code.generator @ H.T % 2).any()
