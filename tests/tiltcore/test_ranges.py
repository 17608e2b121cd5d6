"""Ranges from a budget, against draws of its errors."""

from itertools import pairwise

import numpy as np
import pytest

from tiltcore.stats import ranges

BUDGET = {"sensor": 3.0, "temperature": -12.0, "coverage": 4.0}


def test_a_range_holds_nine_in_ten_draws_of_its_causes():
    errors = np.random.default_rng(0).normal(size=(200_000, 3)) @ list(BUDGET.values())
    for found, draws in (
        (ranges.amount_range(500, BUDGET), 500 * np.exp(errors / 100)),
        (ranges.tilt_range(40, BUDGET), 40 + errors),
    ):
        assert [np.mean(draws < found.low), np.mean(draws > found.high)] == pytest.approx([0.05, 0.05], abs=0.002)
        assert found.main_cause == "temperature"


def test_a_range_stays_possible_and_an_amount_of_nothing_has_one():
    assert ranges.tilt_range(2, BUDGET).low == 0
    assert ranges.tilt_range(88, BUDGET).high == 90
    low, high, _ = ranges.amount_range(0, BUDGET, offset=100)
    assert low == 0 < high


def test_an_allowed_error_is_the_mean_absolute_error_of_its_part():
    draws = np.random.default_rng(0).normal(size=(200_000, 2))
    (_, of_ghi), of_gaps = ranges.input_errors("subdaily", False, 1), ranges.coverage_errors(0.9)
    assert np.abs(draws @ [of_ghi, of_gaps]).mean(axis=0) == pytest.approx([2, 2, 4, 20], rel=0.01)


def test_each_poorer_kind_of_input_has_larger_errors():
    kinds = [("subdaily", False, share) for share in (0, 0.5, 1)]
    kinds += [(step, is_sunshine, 0) for is_sunshine in (False, True) for step in ("daily", "monthly")]
    for better, poorer in pairwise(ranges.input_errors(*kind)[1] for kind in kinds):
        assert np.greater(poorer, better).all()
