"""BSRN, PANGAEA, SolarAnywhere, Solcast, Daymet, KNMI's hours and TMY3's rain, against pvlib and known totals."""

import gzip
from datetime import datetime
from pathlib import Path

import pandas as pd
import pvlib
import pytest

from jobs.readers.files.source import FileError
from tests.support.examples import EXAMPLES

PVLIB_NAMES = {"ghi": "ghi_w_m2", "dni": "dni_w_m2", "dhi": "dhi_w_m2", "temp_air": "temp_air_c"}


def station_to_archive():
    lines = ["*U0001", " 71  6 2016  1", "         2         3         4", "*U0004", " -1 -1 -1", " 13  2"]
    lines += [
        "Rua A, 1",
        "XXX".ljust(41),
        "XXX".ljust(66),
        "  62.400 131.500   11 XXXXX",
        " -1 -1 -1",
        "   0  2  90  1",
        "*C0100",
    ]
    for minute, ghi in ((900, 500), (901, -999), (902, 520)):
        lines.append(f"  2 {minute:4}   {ghi:4}   1.0  490  530    600   2.0  590  610")
        lines.append(f"           {minute - 780:4}   0.5  119  123    350   0.1  349  351     18.5 -99.9 1015")
    lines += ["*U0300", "  2  900    100   1.0   99  101", "*U0500"]
    lines += ["  2  902  30.5   0.1  30.0  31.0 -99.9 -99.9 -99.9 -99.9", " " * 8 + "   0.1" * 12]
    return "\n".join(lines) + "\n"


def test_bsrn_agrees_with_pvlib(read, tmp_path):
    path = tmp_path / "flo0616.dat.gz"
    path.write_bytes(gzip.compress(station_to_archive().encode()))
    expected, about = pvlib.iotools.read_bsrn(path, ("0100", "0500"))
    (planned,) = read(path).planned
    rows, site = planned.series.rows, planned.site
    assert rows["start_utc"].to_list() == list(expected.index.tz_localize(None))
    for theirs, ours in (PVLIB_NAMES | {"pressure": "pressure_hpa", "uva_global": "uva_w_m2"}).items():
        assert rows[ours].to_numpy() == pytest.approx(expected[theirs].to_numpy(), nan_ok=True)
    place = site.latitude_deg, site.longitude_deg, site.altitude_m
    assert place == pytest.approx((about["latitude"], about["longitude"], about["altitude"]))
    assert site.site == "bsrn_71"


@pytest.mark.parametrize(
    ("old", "new", "cause", "line"),
    [
        ("  2  901   -999   1.0  490  530    600   2.0  590  610\n", "", "a line of 10 numbers", 16),
        ("  2  902    520", " 31  902    520", "not a date", 18),
        ("  62.400 131.500", "  -1.000  -1.000", "coordinates is damaged", 10),
        ("*C0100", "*C0200", "lacks logical record 0100", None),
        ("*U0300", "*U0001", "second month", 20),
    ],
)
def test_a_damaged_bsrn_file_is_refused_at_its_line(read, old, new, cause, line):
    with pytest.raises(FileError, match=cause) as refusal:
        read(station_to_archive().replace(old, new))
    assert refusal.value.line == line


def test_a_pangaea_file_of_bsrn(read):
    plan = read(
        "/* DATA DESCRIPTION:\nCitation:\tSilva, A (2016): Basic measurements of radiation, 2016-06. PANGAEA\n"
        "Project(s):\tBaseline Surface Radiation Network (BSRN)\n"
        "Coverage:\tLATITUDE: -27.600000 * LONGITUDE: -48.500000\n"
        "\tDATE/TIME START: 2016-06-02T15:00:00 * DATE/TIME END: 2016-06-02T15:01:00\n"
        "Event(s):\tFLO (Florianopolis) * LATITUDE: -27.600000 * LONGITUDE: -48.500000 * ELEVATION: 11.0 m\n"
        "Parameter(s):\tDATE/TIME (Date/Time) * GEOCODE\n\tDirect radiation [W/m**2] (DIR) * PI: Silva, A\n*/\n"
        "Date/Time\tHeight [m]\tSWD [W/m**2]\tSWD std dev [±]\tSWD max [W/m**2]\tDIR [W/m**2]\tDIF [W/m**2]\t"
        "LWD [W/m**2]\tT2 [°C]\tPoPoPoPo [hPa]\n"
        "2016-06-02T15:00\t2\t500\t1.0\t530\t600\t120\t350\t18.5\t1015\n"
        "2016-06-02T15:01\t2\t?510\t1.0\t530\t600\t120\t350\t18.5\t1015\n"
    )
    (planned,) = plan.planned
    assert (plan.formats, planned.site.site, planned.site.altitude_m) == (["BSRN"], "florianopolis", 11)
    assert planned.series.rows.row(0, named=True) == {
        "start_utc": datetime(2016, 6, 2, 15),
        "duration_s": 60,
        "ghi_w_m2": 500,
        "dni_w_m2": 600,
        "dhi_w_m2": 120,
        "temp_air_c": 18.5,
        "pressure_hpa": 1015,
    }
    assert planned.series.rows["ghi_w_m2"][1] is None


