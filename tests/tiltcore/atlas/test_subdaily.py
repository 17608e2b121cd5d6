"""A subdaily cell against the same values prepared as a site."""

from dataclasses import replace

import numpy as np
import pytest

from tests.support.cells import as_site, block_of
from tests.support.stations import made_up, station
from tiltcore.atlas import subdaily
from tiltcore.atlas.subdaily import hours_of, subdaily_hours
from tiltcore.atlas.tilts import best_tilts, irradiation_by_tilt

pytestmark = pytest.mark.second_tier

HOUR = np.arange(8760)
DAY = HOUR // 24


def assert_agrees(block, within=5e-3, decomposition="dirint"):
    """Returns the cell's hours."""
    (hours,), site = subdaily_hours(block, decomposition), as_site(block, decomposition=decomposition)
    expected = hours_of(site, np.arange(len(site.daytime)))
    np.testing.assert_array_equal(hours.month_days, expected.month_days)
    assert np.isfinite([hours.ghi, hours.dni, hours.dhi, hours.weight_h]).all()
    ours, theirs = (best_tilts(irradiation_by_tilt(one, "perez", 0.2), one.month_days) for one in (hours, expected))
    np.testing.assert_allclose(ours.irradiation, theirs.irradiation, rtol=within, atol=0.01)
    np.testing.assert_allclose(ours.horizontal, theirs.horizontal, rtol=within, atol=0.01)
    np.testing.assert_allclose(ours.tilt_deg, theirs.tilt_deg, atol=1)
    return hours


def without(is_missing, year=None):
    year = year or station("greensboro")
    return replace(year, ghi=np.where(is_missing, np.nan, year.ghi), dhi=np.where(is_missing, np.nan, year.dhi))


@pytest.fixture
def compiled_only(monkeypatch):
    monkeypatch.setattr(subdaily, "prepare_series", None)


@pytest.mark.parametrize("site", ["greensboro", "sand_point", "miami"])
@pytest.mark.parametrize("given", ["dhi", "dirint", "erbs_driesse"])
def test_the_components_of_each_step_are_a_sites(site, given, compiled_only):
    block, model = block_of(station(site), has_dhi=given == "dhi"), "dirint" if given == "dhi" else given
    hours, series = assert_agrees(block, 2e-4, model), as_site(block, decomposition=model)
    is_used = hours.weight_h > 0
    for name in ("ghi", "dni", "dhi"):
        apart = np.abs(getattr(hours, name)[is_used] - getattr(series, f"{name}_w_m2")[hours.sun.step[is_used]])
        # A step on the very edge of a bin may fall on its other side.
        assert (apart > 0.5).sum() <= 3


@pytest.mark.parametrize("place", [(0, -78), (-34, 151), (67, -170), (78, 15), (-90, 0)], ids=str)
def test_the_equator_the_date_line_and_the_polar_night(place, compiled_only):
    # In a dark month, one step on the edge between two of Perez's classes of clearness can count for 0.2 %.
    assert assert_agrees(block_of(made_up(*place), has_dhi=False), 2e-3).month_days.sum() == 365


def test_half_hours_of_several_years_are_averaged_month_by_month(compiled_only):
    hours = assert_agrees(block_of(made_up(-23, -70, first="2019-11-01", days=486, step_s=1800)), 2e-4)
    assert hours.month_days[1] == 28.5


def test_a_typical_years_end_joins_its_start(compiled_only):
    year = made_up(-34, 151, days=367)
    block = block_of(year.where(slice(10, 8770)), is_typical_year=True)
    assert block.start_s[0] % 86_400 == 0
    hours = assert_agrees(block, 2e-4)
    assert hours.is_observed[hours.weight_h > 0].all()


@pytest.mark.parametrize(
    "is_missing",
    [DAY % 31 == 9, HOUR % 53 == 0, (HOUR % 24 == 7) & (DAY > 280), station("greensboro").sun.zenith_deg > 85],
    ids=["a day a month", "scattered hours", "an hour of each morning", "nights and low sun"],
)
def test_small_gaps_are_filled(is_missing, compiled_only):
    hours = assert_agrees(block_of(without(is_missing)))
    assert hours.month_days.all()
    assert not hours.is_observed[is_missing[hours.sun.step]].any()


@pytest.mark.parametrize(
    ("is_missing", "months"),
    [(DAY % 3 == 0, 12), ((HOUR % 24 > 12) & (DAY % 2 == 0), 12), ((HOUR % 24 > 13) & (DAY < 59), 10)],
    ids=["every third day", "every other afternoon", "two months without afternoons"],
)
def test_wide_gaps_are_left_to_the_method_of_sites(is_missing, months):
    year = without(is_missing)
    hours = assert_agrees(block_of(year), 1e-9)
    assert np.count_nonzero(hours.month_days) == months
    is_seen = hours.is_observed & (hours.weight_h > 0) & hours.sun.is_up
    np.testing.assert_array_equal(hours.ghi[is_seen], year.ghi[hours.sun.step[is_seen]])


@pytest.mark.parametrize("is_absent", [True, False], ids=["no steps", "NaN"])
def test_a_month_with_under_half_its_data_has_no_result_and_nor_has_the_year(is_absent, compiled_only):
    is_missing = (DAY >= 59) & (DAY < 80) | (DAY >= 181)
    hours = assert_agrees(block_of(station("greensboro").where(~is_missing) if is_absent else without(is_missing)))
    assert np.flatnonzero(hours.month_days).tolist() == [0, 1, 3, 4, 5]


@pytest.mark.parametrize("days", [0.05, 1, 6])
def test_a_few_days_give_no_month(days):
    (hours,) = subdaily_hours(block_of(station("miami").where(slice(int(24 * days)))))
    assert not hours.month_days.any()


@pytest.mark.parametrize("bad", [9999, np.inf, -999, 0])
def test_impossible_values_are_gaps(bad, compiled_only):
    year, is_bad = station("greensboro"), HOUR % 480 == 12
    (found,) = subdaily_hours(block_of(replace(year, ghi=np.where(is_bad, bad, year.ghi))))
    (expected,) = subdaily_hours(block_of(without(is_bad)))
    np.testing.assert_array_equal([found.ghi, found.dni], [expected.ghi, expected.dni])


@pytest.mark.parametrize("fill", [0, -999])
def test_a_number_that_stands_for_missing_days_is_a_gap_under_a_low_sun_too(fill, compiled_only):
    year, is_filled = made_up(60, 10), (DAY >= 334) | (DAY == 45)
    hours = assert_agrees(block_of(replace(year, ghi=np.where(is_filled, fill, year.ghi)), has_dhi=False))
    assert np.flatnonzero(hours.month_days == 0).tolist() == [11]


@pytest.mark.parametrize("factor", [0, -1, 30])
def test_implausible_diffuse_irradiance_is_modelled_again(factor, compiled_only):
    year = station("greensboro")
    assert_agrees(block_of(replace(year, dhi=np.where(DAY % 5 == 0, factor, 1) * year.dhi)), 2e-3)
