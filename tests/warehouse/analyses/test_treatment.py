"""Plants, from the settings to the tables."""

import numpy as np
import pandas as pd
import pvlib
import pytest

from jobs.demo import station_file
from tests.support import reactor
from tests.support.in_memory import compute, load, loads_of, station_load
from tests.support.stations import made_up, station
from warehouse.literature import table_path

pytestmark = [pytest.mark.one_writer, pytest.mark.topics("water")]
TREATMENT = ["treatment"]
FIXED_PLANES = "design not in ('seasonal', 'monthly')"
ENERGY = '[plants.pilot]\ndemand_m3_day = 20\nprocess = "uv_energy"\nuv_energy_kj_l = 9\nlit_area_m2_m3 = 50\n'


def design(results, site, name="annual", sizing="annual_mean", plant="paracetamol"):
    query = "from treatment_design where site = ? and design = ? and sizing = ? and plant = ?"
    return results.row(query, site, name, sizing, plant)


def between(rows, place):
    at = min(int(place), len(rows) - 2)
    return [low + (place - at) * (high - low) for low, high in zip(rows[at], rows[at + 1], strict=True)]


def test_the_example_is_calibrated_to_arica_and_says_that_it_is_indicative(demo):
    arica = design(demo, "arica")
    (planned,) = [one for one in loads_of(table_path("chile_uv")) if one.site.site == "arica"]
    as_calibrated = design(compute(TREATMENT, planned, settings="[weather]\ntemp_air_c = 20"), "arica")
    assert as_calibrated["treatment_time_h"] == pytest.approx(
        1.67, rel=0.03
    )  # fitted on mean days, without their variability
    assert as_calibrated["temperature_source"] == "assumed"
    assert (arica["temperature_source"], arica["observed_days"], arica["turnaround_h"]) == ("formula", 0, 0)
    assert design(demo, "miami")["temperature_source"] == "tmy2_subdaily"
    assert demo.value("select count(*) from treatment_capacity where is_indicative") == 12 * (8 * 2 + 1) * 17
    shown = demo("site", "show", "arica").out
    for words in ("indicative", "air temperature estimated", "no time to drain and refill", "recommended"):
        assert words in shown


def test_equations_12_to_14_hold_and_periods_add_up(demo_tables):
    assert not demo_tables.rows("""
        from treatment_capacity
        where abs(batches * treatment_time_h / operating_h - 1) > 1e-9
            or abs(batches * reactor_m3 / capacity_m3 - 1) > 1e-9
            or abs(capacity_m3 - demand_m3 - surplus_m3) > 1e-6 or reactor_m3 is null
    """)
    assert not demo_tables.rows("""
        select site, design, sizing from (
            select site, design, sizing, sum(batches) as batches, sum(demand_m3) as demand
            from treatment_capacity join periods using (period) group by site, design, sizing, kind
        ) group by all having max(batches) - min(batches) > 1e-6 or min(demand) != 36500
    """)


def test_sizings_meet_what_they_promise(demo_tables):
    assert demo_tables.rows(
        "select distinct min(surplus_m3) as least from treatment_capacity where sizing = 'worst_month' "
        "group by site, design"
    ) == [{"least": 0}]
    assert demo_tables.value("select max(abs(surplus_m3)) from treatment_design where sizing = 'annual_mean'") == 0
    assert not demo_tables.rows(f"""
        select site from treatment_design where sizing = 'worst_month' and {FIXED_PLANES} group by site
        having min(reactor_m3) < min(reactor_m3) filter (design = 'smallest_reactor')
            or list(design) filter (is_recommended) is distinct from ['smallest_reactor']
    """)


def test_designs_take_their_tilts_from_the_uv_optima(demo_tables):
    for site, winter, darkest in (("arica", "jja", "jun"), ("greensboro", "djf", "dec")):
        best = {
            row["period"]: row for row in demo_tables.rows("from optimum_tilt where band = 'uv' and site = ?", site)
        }
        tilts = {
            name: design(demo_tables, site, name)["tilt_deg"] for name in ("annual", "winter", "worst_month", "monthly")
        }
        assert list(tilts.values()) == [
            best["year"]["tilt_deg"],
            best[winter]["tilt_deg"],
            best[darkest]["tilt_deg"],
            None,
        ]
        query = "from treatment_capacity where site = ? and design = 'monthly' and tilt_deg is not null"
        months = demo_tables.rows(query, site)
        assert len(months) == 2 * 12
        for row in months:
            assert row["tilt_deg"] == best[row["period"]]["tilt_deg"]
            assert row["uv_wh_m2_day"] == pytest.approx(best[row["period"]]["irradiation_wh_m2_day"], rel=0.001)


