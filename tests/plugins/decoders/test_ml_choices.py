"""Which decoders `ml` picks, and that a frame handed from one to the next keeps its answer."""

import numpy as np
import pytest
from support import convolutional, noisy

import seqdec


@pytest.mark.parametrize(
    ("code", "names"),
    [
        ("golay24", "guided-osd"),
        ("ccsds-ldpc128", "guided-osd"),
        ("pac128", "polar-search"),
        ("ebch128", "polar-search"),
        ({"family": "nr-polar", "message_bits": 32, "codeword_bits": 8000}, "polar-search"),
        ({"family": "reed-muller", "order": 4, "variables": 7}, "guided-osd polar-search"),
        ({"family": "bch", "codeword_bits": 127, "message_bits": 99}, "guided-osd"),
        ("lte-tbcc", "viterbi"),
        ("lte-pbch", "list-viterbi"),
        ("m17-lsf", "checked-viterbi list-viterbi"),
        ("tbcc128-m14", "guided-osd list-viterbi"),
        ("wspr", "two-trees bidirectional"),
    ],
    ids=str,
)
def test_the_stages(code, names):
    assert [stage.name for stage in seqdec.load_decoder(seqdec.load_code(code)).stages] == names.split()


def test_a_polar_code_is_known_as_a_bare_matrix():
    code = seqdec.load_code({"family": "linear", "parity_check": seqdec.load_code("pac128").parity_check})
    assert [stage.name for stage in seqdec.load_decoder(code).stages] == ["polar-search"]


@pytest.mark.parametrize(
    ("bits", "keys"), [(48, {}), (60, {"puncture": "111110"}), (70, {"feedback": [2335]})]
)
def test_tail_biting_frames_are_handed_on(bits, keys):
    code = convolutional([2335, 3661], bits, termination="tail-biting", **keys)
    llr, decoder = np.vstack([noisy(code, 0, 8)[1], noisy(code, 4, 8)[1]]), seqdec.load_decoder(code)
    ours, plain = decoder.decode(llr), seqdec.load_decoder("viterbi", code).decode(llr)
    assert len(decoder.stages) == 2 and ours.certified.all()
    assert np.array_equal(ours.message, plain.message) and np.array_equal(ours.codeword, plain.codeword)
    np.testing.assert_allclose(decoder.decode_list(llr[:3], 2).discrepancy[:, 0], plain.discrepancy[:3])


@pytest.mark.parametrize(
    "keys", [{}, {"puncture": "111110"}, {"termination": "truncated"}, {"send": [*range(99), 0]}]
)
def test_a_best_path_is_kept_only_if_it_passes_the_crc(keys):
    code = convolutional([133, 171], 40, crc="nr-crc6", **keys)
    llr, decoder = noisy(code, 2, 300)[1], seqdec.load_decoder(code)
    ours, plain = decoder.decode(llr), seqdec.load_decoder("list-viterbi", code).decode(llr)
    assert ours.certified.all() and np.array_equal(ours.codeword, plain.codeword)
    assert 0.2 < (ours.effort == decoder.stages[0].budget).mean() < 0.95
    assert [decoder.decode(frame).effort for frame in llr[:20]] == ours.effort[:20].tolist()
