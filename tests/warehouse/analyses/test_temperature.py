"""Air temperature and altitude where a site has none, daily cycles, and outages logged as zeros."""

import numpy as np
import pandas as pd
import pvlib
import pytest

from tests.benchmarks import temperature as benchmark
from tests.support.in_memory import compute, load
from tests.support.stations import station
from tiltcore import temperature
from tiltcore.quality.weather import temperature_outages
from warehouse.analyses.registry import GRAPH
from warehouse.analyses.resource import weather
from warehouse.engine.analysis import Analysis
from warehouse.engine.in_memory import compute_site
from warehouse.engine.inputs import Inputs
from warehouse.frames import seconds
from warehouse.settings import Settings

BOGOTA = (4.65, -74.1)
HOURS_S = pd.Timestamp("2001-01-01", tz="UTC").timestamp() + (np.arange(8760) + 0.5) * 3600


def air(planned, time_s, name="temp_air_c", **settings):
    """What the analyses of a load are given at some times."""
    chosen = Settings.model_validate({"weather": settings})
    tables = compute_site(GRAPH.with_dependencies(["clock"]), planned.site, [planned.load], chosen)
    reader = Analysis("reader", 1, (), "", weather.READS, settings=("weather",))
    return weather.weather_at(name, time_s, planned.load.dataset, Inputs(tables, reader))


def monthly(at, **columns):
    return load(pd.DataFrame({"date": benchmark.MONTHS, "GHI (kWh/m2/day)": 4.0, **columns}), at)


def test_the_coefficients_are_those_of_the_fit(samples):
    sea_level_c, lapse_c_km, _ = benchmark.fit(*benchmark.cells(samples))
    assert sea_level_c == pytest.approx(temperature.SEA_LEVEL_C, abs=0.051)
    assert lapse_c_km == pytest.approx(temperature.LAPSE_C_KM, abs=0.051)


def test_at_other_stations_the_formula_is_as_good_as_its_fit_and_better_than_a_constant(samples):
    squares = []
    for name in ("Quito", "Recife", "Miami", "Greensboro"):
        site, usual_c = benchmark.measured(samples, name)
        true_c = usual_c.mean(axis=1)
        squares.append(np.mean((temperature.monthly_means(site.latitude_deg, site.altitude_m) - true_c) ** 2))
        assert squares[-1] < np.mean((20 - true_c) ** 2), name
    assert np.sqrt(np.mean(squares)) < 4


def test_the_daily_cycle_has_its_range_no_mean_and_the_shape_of_a_stations():
    cycle_c = temperature.daily_cycle(np.arange(24) + 0.5, 10)
    assert cycle_c.mean() == pytest.approx(0)
    assert np.ptp(cycle_c) == pytest.approx(10, rel=0.03)
    measured_c = pd.Series(benchmark.station_air_c("greensboro")).groupby(station("greensboro").solar_time.hour).mean()
    assert np.corrcoef(cycle_c, measured_c)[0, 1] > 0.95


def test_bogota_without_altitude_or_temperature_is_high_and_cool():
    planned = monthly(BOGOTA)
    found = air(planned, HOURS_S)
    assert planned.site.altitude_m is None
    assert 11 < found.values.mean() < 15
    assert np.ptp(found.values[:24]) == pytest.approx(8, abs=0.3)

    results = compute(["pv"], planned)
    row = results.row("select used_altitude_m, altitude_source from result_inputs where band = 'broadband'")
    assert row == {"used_altitude_m": pvlib.location.lookup_altitude(*BOGOTA), "altitude_source": "grid"}
    assert results.value("select list(distinct temperature_source) from pv_yield") == ["formula"]


@pytest.mark.parametrize("altitude_m", [0, 1200])
def test_a_given_altitude_comes_before_the_grids(altitude_m):
    row = compute(["broadband"], monthly((*BOGOTA, altitude_m))).row("from result_inputs")
    assert (row["used_altitude_m"], row["altitude_source"]) == (altitude_m, "site")


@pytest.mark.parametrize("given_c", [0, 20])
def test_a_temperature_in_the_settings_holds_at_every_hour(given_c):
    found = air(monthly(BOGOTA), HOURS_S, temp_air_c=given_c)
    assert set(found.values) == {given_c}
    assert {found.names[at] for at in found.source} == {"assumed"}


@pytest.mark.parametrize("columns", [{}, {"temp_air": temperature.monthly_means(45, 0)}], ids=["formula", "monthly"])
@pytest.mark.parametrize("years_later", [0, 1])
def test_a_months_temperature_gets_spells_and_keeps_its_mean(columns, years_later):
    time_s = HOURS_S + years_later * 365 * 86_400
    days_c = pd.Series(air(monthly((45, 0, 0), **columns), time_s).values, pd.to_datetime(time_s, unit="s"))
    months = days_c.resample("D").mean().resample("MS")
    assert months.mean().to_numpy() == pytest.approx(temperature.monthly_means(45, 0), abs=0.01)
    assert months.std().min() > 2


def test_a_gap_in_a_measured_day_gets_no_spell():
    hours = pd.DataFrame({"start (UTC)": pd.to_datetime(HOURS_S - 1800, unit="s"), "temp_air": 5.0})
    hours["GHI (W/m2)"] = 500 * np.cos(2 * np.pi * (hours.index % 24 - 11.5) / 24).to_numpy().clip(0)
    hours.loc[::7, "temp_air"] = np.nan
    assert air(load(hours, (0, 0)), HOURS_S).values == pytest.approx(5)


