"""Frames side by side get the answers and efforts that each gets alone."""

import numpy as np
import pytest
from support import awkward_frames, noisy, random_block_code

import seqdec

CODES = ["hamming7", "golay23", "golay24", "qr48", {"family": "reed-muller", "order": 3, "variables": 6}]


@pytest.mark.parametrize("case", [*CODES, *range(8)], ids=str)
def test_a_batch_equals_its_single_frames(case, instruction_set):
    rng = np.random.default_rng(case if isinstance(case, int) else 0)
    code = random_block_code(rng, 20, 32) if isinstance(case, int) else seqdec.load_code(case)
    llr = np.vstack([noisy(code, 3, 600)[1], awkward_frames(code, rng)])
    llr[:100] = np.sign(llr[:100]) * (1 + np.round(np.abs(llr[:100])) + 1e-5 * rng.random(llr[:100].shape))
    decoder = seqdec.load_decoder("guided-osd", code)
    batch, singles = decoder.decode(llr), [decoder.decode(frame) for frame in llr]
    for key, values in vars(batch).items():
        assert np.array_equal(values, [getattr(single, key) for single in singles]), key


@pytest.mark.parametrize("name", ["conv-2-1-6", "ccsds-k7", "lte-tbcc", "wifi-3-4"])
@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_the_shortcut_for_one_frame_changes_nothing(name, dtype):
    code = seqdec.load_code(name, message_bits=40)
    with np.errstate(over="ignore"):
        llr = awkward_frames(code, np.random.default_rng(1)).astype(dtype)
    decoder = seqdec.load_decoder(code)
    batch = decoder.decode(llr)
    for frames in (llr, np.asfortranarray(llr)):
        singles = [decoder.decode(frame) for frame in frames]
        for key, values in vars(batch).items():
            assert np.array_equal(values, [getattr(single, key) for single in singles]), key
            assert type(getattr(singles[0], key)) is type(values[0]), key
    llr[0, 7] = np.nan
    with pytest.raises(seqdec.SeqdecError, match="NaN at frame 0, position 7"):
        decoder.decode(llr[0])