def tmy3_layout(rain=(0, 0, 0), hours=1, summary=""):
    head = f"0,Mesa,NA,-7,33.4,-111.8,380{summary}\n"
    head += "Date (MM/DD/YYYY),Time (HH:MM),GHI (W/m^2),Lprecip depth (mm),Lprecip quantity (hr)\n"
    return head + "".join(f"06/20/2021,{11 + at}:00,900,{depth},{hours}\n" for at, depth in enumerate(rain))


@pytest.mark.parametrize(
    ("rain", "hours", "is_loaded"),
    [
        ((0, 1, 4), 1, True),
        ((0, 3, 13), 1, False),
        ((0, 1, 4), 6, False),
        ((-9900, 1, -9900), 1, False),
        ((1, 1, 500), 1, False),
    ],
    ids=["sound", "tenths", "over six hours", "mostly missing", "impossible"],
)
def test_tmy3_rain_is_loaded_where_it_is_sound(rows, rain, hours, is_loaded):
    found = rows(tmy3_layout(rain, hours)).to_dict(as_series=False)
    assert found.get("precipitation_mm") == (list(rain) if is_loaded else None)


def test_greensboros_rain_is_not_sound(rows):
    assert "precipitation_mm" not in rows(Path(pvlib.__file__).parent / "data/723170TYA.CSV").columns


@pytest.mark.parametrize(
    ("kind", "method", "start"),
    [
        ("Timeseries", "End of Period", datetime(2021, 6, 20, 17)),
        ("Timeseries", "Middle of Period", datetime(2021, 6, 20, 17, 30)),
        ("Typical Year", "End of Period", datetime(2001, 6, 20, 17)),
    ],
)
def test_solaranywhere_states_its_kind_of_year_and_its_label(rows, kind, method, start):
    summary = f",Data Version: 3.6 / Type: {kind} / Time Resolution: 60 minutes / Averaging Method: {method}"
    assert rows(tmy3_layout(summary=summary))["start_utc"][0] == start


@pytest.mark.parametrize("name", ["-33.5_-70.6_Solcast_PT30M.csv", "csv_-33.5_-70.6_fixed_23_0_PT30M.csv"])
def test_solcast_has_its_place_in_its_name(read, name):
    site = read(EXAMPLES["Solcast"].text, name).planned[0].site
    assert (site.latitude_deg, site.longitude_deg) == (-33.5, -70.6)


@pytest.mark.second_tier
@pytest.mark.parametrize(
    ("file", "at", "ghi_wh_m2_day", "row_count", "others"),
    [
        ("cases/era5_hourly.csv", None, 3854, 8760, ["dhi_w_m2", "temp_air_c", "precipitation_mm"]),
        ("cases/era5land_accumulated.csv", None, 3854, 8760, []),
        ("grids/era5_berlin_2017.nc", (52.6, 13.1), 2824, 8760, ["dhi_w_m2", "wind_speed_m_s", "pressure_hpa"]),
        ("cases/daymet_demo_data.csv", None, 4107, 4015, ["temp_air_c", "precipitation_mm"]),
        ("cases/solaranywhere_2021.csv", None, 3610, 8760, ["dni_w_m2", "dhi_w_m2"]),
        ("cases/solaranywhere_5min.csv", None, 923, 576, ["temp_air_c", "wind_speed_m_s"]),
        ("cases/uurgeg_260_1991-2000.txt", (52.1, 5.18), 2565, 8784, ["sunshine_h", "precipitation_mm"]),
    ],
)
def test_real_files_give_their_known_irradiation(read, samples, file, at, ghi_wh_m2_day, row_count, others):
    (planned,) = read(samples / file, at=at).planned
    rows = planned.series.rows
    assert rows["ghi_w_m2"].mean() * 24 == pytest.approx(ghi_wh_m2_day, abs=1)
    assert (rows.height, planned.series.is_typical_year) == (row_count, False)
    assert all(rows[name].count() == row_count for name in others)


@pytest.mark.second_tier
def test_solaranywhere_agrees_with_pvlib(read, samples):
    expected, about = pvlib.iotools.read_solaranywhere(samples / "cases/solaranywhere_5min.csv")
    (planned,) = read(samples / "cases/solaranywhere_5min.csv").planned
    rows = planned.series.rows
    assert rows["start_utc"].to_list() == list(expected.index.tz_convert(None) - pd.Timedelta(minutes=5))
    for theirs, ours in (PVLIB_NAMES | {"wind_speed": "wind_speed_m_s", "ghi_clear": "ghi_clear_w_m2"}).items():
        assert rows[ours].to_list() == list(expected[theirs])
    assert (planned.site.latitude_deg, planned.site.longitude_deg) == (about["latitude"], about["longitude"])


def test_daymet_without_its_day_length_takes_the_suns(rows):
    text = "Latitude: 0.0  Longitude: -90.0\nyear,yday,srad..W.m.2.\n2020,60,400\n"
    assert rows(text)["ghi_w_m2"][0] == pytest.approx(200)


def test_daymets_numbers_follow_the_rules_of_any_table(rows):
    text = EXAMPLES["Daymet"].text
    found = rows(text.replace("43200.0", "43 200").replace("18.0", "−3.0"))
    assert (found["ghi_w_m2"][0], found["temp_air_c"][0]) == (200, 12)
    with pytest.raises(FileError, match="'4OO' in column 'srad"):
        rows(text.replace("400.0", "4OO"))
