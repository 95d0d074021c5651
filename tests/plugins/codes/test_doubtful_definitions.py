"""Definitions that would otherwise end in a confident wrong answer."""

import pytest
from support import convolutional

import seqdec


def test_a_given_spectrum_is_checked_where_it_can_be():
    with pytest.raises(seqdec.SeqdecError, match="759 words of weight 8, not 0"):
        seqdec.load_bound("union").evaluate(seqdec.load_code("golay24", spectrum={12: 4095}), 3)


def test_a_textbooks_systematic_one_gets_a_warning():
    with pytest.warns(seqdec.SeqdecWarning, match="not a systematic output"):
        convolutional([1, 15], 20, feedback=13)
