import pytest
from support import convolutional

from seqdec_plugins.structure.registers import sent_masks
from seqdec_plugins.weights.trellis_counts import count_paths, lowest_weights_of_long_frame


@pytest.mark.parametrize(
    "keys",
    [{}, {"puncture": "111001"}, {"termination": "tail-biting"}, {"termination": "truncated", "feedback": 7}],
    ids=str,
)
def test_short_frames_give_the_counts_of_a_long_one(keys):
    trellis = convolutional([7, 5], 100_337, **keys).trellis
    found = lowest_weights_of_long_frame(trellis, 20, 6)
    direct = count_paths(trellis, sent_masks(trellis), max(found) + 1)
    assert len(found) == 6 and found == {weight: n for weight, n in enumerate(direct) if weight and n}
