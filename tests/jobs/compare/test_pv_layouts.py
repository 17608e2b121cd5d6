"""Which alternatives of a PV system there are, and what ranks them."""

import pytest

from jobs.compare.ranking import pv_measure, whole_year
from jobs.compare.subjects import SYSTEM
from tests.jobs.compare.test_vary import alternatives
from warehouse.errors import TilthouseError

ROWS = "[systems.roof]\nrated_kwp = 5\ntilt_deg = 20\nazimuth_deg = 170\n"
ON_A_COLLECTOR = "[collectors.flat]\ntilt_deg = 15\n[systems.roof]\nrated_kwp = 5\ncollector = 'flat'\n"


def layouts(*flags, settings=ROWS):
    return alternatives(*flags, settings=settings, subject=SYSTEM, name="roof")


def varied(found):
    return [tuple(one.varied.values()) for one in found]


def test_a_tracker_is_one_alternative_whatever_the_tilts():
    found = layouts("mount=fixed,single_axis", "tilt_deg=10,30")
    assert varied(found) == [("fixed", 10), ("fixed", 30), ("single_axis", None)]
    assert found[-1].left_out == ('its mount is "single_axis", so it takes no tilt_deg or azimuth_deg',)


def test_one_that_loses_a_key_stands_for_the_one_that_it_then_equals():
    found = layouts("mount=fixed,east_west", "bifaciality=0,0.7")
    assert varied(found) == [("fixed", 0), ("fixed", 0.7), ("east_west", None)]


def test_east_west_does_not_inherit_the_azimuth_of_fixed_rows():
    assert [one.settings.systems["roof"].azimuth_deg for one in layouts("mount=fixed,east_west")] == [170, None]
    assert layouts("mount=east_west", "azimuth_deg=100")[0].settings.systems["roof"].azimuth_deg == 100


@pytest.mark.parametrize("name", ["roof", "m_si"])
def test_an_area_takes_the_place_of_the_rating(name):
    (one,) = alternatives("area_m2=100", settings=ROWS, subject=SYSTEM, name=name)
    assert (one.settings.systems[name].area_m2, one.settings.systems[name].rated_kwp) == (100, None)


def test_plane_and_spacing_go_to_a_collector_only_where_the_mount_takes_one():
    flags = ("mount=fixed,east_west", "tilt_deg=10", "ground_coverage_ratio=0.8")
    fixed, east_west = (one.settings for one in layouts(*flags, settings=ON_A_COLLECTOR))
    assert (fixed.collectors["flat"].tilt_deg, fixed.collectors["flat"].ground_coverage_ratio) == ([10, 10], 0.8)
    system = east_west.systems["roof"]
    assert (system.collector, system.tilt_deg, system.ground_coverage_ratio) == (None, 10, 0.8)


def test_a_key_that_applies_to_none_is_an_error_and_a_missing_tariff_spoils_only_its_own():
    with pytest.raises(TilthouseError, match='tilt_deg applies to no alternative of roof: its mount is "two_axis"'):
        layouts("mount=two_axis", "tilt_deg=10,20")
    energy, value = layouts("objective=energy,value")
    assert energy.settings
    assert "needs a tariff" in value.invalid_reason


def year(**given):
    usual = {"period": "year", "objective": "irradiation", "rated_kwp": 5, "energy_kwh": 7300, "energy_kwh_day": 20}
    return whole_year([dict.fromkeys(("value", "currency", "self_consumed_kwh", "area_m2")) | usual | given])


@pytest.mark.parametrize(
    ("both", "second", "measure"),
    [
        ({}, {}, "specific_yield_kwh_kwp"),
        ({}, {"rated_kwp": 9}, "specific_yield_kwh_kwp"),
        ({"area_m2": 50}, {"rated_kwp": 9}, "energy_kwh"),
        ({"area_m2": 50}, {"rated_kwp": 9, "area_m2": 90}, "specific_yield_kwh_kwp"),
        ({"value": -3, "self_consumed_kwh": 1}, {}, "value"),
        ({"value": 3}, {"rated_kwp": 9}, "value_per_kwp"),
        ({"value": 3, "self_consumed_kwh": 1}, {"value": None}, "self_consumed_kwh"),
        ({"value": 3, "currency": "USD"}, {"currency": "CLP"}, "specific_yield_kwh_kwp"),
        ({"value": 3, "self_consumed_kwh": 1, "objective": "self_consumption"}, {}, "self_consumed_kwh"),
        ({"value": 3}, {"objective": "worst_month"}, "worst_month_kwh_day"),
        ({"value": 3, "objective": "value"}, {"objective": "worst_month"}, "value"),
    ],
)
def test_systems_are_ranked_by_what_their_owner_wants(both, second, measure):
    assert pv_measure([year(**both), year(**both | second)]) == measure
