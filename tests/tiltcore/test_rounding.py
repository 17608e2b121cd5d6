import numpy as np
import pytest

from tiltcore import rounding

RANDOM = np.random.default_rng(0)


def test_shares_keep_every_sum_and_none_becomes_zero():
    shares = RANDOM.random(2000) ** 12 * (RANDOM.random(2000) < 0.7)
    rounded = rounding.keeping_sums(shares, 6)
    assert np.ptp(np.cumsum(rounded - shares)) <= 1.001e-6
    assert ((rounded > 0) == (shares > 0)).all()
    assert (rounded == rounded.round(6))[shares > 2e-6].all()


@pytest.mark.parametrize("largest", [0, 0.003, 1, 40])
def test_days_keep_their_months_totals(largest):
    days, month = largest * RANDOM.random((3, 4, 30)), np.repeat(np.arange(4), 30)
    days[0, 1], days[1, 2], days[2, 3] = largest / 3, 0, largest * np.linspace(6e-6, 7e-6, 30)
    days[2, 0] = largest * np.linspace(6e-5, 7e-5, 30)
    rounded = rounding.keeping_totals(days.reshape(3, -1), month).reshape(days.shape)
    np.testing.assert_allclose(rounded.sum(axis=2), days.sum(axis=2), rtol=1e-12)
    np.testing.assert_allclose(rounded, days, rtol=0, atol=2e-3 * largest)
    assert rounded.min() >= 0
    assert (rounded[0, 1] == largest / 3).all()
    assert (rounded[0, 0] != rounded[0, 0].round(8)).sum() <= 1


def test_a_curve_moves_by_a_share_of_its_first_value():
    curves = np.array([0, 1e-3, 4096, 4095])[:, None] * np.cos(np.linspace(0, 1.5, 91))
    rounded = rounding.to_bits_of_first(curves, 17)
    assert (abs(rounded - curves) <= curves[:, :1] / 2**17).all()
    assert not (rounded[2] * 16 % 1).any()
