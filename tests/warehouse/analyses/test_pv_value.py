"""Value and self-consumption against pandas' time zones and SAM's Utilityrate5."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError
from PySAM import Utilityrate5

from tests.support.in_memory import compute, load, settings_of, station_load
from tiltcore.pv.schedules import Schedule
from tiltcore.pv.value import Metering
from warehouse.analyses.pv import value, yields
from warehouse.analyses.pv.arrays import Planes, conditions, installed, usual_atmosphere
from warehouse.analyses.resource.series import series_of
from warehouse.civil_time import civil_s
from warehouse.engine.inputs import Inputs

BUY = [0.1] * 11 + [-0.02] * 2 + [0.2] * 3 + [0.5] * 5 + [0.1] * 3
SELL = [0.04] * 11 + [-0.05] * 2 + [0.06] * 11
SHOP = [0.5] * 8 + [2.5] * 10 + [0.5] * 6
SETTINGS = f"""
[tariffs.grid]
currency = "USD"
hourly = {BUY}
export = {SELL}
exceptions = [{{ months = [12, 1, 2], hourly = 0.3 }}, {{ days = ["sat", "sun"], hourly = 0.08 }}]
[tariffs.flat]
hourly = 0.2
[tariffs.net]
hourly = 0.2
export_pct = 100
[load_profiles.shop]
hourly = {SHOP}
exceptions = [{{ days = ["sun"], hourly = 0.5 }}]
[load_profiles.steady]
hourly = 7
yearly_kwh = 8760
[systems]
m_si.enabled = false
a_si.enabled = false
cpv.enabled = false
shop = {{ rated_kwp = 5, tariff = "grid", load = "shop" }}
sold = {{ rated_kwp = 5, tariff = "flat" }}
spilt = {{ rated_kwp = 5, tariff = "flat", load = "steady" }}
net = {{ rated_kwp = 5, tariff = "net", load = "steady" }}
"""


@cache
def miami(zone):
    return compute(["pv"], station_load("miami"), settings=SETTINGS, timezone=zone)


def yearly(results, system):
    return results.row("from pv_yield where system = ? and period = 'year'", system)


def steps_of(results):
    """The inputs of the analysis, its daytime series, and the AC power of the system `shop`."""
    inputs = Inputs(results._sites[0], yields.ANALYSIS)
    (dataset,) = inputs.datasets
    series = series_of(dataset, "broadband", inputs).daytime
    (array,) = (one for one in installed(dataset, inputs, series.sky_model) if one.name == "shop")
    weather, *_ = conditions(
        series.middle_s, series.sun, usual_atmosphere(series.month, dataset, inputs), dataset, inputs
    )
    return inputs, series, 5 * array.output(Planes(series.irradiance, series.albedo), weather)[-1]


def by_hand(clock):
    buy = np.where(clock.day_of_week > 4, 0.08, np.where(clock.month.isin([12, 1, 2]), 0.3, np.take(BUY, clock.hour)))
    return buy, np.take(SELL, clock.hour), np.where(clock.day_of_week == 6, 0.5, np.take(SHOP, clock.hour))


def test_value_and_self_consumption_agree_with_pandas():
    _, series, ac_kw = steps_of(results := miami("America/New_York"))
    # 2029 has the calendar of the typical year, and today's daylight saving.
    start = pd.DatetimeIndex(series.start_utc, tz="UTC") + pd.DateOffset(years=28)
    buy, sell, load_kw = by_hand(start.tz_convert("America/New_York"))
    used, ours = np.minimum(ac_kw, load_kw), yearly(results, "shop")
    assert ours["self_consumed_kwh"] == pytest.approx(used.sum(), rel=1e-5)
    by_hour = used * buy + (ac_kw - used) * sell
    assert ours["value"] == pytest.approx(by_hour.sum(), rel=1e-5)
    assert ours["negative_value"] == pytest.approx(by_hour[by_hour < 0].sum(), rel=1e-5)
    assert (ours["currency"], ours["is_indicative"]) == ("USD", False)
    assert ours["metering_note"].endswith("means over 60 minutes overstate self-consumption")


def test_value_is_what_sam_takes_off_the_bill_under_net_billing():
    """SAM keeps standard time, as the default zone does here, and its year too begins on a Monday."""
    _, series, ac_kw = steps_of(results := miami(None))
    clock = pd.date_range("2001-01-01", periods=8760, freq="h")
    power = pd.Series(ac_kw, pd.DatetimeIndex(series.start_utc) - pd.Timedelta("5h")).reindex(clock, fill_value=0)
    pairs = sorted({(buy, sell) for sell in SELL for buy in (*BUY, 0.3, 0.08)})

    def periods(buy_in):
        return [[1 + pairs.index((buy_in(month, hour), SELL[hour])) for hour in range(24)] for month in range(1, 13)]

    sam = Utilityrate5.new()
    sam.assign(
        {
            "Lifetime": {"analysis_period": 1, "inflation_rate": 0, "system_use_lifetime_output": 0},
            "SystemOutput": {"gen": power.tolist(), "degradation": [0]},
            "Load": {"load": by_hand(clock)[2].tolist()},
            "ElectricityRates": {
                "ur_metering_option": 2,
                "ur_ec_tou_mat": [[at + 1, 1, 1e38, 0, *pair] for at, pair in enumerate(pairs)],
                "ur_ec_sched_weekday": periods(lambda month, hour: 0.3 if month in (12, 1, 2) else BUY[hour]),
                "ur_ec_sched_weekend": periods(lambda *_: 0.08),
            },
        }
    )
    sam.execute()
    ours = yearly(results, "shop")
    assert ours["value"] == pytest.approx(sam.Outputs.savings_year1, rel=1e-4)
    assert ours["self_consumed_kwh"] == pytest.approx(sum(sam.Outputs.year1_hourly_system_to_load), rel=1e-4)


def test_what_is_not_given_is_assumed_and_said():
    shop, sold, spilt, net = (yearly(miami(None), name) for name in ("shop", "sold", "spilt", "net"))
    assert "UTC-05:00, without daylight saving" in shop["indicative_reason"]
    assert not any(one["is_indicative"] for one in (sold, spilt, net))  # nothing of theirs follows the clock
    assert sold["value"] == pytest.approx(0.2 * sold["energy_kwh"]) == net["value"]
    assert (sold["self_consumed_kwh"], sold["currency"]) == (None, None)
    assert sold["metering_note"] == "with no load, all energy earns the import price"
    assert spilt["value"] == pytest.approx(0.2 * spilt["self_consumed_kwh"])
    assert "earns nothing; the load is 8,760 kWh a year" in spilt["metering_note"]


@pytest.mark.parametrize(("zone", "at"), [("Australia/Adelaide", (-34.9, 138.6)), ("America/Santiago", (-33.4, -70.7))])
@pytest.mark.second_tier
def test_steps_that_straddle_a_change_take_each_price_for_its_minutes(zone, at):
    """Hours cut from daily totals are solar hours. The year has a leap day, and a southern summer time."""
    days = pd.date_range("2024-01-01", "2024-12-31")
    ghi = 5000 + 2500 * np.cos(2 * np.pi * days.day_of_year / 366)
    daily = load(pd.DataFrame({"date": days, "ghi (Wh/m2)": ghi}), at, site="south")
    inputs, series, ac_kw = steps_of(results := compute(["pv"], daily, settings=SETTINGS, timezone=zone))
    meter = value.metering(inputs.settings.systems["shop"], series, inputs)
    minutes = series.start_utc[:, None] + np.arange(30, 3600, 60).astype("timedelta64[s]")
    expected = by_hand(pd.DatetimeIndex(minutes.ravel(), tz="UTC").tz_convert(zone))
    expected = Metering(*(one.reshape(-1, 60).mean(axis=1) for one in expected))
    is_lit = series.sun.lit_fraction == 1
    assert meter.import_price[is_lit] == pytest.approx(expected.import_price[is_lit], abs=0.004)
    assert len(np.unique(meter.import_price.round(4))) > len({*BUY, 0.3, 0.08})
    ours = yearly(results, "shop")
    assert ours["value"] == pytest.approx(expected.value_per_h(ac_kw).sum(), rel=0.003)
    assert "modelled from daily data" in ours["metering_note"]
    assert ours["is_indicative"]


@pytest.mark.parametrize("zone", ["America/Santiago", "Europe/Madrid", "Asia/Kathmandu", "Australia/Lord_Howe"])
def test_civil_time_agrees_with_pandas_through_both_changes(zone):
    times = pd.date_range("2024-01-01", "2025-01-01", freq="30min", tz="UTC")
    assert (civil_s(seconds(times.tz_localize(None)), zone) == seconds(times.tz_convert(zone).tz_localize(None))).all()


def test_a_summer_time_that_was_abolished_plays_no_part():
    time_s = seconds(pd.DatetimeIndex(["2015-01-15"]))
    assert civil_s(time_s, "America/Sao_Paulo") - time_s == -3 * 3600


def seconds(times):
    return (times - pd.Timestamp(0)).total_seconds().to_numpy()


def standing_for(recorded, days, **keys):
    """The day of a record that stands for each of some days."""
    hours = pd.date_range(recorded[0], f"{recorded[1]} 23:00", freq="h")
    schedule = replace(Schedule.from_record(seconds(hours), 3600, seconds(hours.normalize())), **keys)
    return pd.to_datetime(schedule.mean_over(seconds(days) + 43200, np.full(len(days), 3600.0)), unit="s")


def test_a_record_of_another_year_keeps_weekdays_and_months():
    days = pd.date_range("2020-01-01", "2020-12-31")
    taken = standing_for(("2022-07-01", "2023-06-30"), days)
    assert (taken.day_of_week == days.day_of_week).all()
    assert (taken.month == days.month).all()
    assert abs(taken.day - days.day).max() <= 6


def test_a_record_gives_its_own_days_and_else_its_latest_year():
    own, other = pd.date_range("2021-01-01", "2021-12-31"), pd.date_range("2010-01-01", "2010-12-31")
    assert (standing_for(("2021-01-01", "2023-12-31"), own) == own).all()
    assert set(standing_for(("2021-01-01", "2023-12-31"), other).year) == {2023}


def test_a_record_without_a_year_goes_by_date():
    days = pd.DatetimeIndex(["2024-02-28", "2024-02-29", "2024-03-01", "2024-12-31"])
    taken = standing_for(("2001-01-01", "2001-12-31"), days, has_weekdays=False)
    assert list(taken.strftime("%m-%d")) == ["02-28", "02-28", "03-01", "12-31"]


@pytest.mark.parametrize(
    ("toml", "message"),
    [
        ("[tariffs.a]\nhourly = [1, 2]", "or 24 from midnight on"),
        ("[tariffs.a]\ncurrency = 'CLP'", "give hourly"),
        ("[tariffs.a]\nhourly = 1\nfile = 'a.csv'", "not both"),
        ("[tariffs.a]\nhourly = 80\nunit = 'MWh'", "unit describes a file"),
        ("[tariffs.a]\nhourly = 1\nexceptions = [{ months = [1], export = 1 }]", "export for the other days"),
        ("[load_profiles.a]\nhourly = -1", "greater than or equal to 0"),
        ("[systems.a]\nrated_kwp = 1\ntariff = 'b'", r"no \[tariffs.b\]"),
    ],
)
def test_settings_that_mean_nothing_are_refused(toml, message):
    with pytest.raises(ValidationError, match=message):
        settings_of(toml)
