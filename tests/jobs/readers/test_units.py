"""Units of irradiance, judged against a clear sky: read rightly or refused, and never misread."""

import re

import numpy as np
import pandas as pd
import pvlib
import pytest

import tilthouse as tilthouse_package
from jobs.readers.files.source import FileError
from tests.support.in_memory import load
from tests.support.stations import made_up, pvlib_poa, station

AT = (-33.4, -70.6)
SKY = made_up(*AT, first="2021-01-10", days=20)
END = pd.to_datetime(SKY.start_s + 3600, unit="s")


def table(times, **columns):
    return pd.DataFrame({"time": times, **columns}).to_csv(index=False)


def running(values, offset_h=0):
    """Totals since midnight on a clock that is `offset_h` ahead of UTC."""
    return pd.Series(values).groupby((SKY.start_s + offset_h * 3600) // 86400).cumsum().to_numpy()


@pytest.mark.parametrize(("basis", "offset_h"), [("since 00:00 UTC", 0), ("running total", -4), ("since midnight", 0)])
def test_running_totals_are_differenced(rows, basis, offset_h):
    rain_mm = np.random.default_rng(1).exponential(size=len(END)).round(1)
    rain_mm[48:96] = np.r_[np.zeros(10), 0.1, np.zeros(13), np.full(24, 3)]
    text = table(END, a=running(SKY.ghi * 3600, offset_h), b=running(rain_mm / 1000, offset_h))
    found = rows(text, at=AT, zone=0, columns={"a": f"ghi:J/m2 {basis}", "b": f"precipitation:m {basis}"})[1:]
    np.testing.assert_array_equal(found["start_utc"].dt.epoch("s"), SKY.start_s[1:])
    np.testing.assert_allclose(found.select("ghi_w_m2", "precipitation_mm"), np.c_[SKY.ghi, rain_mm][1:], atol=1e-6)


def test_a_mean_over_daylight_is_spread_over_the_day(rows):
    """Daymet's own day length for 1 January at this place is 34,560 s."""
    text = table(["2000-01-01", "2000-01-02"], srad=[310.4, 278.4])
    found = rows(text, at=(36.0133, -84.2625), columns={"srad": "ghi:W/m2 over daylight"})
    assert found["ghi_w_m2"][0] == pytest.approx(310.4 * 34560 / 86400, rel=0.003)


# Joules a square metre in one of each total, and watts in one of each rate: from their definitions.
JOULES = {"Wh/m2": 3600, "kWh/m2": 3.6e6, "J/m2": 1, "kJ/m2": 1e3, "MJ/m2": 1e6, "J/cm2": 1e4, "langley": 41_840}
WATTS = {"W/m2": 1, "kW/m2": 1e3}
RARE_WATTS = {"mW/cm2": 10, "uW/cm2": 0.01, "mW/m2": 1e-3, "W/cm2": 1e4}
STATIONS = ("greensboro", "miami", "sand_point")
STEPS = ("1h", "3h", "D", "MS")


def means(year, step, days=slice(None)):
    """Mean GHI by the start of each step in standard time, with the steps' lengths in seconds."""
    hourly = pd.Series(year.ghi, pd.to_datetime(year.start_s - year.start_s[0] + 978_307_200, unit="s"))
    hourly = hourly[hourly.index.day_of_year.isin(np.arange(1, 366)[days])].resample(step)
    return hourly.mean(), hourly.size().to_numpy() * 3600


def spellings(ghi, duration_s, step):
    """The same irradiance in every unit that its step can have."""
    in_units = {name: ghi / watts for name, watts in (WATTS | (RARE_WATTS if "h" in step else {})).items()}
    for name, joules in JOULES.items():
        in_units[f"{name}/month" if step == "MS" else name] = ghi * duration_s / joules
        if step == "MS":
            in_units[f"{name}/day"] = ghi * 86_400 / joules
    return in_units


def read_as(year, values, unit=None):
    """The mean that is stored, or the refusal."""
    frame = pd.DataFrame({"time": values.index.strftime("%Y-%m-%d %H:%M"), "radiation": values.to_numpy()})
    zone = int(978_307_200 - year.start_s[0])
    try:
        found = load(frame, year.place, zone=zone, label="start", columns={"radiation": f"ghi:{unit or ''}"})
    except FileError as error:
        return error
    return found.series.rows["ghi_w_m2"].mean()


@pytest.mark.second_tier
@pytest.mark.parametrize("step", STEPS)
@pytest.mark.parametrize("site", STATIONS)
def test_an_unlabelled_real_year_is_read_rightly_or_refused_with_its_unit_among_the_advice(site, step):
    random, year = np.random.default_rng([len(site), len(step)]), station(site)
    ghi, duration_s = means(year, step)
    ghi *= random.uniform(0.95, 1.05)  # the sensor's calibration
    right, refused = pytest.approx(ghi.mean(), rel=0.01), []
    for unit, values in spellings(ghi, duration_s, step).items():
        if (unit, step) == ("J/cm2", "3h"):
            continue  # 1.08 times W/m², which no sky tells apart
        found = read_as(year, values)
        if isinstance(found, FileError):
            refused.append(unit)
            advised = [one.options["columns"]["radiation"].removeprefix("ghi:") for one in found.advice]
            assert right in [read_as(year, values, one) for one in advised], unit
        else:
            assert found == right, unit
    assert not {"kWh/m2/day", "MJ/m2/day"} & set(refused)
    assert step == "MS" or "W/m2" not in refused


@pytest.mark.parametrize("step", ["1h", "D"])
@pytest.mark.parametrize("site", STATIONS)
def test_a_year_in_a_neighbouring_unit_is_refused_whoever_names_it(site, step):
    ghi, _ = means(station(site), step)
    for factor in (1 / 11.6, 1 / 3.6, 1 / 2.78, 2.06, 3.6):
        assert re.search("too (dim|bright)", str(read_as(station(site), ghi * factor, "W/m2"))), factor
    if step == "D":  # the nearest pair: a day's mean in W/m² is 0.48 times its langleys
        assert "too dim" in str(read_as(station(site), ghi, "langley"))


def test_a_dim_year_that_no_other_unit_explains_loads_with_a_warning():
    year = station("greensboro")
    found = load(year.frame().iloc[:, :2].assign(**{"GHI (W/m2)": 0.5 * year.ghi}), year.place)
    assert [note.code for note in found.series.notes] == ["doubtful_unit"]


@pytest.mark.parametrize("step", ["1h", "D"])
@pytest.mark.parametrize("days", [1, 3, 12, 31])
def test_the_dullest_days_of_a_dark_year_load_with_their_unit(step, days):
    year = station("sand_point")
    clearness = year.ghi.reshape(365, 24).sum(1) / year.sun.ghi_extra.reshape(365, 24).sum(1)
    first = int(np.convolve(clearness, np.ones(days), "valid").argmin())
    ghi, _ = means(year, step, slice(first, first + max(days, 2)))
    assert read_as(year, ghi, "W/m2") == pytest.approx(ghi.mean())


@pytest.mark.parametrize(("latitude_deg", "first", "days"), [(-90, "2021-01-01", 365), (78, "2021-10-15", 120)])
def test_polar_sites_load(latitude_deg, first, days):
    year = made_up(latitude_deg, 0, first=first, days=days, cloudiness=0.1)
    np.testing.assert_allclose(
        load(year.frame(), year.place, label="start").series.rows["ghi_w_m2"], year.ghi, atol=0.06
    )


def test_a_few_days_are_asked_about_and_the_advice_gives_them_rightly(rows):
    text = table(END[:72], SI=SKY.ghi[:72] * 3600 / 41_840)
    with pytest.raises(FileError, match=r'so few days cannot settle it.*--column "SI=ghi:langley"'):
        rows(text, at=AT, columns={"SI": "ghi"})
    np.testing.assert_allclose(rows(text, at=AT, columns={"SI": "ghi:langley"})["ghi_w_m2"], SKY.ghi[:72])


@pytest.mark.parametrize("header", ["GHI", "solar_radiation", "Radiación solar"])
def test_a_hazy_day_is_in_watts_under_a_usual_name_and_asked_about_under_another(read, header):
    hazy = made_up(*AT, first="2021-01-10", days=1, cloudiness=0).ghi * 0.6
    (planned,) = (plan := read(table(END[:24], **{header: hazy}), at=AT)).planned
    np.testing.assert_allclose(planned.series.rows["ghi_w_m2"], hazy)
    assert "doubtful_unit" in [note.code for note in plan.notes]
    with pytest.raises(FileError, match="has no unit"):
        read(table(END[:24], Rs=hazy), at=AT)


@pytest.mark.parametrize("unit", ["J/cm2", "langley", "kJ/m2", "MJ/m2"])
def test_a_few_sunny_days_of_totals_under_a_usual_name_are_not_taken_for_watts(rows, unit):
    ghi = made_up(*AT, first="2021-01-10", days=3, cloudiness=0.1).ghi
    text = table(END[:72], GHI=ghi * 3600 / JOULES[unit])
    if unit in ("kJ/m2", "MJ/m2"):  # no other unit fits
        np.testing.assert_allclose(rows(text, at=AT)["ghi_w_m2"], ghi)
    else:
        with pytest.raises(FileError, match=f"GHI=ghi:{unit}"):
            rows(text, at=AT)


@pytest.mark.parametrize(("days", "factor"), [(7, 0.0864), (30, 1)], ids=["a week in MJ/m2", "a month in W/m2"])
def test_short_daily_files_without_a_unit_load_where_little_doubt_is_left(rows, days, factor):
    ghi, _ = means(station("greensboro"), "D", slice(120, 120 + days))
    found = rows(table(ghi.index.strftime("%Y-%m-%d"), GHI=ghi.to_numpy() * factor), at=station("greensboro").place)
    np.testing.assert_allclose(found["ghi_w_m2"], ghi)


def test_a_week_of_daily_means_in_a_frame_is_in_watts_but_its_totals_are_not():
    year = station("greensboro")
    ghi, _ = means(year, "D", slice(120, 127))
    place = {"latitude_deg": year.place[0], "longitude_deg": year.place[1]}
    np.testing.assert_allclose(tilthouse_package.read(ghi.to_frame("ghi"), **place).data["ghi_w_m2"], ghi)
    with pytest.raises(tilthouse_package.TilthouseError, match="has no unit"):
        tilthouse_package.read((ghi * 0.024).to_frame("ghi"), **place)


@pytest.mark.parametrize(
    ("header", "w_m2"),
    [
        ("Solar radiation (Btu/h ft2)", 1055.056 / 3600 / 0.3048**2),
        ("Solar radiation W/ft2", 1 / 0.3048**2),
        ("Solar radiation (cal/cm2/min)", 41_840 / 60),
    ],
)
def test_units_of_older_instruments(rows, header, w_m2):
    np.testing.assert_allclose(rows(table(END, **{header: SKY.ghi / w_m2}), at=AT)["ghi_w_m2"], SKY.ghi, rtol=1e-5)


def test_a_unit_after_a_comma_is_read_and_an_unknown_one_is_not_replaced(rows):
    hobo = {
        "Wind Speed, mph (LGR S/N: 2041, SEN S/N: 7)": 10,
        "Temp, °F (LGR S/N: 2041)": 50,
        "Rain (S-RGB 1), in, A": 1,
    }
    found = rows(table(END, ghi=SKY.ghi, **hobo), at=AT)
    assert found.select("wind_speed_m_s", "temp_air_c", "precipitation_mm").row(0) == pytest.approx((4.4704, 10, 25.4))
    assert "wind_speed_m_s" not in rows(table(END, ghi=SKY.ghi, **{"Wind (ft/s)": 10}), at=AT).columns


def test_potential_irradiance_is_no_rival_and_outdoor_temperature_is_the_airs(rows):
    others = {"SW_IN_POT": SKY.ghi * 1.3, "Outdoor Temperature (°F)": 50, "Indoor Temperature (°F)": 68}
    found = rows(table(END, SW_IN=SKY.ghi, **others), at=AT)
    np.testing.assert_allclose(found["ghi_w_m2"], SKY.ghi)
    np.testing.assert_allclose(found["temp_air_c"], 10)


def test_a_cloudless_month_keeps_its_diffuse_and_an_overcast_one_its_beam(rows):
    clear = made_up(*AT, first="2021-01-01", days=30, cloudiness=0)
    np.testing.assert_allclose(rows(clear.frame().to_csv(index=False), at=AT)["dhi_w_m2"], clear.dhi, atol=0.06)
    overcast = clear.frame()
    overcast.iloc[:, 1:] = np.c_[0.45 * clear.ghi + 0.1 * (clear.ghi - clear.dhi), 0.1 * clear.dni, 0.45 * clear.ghi]
    np.testing.assert_allclose(rows(overcast.to_csv(index=False), at=AT)["dni_w_m2"], 0.1 * clear.dni)


def test_a_clear_day_shows_watts_and_a_frame_implies_them(rows):
    clear = made_up(*AT, first="2021-01-10", days=1, cloudiness=0)
    np.testing.assert_allclose(rows(table(END[:24], radiation=clear.ghi), at=AT)["ghi_w_m2"], clear.ghi)
    with pytest.raises(FileError, match="has no unit"):
        rows(table(END[:24], ghi=clear.ghi / 4), at=AT)
    frame = pd.DataFrame({"ghi": clear.ghi / 4}, END[:24].tz_localize("UTC"))
    weather = tilthouse_package.read(frame, latitude_deg=AT[0], longitude_deg=AT[1], label="end")
    np.testing.assert_allclose(weather.data["ghi_w_m2"], clear.ghi / 4)


def test_a_unit_that_cannot_be_told_from_watts_is_named(read):
    year = made_up(*AT, days=12, step_s=900)
    plan = read(table(pd.to_datetime(year.start_s, unit="s"), radiation=year.ghi), at=AT)
    assert any("in W/m2, but its values would also fit kJ/m2" in note.message for note in plan.notes)


def with_march(change, months=(3,)):
    year = station("greensboro")
    ghi, _ = means(year, "1h")
    is_changed = ghi.index.month.isin(months)
    values = ghi.where(~is_changed, change(ghi))
    return table(ghi.index + pd.Timedelta("1h"), **{"GHI (W/m2)": values.to_numpy()}), ghi.to_numpy(), is_changed


def test_a_month_of_running_totals_is_named_and_differenced(read):
    text, ghi, _ = with_march(lambda ghi: ghi.groupby(ghi.index.date).cumsum())
    plan = read(text, at=station("greensboro").place)
    np.testing.assert_allclose(plan.planned[0].series.rows["ghi_w_m2"], ghi, atol=1e-6)
    assert any("running totals from 1 March 2001 to 31 March 2001" in note.message for note in plan.notes)


@pytest.mark.parametrize(("factor", "unit"), [(3.6, "kJ/m2"), (0.36, "J/cm2"), (0.001, "kW/m2")])
def test_a_month_in_another_unit_is_named_and_left_out(read, factor, unit):
    text, ghi, is_march = with_march(lambda ghi: ghi * factor)
    plan = read(text, at=station("greensboro").place)
    found = plan.planned[0].series.rows["ghi_w_m2"].to_numpy()
    assert np.isnan(found[is_march & (ghi > 0)]).all()
    assert np.isnan(found[~is_march]).sum() <= 3 * 24
    np.testing.assert_array_equal(found[~np.isnan(found)], ghi[~np.isnan(found)])
    assert any("March 2001" in note.message and f"would fit {unit}" in note.message for note in plan.notes)


@pytest.mark.parametrize("header", ["GHI (W/m2)", "GHI"])
def test_a_file_that_is_half_impossible_is_refused(read, header):
    text, _, _ = with_march(lambda ghi: ghi * 3.6, months=range(7, 13))
    with pytest.raises(FileError, match=r"none is trusted: it is too (bright from . July|dim from 1 January)"):
        read(text.replace("GHI (W/m2)", header), at=station("greensboro").place)


@pytest.mark.parametrize("offset_h", [0, -4])
def test_undeclared_running_totals_are_recognised_in_every_column(rows, offset_h):
    rain_mm = np.where(np.arange(len(END)) % 11 < 2, 0.4, 0)
    totals = {"radiation": SKY.ghi * 3600, "diffuse": SKY.dhi * 3600, "rain": rain_mm}
    found = rows(table(END, **{name: running(one, offset_h) for name, one in totals.items()}), at=AT)[1:]
    np.testing.assert_array_equal(found["start_utc"].dt.epoch("s"), SKY.start_s[1:])
    expected = np.c_[SKY.ghi, SKY.dhi, rain_mm][1:]
    np.testing.assert_allclose(found.select("ghi_w_m2", "dhi_w_m2", "precipitation_mm"), expected, atol=1e-6)


@pytest.mark.parametrize("site", STATIONS)
@pytest.mark.parametrize("is_repeated", [False, True], ids=["left out", "last value repeated"])
def test_days_without_afternoons_are_not_taken_for_running_totals(rows, site, is_repeated):
    ghi, _ = means(station(site), "1h", slice(120, 240))
    mornings = ghi.where((ghi.index.hour < 13) | (ghi.index.month == 5))
    given = mornings.ffill() if is_repeated else mornings.dropna()
    text = table(given.index + pd.Timedelta("1h"), **{"GHI (W/m2)": given.to_numpy()})
    zone = round(station(site).start_s[0] % 86400 / -3600)
    np.testing.assert_array_equal(rows(text, at=station(site).place, zone=zone, label="end")["ghi_w_m2"], given)


@pytest.mark.parametrize("is_running", [False, True])
def test_the_sunshine_of_clear_days_is_told_from_its_running_total(rows, is_running):
    sunshine_h = np.tile(np.r_[np.zeros(6), 0.4, np.ones(11), 0.6, np.zeros(5)], len(END) // 24)
    given = sunshine_h.reshape(-1, 24).cumsum(axis=1).ravel() if is_running else sunshine_h
    found = rows(table(END.floor("D")[0] + (END - END[0]), **{"sunshine (h)": given}), at=AT, zone=-4)
    np.testing.assert_allclose(found["sunshine_h"], sunshine_h, atol=1e-9)


def test_mornings_in_rows_of_three_hours_are_not_taken_for_running_totals(rows):
    starts = pd.date_range("2021-01-13", periods=24, freq="3h")
    ghi = np.tile([0, 5, 350, 850, 900], 3)
    found = rows(table(starts[starts.hour <= 12], ghi=ghi), at=AT, zone=-4 * 3600, label="start")
    np.testing.assert_allclose(found["ghi_w_m2"], ghi)


def test_sunshine_after_foggy_mornings_is_not_taken_for_a_running_total(rows):
    sunshine_h = np.tile(np.r_[np.zeros(8), 0.1, 0.3, 0.6, 0.9, np.ones(6), np.zeros(6)], len(END) // 24)
    found = rows(table(END, **{"sunshine (h)": sunshine_h}), at=AT, zone=0, label="end")
    np.testing.assert_allclose(found["sunshine_h"], sunshine_h)


def test_a_deserts_one_shower_is_not_taken_for_a_running_total(rows):
    rain_mm = np.r_[np.zeros(100), 0.2, 0.4, np.full(12, 0.6), 0.4, 0.2, np.zeros(172)]
    times = pd.date_range("2021-01-13", periods=288, freq="5min")
    found = rows(table(times, **{"rain (mm)": rain_mm}), at=AT, zone=0, label="end")
    np.testing.assert_allclose(found["precipitation_mm"], rain_mm)


def test_running_totals_of_a_logger_that_sleeps_at_night_are_recognised(rows):
    is_day = SKY.ghi > 0
    found = rows(table(END[is_day], radiation=running(SKY.ghi, -4)[is_day]), at=AT)["ghi_w_m2"].to_numpy()
    assert np.isnan(found).sum() <= 20  # the row after each night's gap
    np.testing.assert_allclose(found[~np.isnan(found)], SKY.ghi[is_day][~np.isnan(found)], atol=1e-6)


def test_a_gap_in_running_totals_is_not_given_to_the_next_row(rows):
    kept = np.arange(len(END)) != 36
    found = rows(table(END[kept], radiation=running(SKY.ghi, -4)[kept]), at=AT)["ghi_w_m2"]
    assert found[36] is None
    assert found[37] == pytest.approx(SKY.ghi[38])


def test_means_over_daylight_do_not_pass_as_means_over_the_day(rows):
    year = station("greensboro")
    ghi, _ = means(year, "D")
    declination = pvlib.solarposition.declination_spencer71(ghi.index.day_of_year)
    daylight = np.arccos(-np.tan(np.radians(year.place[0])) * np.tan(declination)) / np.pi
    text = table(ghi.index, **{"srad (W/m^2)": ghi.to_numpy() / daylight})
    with pytest.raises(FileError, match="far too bright") as refusal:
        rows(text, at=year.place)
    found = rows(text, at=year.place, **refusal.value.advice[0].options)
    np.testing.assert_allclose(found["ghi_w_m2"], ghi, rtol=0.005)


def test_beam_and_diffuse_follow_the_advice_and_are_left_out_if_of_another_size(read, rows):
    year = station("miami")
    frame = year.frame()
    frame.iloc[:, 1:] *= 0.36
    with pytest.raises(FileError, match="far too dim") as refusal:
        rows(frame.to_csv(index=False), at=year.place)
    found = rows(frame.to_csv(index=False), at=year.place, **refusal.value.advice[0].options)
    np.testing.assert_allclose(found.select("ghi_w_m2", "dni_w_m2", "dhi_w_m2"), np.c_[year.ghi, year.dni, year.dhi])
    plan = read(frame.assign(**{"GHI (W/m2)": year.ghi}).to_csv(index=False), at=year.place)
    assert {column.header for column in plan.ignored if column.why_ignored} == {"DNI (W/m2)", "DHI (W/m2)"}


def test_rain_that_may_be_in_metres_is_not_taken_for_millimetres(read):
    plan = read(table(END, GHI=SKY.ghi, rain=np.where(SKY.dni < 100, 0.002, 0)), at=AT)
    assert "rain=precipitation:m" in plan.omissions[0].message


@pytest.mark.topics
@pytest.mark.one_writer
def test_a_loggers_daily_files_follow_the_next_ones_and_then_the_stored_ones(tilthouse, tmp_path):
    """In kJ/m², the last day is so dull that it looks like a clear one in W/m²."""
    ghi = np.r_[SKY.ghi[: 12 * 24], made_up(*AT, first="2021-01-22", days=1, cloudiness=0).ghi / 3.6]
    files = [tmp_path / f"day{day:02}.csv" for day in range(13)]
    for day, file in enumerate(files):
        hours = slice(day * 24, day * 24 + 24)
        file.write_text(table(END[hours], radiation=ghi[hours] * 3.6))
    flags = ("--site", "roof", *SKY.flags, "--timezone", "UTC", "--label", "end")
    tilthouse("ingest", *files[:-1], *flags)
    tilthouse("ingest", files[-1], *flags)
    assert tilthouse.value("select sum(ghi_w_m2) from radiation") == pytest.approx(ghi.sum())


@pytest.mark.parametrize(
    ("file", "at", "columns", "wh_m2_day"),
    [
        ("langley_3days.csv", (40.4, -3.7), {"SI": "ghi:langley"}, 6040),
        ("jcm2_unlabelled.csv", (52.1, 5.18), {}, 2565),
        ("one_month_accumulated.csv", (40.4, -3.7), {}, 3854),
        ("FALN_Agrimet_daily_raw_2015.csv", (39.4575, -118.7739), {"SR": "ghi"}, 5174),
        ("era5_hourly.csv", (40.4, -3.7), {}, 3854),
        ("era5land_accumulated.csv", (40.4, -3.7), {}, 3854),
    ],
)
def test_real_files_as_plain_tables(samples, rows, file, at, columns, wh_m2_day):
    text = (samples / "cases" / file).read_text().replace("valid_time", "time").replace("ssrd", "radiation")
    assert rows(text, at=at, columns=columns)["ghi_w_m2"].mean() * 24 == pytest.approx(wh_m2_day, rel=0.001)


@pytest.mark.parametrize(
    ("file", "at", "columns", "unit"),
    [
        ("langley_3days.csv", (40.4, -3.7), {"SI": "ghi"}, "langley"),
        ("jcm2_unlabelled.csv", (52.1, 5.18), {"radiation": "ghi:W/m2"}, "J/cm2"),
        ("FALN_Agrimet_daily_raw_2015.csv", (39.4575, -118.7739), {"SR": "ghi:W/m2"}, "langley/day"),
    ],
)
def test_real_files_are_refused_with_their_unit(samples, read, file, at, columns, unit):
    with pytest.raises(FileError, match=f'=ghi:{unit}"'):
        read(samples / "cases" / file, at=at, columns=columns)


def test_daymets_values_in_a_plain_table(samples, rows):
    days = pd.read_csv(samples / "cases/daymet_demo_data.csv", skiprows=7)
    dates = pd.to_datetime((days["year"] * 1000 + days["yday"]).astype(int).astype(str), format="%Y%j")
    found = rows(table(dates, radiation=days["srad (W/m^2)"]), at=(36.0133, -84.2625))
    assert found["ghi_w_m2"].mean() * 24 == pytest.approx(4107, rel=0.005)


def test_a_providers_dim_stretch_is_named(samples, read):
    notes = read(samples / "ideam_series/RadiacionSolarBogota.csv", at=(4.65, -74.1)).notes
    assert any("too dim from 16 October 2021 to 2 January 2022" in note.message for note in notes)


def test_no_ghi_is_modelled_from_a_plane_in_a_wrong_unit(rows):
    year = made_up(*AT, first="2021-01-01", days=30)
    poa = pvlib_poa(year, year.sun, 30, 0, "perez")
    header = "Irradiance (W/m2), tilt 30, azimuth 0"
    text = year.frame().iloc[:, :1].assign(**{header: poa * 0.36}).to_csv(index=False)
    with pytest.raises(FileError, match="far too dim"):
        rows(text, at=AT, label="start")