def test_a_day_by_day_tank_fills_the_buffer_and_never_overflows(station_tables):
    designs = station_tables.rows("from treatment_design where site = 'greensboro'")
    assert len(designs) == 8 * 2 + 1
    for row in designs:
        query = "select list(batches order by date) from treatment_daily where site = 'greensboro' and design = ?"
        batches = np.array(station_tables.value(query, row["design"]))
        assert batches.sum() == pytest.approx(row["batches"])
        assert reactor.fullest_tank(100 - row["reactor_m3"] * batches) == pytest.approx(row["buffer_m3"], abs=1e-6)
        assert row["buffer_m3"] > 100  # cloudy spells count even where no month is in deficit


@pytest.mark.parametrize(("site", "first_day"), [("miami", "2001-12-01"), ("sand_point", "2001-06-01")])
def test_batches_are_within_2_pct_of_a_direct_solve_under_a_moving_sun(station_tables, site, first_day):
    """The reactor rests at night, and a batch goes on the next morning."""
    hours = pd.DataFrame(
        station_tables.rows(
            f"""
            select start_utc, date, poa_w_m2, greatest(temp_air_c, 0) as temp_c
            from plane_series('{site}', {design(station_tables, site)["tilt_deg"]}, 180, waveband := 'uv')
            join weather using (site, dataset, start_utc)
            where date between '{first_day}' and date '{first_day}' + 13 order by start_utc
            """
        )
    )
    place, minutes = station(site).location, hours.loc[hours.index.repeat(60)].reset_index(drop=True)
    times = pd.DatetimeIndex(minutes["start_utc"], tz="UTC") + pd.to_timedelta(minutes.index % 60 + 0.5, "min")
    height = pvlib.solarposition.get_solarposition(times, place.latitude_deg, place.longitude_deg)["apparent_elevation"]
    minutes["shape"] = np.sin(np.radians(height.to_numpy())).clip(0)
    minutes["uv"] = minutes["poa_w_m2"] * minutes["shape"] / minutes.groupby("start_utc")["shape"].transform("mean")
    lit = minutes[minutes["shape"] > 0]
    weather = lit[["uv", "temp_c"]].to_numpy().tolist()
    count = reactor.batches_in((len(weather) - 1) / 60, lambda now_h: between(weather, 60 * now_h))
    query = "select sum(batches) from treatment_daily where site = ? and design = 'annual' and date between ? and ?"
    assert station_tables.value(query, site, hours["date"].min(), hours["date"].max()) == pytest.approx(count, rel=0.02)


def test_accumulated_energy_has_a_closed_form():
    results = compute(TREATMENT, station_load("miami"), settings="[plants.paracetamol]\nenabled = false\n" + ENERGY)
    row = design(results, "miami", plant="pilot")
    uv_wh_m2_day = results.value("select uv_irradiation_wh_m2_day from site_summary where site = 'miami'")
    assert row["collector_area_m2"] == pytest.approx(20_000 * 9 / (uv_wh_m2_day * 3.6), rel=0.001)
    assert (row["is_indicative"], row["peroxide_dosed_kg"], row["temperature_source"]) == (False, None, "unused")
    assert results.value("select distinct plant from treatment_capacity where site = 'miami'") == "pilot"


def test_hours_turnaround_and_a_given_volume(tilthouse):
    plants = {
        "day_shift": "operating_hours = [9, 15.5]",
        "refilled": "turnaround_h = 0.5",
        "small": "reactor_m3 = 5",
        "large": "reactor_m3 = 14",
        "elsewhere": 'sites = ["greensboro", "nowhere"]',
    }
    tilthouse.set("".join(f"[plants.{name}]\ndemand_m3_day = 100\n{text}\n" for name, text in plants.items()))
    told = tilthouse("ingest", station_file("miami"), "--site", "miami").err
    assert "plants.elsewhere names the site 'nowhere'" in told
    assert not tilthouse.rows("from treatment_design where plant = 'elsewhere'")
    assert (
        tilthouse.value("select round(max(operating_h), 3) from treatment_capacity where plant = 'day_shift'")
        == 6.5 * 365
    )
    plain, refilled = design(tilthouse, "miami"), design(tilthouse, "miami", plant="refilled")
    at_mean_pace = plain["batches"] / (1 + 0.5 / plain["treatment_time_h"])
    assert 0.92 * at_mean_pace < refilled["batches"] < at_mean_pace  # a stop costs most where batches are quickest
    small = design(tilthouse, "miami", sizing="fixed", plant="small")
    assert (small["reactor_m3"], small["buffer_m3"], small["deficit_month_count"]) == (5, None, 12)
    assert small["verdict"].startswith(f"Too small: it treats {50 * plain['batches'] // 365 / 10:.1f} %")
    assert small["peroxide_dosed_kg"] == pytest.approx(5 * plain["batches"] * 45 * 0.034015)
    recommended = tilthouse.rows(
        "from treatment_design where is_recommended and plant in ('large', 'small') order by plant"
    )
    assert [row["sizing"] for row in recommended] == ["fixed", "worst_month"]
    query = f"select min(buffer_m3) from treatment_design where plant = 'large' and sizing = 'fixed' and {FIXED_PLANES}"
    assert recommended[0]["buffer_m3"] == tilthouse.value(query)


