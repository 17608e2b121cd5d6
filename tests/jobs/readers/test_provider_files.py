"""Where NASA POWER's and Open-Meteo's files do not mean what they seem to."""

import json
import re
from datetime import datetime

import pytest

pytestmark = [pytest.mark.one_writer, pytest.mark.topics]

POWER_NAME = "POWER_Point_Hourly_20200601_20200601_010d00S_037d40E_UTC.csv"
POWER_ROWS = "YEAR,MO,DY,HR,T2M,PRECTOTCORR\n2020,6,1,11,20,12\n2020,6,1,12,21,24\n"
RAIN = "select list(precipitation_mm order by start_utc) from weather"


@pytest.mark.parametrize(("unit", "rain_mm"), [("mm/day", [0.5, 1]), ("mm/hour", [12, 24])])
def test_powers_header_gives_the_unit_of_rain_and_no_altitude(tilthouse, tmp_path, unit, rain_mm):
    (tmp_path / POWER_NAME).write_text(
        "-BEGIN HEADER-\nLocation: Latitude  -10   Longitude 37.4\n"
        "Elevation from MERRA-2: Average for 0.5 x 0.625 degree lat/lon region = 706.12 meters\n"
        f"T2M  Temperature (C)\nPRECTOTCORR  Precipitation Corrected ({unit})\n-END HEADER-\n{POWER_ROWS}"
    )
    tilthouse("ingest", tmp_path / POWER_NAME, "--no-refresh")
    assert tilthouse.value(RAIN) == pytest.approx(rain_mm)
    assert tilthouse.row("select latitude_deg, altitude_m from sites") == {"latitude_deg": -10, "altitude_m": None}


def test_a_column_added_to_every_line_keeps_powers_unit_of_rain(rows):
    text = f"-BEGIN HEADER-\nPRECTOTCORR  Precipitation Corrected (mm/day)\n-END HEADER-\n{POWER_ROWS}"
    assert rows(text.replace("\n", ",x\n"), POWER_NAME)["precipitation_mm"].to_list() == pytest.approx([0.5, 1])


@pytest.mark.parametrize("rows", [POWER_ROWS, "time,T2M,PRECTOTCORR\n2020-06-01 11:00,20,12\n2020-06-01 12:00,21,24\n"])
def test_powers_hourly_rain_without_a_unit_waits_for_one(tilthouse, tmp_path, rows):
    (tmp_path / POWER_NAME).write_text(rows)
    said = tilthouse("ingest", tmp_path / POWER_NAME, "--no-refresh")
    assert tilthouse.value(RAIN) == [None, None]
    advised = re.findall(r'--column\s+"(.*?)"', said.out + said.err)
    for column, rain_mm in zip(advised, ([0.5, 1], [12, 24]), strict=True):
        tilthouse("ingest", tmp_path / POWER_NAME, "--column", column, "--no-refresh")
        assert tilthouse.value(RAIN) == pytest.approx(rain_mm)


def test_a_real_power_file_gives_no_altitude(tilthouse, samples):
    tilthouse("ingest", *samples.glob("nasa_power/*Daily*"), "--no-refresh")
    assert tilthouse.value("select altitude_m from sites") is None


@pytest.mark.parametrize(
    ("offset_s", "times", "start_utc"),
    [
        (19_800, ["2020-06-01T12:00", "2020-06-01T13:00"], "2020-06-01 06:00"),
        (20_700, ["2020-06-01T12:00", "2020-06-01T13:00"], "2020-06-01 06:00"),
        (-12_600, ["2020-06-01T12:00", "2020-06-01T13:00"], "2020-06-01 14:00"),
        (19_800, [1590993000, 1590996600], "2020-06-01 06:00"),  # 06:30 UTC, for 12:00
        (19_800, [1590994800, 1590998400], "2020-06-01 06:00"),
        (19_800, ["2020-06-01T12:30", "2020-06-01T13:30"], "2020-06-01 06:00"),
        (19_800, ["2020-06-01T12:00", "2020-06-01T12:15"], "2020-06-01 06:15"),
        (19_800, ["2020-06-01", "2020-06-02"], "2020-05-31 19:00"),
        (18_000, ["2020-06-01T12:00", "2020-06-01T13:00"], "2020-06-01 06:00"),
    ],
)
def test_open_meteos_hours_are_whole_in_utc(tilthouse, tmp_path, offset_s, times, start_utc):
    document = {"latitude": 20, "longitude": offset_s / 240, "utc_offset_seconds": offset_s}
    document |= {"hourly_units": {"precipitation": "mm"}, "hourly": {"time": times, "precipitation": [1, 2]}}
    (tmp_path / "meteo.json").write_text(json.dumps(document))
    tilthouse("ingest", tmp_path / "meteo.json", "--no-refresh")
    assert tilthouse.value("select min(start_utc) from weather") == datetime.fromisoformat(start_utc)
