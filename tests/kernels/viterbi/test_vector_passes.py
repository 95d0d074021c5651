"""The pass with a state in each lane, beside the pass with a frame in each and the plain decoder."""

import numpy as np
import pytest

import seqdec
from seqdec_kernels.viterbi.vector_viterbi import VectorViterbi
from seqdec_kernels.viterbi.viterbi import Viterbi
from seqdec_plugins.structure.registers import count_branches, registers_of


def kernels(generators, message_bits):
    code = seqdec.load_code(
        {"family": "convolutional", "generators": generators, "message_bits": message_bits}
    )
    arguments = registers_of(code.trellis), 2**50, 2**30, count_branches(code.trellis)
    return VectorViterbi(*arguments), Viterbi(*arguments), code.codeword_bits


@pytest.mark.usefixtures("instruction_set")
@pytest.mark.parametrize("generators", [[171, 133], [171, 133, 165], [53, 75], [561, 753]], ids=str)
@pytest.mark.parametrize("message_bits", [7, 100, 433])
def test_a_batch_of_one_breaks_ties_as_a_full_batch_does(generators, message_bits):
    vector, plain, length = kernels(generators, message_bits)
    llr = np.random.default_rng(1).integers(-2, 3, (16, length)).astype(float)
    messages, _, discrepancies, *_ = vector.decode(llr)
    assert np.array_equal(discrepancies, plain.decode(llr)[2])
    assert np.array_equal(messages, [vector.decode(row[np.newaxis])[0][0] for row in llr])


def test_a_search_converts_frames_that_are_not_contiguous_doubles():
    vector, _, length = kernels([171, 133], 20)
    llr = np.random.default_rng(2).integers(-9, 10, (5, length)).astype(float)
    for same in (np.asfortranarray(llr), llr.astype(np.float32), llr.astype(">f8")):
        assert np.array_equal(vector.decode(same)[0], vector.decode(llr)[0])
    with pytest.raises(ValueError, match="expected frames"):
        vector.decode(llr[:, 1:])
