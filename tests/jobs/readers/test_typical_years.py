"""TMY3, TMY2 and EPW."""

import re
from datetime import datetime

import numpy as np
import pandas as pd
import polars as pl
import pvlib
import pytest

from jobs.demo import station_file
from jobs.readers.files.source import FileError
from tests.support.stations import station

COMPONENTS = ["start_utc", "duration_s", "ghi_w_m2", "dni_w_m2", "dhi_w_m2"]
GREENSBORO = station("greensboro")
TMY3_LINES = station_file("greensboro").read_text().splitlines()
TMY2_LINES = station_file("miami").read_text().splitlines()


def epw(hours=None, source="TMY3", per_hour=1, year=GREENSBORO, comment=""):
    """Greensboro's light as an EPW file, on the given local starts."""
    hours = pd.date_range("1999-01-01", periods=8760, freq="h") if hours is None else hours
    lines = [f"LOCATION,Greensboro,NC,USA,{source},723170,36.1,-79.95,-5.0,273", f"COMMENTS 2,{comment}"]
    lines.append(f"DATA PERIODS,1,{per_hour},Data,Sunday, 1/ 1,12/31")
    for at, start in enumerate(hours):
        light = ",".join(str(values[at // per_hour % 8760]) for values in (year.ghi, year.dni, year.dhi))
        time = f"{start.year},{start.month},{start.day},{start.hour + 1},{start.minute + 60 // per_hour}"
        lines.append(f"{time},?,99.9,5,80,99300,0,0,300,{light},0,0,0,0,180,3.5,5,5,10,77777,9,999,0,0,0,88,0,999,99")
    return "\n".join(lines)


def tmy2():
    """Miami's file with Greensboro's place and light."""
    lines = [" 13723 GREENSBORO             NC  -5 N 36  6 W  79 57   273"]
    for line, ghi, dni, dhi in zip(TMY2_LINES[1:], GREENSBORO.ghi, GREENSBORO.dni, GREENSBORO.dhi, strict=True):
        lines.append(f"{line[:17]}{ghi:04.0f}?0{dni:04.0f}?0{dhi:04.0f}{line[33:]}")
    return "\n".join(lines)


def test_the_same_weather_in_three_formats_gives_the_same_intervals(rows):
    from_tmy3 = rows(station_file("greensboro")).select(COMPONENTS)
    assert rows(epw()).select(COMPONENTS).equals(from_tmy3)
    assert rows(tmy2()).select(COMPONENTS).equals(from_tmy3)
    assert from_tmy3["start_utc"].equals(
        pl.datetime_range(datetime(2001, 1, 1), datetime(2001, 12, 31, 23), "1h", eager=True)
    )
    np.testing.assert_array_equal(np.roll(from_tmy3["ghi_w_m2"].to_numpy(), -5), GREENSBORO.ghi)


def test_tmy2_weather_arrives_in_tenths(read):
    (planned,) = read(station_file("miami")).planned
    expected, _ = pvlib.iotools.read_tmy2(station_file("miami"))
    means = planned.series.rows.select("temp_air_c", "wind_speed_m_s", "pressure_hpa").mean().row(0)
    assert means == pytest.approx(
        (expected["DryBulb"].mean() / 10, expected["Wspd"].mean() / 10, expected["Pressure"].mean())
    )
    assert (planned.site.site, planned.site.longitude_deg) == ("miami", pytest.approx(-80.2667, abs=1e-4))


def test_missing_codes_are_null_and_zero_aerosol_is_not_loaded(rows):
    assert "temp_air_c" not in rows(epw()).columns
    cells = TMY3_LINES[14].split(",")
    changed = rows("\n".join([*TMY3_LINES[:14], ",".join([*cells[:4], "-9900", *cells[5:]]), *TMY3_LINES[15:]]))
    assert changed["ghi_w_m2"].null_count() == 1
    assert "aod500" not in changed.columns


def test_midnight_as_00_00_of_the_next_day(rows):
    def respelt(line):
        date, time, rest = line.split(",", 2)
        return f"{pd.Timestamp(date) + pd.Timedelta('1D'):%m/%d/%Y},00:00,{rest}" if time == "24:00" else line

    assert rows("\n".join([*TMY3_LINES[:2], *map(respelt, TMY3_LINES[2:])])).equals(rows(station_file("greensboro")))


@pytest.mark.parametrize("keeps_leap_day", [True, False])
def test_a_typical_february_from_a_leap_year(read, keeps_leap_day):
    hours = pd.date_range("1996-01-01", periods=8784, freq="h")
    hours = hours[keeps_leap_day | (hours.day_of_year != 60)]
    mixed = [hour if hour.month == 2 else hour.replace(year=1980 + 3 * hour.month % 11) for hour in hours]
    (planned,) = read(epw(mixed)).planned
    assert (planned.series.is_typical_year, len(planned.series.duplicates)) == (True, 0)
    assert planned.series.rows["start_utc"].diff().drop_nulls().dt.total_hours().to_list() == [1] * 8759


@pytest.mark.parametrize("source", ["AMY", "Custom", "TMY3"])
def test_a_real_leap_year_keeps_its_dates(read, source):
    (planned,) = read(epw(pd.date_range("2020-01-01", periods=8784, freq="h"), source)).planned
    assert not planned.series.is_typical_year
    assert (planned.series.rows.height, planned.series.rows["start_utc"][0]) == (8784, datetime(2020, 1, 1, 5))


def tmy3_of(year, station=TMY3_LINES[0]):
    return "\n".join([station, TMY3_LINES[1], *(re.sub(r"/\d{4},", f"/{year},", line) for line in TMY3_LINES[2:])])


def sam(years):
    hours = pd.date_range("2021-01-01", periods=8760, freq="h")
    cells = zip(hours, GREENSBORO.ghi, strict=True)
    lines = [f"{years[hour.month - 1]},{hour.month},{hour.day},{hour.hour},{ghi}" for hour, ghi in cells]
    return "\n".join(["Source,Latitude,Longitude,Time Zone", "Own,36.1,-79.95,-5", "Year,Month,Day,Hour,GHI", *lines])


def hours_from(first):
    return pd.date_range(first, periods=8760, freq="h")


@pytest.mark.parametrize(
    ("make", "first"),
    [
        (lambda: tmy3_of(2021), datetime(2021, 1, 1, 5)),
        (lambda: tmy3_of(1998), datetime(1998, 1, 1, 5)),
        (lambda: tmy3_of(2001, "0,Roof,NA,-5,36.1,-79.95,273"), datetime(2001, 1, 1, 5)),
        (lambda: epw(hours_from("2021-12-25"), "Custom"), datetime(2021, 12, 25, 5)),
        (lambda: epw(hours_from("2021"), "Custom").replace("Greensboro", "Coventry"), datetime(2021, 1, 1, 5)),
        (lambda: epw(hours_from("2021"), "TMY3"), datetime(2021, 1, 1, 5)),
        (lambda: sam([2021] * 12), datetime(2021, 1, 1, 5)),
        (lambda: tmy3_of(1990), None),
        (lambda: tmy3_of(2021, "0,Roof,NA,-5,36.1,-79.95,273,Type: Typical GHI Year"), None),
        (lambda: "\n".join(TMY3_LINES[:700]), None),
        (lambda: "\n".join(["0,Roof,NA,-5,36.1,-79.95,273", *TMY3_LINES[1:4000]]), None),
        (lambda: epw(hours_from("2005"), "MN7"), None),
        (lambda: sam([2010, 2003, 2015] * 4), None),
    ],
    ids=range(13),
)
def test_real_years_in_a_typical_years_layout_keep_their_dates(read, make, first):
    (planned,) = read(make()).planned
    assert planned.series.is_typical_year == (first is None)
    assert first in (None, planned.series.rows["start_utc"][0])


def test_epw_with_four_records_an_hour(rows):
    found = rows(epw(pd.date_range("2019-01-01", periods=96, freq="15min"), "AMY", per_hour=4))
    assert found.select("start_utc", "duration_s").row(1) == (datetime(2019, 1, 1, 5, 15), 900)


def test_hours_delivered_every_third_hour_still_last_an_hour(rows):
    assert rows("\n".join([*TMY3_LINES[:2], *TMY3_LINES[2::3]]))["duration_s"].unique().to_list() == [3600]


@pytest.mark.parametrize(("comment", "first"), [("Irradiance Time Offset (h):-0.8239", (0, 40, 34)), ("", (0, 30, 0))])
def test_pvgis_epw_is_in_utc_whatever_it_declares(rows, comment, first):
    found = rows(epw(pd.date_range("2018-01-01 01:00", periods=48, freq="h"), "ECMWF/ERA", comment=comment))
    assert found["start_utc"][0] == datetime(2001, 1, 1, *first)


def broken(lines, line, change):
    return "\n".join([*lines[: line - 1], change(lines[line - 1]), *lines[line:]])


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (broken(TMY3_LINES, 1, lambda line: line.replace("36.100", "136.1")), 1, "Latitude must be between"),
        (broken(TMY3_LINES, 1, lambda line: line.replace("-5.0", "EST")), 1, "not a time zone"),
        (broken(TMY3_LINES, 500, lambda line: line.replace("01/21", "01/32")), 500, "not a date and time that exists"),
        (broken(TMY3_LINES, 500, lambda line: line.replace("18:00", "25:00")), 500, "not a date and time that exists"),
        (broken(TMY3_LINES, 700, lambda line: line.replace(",0,0,0,", ",0,0,x,", 1)), 700, "'x' in column 'GHI"),
        (broken(TMY3_LINES, 900, lambda line: f"{line},1"), 900, "more cells than the 71"),
        ("\n".join(TMY3_LINES[:4000])[:-90], 4000, "cut short"),
        ("\n".join(TMY3_LINES[:2]), 2, "no rows of data"),
        (broken(TMY2_LINES, 77, lambda line: line[:30] + line[31:]), 77, "cut short"),
        (broken(epw().splitlines(), 30, lambda line: line.replace("1999,1,2,3,", "1999,1,2,0,")), 30, "not a date"),
        (broken(epw().splitlines(), 31, lambda line: line[:40]), 31, "cut short"),
    ],
    ids=range(11),
)
def test_faults_are_traced_to_their_line(read, text, line, cause):
    with pytest.raises(FileError, match=cause) as fault:
        read(text)
    assert fault.value.line == line
