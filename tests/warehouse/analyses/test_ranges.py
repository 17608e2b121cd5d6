"""The ranges of the headline results."""

from functools import cache

import numpy as np
import pandas as pd
import pvlib
import pytest

from jobs.demo import station_file
from tests.support.in_memory import compute, load
from tests.support.stations import station

ALL = ["ranges", "treatment", "pv"]
GHI, TEMPERATURE = "GHI (W/m2)", "Air temperature (C)"
ONE_SYSTEM = "[systems.a_si]\nenabled = false\n[systems.cpv]\nenabled = false\n"
YEAR = station("greensboro")


@cache
def hours():
    temp_air_c = pvlib.iotools.read_tmy3(station_file("greensboro"))[0]["temp_air"].to_numpy()
    return YEAR.frame().assign(**{TEMPERATURE: temp_air_c})


def means(label):
    grouped = hours()[[GHI, TEMPERATURE]].groupby(YEAR.solar_time.strftime(label).to_numpy())
    return grouped.mean()[grouped.size() > 12].rename_axis("date").reset_index()


def table_of(kind):
    ghi = hours()[["start (UTC)", GHI, TEMPERATURE]]
    return {
        "components": hours,
        "ghi": lambda: ghi,
        "gaps": lambda: ghi.assign(**{GHI: ghi[GHI].mask(np.random.default_rng(0).random(len(ghi)) < 0.1)}),
        "daily": lambda: means("%Y-%m-%d"),
        "monthly": lambda: means("%Y-%m"),
        "no temperature": lambda: means("%Y-%m").drop(columns=TEMPERATURE),
    }[kind]()


def computed(table, settings=""):
    return compute(ALL, load(table, YEAR.place), settings=ONE_SYSTEM + settings)


def by_quantity(results):
    return {row["quantity"]: row for row in results.rows("from result_ranges")}


@cache
def results_of(kind):
    return computed(table_of(kind))


def ranges_of(kind):
    return by_quantity(results_of(kind))


def width(row):
    """A buffer's error is a share of itself and of the example plant's daily 100 m³."""
    if row["quantity"] == "tilt_deg":
        return row["high"] - row["low"]
    offset = 100 if row["quantity"] == "buffer_m3" else 0
    return np.log((row["high"] + offset) / (row["value"] + offset))


@pytest.mark.parametrize(
    ("better", "poorer"), [("components", "ghi"), ("ghi", "gaps"), ("ghi", "daily"), ("daily", "monthly")]
)
def test_poorer_data_widens_every_range(better, poorer):
    assert len(ranges_of(better)) == 7
    assert [name for name, row in ranges_of(better).items() if width(ranges_of(poorer)[name]) <= width(row)] == []


def test_a_missing_temperature_widens_what_depends_on_it():
    given, missing = ranges_of("monthly"), ranges_of("no temperature")
    wider = {name for name in given if width(missing[name]) > 1.0001 * width(given[name])}
    assert wider == {"collector_area_m2", "buffer_m3", "cost_per_m3", "energy_kwh"}
    assert missing["collector_area_m2"]["main_cause"] == "temperature"


def test_a_full_hourly_year_gives_irradiation_within_8_percent():
    row = ranges_of("components")["irradiation_wh_m2_day"]
    assert 0.92 * row["value"] < row["low"] < row["value"] < row["high"] < 1.08 * row["value"]


def test_more_years_narrow_the_range():
    year = table_of("monthly")
    years = pd.concat(year.assign(date=year["date"].str.replace("2001", str(one))) for one in range(2001, 2004))
    (row,) = compute(["ranges"], load(years, YEAR.place)).rows("from result_ranges where quantity = 'tilt_deg'")
    assert width(row) < width(ranges_of("monthly")["tilt_deg"])


@pytest.mark.parametrize("quantity", ["collector_area_m2", "energy_kwh"])
def test_the_temperatures_part_is_what_a_colder_site_really_changes(quantity):
    def at(temp_air_c, error_c):
        return with_temperature(temp_air_c, error_c)[quantity]

    part = np.sqrt(width(at(12, 5)) ** 2 - width(at(12, 0)) ** 2) / 1.645
    assert part == pytest.approx(abs(np.log(at(7, 0)["value"] / at(12, 0)["value"])), rel=0.12)


@cache
def with_temperature(temp_air_c, error_c):
    settings = f"[weather]\ntemp_air_c = {temp_air_c}\n[ranges]\nassumed_temperature_c = {error_c}"
    return by_quantity(computed(hours().drop(columns=TEMPERATURE), settings))


def test_a_buffers_range_ends_within_a_years_water():
    """Near the pole, the tank holds the water of half a year."""
    months = pd.DataFrame({"month": range(1, 13), GHI: [0, 0, 25, 120, 210, 235, 185, 105, 40, 3, 0, 0]})
    found = by_quantity(compute(["treatment", "ranges"], load(months, (78.2, 15.6))))["buffer_m3"]
    assert found["value"] > 150 * 100
    assert found["high"] == pytest.approx(found["value"] + 366 * 100)


def test_a_given_reactor_has_a_fixed_area_and_may_have_no_buffer_that_is_enough():
    tight_m3 = round(1.02 * results_of("components").value("select min(reactor_m3) from treatment_design"), 1)
    plants = f"[plants.paracetamol]\nreactor_m3 = 40\n[plants.tight]\ndemand_m3_day = 100\nreactor_m3 = {tight_m3}"
    results = compute(["ranges", "treatment"], load(hours(), YEAR.place), settings=plants)
    assert results.rows("select distinct sizing from treatment_design where is_recommended") == [{"sizing": "fixed"}]
    found = {(row["name"], row["quantity"]): row for row in results.rows("from result_ranges")}
    area, ample = found["tight", "collector_area_m2"], found["paracetamol", "buffer_m3"]
    assert (area["low"], area["high"], area["main_cause"]) == (tight_m3 * 80, tight_m3 * 80, "given")
    assert found["tight", "buffer_m3"]["high"] is None
    assert ample["low"] < ample["value"] < ample["high"]
    assert "the unverified kinetic constants" in ample["leaves_out"]


def test_pv_is_indicative_only_for_what_can_move_it_by_6_percent():
    flags = "select system, indicative_reason from pv_yield where period = 'year' order by system"
    assert results_of("components").rows(flags) == [{"system": "m_si", "indicative_reason": None}]
    assert "the assumed wind" in ranges_of("components")["energy_kwh"]["leaves_out"]
    assert results_of("monthly").row(flags)["indicative_reason"] == "the light is monthly means"
    hot = "[systems.touchy]\nrated_kwp = 1\ntemp_coefficient_pct_c = -1"
    results = compute(["pv"], load(hours().drop(columns=TEMPERATURE), YEAR.place), settings=ONE_SYSTEM + hot)
    usual, touchy = (row["indicative_reason"] for row in results.rows(flags))
    assert usual is None
    assert touchy.startswith("the air temperature is estimated")


def test_a_sensor_that_changes_level_is_the_main_cause():
    days = table_of("daily")
    dimmed = days.assign(date=days["date"].str.replace("2001", "2002"), **{GHI: 0.8 * days[GHI]})
    results = compute(["ranges", "pv"], load(pd.concat([days, dimmed]), YEAR.place), settings=ONE_SYSTEM)
    assert results.value("select distinct indicative_reason from pv_yield") == "the sensor changes level"
    row = by_quantity(results)["irradiation_wh_m2_day"]
    assert row["main_cause"] == "level_shift"
    assert row["low"] < ranges_of("daily")["irradiation_wh_m2_day"]["value"] < row["high"]