def test_a_target_that_the_dose_cannot_reach(tilthouse):
    tilthouse.set("[plants.paracetamol]\nperoxide_mmol_l = 10")
    tilthouse("ingest", station_file("miami"), "--site", "miami")
    row = design(tilthouse, "miami")
    assert (row["batches"], row["reactor_m3"], row["treatment_time_h"]) == (0, None, None)
    assert 10 < row["reachable_mineralisation_pct"] < 75
    assert not tilthouse.rows("from treatment_design where site = 'miami' and is_recommended")
    assert "The dose cannot reach the target of 75 %" in tilthouse("site", "show", "miami").out


def test_a_month_without_sun_gives_zero_capacity_and_a_verdict(tilthouse):
    year = made_up(78.2, 15.6)
    assert "Nothing is treated in jan, nov, dec" in tilthouse.load(year.frame(), *year.flags, "--site", "svalbard").out
    december = tilthouse.rows("from treatment_capacity where period = 'dec'")
    assert len(december) == 8 * 2 + 1
    for row in december:
        assert (row["batches"], row["capacity_m3"], row["surplus_m3"], row["treatment_time_h"]) == (0, 0, -3100, None)
    impossible = design(tilthouse, "svalbard", sizing="worst_month")
    assert (impossible["reactor_m3"], impossible["verdict"][:15]) == (None, "No volume meets")
    assert tilthouse.value("select sizing from treatment_design where is_recommended") == "annual_mean"
    for table in ("treatment_capacity", "treatment_design", "sodis_feasibility"):
        numbers = [one for row in tilthouse.rows(f"from {table}") for one in row.values() if isinstance(one, float)]
        assert numbers
        assert np.isfinite(numbers).all()
    assert tilthouse.row(
        "select distinct one_day_pct, failing_run_days, days_needed from sodis_feasibility where period = 'dec'"
    ) == {"one_day_pct": 0, "failing_run_days": 31, "days_needed": None}


def test_gaps_do_not_bias_the_size_and_weather_comes_from_the_sites_other_datasets():
    year = station("miami")
    is_lost = (year.solar_time.day % 5 == 0) & (year.solar_time.hour >= 12)
    with_gaps = load(year.where(~is_lost).frame(), year.place, site="miami", dataset="gappy")
    results = compute(TREATMENT, station_load("miami"), with_gaps)
    query = (
        "from treatment_design where site = 'miami' and design = 'annual' and sizing = 'annual_mean' order by dataset"
    )
    gappy, whole = results.rows(query)
    assert (gappy["temperature_source"], gappy["observed_days"]) == ("tmy2_subdaily", 365 - 71)
    assert gappy["reactor_m3"] == pytest.approx(whole["reactor_m3"], rel=0.01)
    assert gappy["buffer_m3"] == pytest.approx(whole["buffer_m3"], rel=0.05)


def test_warmth_counts_and_too_much_of_it_stops_the_plant(tilthouse):
    # By day, as a month's mean would get cool spells.
    dates = pd.date_range("2001-01-01", "2001-12-31")
    air_c = np.array([10] * 6 + [30] * 5 + [45])[dates.month - 1]
    days = pd.DataFrame({"date": dates, "UV (Wh/m2/day)": 300 + dates.day % 3, "air temp (C)": air_c})
    tilthouse.set("[parameters.starting]\nmax_temp_c = 40")
    assert "Nothing is treated in dec: too dark or too hot" in tilthouse.load(days, "--lat", 0, "--lon", 0).out
    query = "select distinct treatment_time_h from treatment_capacity where design = 'horizontal' and period = ?"
    assert tilthouse.value(query, "mar") / tilthouse.value(query, "sep") == pytest.approx(2.32, rel=0.03)  # Arrhenius


def test_dull_years_and_a_raceway_and_an_assumed_temperature_are_told(tilthouse):
    days = pd.date_range("2017-01-01", "2020-12-31")
    uv = 300 * np.where(days.year < 2019, 0.7, 1) * np.random.default_rng(0).uniform(0.9, 1.1, len(days))
    tilthouse.set(
        '[parameters.starting]\nis_indicative = false\n[plants.paracetamol]\ndesign = "horizontal"\nreactor_m3 = 5\n'
        "[weather]\ntemp_air_c = 20\n"
    )
    out = tilthouse.load(pd.DataFrame({"date": days, "UV (Wh/m2)": uv}), "--lat", 5, "--lon", 0, "--site", "here").out
    for words in ("tilt 0°", "The given 5 m³ is too small", "in a mean year", "assumed to be 20 °C"):
        assert words in out
    row = design(tilthouse, "here")
    assert row["buffer_m3"] == pytest.approx(2 * row["one_year_buffer_m3"], rel=0.1)
    assert "spans dull years" in row["verdict"]
