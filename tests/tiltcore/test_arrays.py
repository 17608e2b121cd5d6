"""Sums by group."""

import numpy as np
import pytest

from tiltcore.arrays import sum_by_group


@pytest.mark.parametrize("group", [[0, 0, 2, 2, 2, 0, 3], [1], []])
def test_rows_are_summed_each_alone_whether_or_not_a_group_lies_together(group):
    group = np.array(group, int)
    values = np.random.default_rng(0).normal(size=(3, len(group)))
    expected = [[row[group == one].sum() for one in range(5)] for row in values]
    assert sum_by_group(group, values, 5) == pytest.approx(np.array(expected))