def test_sand_points_monthly_means_without_temperature_do_not_halve_the_reactor():
    measured_m3, estimated_m3 = (
        benchmark.reactor_m3(benchmark.station_means("sand_point", has_temperature))
        for has_temperature in (True, False)
    )
    assert 0.9 < estimated_m3 / measured_m3 < 1.25


@pytest.mark.parametrize(("frequency", "pattern"), [("D", "%Y-%m-%d"), ("MS", "%Y-%m")])
def test_daily_and_monthly_means_get_a_cycle_and_keep_their_mean(frequency, pattern):
    dates = pd.date_range("2001", "2001-12-31", freq=frequency)
    means_c = 10.0 + np.arange(len(dates)) % 7
    planned = load(
        pd.DataFrame({"date": dates.strftime(pattern), "GHI (kWh/m2/day)": 4.0, "temp_air": means_c}), (5, 0)
    )
    found_c = pd.Series(air(planned, HOURS_S).values, pd.to_datetime(HOURS_S, unit="s"))
    assert found_c.resample(frequency).mean().to_numpy() == pytest.approx(means_c)
    assert found_c[:24].idxmax().hour in (14, 15)
    assert np.ptp(found_c[:24]) == pytest.approx(8, abs=0.3)
    # Another year takes the usual temperatures, which have the cycle too.
    assert np.ptp(air(planned, HOURS_S[:24] + 730 * 86_400).values) == pytest.approx(8, abs=0.3)


@pytest.mark.parametrize(
    ("values_c", "step_h", "outages"),
    [
        ([21, 0, 22], 1, [1]),
        ([9, np.nan, 0, 0, -1, 0, 1], 1, [2, 3]),
        ([1, *[0] * 20, -0.5], 1, []),
        ([1, *[0] * 49, 1], 1, list(range(1, 50))),
        ([0] * 12, 730, list(range(12))),
        ([-7, 0, 8], 730, []),
        ([19, 0, 18], 24, [1]),
        ([], 1, []),
    ],
)
def test_zeros_are_an_outage_only_where_the_air_could_not_have_been_freezing(values_c, step_h, outages):
    found = temperature_outages(np.array(values_c, float), np.full(len(values_c), step_h * 3600.0))
    assert np.flatnonzero(found).tolist() == outages


@pytest.mark.parametrize("site", ["sand_point", "greensboro"])
def test_real_freezing_hours_are_kept(site):
    air_c = benchmark.station_air_c(site)
    assert (air_c == 0).sum() > 50
    assert temperature_outages(air_c, np.full(8760, 3600.0)).sum() < 0.03 * (air_c == 0).sum()


def test_albuquerques_zeros_are_gaps(samples):
    planned = load(samples / "validation" / "abq_2020_weather.csv", (35.05, -106.54, 1600), label="end")
    rows = planned.load.rows
    is_summer = rows["start_utc"].dt.month().is_in([6, 7, 8]).to_numpy()
    logged_c, time_s = rows["temp_air_c"].to_numpy()[is_summer], seconds(rows["start_utc"])[is_summer] + 1800
    is_zero, found_c = logged_c == 0, air(planned, time_s).values
    assert is_zero.mean() > 0.3
    assert found_c[is_zero].min() > 10
    assert found_c[~is_zero] == pytest.approx(logged_c[~is_zero])
    assert air(planned, time_s, "wind_speed_m_s").values[is_zero].min() > 0


@pytest.mark.topics("pv")
@pytest.mark.one_writer
@pytest.mark.second_tier
def test_a_near_site_lends_its_temperature_and_its_changes_reach_the_borrower(tilthouse):
    def ingest(site, latitude_deg, altitude_m, *flags, **columns):
        frame = pd.DataFrame({"date": benchmark.MONTHS, "GHI (kWh/m2/day)": 4.0, **columns})
        place = "--lat", latitude_deg, "--lon", -74, "--altitude", altitude_m
        tilthouse.load(frame, "--site", site, *place, *flags, name=f"{site}.csv")

    def state():
        query = """
            select distinct
                temperature_source, is_stale,
                (select avg(temp_air_c) from internal.nearby_temperatures where site = 'plant')
            from pv_yield join site_summary using (site) where site = 'plant' and period = 'year'
        """
        return tuple(tilthouse.row(query).values())

    ingest("plant", 5.0, 1500)
    ingest("summit", 5.1, 3000, "--no-refresh", temp_air=8.0)
    ingest("far", 6.0, 1500, "--no-refresh", temp_air=30.0)
    ingest("town", 5.2, 1000, temp_air=24.0)
    assert state() == ("nearby:town", False, pytest.approx(24 - 0.5 * temperature.LAPSE_C_KM, abs=0.05))
    energy = "select max(energy_kwh) from pv_yield where site = 'plant' and period = 'year'"
    warm_kwh = tilthouse.value(energy)

    ingest("town", 5.2, 1000, "--no-refresh", temp_air=14.0)
    assert state()[1]
    tilthouse("refresh")
    assert state() == ("nearby:town", False, pytest.approx(14 - 0.5 * temperature.LAPSE_C_KM, abs=0.05))
    assert tilthouse.value(energy) / warm_kwh == pytest.approx(1.04, abs=0.015)  # about 0.4 % for each degree

    tilthouse("site", "set", "town", "--altitude", 1500)
    assert state() == ("nearby:town", False, pytest.approx(14, abs=0.05))
    tilthouse("site", "remove", "town")
    assert state() == ("formula", False, None)

    tilthouse.set("[weather]\nnearby_within_km = 150")
    tilthouse("refresh")
    assert state() == ("nearby:far", False, pytest.approx(30, abs=0.05))
    tilthouse.set("[weather]\nnearby_within_km = 150\ntemp_air_c = 20")
    tilthouse("refresh")
    assert state() == ("assumed", False, None)
